"""Merge pooled projections into matrices of pools of neighbouring neurons.

A circuit has tens of thousands, on a thousand routes, so each step treats all routes at once.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from cabot.connectors import Pooled, Pools, Synapses
from cabot.groups import Group
from cabot.projection import Projection

Array = NDArray[Any]


class Rectangles(NamedTuple):
    """Each joins one run of neurons to another. A run is a row: its first neuron, and its end."""

    routes: Array
    sources: Array
    targets: Array
    weights: Array


def merge_pooled(routes: list[list[Projection]]) -> list[Pools]:
    """For each list of projections between two subnets, its pools: every run cuts the others."""
    merged = [_ready_made(projections) for projections in routes]
    left = [projections for projections, pools in zip(routes, merged, strict=True) if not pools]
    made = iter(_merge(left) if left else ())
    return [pools or next(made) for pools in merged]


def _ready_made(projections: list[Projection]) -> Pools | None:
    connector = projections[0].connector
    return connector if isinstance(connector, Pools) and len(projections) == 1 else None


def _merge(routes: list[list[Projection]]) -> list[Pools]:
    found = _rectangles(routes)
    sizes = np.array([(each[0].source.subnet.size, each[0].target.subnet.size) for each in routes])
    source_edges, rows, top, height = _cut(found.routes, found.sources, sizes[:, 0])
    target_edges, columns, left, width = _cut(found.routes, found.targets, sizes[:, 1])
    owner, down, across = _cells(height, width)
    places = top[owner] + down, (left - columns[found.routes])[owner] + across
    stacked = coo_array(
        (found.weights[owner], tuple(axis.astype(np.int32) for axis in places)),
        (len(source_edges), len(target_edges)),
    ).tocsr()
    merged = []
    for number in range(len(routes)):
        own_rows, own_columns = (slice(*each[number : number + 2]) for each in (rows, columns))
        senders, receivers = source_edges[own_rows], target_edges[own_columns]
        starts = stacked.indptr[own_rows]
        own = slice(starts[0], starts[-1])
        arrays = stacked.data[own].copy(), stacked.indices[own].copy(), starts - starts[0]
        matrix = csr_array(arrays, (len(senders) - 1, len(receivers) - 1))
        merged.append(Pools(senders, receivers, matrix))
    return merged


def _rectangles(routes: list[list[Projection]]) -> Rectangles:
    groups: dict[tuple[Group, int], int] = {}  # a circuit uses one assembly in many projections
    links: list[int] = []
    weights: list[float] = []
    loaded = []  # in a network that has been added to since
    for number, projections in enumerate(routes):
        for projection in projections:
            connector = projection.connector
            if type(connector) is Pooled:
                pools = connector.pools
                source = groups.setdefault((projection.source, pools), len(groups))
                target = groups.setdefault((projection.target, pools), len(groups))
                links += number, source, target, pools
                weights.append(connector.weight)
            elif isinstance(connector, Pools):
                loaded.append(_listed(number, connector))
    numbers, sources, targets, counts = np.array(links, np.int64).reshape(-1, 4).T
    runs, first_runs, first_pools = _runs(list(groups))
    link, pool = _count_up(counts)
    senders, receivers = (first_pools[ends][link] + pool for ends in (sources, targets))
    pair, down, across = _cells(np.diff(first_runs)[senders], np.diff(first_runs)[receivers])
    new = Rectangles(
        numbers[link][pair],
        runs[first_runs[senders][pair] + down],
        runs[first_runs[receivers][pair] + across],
        np.array(weights, np.float32)[link][pair],
    )
    return Rectangles(*map(np.concatenate, zip(*loaded, new, strict=True)))


def _listed(route: int, pools: Pools) -> Rectangles:
    rows, columns, weights = Synapses.of(pools.matrix)
    sources = pools.source_edges[np.add.outer(rows, [0, 1])]
    targets = pools.target_edges[np.add.outer(columns, [0, 1])]
    return Rectangles(np.full(len(rows), route), sources, targets, weights)


def _runs(groups: list[tuple[Group, int]]) -> tuple[Array, Array, Array]:
    """Cut groups into so many pools: the runs, each pool's first, and each group's first pool."""
    members = [group.indices for group, _ in groups]
    neurons = np.concatenate([np.empty(0, np.int32), *members])
    sizes = np.array([len(each) for each in members], np.int64)
    counts = np.array([pools for _, pools in groups], np.int64)
    group, pool = _count_up(counts)
    pool_starts = (sizes.cumsum() - sizes)[group] + pool * sizes[group] // counts[group]
    begins = np.ones(len(neurons) + 1, np.bool_)
    begins[1:-1] = np.diff(neurons) != 1
    begins[pool_starts] = True
    (cuts,) = begins.nonzero()
    runs = np.column_stack([neurons[cuts[:-1]], neurons[cuts[1:] - 1] + 1])
    return runs, np.append(cuts.searchsorted(pool_starts), len(runs)), counts.cumsum() - counts


def _cut(routes: Array, runs: Array, sizes: Array) -> tuple[Array, Array, Array, Array]:
    """Put an edge wherever a run begins or ends, in one list for all the routes.

    Returns the edges, each route's first edge, and each run's first edge and number of pools.
    """
    origins = np.arange(len(sizes) + 1, dtype=np.int64) << 32
    ends = origins[routes, np.newaxis] + runs
    edges = np.sort(np.concatenate([ends.ravel(), origins[:-1], origins[:-1] + sizes]))
    edges = edges[np.diff(edges, prepend=-1) > 0]
    first, end = edges.searchsorted(ends.T)
    return (edges & 0xFFFFFFFF).astype(np.int32), edges.searchsorted(origins), first, end - first


def _count_up(counts: Array) -> tuple[Array, Array]:
    """The numbers below each count in turn, after the place of the count that each belongs to."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def _cells(heights: Array, widths: Array) -> tuple[Array, Array, Array]:
    """Each cell of some rectangles: whose it is, its row and its column."""
    owner, number = _count_up(heights * widths)
    return owner, *np.divmod(number, widths[owner])
