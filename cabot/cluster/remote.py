"""A `Simulator`'s methods, for parts that run elsewhere."""

import time
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot import checks
from cabot.backend.state import State, combine_hashes, part_of
from cabot.checks import Floats, Indices
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.partition import split
from cabot.cluster.transport.bundles import pack_array, pack_arrays, unpack_array, unpack_arrays
from cabot.groups import Group, Subnet
from cabot.network import Network
from cabot.probes import Probe
from cabot.projection import Projection


class Timing(NamedTuple):
    """A part's seconds: of processor time in the kernels, and all the rest of the cycles' time."""

    computing: float
    waiting: float


class RemoteSimulator:
    """Turns each method into orders. A subclass starts the parts, and then calls `_conduct`."""

    def __init__(self, net: Network, learning: bool) -> None:
        self.net = net
        self.neurons = net.neurons
        self._shares = split(net)
        self._sizes = {subnet: subnet.size for subnet in net.subnets.values()}
        self._learning = bool(learning)
        self._cycle = 0
        self._watched: list[Subnet] = []
        self._probes: list[Probe] = []

    def _conduct(self, conductor: Coordinator, state_keys: Mapping[str, list[str]]) -> None:
        self._conductor, self._state_keys = conductor, state_keys
        self._began = self._ended = 0.0
        conductor.begin()
        self.learning = self._learning
        self._update_watch()

    # Running

    @property
    def cycle(self) -> int:
        """How many cycles have been run."""
        return self._cycle

    @property
    def learning(self) -> bool:
        """Whether weights change in the cycles to come."""
        return self._learning

    @learning.setter
    def learning(self, on: bool) -> None:
        self._learning = bool(on)
        for part in self._shares:
            self._conductor.queue(part, ["learning", self._learning])

    def step(self) -> None:
        """Run one cycle."""
        self.run(1)

    def run(self, cycles: int) -> None:
        """Run some cycles."""
        end = self._cycle + checks.whole("cycles", cycles)
        self._began = self._began or time.perf_counter()
        while self._cycle < end:
            if self._probes and not all(probe.recording for probe in self._probes):
                self._probes = [probe for probe in self._probes if probe.recording]
                self._update_watch()
            self._cycle += self._conductor.advance(1 if self._probes else end - self._cycle)
            for probe in self._probes:
                probe.spikes.append(self.fired(probe.group))
        self._ended = time.perf_counter()

    # Input

    def drive(self, group: Group, current: ArrayLike) -> None:
        """Add `current`, one value or one for each neuron, in every cycle until driven anew."""
        self._own(group)
        values = checks.one_or_each("current", checks.numbers("current", current), len(group))
        self._hold("drive", group, values.astype(np.float32))

    def clamp(self, group: Group, on: ArrayLike = True) -> None:
        """Make neurons fire in every cycle, or release them: one bool, or one for each neuron."""
        self._own(group)
        values = np.asarray(on)
        if values.dtype != np.bool_ and not np.isin(checks.numbers("on", values), (0, 1)).all():
            raise ValueError("on must be True or False; to clamp some neurons, index the group")
        self._hold("clamp", group, checks.one_or_each("on", values, len(group)).astype(np.bool_))

    def lesion(self, group: Group) -> None:
        """From the next cycle these neurons never fire, even if clamped."""
        self._own(group)
        self._hold("lesion", group, np.array(True))

    def heal(self, group: Group) -> None:
        """From the next cycle these neurons can fire again."""
        self._own(group)
        self._hold("lesion", group, np.array(False))

    def lesioned(self, group: Group) -> NDArray[np.bool_]:
        """For each neuron, whether it is lesioned."""
        return self._read("lesioned", self._own(group))[group.indices]

    def _hold(self, verb: str, group: Group, values: NDArray[Any]) -> None:
        subnet = group.subnet
        neurons = None if group is subnet else pack_array(group.indices)
        request = [verb, subnet.name, neurons, pack_array(values)]
        self._conductor.queue(subnet.part, request, 8 * len(group))

    # Output

    def watch(self, groups: Iterable[Group]) -> None:
        """Have these groups' spikes come with every cycle, in place of those watched before."""
        groups = [groups] if isinstance(groups, Group) else groups
        self._watched = [self._own(group) for group in groups]
        self._update_watch()

    def probe(self, group: Group) -> Probe:
        """Record the group's spikes in every cycle from now on."""
        self._own(group)
        self._probes.append(Probe(group, self._cycle))
        self._update_watch()
        return self._probes[-1]

    def _update_watch(self) -> None:
        self._conductor.watch(self._watched + [probe.group.subnet for probe in self._probes])

    def fired(self, group: Group) -> Indices:
        """The neurons that fired in the last cycle. Unless watched, they cost a round trip."""
        subnet = self._own(group)
        spikes = self._conductor.fired.get(subnet.name)
        if spikes is None:
            spikes = self._conductor.fired[subnet.name] = self._read("fired", subnet)
        if group is subnet or not len(spikes):
            return spikes.copy()
        flags = np.zeros(subnet.size, np.bool_)
        flags[spikes] = True
        return flags.take(group.indices).nonzero()[0].astype(np.int32)

    def activation(self, group: Group) -> Floats:
        """Each neuron's A, which is 0 just after a spike."""
        return self._read("activation", self._own(group))[group.indices]

    def fatigue(self, group: Group) -> Floats:
        """Each neuron's F."""
        return self._read("fatigue", self._own(group))[group.indices]

    def weights(self, projection: Projection) -> Floats:
        """The present weights, in the order of `projection.synapses()`."""
        part = self._own(projection.target).part
        projections = self._shares[part].net.projections
        if projection not in projections:
            raise ValueError("that projection was made after the cluster")
        return unpack_array(self._ask(part, "weights", projections.index(projection)))

    def matrix(self, source: Group, target: Group) -> Any:
        """The present weights between two groups, as a scipy sparse array of source by target."""
        rows, columns = self._own(source), self._own(target)
        arrays = self._ask(columns.part, "matrix", rows.name, columns.name)
        whole = csr_array(tuple(map(unpack_array, arrays)), shape=(rows.size, columns.size))
        return whole[source.indices][:, target.indices]

    @property
    def spikes(self) -> int:
        """How many spikes there have been since cycle 0."""
        return sum(self._tally("spikes").values())

    def digest(self) -> str:
        """A hash of every spike since cycle 0, the same as a `Simulator` gives."""
        hashes = self._tally("hashes").values()
        return combine_hashes({name: value for own in hashes for name, value in own.items()})

    def profile(self) -> dict[str, Timing]:
        """How each part has spent the time from the first cycle to the last, since it started."""
        elapsed = self._ended - self._began
        computing = self._tally("computing")
        return {part: Timing(own, max(elapsed - own, 0.0)) for part, own in computing.items()}

    def traffic(self) -> dict[str, int]:
        """The bytes of bundles that each part has sent since it started, before encryption."""
        return self._tally("bytes")

    # State

    def state(self) -> State:
        """A copy of everything that running changes. A `Simulator` can restore it too."""
        shares = self._conductor.ask_all(["state"])
        return {k: v for part in sorted(shares) for k, v in unpack_arrays(shares[part]).items()}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Go on from a `state` of the same network, or refuse it and change nothing."""
        before = self.state()
        try:
            self._load(state)
        except ValueError:
            self._load(before)
            raise

    def _load(self, state: Mapping[str, NDArray[Any]]) -> None:
        self._conductor.fired = {}
        self._conductor.ask(
            {
                part: [
                    "restore",
                    pack_arrays({k: v for k, v in state.items() if part_of(k) in (None, part)}),
                ]
                for part in self._shares
            }
        )
        self._cycle = int(state["cycle"][0])

    def _tally(self, figure: str) -> dict[str, Any]:
        tallies = self._conductor.ask_all(["tally"])
        return {part: tallies[part][figure] for part in self._shares}

    def _read(self, verb: str, subnet: Subnet) -> NDArray[Any]:
        return unpack_array(self._ask(subnet.part, verb, subnet.name))

    def _ask(self, part: str, *request: object) -> Any:
        return self._conductor.ask({part: list(request)})[part]

    def _own(self, group: Group) -> Subnet:
        if not isinstance(group, Group):
            raise TypeError(f"expected a subnet or a group of its neurons, not {group!r}")
        if self._sizes.get(group.subnet) != group.subnet.size:
            raise ValueError(f"{group!r} is not of the network as this cluster built it")
        return group.subnet
