"""Rules by which a weight changes only when its source fires, and what all rules share."""

from typing import Any

from numba import float32, int64

from cabot.backend.kernels.formulas import event_of, scalars_of
from cabot.backend.kernels.intrinsics import (
    call_at,
    doubles,
    floats,
    inlined,
    kernel,
    longs,
    uints,
)
from cabot.backend.kernels.neurons import row_of
from cabot.backend.kernels.rows import look_ahead, span_of
from cabot.backend.kernels.simd import bits_at, load, store, where
from cabot.backend.kernels.spikes import slot_of
from cabot.backend.kernels.synapses import in_vectors, next_span
from cabot.backend.structs import Record, Table
from cabot.equations import Formulas


@kernel
def sum_weights(pathways: Table, index: int, subnets: Table, tiles: Table, clock: Record) -> None:
    """Find each spike's W: its neuron's total weight, before the last cycle is learnt from."""
    pathway, threads, member = pathways[index], tiles.shape[1], index
    while True:  # bring the rows up to date
        sibling = pathways[member]
        for k in range(pathway.count * threads if sibling.replayed else 0):
            span = int64(uints(pathway.spikes)[k // threads]) * threads + k % threads
            call_at(sibling.kernel, (sibling, subnets[0], tiles[0, 0], clock, 0, threads, span))
        member = sibling.sibling
        if member == index:
            break
    for k in range(pathway.count):
        row = int64(uints(pathway.spikes)[k]) * threads
        total, member = 0.0, index
        while True:
            sibling = pathways[member]
            for thread in range(threads):
                look_ahead(sibling, pathway, k, thread, threads)
                _, place, count = span_of(sibling, row + thread)
                for j in range(place, place + count):
                    total += floats(sibling.weights)[j]
            member = sibling.sibling
            if member == index:
                break
        doubles(pathway.totals)[k] = total


@kernel
def fade(pathway: Record, clock: Record, threads: int) -> None:
    """Let short-term weights catch up on their fall. Only rows about to be used pay for it."""
    weights, faded = floats(pathway.weights), longs(pathway.faded)
    floor, frozen = pathway.floor, pathway.frozen
    for k in range(pathway.count):
        neuron = uints(pathway.spikes)[k]
        fall = float32(pathway.fall * (clock.lessons - clock.owed - faded[neuron]))
        faded[neuron] = clock.lessons
        for thread in range(threads if fall > 0 else 0):
            _, place, count = span_of(pathway, neuron * threads + thread)
            for j in range(place, place + count):
                own = float32(0) if frozen and floats(frozen)[j] else fall
                weights[j] = max(weights[j] - own, min(weights[j], floor))


def learning_at_once(formulas: Formulas) -> Any:
    """The kernel of a rule that has only `on_source`: it learns and delivers in one pass."""
    on_source, scalars, totals = (
        event_of(formulas, "on_source"),
        scalars_of(formulas),
        formulas.totals,
    )

    def learning(width: int) -> Any:
        def learnt(arrays: Any, at: int, place: int, lesson: Any) -> Any:
            (targets, weights, _), (bits, frozen, given) = arrays, lesson
            old = load(weights, place, width)
            new, _ = on_source(old, old, bits_at(bits, targets, at, width), given)
            if frozen:
                new = where(load(floats(frozen), place, width) != 0, old, new)
            store(weights, place, new)
            return new

        return in_vectors(width, inlined(learnt))

    eights, fours, ones = learning(8), learning(4), learning(1)

    def learn(
        pathway: Record,
        target: Record,
        _: Record,
        clock: Record,
        thread: int,
        threads: int,
        task: int,
    ) -> None:
        bits = uints(int64(target.bits) + 8 * slot_of(target, clock.cycle - 1) * target.row)
        summed = row_of(target, target.input, clock.cycle)
        arrays = uints(pathway.targets), floats(pathway.weights), summed
        constants, sums = doubles(pathway.constants), doubles(pathway.totals)
        given = scalars(constants, sums[0] if totals else 0.0)
        for k in range(pathway.count):
            lesson = bits, pathway.frozen, (given,)
            if totals:  # a row early, so that no row waits for them
                given = scalars(constants, sums[min(k + 1, pathway.count - 1)])
            span = next_span(pathway, summed, k, thread, threads)
            j = fours(arrays, span, eights(arrays, span, int64(0), lesson), lesson)
            ones(arrays, span, j, lesson)

    return learn
