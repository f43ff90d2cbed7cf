"""Ports: the labels by which the parts of a network find each other."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary, WeakValueDictionary

from cabot import Group, Network
from cabot.circuits.assembly import FIRE, WIDTH, Assembly, link
from cabot.circuits.populations import SUMMING, response_of, width_of
from cabot_common.files import InputError, suggest

BODY = "body"
"""Input ports whose names start so are set from outside the network."""

Lags = Mapping[str, int | None]
"""Ports by their full names, each with its lag."""
Others = Callable[[str], Lags | None]


@dataclass
class Directory:
    """What the circuits of one network have said of their ports, beyond the labels.

    Attributes:
        lags: The outputs of each part.
        places: Where an input was first asked for, if its circuit was told.
        others: What the circuit of each part was given, for as long as that circuit lasts.
    """

    lags: dict[str, dict[str, int | None]] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    others: WeakValueDictionary[str, Others] = field(default_factory=WeakValueDictionary)


_directories: WeakKeyDictionary[Network, Directory] = WeakKeyDictionary()


def directory(net: Network) -> Directory:
    return _directories.setdefault(net, Directory())


def port_lags(net: Network, part: str) -> Lags | None:
    """The outputs of a part, as `part.name`, each with its lag or None.

    Args:
        net: The network, as its circuits described it. A saved one does not keep lags.
        part: The part. If no circuit has been made for it, the result is None.
    """
    return directory(net).lags.get(part)


def input_label(part: str, name: str) -> str:
    return f"{part}/in/{name}"


def output_label(part: str, name: str) -> str:
    return f"{part}/out/{name}"


def as_assembly(name: str, cells: Group) -> Assembly:
    """The neurons of a port as an end of a link."""
    response = response_of(cells)
    return Assembly(name, cells, cells, width_of(cells), response)


def inputs(net: Network) -> dict[str, list[Group]]:
    """Every input port, under the name of the output that it follows.

    Args:
        net: The network.
    """
    found: dict[str, list[Group]] = {}
    for label, cells in net.labels.items():
        _, is_input, name = label.partition("/in/")
        if is_input:
            found.setdefault(name, []).append(cells)
    return found


def outputs(net: Network) -> dict[str, Group]:
    """Every output port, as `part.name`.

    Args:
        net: The network.
    """
    return {
        label.replace("/out/", ".", 1): cells
        for label, cells in net.labels.items()
        if "/out/" in label
    }


def join(net: Network, outside: Collection[str] = (), silent: Collection[str] = ()) -> None:
    """Connect each input to the output of its name, which may be of a circuit of another size.

    Args:
        net: The network, with all its parts described.
        outside: Parts whose ports are set from outside the network, or not at all.
        silent: Input ports to leave unconnected.

    Raises:
        InputError: If no part offers a port that another needs.
    """
    offered = outputs(net)
    for name, listeners in inputs(net).items():
        if name.partition(".")[0] in outside or name in silent:
            continue
        if name not in offered:
            asker, place = listeners[0].subnet.part, directory(net).places.get(name)
            asker = f"{place}: {asker}" if place else asker
            raise InputError(
                f"{asker} needs a port {name!r} that no part has{suggest(name, offered)}"
            )
        output = as_assembly(name, offered[name])
        for port in (as_assembly(name, cells) for cells in listeners):
            minimal = output.width == port.width == WIDTH
            link(
                net,
                [output],
                [port],
                FIRE if minimal else max(port.response.ignite, SUMMING.ignite),
            )
