"""Running a network."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot import checks
from cabot.backend.built_network import BuiltNetwork
from cabot.backend.population import Population
from cabot.backend.state import State, capture, combine_hashes, conditions, restore
from cabot.backend.wiring import route
from cabot.checks import Floats, Indices
from cabot.groups import Group, Subnet
from cabot.io import archive
from cabot.io.storage import Location, load, save
from cabot.network import Network
from cabot.probes import Probe, Watch
from cabot.projection import Projection

MOST_THREADS = 64
WORK_PER_CALL = 10**9  # neurons and synapses, times cycles; Ctrl-C is noticed between calls


class Simulator:
    """Builds a network and runs it. Later changes to the network do not reach it.

    Args:
        net: What to run.
        lesions: Names of parts or subnets that never fire.
        learning: False freezes every weight. The attribute may be changed between cycles.
        threads: How many share each cycle. The spikes are the same for any number.
        part: Build and run this part alone; `receive` brings in the others' spikes.
        profile: Time each part, for `profile`.

    Attributes:
        neurons: How many are run here.
        synapses: How many end here.
    """

    def __init__(
        self,
        net: Network,
        lesions: Iterable[str] = (),
        learning: bool = True,
        threads: int = 1,
        part: str | None = None,
        profile: bool = False,
    ) -> None:
        if not isinstance(net, Network):
            raise TypeError(f"expected a Network, not {net!r}")
        if part is not None and part not in net.parts:
            raise checks.unknown("part", part, net.parts)
        threads = checks.whole("threads", threads, 1, MOST_THREADS)
        self.net, self.part = net, part
        self._built = built = BuiltNetwork(net, threads, part)
        for name in net.find(lesions) & built.own.keys():
            built.set_running(built.own[name], False)
        self.learning = learning
        self.neurons = sum(population.size for population in built.own.values())
        self.synapses = sum(len(pathway.targets) for pathway in built.pathways)
        if profile:
            built.seconds = {each.subnet.part: 0.0 for each in built.own.values()}
        self._counts = built.subnets["count"]
        self._batch = 1 + WORK_PER_CALL // (1000 + self.neurons + self.synapses)
        self._projections = len(net.projections)
        self._probes: list[Probe] = []
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the threads. Results can still be read."""
        self._closed = True
        self._built.close()

    # Running

    @property
    def cycle(self) -> int:
        """How many cycles have been run."""
        return int(self._built.clock["cycle"])

    @property
    def learning(self) -> bool:
        """Whether weights change in the cycles to come."""
        return bool(self._built.clock["learning"])

    @learning.setter
    def learning(self, on: bool) -> None:
        self._built.clock["learning"] = bool(on)

    def step(self) -> None:
        """Run one cycle."""
        self._advance(1)

    def run(self, cycles: int) -> None:
        """Run some cycles."""
        left = checks.whole("cycles", cycles)
        while left:
            batch = 1 if self._probes else min(left, self._batch)
            self._advance(batch)
            left -= batch

    def _advance(self, cycles: int) -> None:
        if self._closed:
            raise RuntimeError("the simulator is closed")
        self._built.run(cycles)
        if self._probes:
            self._probes = [probe for probe in self._probes if probe.recording]
            for probe in self._probes:
                probe.spikes.append(self.fired(probe.group))

    # Input

    def drive(self, group: Group, current: ArrayLike) -> None:
        """Add `current`, one value or one for each neuron, in every cycle until driven anew."""
        population, where = self._locate(group)
        values = checks.numbers("current", current)
        population.drive[where] = checks.one_or_each("current", values, len(group))
        self._built.input_changed(population, where)

    def clamp(self, group: Group, on: ArrayLike = True) -> None:
        """Make neurons fire in every cycle, or release them: one bool, or one for each neuron."""
        population, where = self._locate(group)
        values = np.asarray(on)
        if values.dtype != np.bool_ and not np.isin(checks.numbers("on", values), (0, 1)).all():
            raise ValueError("on must be True or False; to clamp some neurons, index the group")
        population.clamp[where] = checks.one_or_each("on", values, len(group))
        self._built.input_changed(population, where)

    def lesion(self, group: Group) -> None:
        """From the next cycle these neurons never fire, even if clamped."""
        population, where = self._locate(group)
        population.lesioned[where] = True
        self._built.input_changed(population, where)

    def heal(self, group: Group) -> None:
        """From the next cycle these neurons can fire again."""
        population, where = self._locate(group)
        population.lesioned[where] = False
        self._built.input_changed(population, where)

    def lesioned(self, group: Group) -> NDArray[np.bool_]:
        """For each neuron, whether it is lesioned."""
        population, where = self._locate(group)
        return population.lesioned[where] | (not population.running)

    def receive(self, subnet: Subnet | str, indices: ArrayLike) -> None:
        """Give the last spikes, sorted, of a subnet elsewhere. They stand until replaced."""
        name = subnet if isinstance(subnet, str) else subnet.name
        population = self._built.populations.get(name)
        if population is None:
            raise checks.unknown("subnet", name, self._built.populations)
        if population.here:
            raise ValueError(f"{name} runs here, so its spikes cannot be received")
        neurons = np.asarray(indices)
        whole = neurons.dtype.kind in "iu" or neurons.size == 0
        if not (whole and self._built.accept(population, neurons)):
            raise ValueError(f"the spikes of {name} must be rising indices below {population.size}")

    # Output

    def fired(self, group: Group) -> Indices:
        """The neurons that fired in the last cycle: sorted, and relative to the group."""
        population, where = self._locate(group)
        if isinstance(where, slice):
            return population.spikes[: self._counts[population.index]].copy()
        return population.flags.take(where).nonzero()[0].astype(np.int32)

    def activation(self, group: Group) -> Floats:
        """Each neuron's A, which is 0 just after a spike."""
        population, where = self._locate(group)
        return population.activation[where].copy()

    def fatigue(self, group: Group) -> Floats:
        """Each neuron's F."""
        population, where = self._locate(group)
        return population.fatigue[where].copy()

    def probe(self, group: Group) -> Probe:
        """Record the group's spikes in every cycle from now on."""
        self._locate(group)
        self._probes.append(Probe(group, self.cycle))
        return self._probes[-1]

    def watch(self, groups: Iterable[Group]) -> Watch:
        """Prepare to count the spikes of many groups at once."""
        groups = [groups] if isinstance(groups, Group) else list(groups)
        return Watch(groups, [self._locate(group)[0].flags for group in groups])

    def weights(self, projection: Projection) -> Floats:
        """The present weights, in the order of `projection.synapses()`: by source, then target."""
        self._locate(projection.target)
        if projection not in self.net.projections[: self._projections]:
            raise ValueError("that projection was made after the simulator")
        (pathway,) = (
            each
            for each in self._built.pathways
            if (each.source.subnet.name, each.target.subnet.name, each.rule, each.delay)
            == route(projection)
        )
        sources, targets, weights = projection.synapses()
        if not len(weights):
            return weights
        rows, columns = projection.source.indices[sources], projection.target.indices[targets]
        return np.asarray(self._built.current(pathway)[rows, columns])

    def matrix(self, source: Group, target: Group) -> csr_array:
        """The present weights between two groups, as a scipy sparse array of source by target."""
        ends = self._population(source), self._locate(target)[0]
        total = csr_array((len(source), len(target)), dtype=np.float32)
        for pathway in self._built.pathways:
            if (pathway.source, pathway.target) == ends:
                total += self._built.current(pathway)[source.indices][:, target.indices]
        return total

    @property
    def spikes(self) -> int:
        """How many spikes there have been here since cycle 0."""
        return int(self._built.subnets["total"].sum())

    @property
    def hashes(self) -> dict[str, int]:
        """For each subnet that runs here, a hash of its spikes in every cycle since cycle 0."""
        histories = self._built.subnets["history"]
        return {name: int(histories[each.index]) for name, each in self._built.own.items()}

    def digest(self) -> str:
        """A hash of every spike since cycle 0."""
        return combine_hashes(self.hashes)

    def profile(self) -> dict[str, float]:
        """The seconds that each part has spent computing."""
        if self._built.seconds is None:
            raise RuntimeError("parts are timed only by Simulator(..., profile=True)")
        return dict(self._built.seconds)

    # State

    def state(self) -> State:
        """A copy of everything that running changes, held drives and clamps included."""
        return capture(self._built)

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Go on from a `state` of the same network; a part takes its share of the whole's."""
        restore(self._built, state)

    def save(self, path: Location, extra: Any = None) -> None:
        """Write the network and its state to a file, as `cabot.save` does."""
        built = {name: each.size for name, each in self._built.own.items()}, self._projections
        now = (
            {name: each.size for name, each in self.net.subnets.items()},
            len(self.net.projections),
        )
        if built != now:
            raise ValueError("only a whole network, unchanged since it was built, can be saved")
        save(path, self.net, self.state(), extra)

    @classmethod
    def load(cls, path: Location, threads: int = 1) -> Self:
        """Go on from a file, with the same lesions. The network is the result's `net`."""
        net, state, _ = load(path)
        checks.whole("threads", threads, 1, MOST_THREADS)
        try:
            sim = cls(net, *conditions(state), threads=threads)
            sim.restore(state)
        except (TypeError, ValueError) as error:
            raise archive.damaged(Path(path), error) from error
        return sim

    def _population(self, group: Group) -> Population:
        if not isinstance(group, Group):
            raise TypeError(f"expected a subnet or a group of its neurons, not {group!r}")
        subnet = group.subnet
        population = self._built.populations.get(subnet.name)
        if population is None or population.subnet is not subnet:
            raise ValueError(f"{group!r} is not of the network that this simulator built")
        if population.size != subnet.size:
            raise ValueError(f"{subnet.name} has grown since this simulator built it")
        return population

    def _locate(self, group: Group) -> tuple[Population, slice | Indices]:
        population = self._population(group)
        if not population.here:
            raise ValueError(f"{group!r} is not in the part that runs here, {self.part}")
        return population, slice(None) if group is group.subnet else group.indices
