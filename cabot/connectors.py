"""Connectors: patterns of synapses between two groups. Indices are relative to the groups."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csr_array, diags_array

from cabot import checks
from cabot.checks import Floats, Indices

Weight = float | tuple[float, float]
"""One weight for every synapse, or the bounds between which each is drawn uniformly."""

COMPACT_FROM = 10_000  # synapses; fewer are not worth a matrix of their own


class Synapses(NamedTuple):
    """Three arrays with an entry for each synapse."""

    sources: Indices
    targets: Indices
    weights: Floats

    @classmethod
    def of(cls, matrix: csr_array) -> Synapses:
        """List the synapses of a matrix that has a row for each source."""
        rows = np.arange(matrix.shape[0], dtype=np.int32)
        return cls(np.repeat(rows, np.diff(matrix.indptr)), matrix.indices, matrix.data)

    def matrix(self, shape: tuple[int, int]) -> csr_array:
        """Sort by source and then target, adding up repeated pairs."""
        return coo_array((self.weights, (self.sources, self.targets)), shape).tocsr()


class Layout(NamedTuple):
    """What a connector may know of the two groups."""

    sources: int
    targets: int
    rng: np.random.Generator


class Connector(ABC):
    """A pattern of synapses. It is expanded only by the simulator that holds its target."""

    random: ClassVar[bool] = False
    """Whether it draws from `Layout.rng`."""

    autapses: ClassVar[bool] = True
    """Whether it may connect a neuron to itself."""

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that groups of these sizes suit, and return what the network should keep."""
        return self

    @abstractmethod
    def expand(self, layout: Layout) -> Synapses:
        """List the synapses."""


class Explicit(Connector):
    """Synapses listed one by one. Repeated pairs add up.

    Args:
        sources: The source of each, within its group.
        targets: The target of each, likewise.
        weights: One number, or one for each.
    """

    def __init__(self, sources: ArrayLike, targets: ArrayLike, weights: ArrayLike) -> None:
        self._sources = checks.indices("sources", sources)
        self._targets = checks.indices("targets", targets)
        count = len(self._sources)
        if len(self._targets) != count:
            raise ValueError(f"there are {count} sources but {len(self._targets)} targets")
        self._weights = checks.one_or_each("weights", checks.numbers("weights", weights), count)

    def fit(self, sources: int, targets: int) -> Connector:
        """Check the indices and take a copy, which for a long list is a compact one."""
        checks.indices("sources", self._sources, sources)
        checks.indices("targets", self._targets, targets)
        if len(self._sources) < COMPACT_FROM:
            return Listed(self._synapses(copy=True))
        return Matrix(self._synapses(copy=False).matrix((sources, targets)))

    def expand(self, layout: Layout) -> Synapses:
        return self._synapses(copy=True)

    def _synapses(self, copy: bool) -> Synapses:
        weights = self._weights.astype(np.float32, copy=copy)
        return Synapses(
            self._sources.astype(np.int32, copy=copy),
            self._targets.astype(np.int32, copy=copy),
            weights if weights.ndim else np.full(len(self._sources), weights),
        )


@dataclass(frozen=True, eq=False)
class Listed(Connector):
    """How a network keeps a few explicit synapses."""

    synapses: Synapses

    def expand(self, layout: Layout) -> Synapses:
        return self.synapses


@dataclass(frozen=True, eq=False)
class Matrix(Connector):
    """How a network keeps many explicit synapses: in the form that simulators can share."""

    matrix: csr_array

    def expand(self, layout: Layout) -> Synapses:
        return Synapses.of(self.matrix)


