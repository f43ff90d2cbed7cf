"""The description of a network: subnets, projections and labels. Nothing here runs."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cabot import checks, streams
from cabot.checks import Indices
from cabot.connectors import Connector, Matrix, Pooled
from cabot.display import tables
from cabot.equations import check_weights, equations
from cabot.groups import Group, Subnet
from cabot.learning import Modulated, Rule
from cabot.neurons import FLIF
from cabot.projection import Projection


class Network:
    """Subnets of neurons and the synapses between them, ready for a `Simulator`.

    Attributes:
        subnets: By name.
        projections: In the order in which they were made.
        labels: Groups by name, which a saved network keeps.

    Args:
        seed: All that is random in the network, and in its runs, follows from this.
    """

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed
        self.subnets: dict[str, Subnet] = {}
        self.projections: list[Projection] = []
        self.labels: dict[str, Group] = {}
        self._streams: Counter[tuple[str, str]] = Counter()

    @property
    def seed(self) -> int:
        """What every random choice, in building and in running, follows from."""
        return self._seed

    @seed.setter
    def seed(self, seed: int) -> None:
        seed = checks.whole("seed", seed)
        checks.unbuilt(self, "changing the seed")
        self._seed = seed

    @property
    def neurons(self) -> int:
        """How many neurons there are."""
        return sum(subnet.size for subnet in self.subnets.values())

    @property
    def parts(self) -> list[str]:
        """The names of the parts, sorted."""
        return sorted({subnet.part for subnet in self.subnets.values()})

    def subnet(self, name: str, size: int, neuron: FLIF | None = None) -> Subnet:
        """Add neurons.

        Args:
            name: Up to its first dot, it names the part that they belong to.
            size: How many.
            neuron: Their parameters; by default `FLIF()`.
        """
        subnet = Subnet(name, size, FLIF() if neuron is None else neuron)
        if name in self.subnets:
            raise ValueError(f"there is already a subnet named {name!r}")
        checks.unbuilt(self, "adding a subnet")
        self.subnets[name] = subnet
        return subnet

    def connect(
        self,
        source: Group,
        target: Group,
        connector: Connector,
        learning: Rule | None = None,
        delay: Any = 1,
    ) -> Projection:
        """Add synapses. Those between two neurons, with one rule and one delay, add up to one.

        Args:
            source: The presynaptic neurons.
            target: The postsynaptic neurons.
            connector: The pattern, such as `AllToAll(0.5)`.
            learning: Their rule; None if they are fixed.
            delay: A spike fired in cycle t arrives in cycle t + `delay`. It may be an array, with
                one for each of `projection.synapses()`, or a tuple (low, high) from which each is
                drawn, ends included.
        """
        varied = isinstance(delay, tuple | list | range | np.ndarray)
        delay = _delays(delay) if varied else checks.whole("delay", delay, 1, checks.LONGEST_DELAY)
        source, target = self._own(source), self._own(target)
        if not isinstance(connector, Connector):
            raise TypeError(f"expected a connector such as AllToAll(1.0), not {connector!r}")
        if learning is not None and not isinstance(learning, Rule):
            raise TypeError(f"expected a learning rule such as Correlational(), not {learning!r}")
        if learning is not None and isinstance(connector, Pooled):
            raise ValueError("Pooled synapses cannot learn; use AllToAll")
        if varied and isinstance(connector, Pooled):
            raise ValueError("Pooled synapses share one delay; use AllToAll")
        for group in learning.groups if isinstance(learning, Modulated) else ():
            self._own(group)
        try:
            connector = connector.fit(len(source.indices), len(target.indices))
        except ValueError as error:
            raise ValueError(f"cannot connect {source!r} to {target!r}: {error}") from None
        bounded = learning is not None and equations(learning).bounds
        name = _stream_name(source, target) if connector.random or varied else ""
        stream = self._stream("connect", name) if connector.random else None
        if bounded or varied:
            draft = Projection(source, target, connector, stream=stream)
            weights = (
                connector.matrix.data if type(connector) is Matrix else draft.synapses().weights
            )
            if learning:
                check_weights(learning, weights)
            if varied:
                delay = _for_each(delay, len(weights), self._stream("delay", name))
        checks.unbuilt(self, "connecting")
        if name:
            self._streams["connect", name] += connector.random
            self._streams["delay", name] += varied
        projection = Projection(source, target, connector, learning, stream, delay)
        self.projections.append(projection)
        return projection

    def set_noise(self, noise: float, names: Iterable[str] | None = None) -> None:
        """Give noise to neurons, before the build.

        Args:
            noise: As in `FLIF`.
            names: Parts or subnets; by default all.
        """
        subnets = [self.subnets[n] for n in (self.subnets if names is None else self.find(names))]
        neurons = [replace(subnet.neuron, noise=noise) for subnet in subnets]
        for subnet, neuron in zip(subnets, neurons, strict=True):
            subnet.neuron = neuron

    def label(self, name: str, group: Group) -> None:
        """Name a group, so that it can be found in `labels`.

        Args:
            name: Any text that is not yet a label.
            group: The neurons.
        """
        if not isinstance(name, str):
            raise TypeError(f"a label must be text, not {name!r}")
        if name in self.labels:
            raise ValueError(f"there is already a group labelled {name!r}")
        self.labels[name] = self._own(group)

    def rng(self, name: str) -> np.random.Generator:
        """A new random generator.

        Args:
            name: Its numbers depend on this and the seed alone.
        """
        return streams.generator(self.seed, f"user {name}")

    def find(self, names: Iterable[str]) -> set[str]:
        """The names of some subnets.

        Args:
            names: Parts or subnets. "vision" covers itself and every "vision.*".
        """
        found: set[str] = set()
        if isinstance(names, Mapping) and not all(names.values()):
            raise TypeError(f"expected a list of parts or subnets, not {names!r}")
        for name in [names] if isinstance(names, str) else names:
            covered = {each for each in self.subnets if f"{each}.".startswith(f"{name}.")}
            if not covered:
                raise checks.unknown("part or subnet", name, [*self.subnets, *self.parts])
            found |= covered
        return found

    def crossings(self) -> dict[tuple[str, str], Indices]:
        """By subnet and receiving part, the sorted neurons whose spikes another part needs."""
        groups: defaultdict[tuple[str, str], list[Indices]] = defaultdict(list)
        for projection in self.projections:
            rule, receiver = projection.learning, projection.target.subnet.part
            for source in (
                projection.source,
                *(rule.groups if isinstance(rule, Modulated) else ()),
            ):
                if source.subnet.part != receiver:
                    groups[source.subnet.name, receiver].append(source.indices)
        return {link: np.unique(np.concatenate(groups[link])) for link in sorted(groups)}

    def __repr__(self) -> str:
        return f"<network of {tables.summary(list(self.subnets.values()), self.projections)}>"

    def _repr_html_(self) -> str:
        return tables.network(list(self.subnets.values()), self.projections)

    def _own(self, group: Group) -> Group:
        """Check that a group is of this network, and pin a subnet to the neurons it has now."""
        if not isinstance(group, Group):
            raise TypeError(f"expected a subnet or a group of its neurons, not {group!r}")
        if self.subnets.get(group.subnet.name) is not group.subnet:
            raise ValueError(f"{group!r} belongs to another network")
        return group[:] if group is group.subnet else group

    def _stream(self, purpose: str, name: str) -> int:
        """A key that depends on the two groups, and not on what else has been connected."""
        return streams.key(self.seed, f"{purpose} {name} {self._streams[purpose, name] + 1}")


def _stream_name(*groups: Group) -> str:
    return ">".join(
        f"{group.subnet.name} {zlib.crc32(group.indices.astype('<i4').tobytes())}"
        for group in groups
    )


def _delays(given: Any) -> Any:
    """Check an array of delays, or a range of them."""
    delays = checks.numbers("delay", given)
    for extreme in (delays.min(), delays.max()) if delays.size else ():
        checks.whole("delay", extreme.item(), 1, checks.LONGEST_DELAY)
    if isinstance(given, tuple) and (delays.shape != (2,) or given[0] > given[1]):
        raise ValueError(f"a range of delays must be (low, high), not {given}")
    return given if isinstance(given, tuple) else delays


def _for_each(delays: Any, count: int, stream: int) -> Any:
    """A read-only array of `count` delays, or one number if it serves for all."""
    if isinstance(delays, tuple):
        delays = np.random.default_rng(stream).integers(delays[0], delays[1], count, endpoint=True)
    delays = checks.one_or_each("delay", delays, count).astype(np.int16)
    delays.setflags(write=False)
    return delays if delays.size and np.ptp(delays) else int(delays.max(initial=1))
