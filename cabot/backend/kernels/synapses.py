"""Delivering spikes: adding their synapses' weights to the input of stale neurons."""

from typing import Any

from numba import float32, int64

from cabot.backend.kernels.arrivals import stretch_from
from cabot.backend.kernels.intrinsics import floats, inlined, ints, kernel, prefetch, uints
from cabot.backend.kernels.learning import learnt
from cabot.backend.kernels.neurons import row_of
from cabot.backend.kernels.rows import look_ahead, span_of
from cabot.backend.kernels.simd import add_at, bits_at, last_of, load, store
from cabot.backend.kernels.spikes import slot_of
from cabot.backend.structs import BLOCK, COMPENSATORY, FIXED, Record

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
def ask_for_sums(pathway: Record, summed: Any, row: int) -> None:
    """Fetch the summed input of each target of a span."""
    first, _, count = span_of(pathway, row)
    for j in range(first, first + count):
        prefetch(summed, uints(pathway.targets)[j])


@inlined
def first_at_least(values: Any, low: int, high: int, wanted: int) -> int:
    """Search a rising list, between two places."""
    while low < high:
        middle = (low + high) >> 1
        below = int64(values[middle]) < wanted
        low, high = (middle + 1, high) if below else (low, middle)
    return low


def in_vectors_of(width: int) -> Any:
    """A kernel that goes along a span from its jth synapse, while whole vectors are left."""

    def transmit(arrays: Any, span: Any, j: int, lesson: Any) -> int:
        targets, weights, summed, bits = arrays
        first, place, count = span
        while j + width <= count:
            weight = load(weights, place + j, width)
            if lesson is not None:
                weight = learnt(weight, bits_at(bits, targets, first + j, width), lesson)
            add_at(summed, targets, first + j, weight)
            if lesson is not None:
                store(weights, place + j, weight)
            j += width
        return j

    return inlined(transmit)


eights, fours, ones = in_vectors_of(8), in_vectors_of(4), in_vectors_of(1)


@inlined
def transmit(arrays: Any, span: Any, lesson: Any) -> None:
    """Add a span's weights to its targets, after learning the lesson if there is one."""
    targets, weights, summed, _ = arrays
    first, place, count = span
    if lesson is None and count > 8:
        # The last vector overlaps the one before, as adding a few zeros is cheaper than branching.
        eights(arrays, (first, place, count - 1), int64(0), lesson)
        weight = load(weights, place + count - 8, 8)
        add_at(summed, targets, first + count - 8, last_of(weight, (count - 1) % 8 + 1))
        return
    j = eights(arrays, span, int64(0), lesson)
    ones(arrays, span, fours(arrays, span, j, lesson), lesson)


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
        transmit(arrays, (first, first + offset, j - first), None)


@kernel
def deliver(pathway: Record, target: Record, clock: Record, thread: int, threads: int) -> None:
    """Add the weights of the arriving spikes to one tile's neurons, after learning from them."""
    fired = uints(int64(target.bits) + 8 * slot_of(target, clock.cycle - 1) * target.row)
    summed = row_of(target, target.input, clock.cycle)
    arrays = uints(pathway.targets), floats(pathway.weights), summed, fired
    rule = pathway.rule if clock.owed else FIXED
    gain = loss = pathway.rate
    ceiling, least, most = pathway.ceiling, pathway.least, pathway.most
    all_stale = stretch_from(target, 0) == (0, target.blocks * BLOCK)
    for k in range(pathway.count):
        if pathway.lines:
            look_ahead(pathway, pathway, k, thread, threads)
        if pathway.fetch_sums and k + NEXT < pathway.count:
            ask_for_sums(pathway, summed, uints(pathway.spikes)[k + NEXT] * threads + thread)
        span = span_of(pathway, uints(pathway.spikes)[k] * threads + thread)
        if rule != FIXED:  # then the whole span is stale
            if rule == COMPENSATORY:
                gain, loss = floats(pathway.gains)[k], floats(pathway.losses)[k]
            transmit(arrays, span, (rule, gain, loss, ceiling, least, most))
        elif all_stale:
            transmit(arrays, span, None)
        else:
            transmit_to_stale(arrays, span, target)
