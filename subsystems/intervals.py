"""When each port and labelled assembly of a running network was on."""

from collections import defaultdict

import numpy as np

from cabot import Network, Simulator, Watch
from cabot.circuits.populations import quorum

__all__ = ["ActivityIntervals"]

Interval = tuple[int, int]
"""The first cycle in which something was on, and the first in which it was off again."""


class ActivityIntervals:
    """Watches every label. Ports go by their own names, and cycles count from the first update.

    Call `update` after every cycle, and then `found`.

    Args:
        net: The network whose labels are watched.
    """

    def __init__(self, net: Network) -> None:
        self._groups = list(net.labels.values())
        self._names = [
            label.partition("/in/")[2] or label.replace("/out/", ".", 1) for label in net.labels
        ]
        self._ranks = {name: rank for rank, name in enumerate(dict.fromkeys(self._names))}
        self._quorums = np.array([quorum(cells) for cells in self._groups])
        self._watch: tuple[Simulator, Watch] | None = None
        self._edges: dict[str, list[int]] = defaultdict(list)
        self._on: set[str] = set()
        self._cycle = 0

    def update(self, sim: Simulator) -> None:
        """Take note of the cycle that `sim` has just run."""
        if self._watch is None or self._watch[0] is not sim:
            self._watch = sim, sim.watch(self._groups)
        reached = np.flatnonzero(self._watch[1].counts() >= self._quorums)
        on = {self._names[number] for number in reached.tolist()}
        for name in sorted(on ^ self._on, key=self._ranks.__getitem__):
            self._edges[name].append(self._cycle)
        self._on = on
        self._cycle += 1

    def found(self) -> dict[str, list[Interval]]:
        """The intervals of everything that fired, in the order of first ignition.

        An interval is the first cycle in which it was on, and the first in which it was off again.
        """
        return {
            name: list(zip(edges[::2], [*edges[1::2], self._cycle], strict=False))
            for name, edges in self._edges.items()
        }
