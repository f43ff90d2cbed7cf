"""Delivering spikes: adding their synapses' weights to the input of stale neurons."""

from typing import Any

from numba import float32, int64

from cabot.backend.kernels.arrivals import stretch_from
from cabot.backend.kernels.intrinsics import floats, inlined, ints, kernel, prefetch, uints
from cabot.backend.kernels.neurons import row_of
from cabot.backend.kernels.rows import look_ahead, span_of
from cabot.backend.kernels.simd import add_at, last_of, load, store
from cabot.backend.structs import BLOCK, Record

NEXT = 1  # how many spikes early its targets' sums are asked for


@kernel
def deliver_pools(pathway: Record, target: Record, tile: Record, cycle: int) -> None:
    """Add each pool's count, times a weight, to the tile's neurons in each run that it reaches."""
    due, starts, runs = ints(pathway.spikes), ints(pathway.starts), ints(pathway.targets)
    weights, summed = floats(pathway.weights), row_of(target, target.input, cycle)
    tile_first, tile_end = tile.first * BLOCK, tile.end * BLOCK
    for k in range(0, pathway.count, 2):
        count = float32(due[k + 1])
        for j in range(starts[due[k]], starts[due[k] + 1]):
            first, end = max(runs[2 * j], tile_first), min(runs[2 * j + 1], tile_end)
            while first < end:
                low, high = stretch_from(target, first)
                add_to_run(summed, max(first, low), min(end, high), weights[j] * count)
                first = high


@inlined
def add_to_run(summed: Any, i: int, end: int, amount: Any) -> None:
    while i + 8 <= end:
        store(summed, i, load(summed, i, 8) + amount)
        i += 8
    if i + 4 <= end:
        store(summed, i, load(summed, i, 4) + amount)
        i += 4
    while i < end:
        store(summed, i, load(summed, i, 1) + amount)
        i += 1


@inlined
def next_span(pathway: Record, summed: Any, k: int, thread: int, threads: int) -> Any:
    """The span of the kth spike. What later ones will need is asked for meanwhile."""
    spikes = uints(pathway.spikes)
    if pathway.lines:
        look_ahead(pathway, pathway, k, thread, threads)
    if pathway.fetch_sums and k + NEXT < pathway.count:
        first, _, count = span_of(pathway, spikes[k + NEXT] * threads + thread)
        for j in range(first, first + count):
            prefetch(summed, uints(pathway.targets)[j])
    return span_of(pathway, spikes[k] * threads + thread)


@inlined
def first_at_least(values: Any, low: int, high: int, wanted: int) -> int:
    """Search a rising list, between two places."""
    while low < high:
        middle = (low + high) >> 1
        below = int64(values[middle]) < wanted
        low, high = (middle + 1, high) if below else (low, middle)
    return low


def in_vectors(width: int, learnt: Any = None) -> Any:
    """A kernel that adds a span's weights from its jth on, while whole vectors are left."""

    def fixed(arrays: Any, at: int, place: int, lesson: Any) -> Any:
        return load(arrays[1], place, width)

    weights_at = learnt or inlined(fixed)

    def add(arrays: Any, span: Any, j: int, lesson: Any) -> int:
        (targets, _, summed), (first, place, count) = arrays, span
        while j + width <= count:
            add_at(summed, targets, first + j, weights_at(arrays, first + j, place + j, lesson))
            j += width
        return j

    return inlined(add)


eights, fours, ones = in_vectors(8), in_vectors(4), in_vectors(1)


@inlined
def transmit(arrays: Any, span: Any) -> None:
    """Add a span's weights to its targets."""
    (targets, weights, summed), (first, place, count) = arrays, span
    if count > 8:
        # The last vector overlaps the one before, as adding a few zeros is cheaper than branching.
        eights(arrays, (first, place, count - 1), int64(0), None)
        weight = load(weights, place + count - 8, 8)
        add_at(summed, targets, first + count - 8, last_of(weight, (count - 1) % 8 + 1))
    else:
        ones(arrays, span, fours(arrays, span, int64(0), None), None)


@inlined
def transmit_to_stale(arrays: Any, span: Any, target: Record) -> None:
    """Add those of a span's weights whose targets are stale."""
    targets, (j, place, count) = arrays[0], span
    offset, end = place - j, j + count
    while j < end:
        low, high = stretch_from(target, int64(targets[j]))
        if low > targets[end - 1]:
            return
        first = j if low <= targets[j] else first_at_least(targets, j, end, low)
        j = end if high > targets[end - 1] else first_at_least(targets, first, end, high)
        transmit(arrays, (first, first + offset, j - first))


@kernel
def deliver(pathway: Record, target: Record, cycle: int, thread: int, threads: int) -> None:
    """Add the weights of the arriving spikes to one tile's neurons."""
    summed = row_of(target, target.input, cycle)
    arrays = uints(pathway.targets), floats(pathway.weights), summed
    all_stale = stretch_from(target, 0) == (0, target.blocks * BLOCK)
    for k in range(pathway.count):
        span = next_span(pathway, summed, k, thread, threads)
        if all_stale:
            transmit(arrays, span)
        else:
            transmit_to_stale(arrays, span, target)
