"""Read the map out of its synapses, for people to look at. The agent never uses this."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from cabot import Group, Network


class Running(Protocol):
    """A simulator, or a cluster of them."""

    def matrix(self, source: Group, target: Group) -> Any: ...


@dataclass(frozen=True)
class LearntRoom:
    """A room, by the number of its assemblies: its objects, and the room its door leads to."""

    number: int
    objects: tuple[str, ...]
    next: int | None


def read_map(net: Network, sim: Running) -> list[LearntRoom]:
    """The rooms about which anything has been learnt so far, in the order of their numbers."""
    objects = defaultdict(list)
    for room, kind in _learnt(net, sim, "objects", "contents"):
        objects[int(room)].append(kind)
    onward = {int(room): int(after) for room, after in _learnt(net, sim, "room1", "sequence")}
    return [
        LearntRoom(room, tuple(sorted(objects[room])), onward.get(room))
        for room in sorted({*objects, *onward, *onward.values()})
    ]


def _learnt(net: Network, sim: Running, side: str, subnet: str) -> Iterator[list[str]]:
    """The two names of each of a subnet's associations that one side can ignite alone."""
    source, target = (net.subnets.get(f"cognitive_map.{name}") for name in (side, subnet))
    if source is None or target is None:  # a user's own map
        return
    strength = sim.matrix(source, target).sum(axis=0)
    for label, cells in net.labels.items():
        if cells.subnet is target and strength[cells.indices].mean() >= target.neuron.threshold:
            yield label.partition("/")[2].split(".")
