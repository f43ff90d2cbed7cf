"""A simulator whose parts run elsewhere."""

import time
from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot.backend.state import State, part_of
from cabot.base import BaseSimulator, Input, Output
from cabot.checks import Floats, Indices
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.partition import split
from cabot.cluster.transport.bundles import (
    pack_array,
    pack_arrays,
    pack_group,
    unpack_array,
    unpack_arrays,
)
from cabot.groups import Group, Subnet
from cabot.interrupts import Uninterrupted
from cabot.network import Network
from cabot.probes import Probe, Recorder, Timing
from cabot.projection import Projection


class RemoteCounter:
    """Counts groups' spikes, from the spikes of their subnets."""

    def __init__(self, groups: list[Group], fired: Callable[[Subnet], Indices]) -> None:
        self.subnets = list(dict.fromkeys(group.subnet for group in groups))
        starts = np.cumsum([0, *(subnet.size for subnet in self.subnets)])
        self._starts = dict(zip(self.subnets, starts[:-1], strict=True))
        self._flags, self._fired = np.zeros(starts[-1], np.bool_), fired
        places = [self._starts[group.subnet] + group.indices for group in groups]
        self._places = np.concatenate([np.empty(0, np.int64), *places])
        self._bounds = np.cumsum([0, *map(len, groups)])

    def __call__(self) -> NDArray[np.int64]:
        """How many neurons of each group fired in the last cycle."""
        self._flags[:] = False
        for subnet, start in self._starts.items():
            self._flags[start + self._fired(subnet)] = True
        hits = np.flatnonzero(self._flags[self._places])
        return np.diff(hits.searchsorted(self._bounds)).astype(np.int64)


