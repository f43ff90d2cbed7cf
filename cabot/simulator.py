"""Running a network in this process."""

import time
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot.backend.built_network import BuiltNetwork
from cabot.backend.state import State, blank, capture, restore
from cabot.backend.weights import Weights
from cabot.base import BaseSimulator, Input, Output
from cabot.checks import Floats, Indices
from cabot.groups import Group, Subnet
from cabot.interrupts import Uninterrupted
from cabot.network import Network
from cabot.probes import Timing
from cabot.projection import Projection
from cabot_common.garbage import uncollected

WORK_PER_CALL = 3 * 10**8  # neurons and synapses, times cycles; Ctrl-C is noticed between calls


class Simulator(BaseSimulator):
    """Builds a network and runs it. Later changes to the network do not reach it.

    Args:
        net: What to run.
        lesions: Names of parts or subnets that never fire.
        learning: False freezes every weight.
        threads: How many share each cycle. The spikes are the same for any number.
        part: Build and run this part alone; `receive` brings in the others' spikes.
        profile: Time each part, for `profile`.
    """

    @uncollected()
    def __init__(
        self,
        net: Network,
        lesions: Iterable[str] = (),
        learning: bool = True,
        threads: int = 1,
        part: str | None = None,
        profile: bool = False,
    ) -> None:
        super().__init__(net, lesions, learning, threads, part)
        self._built = BuiltNetwork(net, self._threads, part)
        if profile:
            self._built.seconds = {subnet.part: 0.0 for subnet in self._own}
        stored = sum(len(pathway.targets) for pathway in self._built.pathways)
        self._batch = 1 + WORK_PER_CALL // (1000 + self.neurons + stored)
        self._began = self._ended = 0.0
        self._apply_learning()
        self._apply_lesions()

    def close(self) -> None:
        """End the threads. Results can still be read."""
        super().close()
        self._built.close()

    @property
    def synapses(self) -> int:
        return sum(pathway.synapses for pathway in self._built.pathways)

    @property
    def cycle(self) -> int:
        return int(self._built.clock["cycle"])

    def fired(self, group: Group) -> Indices:
        subnet = self._check(group)
        population = self._built.own[subnet.name]
        return self._built.fired(population, None if group is subnet else group.indices)

    @property
    def spikes(self) -> int:
        return int(self._built.subnets["total"].sum())

    @property
    def hashes(self) -> dict[str, int]:
        histories = self._built.subnets["history"]
        return {name: int(histories[each.index]) for name, each in self._built.own.items()}

    def profile(self) -> dict[str, Timing]:
        if self._built.seconds is None:
            raise RuntimeError("parts are timed only by Simulator(..., profile=True)")
        return Timing.of(self._built.seconds, self._ended - self._began)

    def receive(self, subnet: Subnet | str, indices: ArrayLike) -> None:
        name = subnet if isinstance(subnet, str) else subnet.name
        population = self._built.populations.get(name)
        if population is None or population.here:
            return super().receive(subnet, indices)  # which refuses
        neurons = np.asarray(indices)
        whole = neurons.dtype.kind in "iu" or neurons.size == 0
        if not (whole and self._built.accept(population, neurons, self.cycle - 1)):
            raise ValueError(f"the spikes of {name} must be rising indices below {population.size}")

    def finish_learning(self) -> None:
        self._built.finish_learning()

    def _advance(self, most: int) -> int:
        if self._closed:
            raise RuntimeError("the simulator is closed")
        cycles = most if most < self._batch else self._batch
        if self._built.seconds is None:
            self._built.run(cycles)
            return cycles
        with Uninterrupted():  # a timed cycle takes a call for each part
            self._began = self._began or time.perf_counter()
            self._built.run(1)
            self._ended = time.perf_counter()
        return 1

    def _apply_learning(self) -> None:
        self._built.clock["learning"] = self._learning

    def _apply_lesions(self) -> None:
        self._built.finish_learning()
        for name, population in self._built.own.items():
            self._built.set_running(population, name not in self._lesions)

    def _write(self, kind: Input, group: Group, values: NDArray[Any]) -> None:
        population = self._built.own[group.subnet.name]
        if kind in ("pulse", "force"):
            currents = values if kind == "pulse" else np.array(np.inf, np.float32)
            self._built.pulse(population, group.indices, currents)
        else:
            getattr(population, kind)[group.selector] = values
            self._built.input_changed(population, group.selector)

    def _read(self, kind: Output, subnet: Subnet) -> NDArray[Any]:
        population = self._built.own[subnet.name]
        if kind == "lesioned":
            return population.lesioned
        self._built.resume(population)
        return np.asarray(getattr(population, kind)(self.cycle))

    def _weights(self, projection: Projection) -> Floats:
        return self._by_projection.read(projection)

    def _set_weights(self, projection: Projection, values: Floats) -> None:
        self._by_projection.write(projection, values)

    def _set_frozen(self, projection: Projection, frozen: bool) -> None:
        self._by_projection.freeze(projection, frozen)

    @cached_property
    def _by_projection(self) -> Weights:
        return Weights(self._built)

    def _matrix(self, source: Subnet, target: Subnet) -> csr_array:
        total = csr_array((source.size, target.size), dtype=np.float32)
        own = [
            p
            for p in self._built.pathways
            if (p.source.subnet, p.target.subnet) == (source, target)
        ]
        for pathway, matrix in zip(own, self._built.current(own), strict=True):
            total += pathway.by_neuron(matrix)
        return total

    def _counter(self, groups: list[Group]) -> Callable[[], NDArray[np.int64]]:
        return self._built.counter(groups)

    def _capture(self) -> State:
        return capture(self._built)

    def _restore(self, state: State) -> None:
        restore(self._built, state)

    def _reset(self, keep_weights: bool) -> None:
        restore(self._built, blank(self._built, keep_weights))
