"""A wiring while it runs: the arrays behind its record."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot.backend import structs
from cabot.backend.population import Population
from cabot.backend.structs import fill
from cabot.backend.wiring import Wiring
from cabot.checks import Floats, Indices
from cabot.learning import Compensatory, Correlational, ShortTerm

FAINTEST = 1e-20  # the least size of a learnt weight: it keeps its sign, and is never subnormal


class Pathway:
    """The synapses of one wiring.

    Attributes:
        targets: Row by row, as the wiring has them.
        weights: In the same order, except that where several lanes write them each has its own
            run, since threads that write to one cache line hold each other up.
    """

    def __init__(self, wiring: Wiring, source: Population, target: Population) -> None:
        matrix = wiring.matrix
        self.name, self.rule, self.source, self.target = wiring.name, wiring.rule, source, target
        self.targets: Indices = matrix.indices
        self.weights: Floats = matrix.data
        self.faded = np.zeros(source.size if isinstance(self.rule, ShortTerm) else 0, np.int64)
        self._rates = np.zeros((2, source.size * isinstance(self.rule, Compensatory)), np.float32)
        self._lanes = len(target.bounds) - 1
        self._starts = self._places = _stretches(matrix, target.bounds)
        self._by_lane = self.rule is not None and self._lanes > 1
        if self._by_lane:
            counts = np.diff(self._starts).reshape(-1, self._lanes).T
            self._places = (counts.cumsum(dtype=np.int32).reshape(counts.shape) - counts).T.ravel()
        if self._by_lane or (self.rule and wiring.shared):
            self.weights = np.empty_like(matrix.data)
            self.write(matrix.data)

    def describe(self, record: Any) -> None:
        """Write its record."""
        fill(
            record,
            starts=self._starts,
            places=self._places,
            targets=self.targets,
            weights=self.weights,
            gains=self._rates[0],
            losses=self._rates[1],
            faded=self.faded,
            source=self.source.index,
        )
        if self.rule:
            fill(record, rate=self.rule.rate, ceiling=self.rule.ceiling)
        match self.rule:
            case Correlational():
                fill(record, rule=structs.CORRELATIONAL, least=FAINTEST, most=np.inf)
            case Compensatory(saturation=saturation, base=base, ceiling=ceiling, margin=margin):
                fill(record, rule=structs.COMPENSATORY, saturation=saturation, base=base)
                fill(record, least=max(margin, FAINTEST), most=max(ceiling - margin, FAINTEST))
            case ShortTerm(fall=fall, floor=floor, ceiling=ceiling):
                fill(record, rule=structs.SHORT_TERM, fall=fall, least=floor, most=ceiling)

    def read(self) -> Floats:
        """A copy of the weights, row by row."""
        weights = np.empty_like(self.weights)
        for among_rows, run in self._runs():
            weights[among_rows] = run
        return weights

    def write(self, weights: Floats) -> None:
        """Take weights that are listed row by row."""
        for among_rows, run in self._runs():
            run[:] = weights[among_rows]

    def snapshot(self, lessons: int) -> csr_array:
        """The weights, with the short-term fall that silent sources have yet to catch up on."""
        weights, rows = self.read() if self.rule else self.weights, self._starts[:: self._lanes]
        if isinstance(self.rule, ShortTerm) and self.target.running:
            falls = (self.rule.fall * (lessons - self.faded)).astype(np.float32)
            fallen = weights - np.repeat(falls, np.diff(rows))
            weights = np.maximum(fallen, np.minimum(weights, np.float32(self.rule.floor)))
        shape = self.source.size, self.target.size
        return csr_array((weights, self.targets, np.ascontiguousarray(rows)), shape)

    def _runs(self) -> Iterator[tuple[Any, Floats]]:
        """Each run of `weights`, with what selects it from weights listed row by row."""
        if not self._by_lane:
            yield slice(None), self.weights
            return
        start = 0
        for low, high in pairwise(self.target.bounds.tolist()):
            chosen = (self.targets >= low) & (self.targets < high)
            end = start + int(np.count_nonzero(chosen))
            yield chosen, self.weights[start:end]
            start = end


def _stretches(matrix: csr_array, bounds: NDArray[Any]) -> Indices:
    """Cut each row where its targets pass from one lane's tile to the next's."""
    lanes = len(bounds) - 1
    if lanes == 1:
        return matrix.indptr
    starts = np.append(np.repeat(matrix.indptr[:-1], lanes), matrix.indptr[-1])
    for lane in range(1, lanes if matrix.nnz else 1):
        low, high = matrix.indptr[:-1], matrix.indptr[1:]
        while (unfinished := low < high).any():  # a binary search of every row at once
            middle = low + (high - low) // 2
            before = unfinished & (matrix.indices.take(middle, mode="clip") < bounds[lane])
            low, high = np.where(before, middle + 1, low), np.where(before, high, middle)
        starts[lane:-1:lanes] = low
    return starts
