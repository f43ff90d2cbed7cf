"""A wiring while it runs: the arrays behind its record."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot.backend.compiler import rule_kernel
from cabot.backend.population import Population
from cabot.backend.structs import BLOCK, LINE, SPARE, Record, core_cache, fill
from cabot.backend.wiring import Wiring, merge
from cabot.checks import Floats, Indices
from cabot.connectors import Pools
from cabot.equations import equations
from cabot.learning import ShortTerm

LARGE_CACHE = 2**20  # bytes; with a smaller cache, asking early for sums costs more than it saves


class Pathway:
    """The synapses of one wiring.

    Attributes:
        targets: Row by row, as the wiring has them.
        weights: In the same order, except that where several threads write them each has its own
            run, since threads that write to one cache line hold each other up.
        altered: Whether `weights` may differ from those that were built. Only then may they be
            written, since the network itself may hold the others.
        frozen: 1 beside each weight that must not learn; None if all may.
        short_term: Its rule, if silent sources put off their fall; otherwise None.
        shares: By their places in `projections`, the weights that overlapping ones were set to.
        described: Whether its record is up to date.
    """

    SPARE_WEIGHTS = 0  # after each run, which the kernels may read and write back
    CHANGING: tuple[str, ...] = "weights", "faded"  # the arrays that learning changes
    SCRATCH: tuple[str, ...] = "_totals", "_due"

    def __init__(self, wiring: Wiring, source: Population, target: Population) -> None:
        matrix = wiring.matrix
        self.name, self.rule, self.source, self.target = wiring.name, wiring.rule, source, target
        self.delay, self.projections = wiring.delay, wiring.projections
        self.altered, self.described = self.rule is not None, False
        self.shares: dict[int, Floats] = {}
        self.targets: Indices = matrix.indices
        self.weights: Floats = matrix.data
        self.frozen: Floats | None = None
        self.equations = self.rule and equations(self.rule)
        formulas = self.equations and self.equations.formulas
        at_once = formulas and not formulas.replayed
        self.short_term = self.rule if isinstance(self.rule, ShortTerm) and at_once else None
        self.faded = np.zeros(source.size if self.short_term else 0, np.int64)
        self._constants = np.array(self.equations.constants if self.equations else (), np.float64)
        self._totals = np.zeros(source.size if formulas and formulas.totals else 0)
        self._built = matrix.data if wiring.shared else None
        self._shape = matrix.shape
        bounds = self._bounds(target)
        self._threads = len(bounds) - 1
        self._starts = self._places = _spans(matrix, bounds)
        self._by_thread = self.rule is not None and self._threads > 1
        if self._by_thread:
            counts = np.diff(self._starts).reshape(-1, self._threads).T
            places = counts.cumsum(dtype=np.int32).reshape(counts.shape) - counts
            places += np.arange(self._threads, dtype=np.int32)[:, np.newaxis] * self.SPARE_WEIGHTS
            self._places = places.T.ravel()
        if self._by_thread or self.SPARE_WEIGHTS or (self.rule and wiring.shared):
            self.weights = np.zeros(matrix.nnz + self._threads * self.SPARE_WEIGHTS, np.float32)
            self.write(matrix.data)
        self._index(matrix)

    def _bounds(self, target: Population) -> NDArray[Any]:
        """Where the rows are cut for the threads."""
        return target.bounds

    def _index(self, matrix: csr_array) -> None:
        """Note which sources have a synapse here, and the target blocks that each block reaches."""
        sends = np.diff(matrix.indptr) > 0
        self._senders, (rows,) = _as_words(sends), sends.nonzero()
        self._due = np.zeros(len(rows) + SPARE, np.int32)
        self._reach = np.zeros((self.source.blocks, 2), np.int32)
        if len(rows):
            blocks, firsts = np.unique(rows // BLOCK, return_index=True)
            lowest, highest = matrix.indptr[rows], matrix.indptr[rows + 1] - 1
            self._reach[blocks, 0] = np.minimum.reduceat(self.targets[lowest], firsts) // BLOCK
            self._reach[blocks, 1] = np.maximum.reduceat(self.targets[highest], firsts) // BLOCK + 1

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Unpickled arrays may lie in memory that others share, so copy what the kernels write."""
        self.__dict__.update(fields)
        for name in (*self.SCRATCH, *(self.CHANGING if self.altered else ())):
            setattr(self, name, fields[name].copy())

    @property
    def synapses(self) -> int:
        """How many there are."""
        return len(self.targets)

    @cached_property
    def initial(self) -> Floats:
        """The weights as they were built, row by row. They take no memory until asked for."""
        return merge(self.projections)[0].data if self._built is None else self._built

    def describe(self, record: Record) -> None:
        """Write its record."""
        self.described = True
        fill(
            record,
            starts=self._starts,
            places=self._places,
            targets=self.targets,
            weights=self.weights,
            frozen=0 if self.frozen is None else self.frozen,
            constants=self._constants,
            totals=self._totals if len(self._totals) else 0,
            faded=self.faded,
            lines=self._lines_to_fetch(),
            fetch_sums=4 * self.target.size / self._threads > core_cache() >= LARGE_CACHE,
            spikes=self._due,
            senders=self._senders,
            reach=self._reach,
            delay=self.delay,
            source=self.source.index,
        )
        if self.equations:
            fill(record, kernel=rule_kernel(self.equations.formulas)[0])
        if self.short_term:
            fill(record, fades=True, fall=self.short_term.fall, floor=self.short_term.floor)

    def _lines_to_fetch(self) -> int:
        """Enough for a usual span, unless all stay cached. The processor follows a long one."""
        if self.weights.nbytes < core_cache():
            return 0
        usual = len(self.targets) / np.count_nonzero(np.diff(self._starts))
        return min(math.ceil(1.05 * usual / LINE), 8) + 1

    def read(self, array: Floats | None = None) -> Floats:
        """A copy of the weights, or of an array that lies beside them, row by row."""
        values = np.empty(len(self.targets), np.float32)
        for among_rows, run in self._runs():
            values[among_rows] = (self.weights if array is None else array)[run]
        return values

    def arrange(self, values: NDArray[Any], array: Floats) -> Floats:
        """Put values that are listed row by row into an array that lies as the weights do."""
        for among_rows, run in self._runs():
            array[run] = values[among_rows]
        return array

    def write(self, weights: Floats) -> None:
        """Take weights that are listed row by row."""
        self.described = False
        if not self.altered:
            self.weights, self.altered = np.empty_like(self.weights), True
        self.arrange(weights, self.weights)

    def frozen_flags(self) -> NDArray[np.bool_]:
        """Row by row, which synapses are frozen."""
        return (
            np.zeros(len(self.targets), np.bool_)
            if self.frozen is None
            else self.read(self.frozen) > 0
        )

    def freeze(self, flags: NDArray[np.bool_]) -> None:
        """Freeze just these synapses."""
        self.described = False
        self.frozen = self.arrange(flags, np.zeros_like(self.weights)) if flags.any() else None

    def find(self, sources: Indices, targets: Indices) -> Indices:
        """Where the synapses between these pairs of neurons are, among the rows."""
        if not len(sources):
            return np.empty(0, np.int32)
        places = self._matrix(np.arange(len(self.targets), dtype=np.int32))
        return np.asarray(places[sources, targets])

    def revert(self) -> None:
        """Go back to the weights that were built."""
        if self.altered:
            self.write(self.initial)
            self.altered = self.rule is not None

    def catch_up(self, lessons: int) -> None:
        """Apply the short-term fall that silent sources have put off."""
        if self.short_term:
            self.write(self.snapshot(lessons).data)
            self.faded[:] = lessons

    def delayed(self, cycle: int) -> NDArray[np.uint64]:
        """The spikes on their way from before the last cycle: a row of bits each, oldest first.

        Only sources with a synapse here count, since another process may know of no others.
        """
        return self.source.spikes(cycle - self.delay, cycle - 1) & self._senders

    def snapshot(self, lessons: int) -> csr_array:
        """The weights, with the short-term fall that silent sources have yet to catch up on."""
        weights, rows = self.read() if self.rule else self.weights, self._starts[:: self._threads]
        if self.short_term and self.target.running:
            falls = (self.short_term.fall * (lessons - self.faded)).astype(np.float32)
            fallen = weights - np.repeat(falls, np.diff(rows)) * ~self.frozen_flags()
            weights = np.maximum(fallen, np.minimum(weights, np.float32(self.short_term.floor)))
        return self._matrix(weights)

    def _matrix(self, values: NDArray[Any]) -> csr_array:
        rows = np.ascontiguousarray(self._starts[:: self._threads])
        return csr_array((values, self.targets, rows), self._shape)

    def by_neuron(self, matrix: csr_array) -> csr_array:
        """A `snapshot` with a row for each source neuron and a column for each target."""
        return matrix

    def _runs(self) -> Iterator[tuple[Any, slice]]:
        """Each run of `weights`, with what selects it from weights listed row by row."""
        if not self._by_thread:
            yield slice(None), slice(len(self.targets))
            return
        start = 0
        for low, high in pairwise(self.target.bounds.tolist()):
            chosen = (self.targets >= low) & (self.targets < high)
            end = start + int(np.count_nonzero(chosen))
            yield chosen, slice(start, end)
            start = end + self.SPARE_WEIGHTS