@dataclass(frozen=True)
class AllToAll(Connector):
    """Every source to every target, itself included if it is among them."""

    weight: float

    def __post_init__(self) -> None:
        checks.number("weight", self.weight)

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that the pairs are not too many."""
        checks.synapse_count(sources * targets)
        return self

    def expand(self, layout: Layout) -> Synapses:
        count = layout.sources * layout.targets
        sources, targets = np.divmod(np.arange(count, dtype=np.int32), layout.targets or 1)
        return Synapses(sources, targets, np.full(count, self.weight, np.float32))


@dataclass(frozen=True)
class Pooled(Connector):
    """Like `AllToAll`, at the cost of the neurons and not of their pairs.

    The simulator counts the source's spikes and multiplies, so the synapses cannot learn or differ
    from each other, and their sum is rounded differently.

    Attributes:
        weight: That of every synapse.
        pools: Cuts each group into so many stretches, and joins only the nth to the nth.
    """

    weight: float
    pools: int = 1

    def __post_init__(self) -> None:
        checks.number("weight", self.weight)
        checks.whole("pools", self.pools, 1)

    def expand(self, layout: Layout) -> Synapses:
        diagonal = diags_array(np.full(self.pools, self.weight, np.float32), format="csr")
        return Pools(self.edges(layout.sources), self.edges(layout.targets), diagonal).expand(
            layout
        )

    def edges(self, size: int) -> NDArray[np.int64]:
        """Where each pool of a group of this size begins, and where the last ends."""
        return np.arange(self.pools + 1) * size // self.pools


@dataclass(frozen=True, eq=False)
class Pools(Connector):
    """How simulators and files keep pooled synapses: one weight for each pair of pools.

    A pool is the neurons from one edge up to the next.
    """

    source_edges: NDArray[Any]
    target_edges: NDArray[Any]
    matrix: csr_array

    def expand(self, layout: Layout) -> Synapses:
        return Synapses.of(self.spread(self.matrix))

    def count(self) -> int:
        """How many synapses there are."""
        sources, starts, columns = self.source_edges, self.matrix.indptr, self.matrix.indices
        heights = (sources[1:] - sources[:-1]).repeat(starts[1:] - starts[:-1])
        widths = self.target_edges[1:][columns] - self.target_edges[columns]
        return int(heights.astype(np.int64) @ widths)

    def spread(self, matrix: csr_array) -> csr_array:
        """A matrix of pools as one of neurons."""
        rows, columns = (
            np.repeat(np.arange(len(edges) - 1), np.diff(edges))
            for edges in (self.source_edges, self.target_edges)
        )
        return matrix[:, columns].sorted_indices()[rows]


@dataclass(frozen=True)
class OneToOne(Connector):
    """The first source to the first target, the second to the second, and so on."""

    weight: float

    def __post_init__(self) -> None:
        checks.number("weight", self.weight)

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that the groups are of one size."""
        if sources != targets:
            raise ValueError(f"OneToOne needs groups of one size, not {sources} and {targets}")
        return self

    def expand(self, layout: Layout) -> Synapses:
        each = np.arange(layout.sources, dtype=np.int32)
        return Synapses(each, each, np.full(layout.sources, self.weight, np.float32))


@dataclass(frozen=True)
class Random(Connector):
    """Random targets, none twice. A synapse that falls on its own source is left out.

    Attributes:
        weight: A number, or the bounds of a uniform draw.
        fan_out: How many targets each source draws; or else
        probability: the chance that any one pair is connected.
    """

    weight: Weight
    fan_out: int | None = None
    probability: float | None = None

    random = True
    autapses = False

    def __post_init__(self) -> None:
        check_weight(self.weight)
        if self.fan_out is not None and self.probability is None:
            checks.whole("fan_out", self.fan_out)
        elif self.probability is not None and self.fan_out is None:
            checks.number("probability", self.probability, 0, 1)
        else:
            raise ValueError("Random needs either fan_out or probability")

    def fit(self, sources: int, targets: int) -> Connector:
        """Check that there are enough targets, and not too many synapses."""
        if self.fan_out is not None and self.fan_out > targets:
            raise ValueError(f"fan_out is {self.fan_out}, but there are only {targets} targets")
        checks.synapse_count(sources * (self.fan_out or targets * (self.probability or 0)))
        return self

    def expand(self, layout: Layout) -> Synapses:
        sources, targets, rng = layout
        if self.probability is None:
            counts = np.full(sources, self.fan_out)
        else:
            counts = rng.binomial(targets, self.probability, sources)
        chosen = _distinct_draws(counts, targets, rng)
        rows = np.repeat(np.arange(sources, dtype=np.int32), counts)
        return Synapses(rows, chosen, draw_weights(self.weight, len(chosen), rng))


def _distinct_draws(counts: Indices, size: int, rng: np.random.Generator) -> Indices:
    """For each count in turn, that many different numbers below `size`."""
    most = int(counts.max(initial=0))
    wanted = np.arange(most) < counts[:, None]
    if 4 * most > size:  # so dense that redrawing repeats would take long
        everyone = np.tile(np.arange(size, dtype=np.int32), (len(counts), 1))
        return rng.permuted(everyone, axis=1, out=everyone)[:, :most][wanted]
    drawn = rng.integers(size, size=wanted.shape, dtype=np.int32)
    np.copyto(drawn, size + np.arange(most, dtype=np.int32), where=~wanted)  # these sort last
    drawn.sort()
    rows = np.flatnonzero((drawn[:, 1:] == drawn[:, :-1]).any(axis=1))
    while len(rows):
        again = drawn[rows]
        repeated = again[:, 1:] == again[:, :-1]
        again[:, 1:][repeated] = rng.integers(size, size=repeated.sum(), dtype=np.int32)
        drawn[rows] = np.sort(again)
        rows = rows[repeated.any(axis=1)]
    return drawn.ravel() if wanted.all() else drawn[wanted]


def check_weight(weight: Weight) -> None:
    """Refuse what is neither a number nor a pair of bounds."""
    if np.ndim(weight) == 0:
        checks.number("weight", weight)  # type: ignore[arg-type]
    elif checks.numbers("weight", weight).shape != (2,):
        raise ValueError(f"weight must be a number or a pair of bounds, not {weight!r}")


def draw_weights(weight: Weight, count: int, rng: np.random.Generator) -> Floats:
    """A weight for each of `count` synapses."""
    if np.ndim(weight) == 0:
        return np.full(count, weight, np.float32)
    low, high = np.asarray(weight, np.float32)
    weights = rng.random(count, np.float32)
    weights *= high - low
    weights += low
    return weights
