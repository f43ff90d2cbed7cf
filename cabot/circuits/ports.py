"""Ports: the labels by which the parts of a network find each other."""

from collections.abc import Collection

from cabot import Group, Network
from cabot.circuits.assembly import FIRE, WIDTH, Assembly, link
from cabot.circuits.populations import SUMMING, response_of, width_of
from cabot_common.files import InputError, suggest


def input_label(part: str, name: str) -> str:
    return f"{part}/in/{name}"


def output_label(part: str, name: str) -> str:
    return f"{part}/out/{name}"


def as_assembly(name: str, cells: Group) -> Assembly:
    """The neurons of a port as an end of a link."""
    response = response_of(cells)
    return Assembly(name, cells, cells, width_of(cells), response)


def inputs(net: Network) -> dict[str, list[Group]]:
    """Every input port, under the name of the output that it follows."""
    found: dict[str, list[Group]] = {}
    for label, cells in net.labels.items():
        _, is_input, name = label.partition("/in/")
        if is_input:
            found.setdefault(name, []).append(cells)
    return found


def outputs(net: Network) -> dict[str, Group]:
    """Every output port, as `part.name`."""
    return {
        label.replace("/out/", ".", 1): cells
        for label, cells in net.labels.items()
        if "/out/" in label
    }


def join(net: Network, outside: Collection[str] = ()) -> None:
    """Connect each input to the output of its name, but for those from the parts `outside`.

    The two may be of circuits of different sizes.
    """
    offered = outputs(net)
    for name, listeners in inputs(net).items():
        if name.partition(".")[0] in outside:
            continue
        if name not in offered:
            asker = listeners[0].subnet.part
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