class PooledPathway(Pathway):
    """Its rows, targets and spikes are pools of neurons, and each spike comes with a count."""

    def __init__(
        self, wiring: Wiring, pools: Pools, source: Population, target: Population
    ) -> None:
        self.pools = pools
        self._joined: tuple[Indices, Indices, Floats] | None = None
        super().__init__(wiring, source, target)

    @cached_property
    def synapses(self) -> int:
        return self.pools.count()

    def _bounds(self, target: Population) -> NDArray[Any]:
        return target.bounds[[0, -1]]  # each thread goes along the whole row

    def _index(self, matrix: csr_array) -> None:
        """Note which sources have a synapse here, and the pool in which each block begins."""
        edges = self.pools.source_edges
        self._senders = _as_words(np.repeat(np.diff(matrix.indptr) > 0, np.diff(edges)))
        self._due = np.zeros(2 * len(edges), np.int32)
        firsts = np.arange(0, self.source.size, BLOCK)
        self._reach = (edges.searchsorted(firsts, "right") - 1).astype(np.int32)

    def describe(self, record: Record) -> None:
        super().describe(record)
        if self._joined is None:
            self._joined = self._join_runs()
        starts, runs, weights = self._joined
        fill(record, starts=starts, targets=runs, weights=weights)
        fill(record, source_edges=self.pools.source_edges, pools=len(starts) - 1)

    def write(self, weights: Floats) -> None:
        super().write(weights)
        self._joined = None

    def _join_runs(self) -> tuple[Indices, Indices, Floats]:
        """The rows as the kernels read them: neighbouring pools of one weight are one run."""
        edges, targets, weights = self.pools.target_edges, self.targets, self.weights
        begins = np.ones(len(targets) + 1, np.bool_)
        begins[1:-1] = (targets[1:] != targets[:-1] + 1) | (weights[1:] != weights[:-1])
        begins[self._starts] = True
        (cuts,) = begins.nonzero()
        runs = np.column_stack([edges[targets[cuts[:-1]]], edges[targets[cuts[1:] - 1] + 1]])
        return (
            np.searchsorted(cuts, self._starts).astype(np.int32),
            runs.ravel(),
            weights[cuts[:-1]],
        )

    def find(self, sources: Indices, targets: Indices) -> Indices:
        rows = np.searchsorted(self.pools.source_edges, sources, "right") - 1
        columns = np.searchsorted(self.pools.target_edges, targets, "right") - 1
        return super().find(rows.astype(np.int32), columns.astype(np.int32))

    def by_neuron(self, matrix: csr_array) -> csr_array:
        return self.pools.spread(matrix)


def _as_words(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """A word for each block, with a bit for each neuron."""
    padded = np.zeros(math.ceil(len(flags) / BLOCK) * BLOCK, np.bool_)
    padded[: len(flags)] = flags
    return np.packbits(padded, bitorder="little").view(np.uint64)


def _spans(matrix: csr_array, bounds: NDArray[Any]) -> Indices:
    """Cut each row where its targets pass from one thread's tile to the next's."""
    threads = len(bounds) - 1
    if threads == 1:
        return matrix.indptr
    starts = np.append(np.repeat(matrix.indptr[:-1], threads), matrix.indptr[-1])
    before = np.zeros(matrix.nnz + 1, np.int32)
    for thread in range(1, threads):
        np.cumsum(matrix.indices < bounds[thread], out=before[1:])
        starts[thread:-1:threads] += np.diff(before[matrix.indptr])
    return starts
