"""Merge pooled projections into one matrix, of pools of neighbouring neurons."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from cabot.checks import Indices
from cabot.connectors import Pooled, Pools, Synapses
from cabot.groups import Group
from cabot.projection import Projection

Run = tuple[int, int]
"""The neurons of a subnet from one index up to another."""


class Pooling:
    """Remembers each group's runs, since a circuit uses one assembly in many projections."""

    def __init__(self) -> None:
        self._runs: dict[tuple[Group, int], list[list[Run]]] = {}

    def merge(self, projections: list[Projection]) -> Pools:
        """The pools of some projections between the same subnets: each run is cut by the others."""
        first = projections[0]
        if isinstance(first.connector, Pools) and len(projections) == 1:
            return first.connector
        runs: list[int] = []  # four numbers to a block: its source's run, and its target's
        weights: list[float] = []
        for projection in projections:
            self._list(projection, runs, weights)
        ends = np.array(runs, np.int64).reshape(-1, 4)
        source_edges, top, height = _cut(ends[:, :2], first.source.subnet.size)
        target_edges, left, width = _cut(ends[:, 2:], first.target.subnet.size)
        areas = height * width
        block = np.repeat(np.arange(len(areas)), areas)
        down, across = np.divmod(
            np.arange(len(block)) - (areas.cumsum() - areas)[block], width[block]
        )
        places = (top[block] + down).astype(np.int32), (left[block] + across).astype(np.int32)
        shape = len(source_edges) - 1, len(target_edges) - 1
        matrix = coo_array((np.array(weights, np.float32)[block], places), shape).tocsr()
        return Pools(source_edges, target_edges, matrix)

    def _list(self, projection: Projection, runs: list[int], weights: list[float]) -> None:
        connector = projection.connector
        if type(connector) is Pooled:
            senders = self._of(projection.source, connector)
            for own, others in zip(senders, self._of(projection.target, connector), strict=True):
                for source in own:
                    for target in others:
                        runs += source + target
                        weights.append(connector.weight)
        elif isinstance(connector, Pools):  # a loaded network that has been added to
            rows, columns, values = Synapses.of(connector.matrix)
            sources, targets = connector.source_edges, connector.target_edges
            ends = sources[rows], sources[rows + 1], targets[columns], targets[columns + 1]
            runs += np.column_stack(ends).ravel().tolist()
            weights += values.tolist()

    def _of(self, group: Group, connector: Pooled) -> list[list[Run]]:
        """The runs that make up each of a group's pools."""
        key = group, connector.pools
        if (known := self._runs.get(key)) is None:
            indices, size, pools = group.indices, len(group), connector.pools
            edges = [number * size // pools for number in range(pools + 1)]
            breaks = ((indices[1:] - indices[:-1] != 1).nonzero()[0] + 1).tolist()
            if size and not breaks:
                start = indices.item(0)
                known = [[(start + low, start + high)] for low, high in pairwise(edges)]
            else:
                known = [_runs(indices, low, high, breaks) for low, high in pairwise(edges)]
            self._runs[key] = known
        return known


def _runs(indices: Indices, low: int, high: int, breaks: list[int]) -> list[Run]:
    """The runs in a stretch of indices, given where an index does not follow the one before."""
    cuts = [low, *(cut for cut in breaks if low < cut < high), high]
    return [(indices.item(a), indices.item(b - 1) + 1) for a, b in pairwise(cuts) if a < b]


def _cut(runs: NDArray[Any], size: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Edges wherever a run begins or ends; and each run's first pool and number of pools."""
    edges = np.unique(np.append(runs, [0, size]))
    first, end = np.searchsorted(edges, runs.T)
    return edges.astype(np.int32), first, end - first
