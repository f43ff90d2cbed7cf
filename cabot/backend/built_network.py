"""A built network: its populations, its pathways, and the calls that take them through a cycle."""

import ctypes
import math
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
from cabot.backend.replayed_pathway import ReplayedPathway
from cabot.backend.structs import (
    BLOCK,
    DELIVER,
    PERIOD,
    PREPARE,
    PUBLISH,
    REPLAY,
    RESUME,
    SPARE,
    UPDATE,
    WHOLE_CYCLE,
)
from cabot.backend.threads import Threads
from cabot.backend.wiring import Wiring, wire
from cabot.checks import Floats, Indices
from cabot.equations import equations
from cabot.groups import Group
from cabot.learning import Modulated, ShortTerm, unmodulated
from cabot.network import Network

LARGE = 100_000  # synapses
EVERY = slice(None)
NO_NEURONS = np.empty(0, np.int32)


class BuiltNetwork:
    """What a `Simulator` drives. It trusts its caller to have checked the arguments."""

    def __init__(self, net: Network, threads: int, part: str | None) -> None:
        subnets = sorted(net.subnets.values(), key=lambda subnet: (subnet.part, subnet.name))
        wirings = wire(net, part)
        rhythmic = {each.target for each in wirings if _feeds_assemblies(each, net)}
        periods = {name: PERIOD if name in rhythmic else 1 for name in net.subnets}
        recalled = dict.fromkeys(net.subnets, 1)
        for source, cycles in [
            (each.source, each.delay + periods[each.target]) for each in wirings
        ]:
            recalled[source] = max(recalled[source], cycles)
        self.populations = {
            each.name: Population(
                each,
                index,
                threads,
                here=part in (None, each.part),
                period=periods[each.name],
                recalled=recalled[each.name],
            )
            for index, each in enumerate(subnets)
        }
        self.own = {name: each for name, each in self.populations.items() if each.here}
        self.pathways = [self._pathway(wiring) for wiring in wirings]
        del wirings  # and with them any weights that have been copied
        self.subnets = np.zeros(len(subnets), structs.SUBNET)
        self.tiles = np.zeros((len(subnets), threads), structs.TILE)
        self.clocks = np.zeros(1, structs.CLOCK)
        self.clocks["competing"] = any(each.winners for each in self.own.values())
        self.seconds: dict[str, float] | None = None
        self._seed = net.seed
        self.table = self._pathway_table()
        self._pulsed: list[tuple[Population, Indices]] = []
        self._ranges = {}
        for name, members in groupby(self.own.values(), lambda each: each.subnet.part):
            indices = [each.index for each in members]
            self._ranges[name] = indices[0], indices[-1] + 1
        self._link()
        if sum(len(pathway.targets) for pathway in self.pathways) >= LARGE:
            _return_free_memory()

    def __getstate__(self) -> dict[str, Any]:
        linked = {"clock", "_counts", "_disturbed", "_kernels", "_execute", "_threads"}
        return {name: value for name, value in vars(self).items() if name not in linked}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """The copied tables hold the addresses of the original's arrays, so write them anew."""
        vars(self).update(fields)
        for name in ("subnets", "tiles", "clocks", "table"):
            setattr(self, name, fields[name].copy())
        self._link()

    def _pathway(self, wiring: Wiring) -> Pathway:
        ends = self.populations[wiring.source], self.populations[wiring.target]
        if wiring.pools:
            return PooledPathway(wiring, wiring.pools, *ends)
        if wiring.rule and equations(wiring.rule).formulas.replayed:
            modulators = wiring.rule.groups if isinstance(wiring.rule, Modulated) else []
            return ReplayedPathway(wiring, *ends, self._runs(modulators))
        return Pathway(wiring, *ends)

    def _link(self) -> None:
        """Point the tables at the arrays, and the kernels at the tables."""
        for each in self.populations.values():
            each.describe(self.subnets[each.index], self.tiles[each.index], self._seed)
        for pathway in self.pathways:
            pathway.described = False
        self.weights_changed()
        self.clock = self.clocks[0]
        self._counts, self._disturbed = self.subnets["count"], self.subnets["disturbed"]
        self._kernels = kernels()
        self._execute = partial(
            self._kernels.execute, self.subnets, self.tiles, self.table, self.clocks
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
        self.resume(population)
        population.apply_input(where)
        self._disturbed[population.index] = population.period

    def pulse(self, population: Population, neurons: Indices, currents: Floats) -> None:
        """Add to some neurons' input, for the next `run` alone."""
        self.resume(population)
        population.add_input(neurons, currents)
        self._disturbed[population.index] = population.period
        self._pulsed.append((population, neurons))

    def resume(self, population: Population) -> None:
        """Bring the activation of any deferred neurons up to date."""
        if population.leeway:
            self._execute(1, RESUME, 0, population.index, population.index + 1)

    def weights_changed(self) -> None:
        """Take note of weights that were written from outside the kernels."""
        for pathway, record in zip(self.pathways, self.table, strict=True):
            if not pathway.described:
                pathway.describe(record)
        self.subnets["stale"] = self.subnets["period"]

    def set_weights(self, pathway: Pathway, places: NDArray[Any], values: Floats) -> None:
        """Replace the weights at some places among a pathway's rows."""
        self._settle(pathway)
        weights = pathway.read()
        weights[places] = values
        pathway.write(weights)
        self.weights_changed()

    def set_frozen(self, pathway: Pathway, places: NDArray[Any], frozen: bool) -> None:
        """Stop or resume the learning at some places among a pathway's rows."""
        self._settle(pathway)
        flags = pathway.frozen_flags()
        flags[places] = frozen
        pathway.freeze(flags)
        self.weights_changed()

    def _settle(self, pathway: Pathway) -> None:
        """Do all the learning that a pathway has put off."""
        self.finish_learning()
        self.catch_up(pathway.target)
        pathway.catch_up(int(self.clock["lessons"]))

    def catch_up(self, target: Population) -> None:
        """Bring a subnet's replayed pathways up to date, but for a cycle that is still owed."""
        if self.subnets["replayed"][target.index]:
            self._call(1, REPLAY, target.index, target.index + 1)

    def set_running(self, population: Population, running: bool) -> None:
        """Stop or start a whole subnet. While it is stopped, no weight onto it changes."""
        if running == population.running:
            return
        for pathway in self.pathways:
            if pathway.target is population:
                pathway.catch_up(int(self.clock["lessons"]))
        population.running = running
        structs.fill(self.subnets[population.index], running=running, stale=population.period)
        self.input_changed(population)

    def finish_learning(self) -> None:
        """Learn from the last cycle's spikes now, which is otherwise left to the next cycle."""
        if self.clock["owed"]:
            self._learn(0, len(self.subnets))
            self.clock["owed"] = False

    def accept(self, population: Population, neurons: ArrayLike, cycle: int) -> bool:
        """Set a population's latest spikes, unless they are out of order or out of range."""
        checked = np.array(neurons, np.int64, order="C")
        return checked.ndim == 1 and self._kernels.accept(
            self.subnets, population.index, cycle, checked
        )

    def fired(self, population: Population, among: Indices | None = None) -> Indices:
        """The last cycle's spikes; or the places in `among` of those that are there."""
        most = self._counts[population.index]
        if not most or (among is not None and not len(among)):
            return np.empty(0, np.int32)
        neurons = NO_NEURONS if among is None else np.asarray(among, np.int32)
        found = np.empty((len(neurons) or most) + SPARE, np.int32)
        count = self._kernels.fired(self.subnets, self.clocks, population.index, neurons, found)
        return found[:count].copy()

    def counter(self, groups: list[Group]) -> Callable[[], NDArray[np.int64]]:
        """A function that counts each group's last spikes."""
        runs, size = self._runs(groups), len(groups)

        def count() -> NDArray[np.int64]:
            counts = np.zeros(size, np.int64)
            self._kernels.tally(self.subnets, self.clocks, runs, counts)
            return counts

        return count

    def _runs(self, groups: list[Group]) -> NDArray[np.int64]:
        """A row for each run of neighbouring neurons: its group, its subnet, its first, its end."""
        owners = np.array([self.populations[group.subnet.name].index for group in groups], np.int64)
        neurons = np.concatenate([NO_NEURONS, *(group.indices for group in groups)])
        numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        cuts = np.ones(len(neurons) + 1, np.bool_)
        cuts[1:-1] = (np.diff(neurons) != 1) | (np.diff(numbers) != 0)
        first, last = cuts[:-1], cuts[1:]
        columns = numbers[first], owners[numbers[first]], neurons[first], neurons[last] + 1
        return np.column_stack(columns).astype(np.int64)

    def current(self, pathways: list[Pathway]) -> list[csr_array]:
        """Some weights onto one subnet, as they will be once the last cycle is learnt from."""
        lessons = int(self.clock["lessons"])
        if not any(each.rule for each in pathways):
            return [each.snapshot(lessons) for each in pathways]
        target = pathways[0].target
        self.catch_up(target)
        # Learning is tried and then undone, so that looking changes nothing.
        own = slice(*self.subnets[["first", "last"]][target.index])
        learners = [each for each in self.pathways[own] if each.rule]
        arrays = [getattr(each, name) for each in learners for name in each.CHANGING]
        kept = [(array, array.copy()) for array in (self.table[own], *arrays)]
        try:
            self._learn(target.index, target.index + 1)
            self.catch_up(target)
            return [each.snapshot(lessons) for each in pathways]
        finally:
            for array, copy in kept:
                array[:] = copy

    def close(self) -> None:
        """End the threads."""
        if self._threads:
            self._threads.close()

    def _learn(self, first: int, last: int) -> None:
        """Deliver to some subnets ahead of the cycle, which must then sum their input afresh."""
        stale = self.subnets["stale"][first:last]
        np.maximum(stale, 1, out=stale)
        self._execute(1, RESUME, 0, first, last)
        self._call(1, PREPARE | DELIVER, first, last)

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
            self.subnets["replayed"][pathway.target.index] |= isinstance(pathway, ReplayedPathway)
            short_term = isinstance(unmodulated(pathway.rule), ShortTerm)
            if not (short_term or isinstance(pathway, PooledPathway)):
                siblings[pathway.source.index, pathway.target.subnet.part].append(index)
        for target, indices in incoming.items():
            structs.fill(self.subnets[target], first=indices[0], last=indices[-1] + 1)
        table["sibling"] = np.arange(len(table))
        for ring in siblings.values():
            table["sibling"][ring] = np.roll(ring, -1)
        return table


def _feeds_assemblies(wiring: Wiring, net: Network) -> bool:
    """Whether it reaches leaky neurons in small pools, which may well be under a rhythm."""
    target = net.subnets[wiring.target]
    if wiring.pools is None or np.all(target.neuron.decay == math.inf):
        return False
    return len(wiring.pools.target_edges) * BLOCK > target.size


def _return_free_memory() -> None:
    """glibc would keep the build's scratch arrays, which outweigh the network, for ever."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
