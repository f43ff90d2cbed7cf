"""Ports: the labels by which the parts of a network find each other."""

from collections.abc import Collection

from cabot import AllToAll, Group, Network
from cabot.circuits.assembly import FIRE, WIDTH
from cabot_common.files import InputError, suggest


def input_label(part: str, name: str) -> str:
    return f"{part}/in/{name}"


def output_label(part: str, name: str) -> str:
    return f"{part}/out/{name}"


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
    """Connect each input to the output of its name, but for those from the parts `outside`."""
    offered = outputs(net)
    for name, listeners in inputs(net).items():
        if name.partition(".")[0] in outside:
            continue
        if name not in offered:
            asker = listeners[0].subnet.part
            raise InputError(
                f"{asker} needs a port {name!r} that no part has{suggest(name, offered)}"
            )
        for cells in listeners:
            net.connect(
                offered[name], cells, AllToAll(FIRE * cells.subnet.neuron.threshold / WIDTH)
            )
