"""The build: projections merged into one sparse matrix for each source, target, rule and delay."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import numpy as np
import scipy
from scipy.sparse import csr_array

from cabot.backend import cache
from cabot.backend.description import pack_projections
from cabot.backend.pooling import merge_pooled
from cabot.checks import Indices
from cabot.connectors import AllToAll, Matrix, Pools, Synapses
from cabot.groups import Group
from cabot.learning import Rule, rank
from cabot.network import Network
from cabot.projection import Projection
from cabot.topography import FeatureMap
from cabot_common.garbage import uncollected

Route = tuple[str, str, Rule | None, int, bool]
"""The names of a source and a target subnet, a learning rule, a delay, and whether it is pooled."""

SMALL_BLOCK = 4096  # synapses; blocks up to this size are expanded many at a time
WORTH_CACHING = range(100_000, cache.MOST_BYTES // 20)  # synapses of feature maps, on one route
EXPANDED_BY = "backend/wiring.py", "connectors.py", "projection.py", "topography.py"


@dataclass(frozen=True, eq=False)
class Wiring:
    """Every synapse from one subnet to another that has one rule and one delay.

    Attributes:
        name: The same in every process and after loading, to key the state by.
        matrix: A row for each source, its targets in order.
        shared: Whether the matrix is the network's own, or slow to make again, and so must never
            be written.
        projections: What it was made from. Some may have synapses of other delays too.
        pools: If the synapses are pooled, the pools that the matrix's rows and columns stand for.
    """

    name: str
    source: str
    target: str
    rule: Rule | None
    delay: int
    matrix: csr_array
    shared: bool
    projections: list[Projection]
    pools: Pools | None


def route(projection: Projection) -> Route:
    """Which wiring a projection becomes part of."""
    source, target = projection.source.subnet, projection.target.subnet
    return source.name, target.name, projection.learning, projection.delay, projection.pooled


@uncollected()
def wire(net: Network, part: str | None = None) -> list[Wiring]:
    """Build the synapses that end in `part`, or all, in the order in which input is summed."""
    routes: defaultdict[Route, list[Projection]] = defaultdict(list)
    wholes: dict[Projection, Projection] = {}  # by their pieces of one delay
    for projection in net.projections:
        if part is not None and projection.target.subnet.part != part:
            continue
        if not isinstance(projection.delay, np.ndarray):
            routes[route(projection)].append(projection)
            continue
        for _, piece in projection.by_delay():
            routes[route(piece)].append(piece)
            wholes[piece] = projection
    wirings, order = [], sorted(routes, key=_summing_order)
    all_pools = iter(merge_pooled([routes[each] for each in order if each[-1]]))
    parallel: Counter[str] = Counter()
    for source, target, rule, delay, pooled in order:
        pair = f"{source}>{target}"
        parallel[pair] += 1
        projections = routes[source, target, rule, delay, pooled]
        pools = next(all_pools) if pooled else None
        matrix, shared = (pools.matrix, True) if pools else merge(projections)
        if matrix.indices.dtype != np.int32:
            raise ValueError(f"{source} has more than 2**31 synapses to {target}; split one")
        if wholes and not wholes.keys().isdisjoint(projections):
            projections, shared = [wholes.get(each, each) for each in projections], True
        name = f"{pair}>{parallel[pair]}"
        wirings.append(
            Wiring(name, source, target, rule, delay, matrix, shared, projections, pools)
        )
    return wirings


def merge(projections: list[Projection]) -> tuple[csr_array, bool]:
    """The matrix of some projections of one route, and whether it is the network's own."""
    ready = _ready_made(projections)
    if ready is not None:
        return ready, True
    if (name := _cache_name(projections)) is None:
        return _expand(projections), False
    if found := cache.fetch(name, 3):
        return csr_array(tuple(found), _shape(projections)), False
    matrix = _expand(projections)
    cache.keep(name, [matrix.data, matrix.indices, matrix.indptr])
    return matrix, False


def compacted(projections: list[Projection]) -> list[Projection]:
    """The same synapses, with one projection for all the pooled ones on a route within a part."""
    others, routes = [], defaultdict(list)
    for each in projections:
        if each.pooled and each.source.subnet.part == each.target.subnet.part:
            routes[route(each)].append(each)
        else:
            others.append(each)
    return others + [
        Projection(first.source.subnet[:], first.target.subnet[:], pools, delay=first.delay)
        for (first, *_), pools in zip(
            routes.values(), merge_pooled([*routes.values()]), strict=True
        )
    ]


def _cache_name(projections: list[Projection]) -> str | None:
    """Feature maps are short to describe and long to expand, and are the same for every seed."""
    maps = [each.connector for each in projections if isinstance(each.connector, FeatureMap)]
    if sum(each.most_synapses for each in maps) not in WORTH_CACHING:
        return None
    try:
        key = hashlib.sha256(pack_projections(projections))
    except TypeError:
        return None
    key.update(f"{_shape(projections)} {np.__version__} {scipy.__version__}".encode())
    for source in EXPANDED_BY:
        key.update(files("cabot").joinpath(source).read_bytes())
    return f"synapses-{key.hexdigest()[:32]}"


def _shape(projections: list[Projection]) -> tuple[int, int]:
    return projections[0].source.subnet.size, projections[0].target.subnet.size


def _summing_order(route: Route) -> tuple[Any, ...]:
    source, target, rule, delay, pooled = route
    return target, source, rank(rule), delay, pooled


def _ready_made(projections: list[Projection]) -> csr_array | None:
    first = projections[0]
    if (
        len(projections) == 1
        and isinstance(first.connector, Matrix)
        and _is_whole(first.source)
        and _is_whole(first.target)
    ):
        return first.connector.matrix
    return None


def _expand(projections: list[Projection]) -> csr_array:
    blocks: defaultdict[tuple[int, int], list[tuple[Indices, Indices, float]]] = defaultdict(list)
    pieces = []
    for projection in projections:
        connector = projection.connector
        sources, targets = projection.source.indices, projection.target.indices
        if type(connector) is AllToAll and len(sources) * len(targets) <= SMALL_BLOCK:
            blocks[len(sources), len(targets)].append((sources, targets, connector.weight))
        else:
            own = projection.expand()
            pieces.append(
                Synapses(_place(sources, own.sources), _place(targets, own.targets), own.weights)
            )
    pieces += [_expand_blocks(alike) for alike in blocks.values()]
    if len(pieces) > 1:
        pieces = [Synapses(*(np.concatenate(column) for column in zip(*pieces, strict=True)))]
    return pieces[0].matrix(_shape(projections))


def _expand_blocks(blocks: list[tuple[Indices, Indices, float]]) -> Synapses:
    """Expand all-to-all blocks of one shape together: circuits make tens of thousands."""
    sources, targets, weights = zip(*blocks, strict=True)
    rows, columns = len(sources[0]), len(targets[0])
    return Synapses(
        np.repeat(np.concatenate(sources), columns),
        np.tile(np.concatenate(targets).reshape(len(blocks), columns), rows).ravel(),
        np.repeat(np.array(weights, np.float32), rows * columns),
    )


def _place(group: Indices, relative: Indices) -> Indices:
    """Turn indices within a group into indices within its subnet."""
    if len(relative) > SMALL_BLOCK and (np.diff(group) == 1).all():
        return relative + group[0] if group[0] else relative
    return group[relative]


def _is_whole(group: Group) -> bool:
    return np.array_equal(group.indices, group.subnet.indices)
