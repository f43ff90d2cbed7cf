"""Read the map out of its synapses, for people to look at. The agent never uses this."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from cabot import Correlational, Group, Network, Subnet
from subsystems.cognitive_map.state import AXES, PERIODS

LEARNT = 0.3  # of the greatest weight, on average: dead neurons leave their synapses as they were
CELLS = math.prod(PERIODS)


class Running(Protocol):
    """A simulator, or a cluster of them."""

    def matrix(self, source: Group, target: Group) -> Any: ...


class Link(NamedTuple):
    """A doorway: its wall, whether it is a door or an entry, and the room beyond if it is known."""

    wall: str
    is_door: bool
    to: int | None


@dataclass(frozen=True)
class LearntRoom:
    """A room, by the number of its assemblies.

    Attributes:
        objects: The kinds that it holds.
        next: The room that its door leads to; of several, the lowest.
        place: How many cells it lies east and north of the first room.
        links: Its doorways.
    """

    number: int
    objects: tuple[str, ...]
    next: int | None
    place: tuple[int, int] | None = field(default=None, compare=False)
    links: tuple[Link, ...] = field(default=(), compare=False)


def read_map(net: Network, sim: Running) -> list[LearntRoom]:
    """The rooms about which anything has been learnt so far, in the order of their numbers.

    Args:
        net, sim: Those of a running agent, as in `read_map(session.net, session.sim)`.
    """
    objects, phases, ways = (defaultdict[int, list[list[str]]](list) for _ in range(3))
    for found, source, subnet in (
        (objects, "objects", "contents"),
        (phases, "grid", "places"),
        (ways, "room2", "doorways"),
    ):
        for _, (room, *feature) in _learnt(net, sim, source, subnet):
            found[int(room)].append(feature)
    pairs = sorted((int(a), int(b)) for _, (a, b) in _learnt(net, sim, "room1", "sequence"))
    onward = dict(reversed(pairs))
    beyond = {
        (int(room), wall, end): int(pair[end == "door"])
        for (wall, end, room), pair in _learnt(net, sim, "exits", "sequence")
    }
    return [
        LearntRoom(
            room,
            tuple(sorted(kind for (kind,) in objects[room])),
            onward.get(room),
            _place(phases[room]),
            tuple(Link(w, end == "door", beyond.get((room, w, end))) for w, end in ways[room]),
        )
        for room in sorted({*objects, *phases, *onward, *onward.values()})
    ]


def _place(phases: list[list[str]]) -> tuple[int, int] | None:
    """The cell nearest to the first room's that has these phases of the grid."""
    x, y = (
        [
            cell
            for cell in range(-CELLS // 2, CELLS // 2)
            if all([axis, str(period), str(cell % period)] in phases for period in PERIODS)
        ]
        for axis in AXES
    )
    return (x[0], y[0]) if x and y else None


def _learnt(
    net: Network, sim: Running, side: str, subnet: str
) -> Iterator[tuple[list[str], list[str]]]:
    """Each source that can ignite an association alone, and that, by the parts of their names."""
    source, target = (net.subnets.get(f"cognitive_map.{name}") for name in (side, subnet))
    if source is None or target is None:  # a user's own map, or one of an earlier design
        return
    rules = (each.learning for each in net.projections if each.target.subnet is target)
    rule = next((rule for rule in rules if isinstance(rule, Correlational)), None)
    if rule is None:
        return
    weights = sim.matrix(source, target).tocoo()
    (sources, senders), (targets, receivers) = _owners(net, source), _owners(net, target)
    links = senders[weights.row] * len(targets) + receivers[weights.col]
    strong = np.bincount(links, weights.data) > LEARNT * rule.ceiling * np.bincount(links)
    for link in np.flatnonzero(strong).tolist():
        yield sources[link // len(targets)].split("."), targets[link % len(targets)].split(".")


def _owners(net: Network, subnet: Subnet) -> tuple[list[str], Any]:
    """The names of a subnet's assemblies, and for each neuron the index of its own."""
    names, owners, prefix = list[str](), np.zeros(subnet.size, np.int64), f"{subnet.name}/"
    for label, cells in net.labels.items():
        if label.startswith(prefix):
            owners[cells.indices] = len(names)
            names.append(label.removeprefix(prefix))
    return names, owners
