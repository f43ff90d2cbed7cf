"""A built network: its populations, its pathways, and the calls that take them through a cycle."""

import ctypes
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot.backend import structs
from cabot.backend.compiler import kernels
from cabot.backend.pathway import Pathway, PooledPathway
from cabot.backend.population import Population
from cabot.backend.structs import DELIVER, PREPARE, PUBLISH, UPDATE, WHOLE_CYCLE
from cabot.backend.threads import Threads
from cabot.backend.wiring import Wiring, wire
from cabot.checks import Floats, Indices
from cabot.groups import Group
from cabot.learning import ShortTerm
from cabot.network import Network

LARGE = 100_000  # synapses
EVERY = slice(None)


class BuiltNetwork:
    """What a `Simulator` drives. It trusts its caller to have checked the arguments."""

    def __init__(self, net: Network, threads: int, part: str | None) -> None:
        subnets = sorted(net.subnets.values(), key=lambda subnet: (subnet.part, subnet.name))
        self.populations = {
            each.name: Population(each, index, threads, here=part in (None, each.part))
            for index, each in enumerate(subnets)
        }
        self.own = {name: each for name, each in self.populations.items() if each.here}
        self.pathways = [self._pathway(wiring) for wiring in wire(net, part)]
        self.subnets = np.zeros(len(subnets), structs.SUBNET)
        self.tiles = np.zeros((len(subnets), threads), structs.TILE)
        self.clocks = np.zeros(1, structs.CLOCK)
        self.seconds: dict[str, float] | None = None
        self._seed = net.seed
        self._table = self._pathway_table()
        self._pulsed: list[tuple[Population, Indices]] = []
        self._ranges = {}
        for name, members in groupby(self.own.values(), lambda each: each.subnet.part):
            indices = [each.index for each in members]
            self._ranges[name] = indices[0], indices[-1] + 1
        self._link()
        if sum(len(pathway.targets) for pathway in self.pathways) >= LARGE:
            _return_free_memory()

    def __getstate__(self) -> dict[str, Any]:
        linked = {"clock", "counts", "_disturbed", "_kernels", "_execute", "_threads"}
        return {name: value for name, value in vars(self).items() if name not in linked}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """The copied tables hold the addresses of the original's arrays, so write them anew."""
        vars(self).update(fields)
        for name in ("subnets", "tiles", "clocks", "_table"):
            setattr(self, name, fields[name].copy())
        self._link()

    def _pathway(self, wiring: Wiring) -> Pathway:
        ends = self.populations[wiring.source], self.populations[wiring.target]
        return (
            PooledPathway(wiring, wiring.pools, *ends) if wiring.pools else Pathway(wiring, *ends)
        )

    def _link(self) -> None:
        """Point the tables at the arrays, and the kernels at the tables."""
        for each in self.populations.values():
            each.describe(self.subnets[each.index], self.tiles[each.index], self._seed)
        self.weights_changed()
        self.clock = self.clocks[0]
        self.counts, self._disturbed = self.subnets["count"], self.subnets["disturbed"]
        self._kernels = kernels()
        self._execute = partial(
            self._kernels.execute, self.subnets, self.tiles, self._table, self.clocks
        )
        threads = self.tiles.shape[1]
        self._threads = Threads(self._execute, self.clock, threads) if threads > 1 else None

    def run(self, cycles: int) -> None:
        """Run whole cycles; in one compiled call a thread, unless there are parts to time."""
        if self.seconds is None:
            self._call(cycles, WHOLE_CYCLE, 0, len(self.subnets))
        else:
            for _ in range(cycles):
                for part, indices in self._ranges.items():
                    start = time.perf_counter()
                    self._call(1, PREPARE | DELIVER | UPDATE, *indices)
                    self.seconds[part] += time.perf_counter() - start
                self._execute(1, PUBLISH, 0, 0, 0)
        while self._pulsed:
            self.input_changed(*self._pulsed.pop())

    def input_changed(self, population: Population, where: slice | NDArray[Any] = EVERY) -> None:
        """Take note of some neurons' new drives, clamps or lesions."""
        population.apply_input(where)
        self._disturbed[population.index] = True

    def pulse(self, population: Population, neurons: Indices, currents: Floats) -> None:
        """Add to some neurons' input, for the next `run` alone."""
        population.add_input(neurons, currents)
        self._disturbed[population.index] = True
        self._pulsed.append((population, neurons))

    def weights_changed(self) -> None:
        """Take note of weights that were written from outside the kernels."""
        for pathway, record in zip(self.pathways, self._table, strict=True):
            pathway.describe(record)
        self.subnets["stale"] = self.subnets["running"]

    def set_weights(self, pathway: Pathway, places: NDArray[Any], values: Floats) -> None:
        """Replace the weights at some places among a pathway's rows."""
        self.finish_learning()
        pathway.catch_up(int(self.clock["lessons"]))
        weights = pathway.read()
        weights[places] = values
        pathway.write(weights)
        self.weights_changed()

    def set_running(self, population: Population, running: bool) -> None:
        """Stop or start a whole subnet. While it is stopped, no weight onto it changes."""
        if running == population.running:
            return
        for pathway in self.pathways:
            if pathway.target is population:
                pathway.catch_up(int(self.clock["lessons"]))
        population.running = running
        structs.fill(self.subnets[population.index], running=running, stale=running)
        self.input_changed(population)

    def finish_learning(self) -> None:
        """Learn from the last cycle's spikes now, which is otherwise left to the next cycle."""
        if self.clock["owed"]:
            self._call(1, PREPARE | DELIVER, 0, len(self.subnets))
            self.clock["owed"] = False

    def accept(self, population: Population, neurons: ArrayLike) -> bool:
        """Set a population's last spikes, unless they are out of order or out of range."""
        checked = np.array(neurons, np.int64, order="C")
        return checked.ndim == 1 and self._kernels.accept(self.subnets, population.index, checked)

    def counter(self, groups: list[Group]) -> Callable[[], NDArray[np.int64]]:
        """A function that counts each group's last spikes."""
        places = [
            group.indices.astype(np.uintp) + self.own[group.subnet.name].flags.ctypes.data
            for group in groups
        ]
        addresses = np.concatenate([np.empty(0, np.uintp), *places])
        ends = np.cumsum([len(group) for group in groups], dtype=np.int64)

        def count() -> NDArray[np.int64]:
            counts = np.empty(len(ends), np.int64)
            self._kernels.tally(addresses, ends, counts)
            return counts

        return count

    def current(self, pathway: Pathway) -> csr_array:
        """A pathway's weights, as they will be once the last cycle's spikes have been learnt."""
        lessons, index = int(self.clock["lessons"]), pathway.target.index
        if pathway.rule is None:
            return pathway.snapshot(lessons)
        # Learning is tried and then undone, so that looking changes nothing.
        touched = [each for each in self.pathways if each.target is pathway.target and each.rule]
        kept = [(array, array.copy()) for each in touched for array in (each.weights, each.faded)]
        try:
            self._call(1, PREPARE | DELIVER, index, index + 1)
            return pathway.snapshot(lessons)
        finally:
            for array, copy in kept:
                array[:] = copy

    def close(self) -> None:
        """End the threads."""
        if self._threads:
            self._threads.close()

    def _call(self, cycles: int, stages: int, first: int, last: int) -> None:
        if self._threads:
            self._threads.run(cycles, stages, first, last)
        else:
            self._execute(cycles, stages, 0, first, last)

    def _pathway_table(self) -> np.ndarray:
        table = np.zeros(len(self.pathways), structs.PATHWAY)
        incoming, siblings = defaultdict(list), defaultdict(list)
        for index, pathway in enumerate(self.pathways):
            incoming[pathway.target.index].append(index)
            if not (isinstance(pathway.rule, ShortTerm) or isinstance(pathway, PooledPathway)):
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
