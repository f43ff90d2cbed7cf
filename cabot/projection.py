"""A projection: the synapses that one call of `Network.connect` made."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cabot import checks
from cabot.connectors import Connector, Layout, Listed, Pooled, Pools, Synapses
from cabot.groups import Group
from cabot.learning import Rule

_UNUSED_RNG = np.random.default_rng(0)  # making one for each of many small projections is slow


@dataclass(slots=True, eq=False, init=False)
class Projection:
    """Synapses from one group to another.

    Attributes:
        source: The presynaptic neurons.
        target: The postsynaptic neurons.
        connector: The pattern of the synapses.
        learning: Their rule; None if they are fixed.
        stream: The key of a random connector's stream.
        delay: A spike fired in cycle t arrives in cycle t + delay. It is one number, or an array
            of one for each of `synapses()`.
    """

    source: Group
    target: Group
    connector: Connector
    learning: Rule | None
    stream: int | None
    delay: Any

    def __init__(
        self,
        source: Group,
        target: Group,
        connector: Connector,
        learning: Rule | None = None,
        stream: int | None = None,
        delay: Any = 1,
    ) -> None:
        put = object.__setattr__  # circuits make many, and a new one has nothing to warn of
        put(self, "source", source)
        put(self, "target", target)
        put(self, "connector", connector)
        put(self, "learning", learning)
        put(self, "stream", stream)
        put(self, "delay", delay)

    def __reduce__(self) -> tuple[Any, ...]:
        return Projection, tuple(getattr(self, name) for name in self.__slots__)

    def __setattr__(self, name: str, value: object) -> None:
        if name not in self.__slots__:
            raise AttributeError(f"a projection has no {name!r} to set; see Simulator.set_weights")
        checks.unbuilt(self.target.subnet, f"changing a projection's {name}")
        object.__setattr__(self, name, value)

    def synapses(self) -> Synapses:
        """The synapses before any learning: relative to the groups, by source and then target."""
        return Synapses.of(self.expand().matrix((len(self.source), len(self.target))))

    @property
    def pooled(self) -> bool:
        """Whether the simulator counts the source's spikes, rather than following each."""
        return type(self.connector) in (Pooled, Pools)

    def by_delay(self, only: int | None = None) -> Iterator[tuple[Any, "Projection"]]:
        """For each delay, what selects its synapses from `synapses()`, and a projection of them."""
        if not isinstance(self.delay, np.ndarray):
            yield slice(None), self
            return
        sources, targets, weights = self.synapses()
        for delay in np.unique(self.delay).tolist() if only is None else [only]:
            chosen = np.flatnonzero(self.delay == delay)
            own = Listed(Synapses(sources[chosen], targets[chosen], weights[chosen]))
            yield chosen, Projection(self.source, self.target, own, self.learning, None, delay)

    def expand(self) -> Synapses:
        """The synapses as the connector lists them, relative to the groups."""
        rng = _UNUSED_RNG if self.stream is None else np.random.default_rng(self.stream)
        synapses = self.connector.expand(Layout(len(self.source), len(self.target), rng))
        if self.connector.autapses or self.source.subnet is not self.target.subnet:
            return synapses
        apart = self.source.indices[synapses.sources] != self.target.indices[synapses.targets]
        return Synapses(synapses.sources[apart], synapses.targets[apart], synapses.weights[apart])
