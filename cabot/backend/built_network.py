"""A built network: its populations, its pathways, and the calls that take them through a cycle."""

import ctypes
import sys
import time
from collections import defaultdict
from functools import partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from cabot.backend import structs
from cabot.backend.compiler import kernels
from cabot.backend.pathway import Pathway
from cabot.backend.population import Population
from cabot.backend.structs import DELIVER, PREPARE, PUBLISH, UPDATE, WHOLE_CYCLE
from cabot.backend.threads import Threads
from cabot.backend.wiring import wire
from cabot.learning import ShortTerm
from cabot.network import Network

LARGE = 100_000  # synapses


class BuiltNetwork:
    """What a `Simulator` drives. It trusts its caller to have checked the arguments."""

    def __init__(self, net: Network, lesioned: set[str], lanes: int, part: str | None) -> None:
        subnets = sorted(net.subnets.values(), key=lambda subnet: (subnet.part, subnet.name))
        self.populations = {
            each.name: Population(
                each, index, lanes, part in (None, each.part), each.name in lesioned
            )
            for index, each in enumerate(subnets)
        }
        self.own = {name: each for name, each in self.populations.items() if each.here}
        self.pathways = [
            Pathway(wiring, self.populations[wiring.source], self.populations[wiring.target])
            for wiring in wire(net, part)
        ]
        self.subnets = np.zeros(len(subnets), structs.SUBNET)
        self.tiles = np.zeros((len(subnets), lanes), structs.TILE)
        for each in self.populations.values():
            each.describe(self.subnets[each.index], self.tiles[each.index], net.seed)
        clocks = np.zeros(1, structs.CLOCK)
        self.clock = clocks[0]
        self._kernels = kernels()
        self._execute = partial(
            self._kernels.execute, self.subnets, self.tiles, self._pathway_table(), clocks
        )
        self._lanes = Threads(self._execute, self.clock, lanes) if lanes > 1 else None
        self._spans = {}
        for name, members in groupby(self.own.values(), lambda each: each.subnet.part):
            indices = [each.index for each in members]
            self._spans[name] = indices[0], indices[-1] + 1
        self.seconds: dict[str, float] | None = None
        if sum(len(pathway.targets) for pathway in self.pathways) >= LARGE:
            _return_free_memory()

    def run(self, cycles: int) -> None:
        """Run whole cycles; in one compiled call for each lane, unless there are parts to time."""
        if self.seconds is None:
            self._share(cycles, WHOLE_CYCLE, 0, len(self.subnets))
            return
        for _ in range(cycles):
            for part, span in self._spans.items():
                start = time.perf_counter()
                self._share(1, PREPARE | DELIVER | UPDATE, *span)
                self.seconds[part] += time.perf_counter() - start
            self._execute(1, PUBLISH, 0, 0, 0)

    def accept(self, population: Population, neurons: ArrayLike) -> bool:
        """Set a population's last spikes, unless they are out of order or out of range."""
        checked = np.array(neurons, np.int64, order="C")
        return checked.ndim == 1 and self._kernels.accept(self.subnets, population.index, checked)

    def current(self, pathway: Pathway) -> csr_array:
        """A pathway's weights, as they will be once the last cycle's spikes have been learnt."""
        lessons, index = int(self.clock["lessons"]), pathway.target.index
        if pathway.rule is None:
            return pathway.snapshot(lessons)
        # Learning is tried and then undone, so that looking changes nothing.
        touched = [each for each in self.pathways if each.target is pathway.target and each.rule]
        kept = [(array, array.copy()) for each in touched for array in (each.weights, each.faded)]
        try:
            self._share(1, PREPARE | DELIVER, index, index + 1)
            return pathway.snapshot(lessons)
        finally:
            for array, copy in kept:
                array[:] = copy

    def close(self) -> None:
        """End the threads."""
        if self._lanes:
            self._lanes.close()

    def _share(self, cycles: int, stages: int, first: int, last: int) -> None:
        if self._lanes:
            self._lanes.run(cycles, stages, first, last)
        else:
            self._execute(cycles, stages, 0, first, last)

    def _pathway_table(self) -> np.ndarray:
        table = np.zeros(len(self.pathways), structs.PATHWAY)
        incoming, siblings = defaultdict(list), defaultdict(list)
        for index, pathway in enumerate(self.pathways):
            pathway.describe(table[index])
            if pathway.target.running:
                incoming[pathway.target.index].append(index)
            if not isinstance(pathway.rule, ShortTerm):
                siblings[pathway.source.index, pathway.target.subnet.part].append(index)
        for target, indices in incoming.items():
            structs.fill(self.subnets[target], first=indices[0], last=indices[-1] + 1)
        for ring in siblings.values():
            table["sibling"][ring] = np.roll(ring, -1)
        return table


def _return_free_memory() -> None:
    """glibc would keep the build's scratch arrays, which outweigh the network, for ever."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