class RemoteSimulator(BaseSimulator):
    """Turns each call into requests. A subclass starts the parts, and then calls `_attach`."""

    def __init__(self, net: Network, lesions: Iterable[str], learning: bool, threads: int) -> None:
        super().__init__(net, lesions, learning, threads)
        self._partitions = split(net)
        self._cycle = 0
        self._counters: WeakSet[RemoteCounter] = WeakSet()
        self._latest_counter: RemoteCounter | None = None  # kept even if its watch is not

    def _attach(self, coordinator: Coordinator) -> None:
        self._coordinator = coordinator
        self._began = self._ended = 0.0
        self._written: dict[str, list[Any]] = {}  # by part, the values that it was last sent
        coordinator.begin()
        self._apply_learning()
        self._apply_lesions()
        self._update_streams()

    @property
    def cycle(self) -> int:
        return self._cycle

    def fired(self, group: Group) -> Indices:
        """The neurons that fired in the last cycle. Unless watched, they cost a round trip."""
        subnet = self._check(group)
        spikes = self._coordinator.fired.get(subnet.name)
        if spikes is None:
            spikes = unpack_array(self._ask(subnet.part, "fired", subnet.name))
            self._coordinator.fired[subnet.name] = spikes
        if group is subnet or not len(spikes):
            return spikes.copy()
        flags = np.zeros(subnet.size, np.bool_)
        flags[spikes] = True
        return flags.take(group.indices).nonzero()[0].astype(np.int32)

    @property
    def spikes(self) -> int:
        return sum(self._tally("spikes").values())

    @property
    def hashes(self) -> dict[str, int]:
        return {name: each for own in self._tally("hashes").values() for name, each in own.items()}

    def profile(self) -> dict[str, Timing]:
        """How each part has spent the time from the first cycle to the last, since it started."""
        return Timing.of(self._tally("computing"), self._ended - self._began)

    def traffic(self) -> dict[str, int]:
        """The bytes of bundles that each part has sent since it started, before encryption."""
        return self._tally("bytes")

    def finish_learning(self) -> None:
        self._tell_all("finish_learning")

    def _advance(self, most: int) -> int:
        with Uninterrupted():
            if len(self._counters) != self._streamed_counters:
                self._update_streams()
            self._began = self._began or time.perf_counter()
            cycles = self._coordinator.advance(most)
            self._cycle += cycles
            self._ended = time.perf_counter()
        return cycles

    def _apply_learning(self) -> None:
        self._tell_all("learning", self._learning)

    def _apply_lesions(self) -> None:
        self._tell_all("lesions", self._lesions)

    def _write(self, kind: Input, group: Group, values: NDArray[Any]) -> None:
        """Values that repeat the last, as one picture does for many sheets, are sent once."""
        subnet = group.subnet
        plain = pack_array(np.asarray(values, np.float32 if kind in ("drive", "pulse") else bool))
        fresh = plain != self._written.get(subnet.part)
        request = ["write", kind, subnet.name, pack_group(group), plain if fresh else None]
        size = (0 if group is subnet else 4 * len(group)) + (4 * values.size if fresh else 0)
        with Uninterrupted():
            self._written[subnet.part] = plain
            self._coordinator.queue(subnet.part, request, size)

    def _read(self, kind: Output, subnet: Subnet) -> NDArray[Any]:
        return unpack_array(self._ask(subnet.part, kind, subnet.name))

    def _weights(self, projection: Projection) -> Floats:
        return unpack_array(self._ask_about(projection, "weights"))

    def _set_weights(self, projection: Projection, values: Floats) -> None:
        self._ask_about(projection, "set_weights", pack_array(values))
        self.finish_learning()

    def _set_frozen(self, projection: Projection, frozen: bool) -> None:
        self._ask_about(projection, "freeze" if frozen else "thaw")
        self.finish_learning()

    def _matrix(self, source: Subnet, target: Subnet) -> csr_array:
        arrays = self._ask(target.part, "matrix", source.name, target.name)
        return csr_array(tuple(map(unpack_array, arrays)), shape=(source.size, target.size))

    def _counter(self, groups: list[Group]) -> RemoteCounter:
        self._latest_counter = counter = RemoteCounter(groups, self.fired)
        self._counters.add(counter)
        self._update_streams()
        return counter

    def _set_recorders(self, recorders: list[Recorder]) -> None:
        super()._set_recorders(recorders)
        self._update_streams()

    def _update_streams(self) -> None:
        """Have the spikes that are watched or probed come with every cycle."""
        counters = list(self._counters)
        self._streamed_counters = len(counters)
        probed = [each.group.subnet for each in self._recorders if isinstance(each, Probe)]
        with Uninterrupted():
            self._coordinator.watch(probed + [subnet for c in counters for subnet in c.subnets])

    def _capture(self) -> State:
        states = self._coordinator.ask_all(["state"])
        return {k: v for part in sorted(states) for k, v in unpack_arrays(states[part]).items()}

    def _restore(self, state: State) -> None:
        before = self._capture()
        try:
            self._load(state)
        except ValueError:
            self._load(before)
            raise

    def _load(self, state: State) -> None:
        def own(part: str) -> dict[str, Any]:
            return pack_arrays({k: v for k, v in state.items() if part_of(k) in (None, part)})

        self._coordinator.fired = {}
        self._coordinator.ask({part: ["restore", own(part)] for part in self._partitions})
        self._cycle = int(state["cycle"][0])

    def _reset(self, keep_weights: bool) -> None:
        self._coordinator.fired = {}
        self._coordinator.ask_all(["reset", keep_weights])
        self._cycle = 0
        self._lesions = self._as_built[0]  # each part has gone back to these

    def _tally(self, figure: str) -> dict[str, Any]:
        tallies = self._coordinator.ask_all(["tally"])
        return {part: tallies[part][figure] for part in self._partitions}

    def _ask(self, part: str, *request: object) -> Any:
        return self._coordinator.ask({part: list(request)})[part]

    def _ask_about(self, projection: Projection, verb: str, *arguments: object) -> Any:
        part = projection.target.subnet.part
        index = self._partitions[part].net.projections.index(projection)
        return self._ask(part, verb, index, *arguments)

    def _tell_all(self, *request: object) -> None:
        with Uninterrupted():
            for part in self._partitions:
                self._coordinator.queue(part, list(request))
