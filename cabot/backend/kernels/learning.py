"""The learning rules."""

from typing import Any

from numba import float32

from cabot.backend.kernels.intrinsics import floats, inlined, kernel, longs, uints
from cabot.backend.kernels.rows import look_ahead, span_of
from cabot.backend.kernels.simd import at_least, at_most, magnitude, where
from cabot.backend.structs import COMPENSATORY, SHORT_TERM, Record, Table

GREATEST_RATE = 1e18


@kernel
def sum_weights(pathways: Table, index: int, threads: int) -> None:
    """Set each spike's compensatory rates from W, its neuron's total weight."""
    pathway = pathways[index]
    for k in range(pathway.count):
        row = uints(pathway.spikes)[k] * threads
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
        factor = pathway.base ** (pathway.saturation - abs(total))
        factor = min(max(factor, 1 / GREATEST_RATE), GREATEST_RATE)
        floats(pathway.gains)[k] = pathway.rate * factor
        floats(pathway.losses)[k] = pathway.rate / factor


@kernel
def fade(pathway: Record, clock: Record, threads: int) -> None:
    """Let short-term weights catch up on their fall. Only rows about to be used pay for it."""
    weights, faded = floats(pathway.weights), longs(pathway.faded)
    for k in range(pathway.count):
        neuron = uints(pathway.spikes)[k]
        fall = float32(pathway.fall * (clock.lessons - clock.owed - faded[neuron]))
        faded[neuron] = clock.lessons
        for thread in range(threads if fall > 0 else 0):
            _, place, count = span_of(pathway, neuron * threads + thread)
            for j in range(place, place + count):
                weights[j] = max(weights[j] - fall, min(weights[j], pathway.least))


@inlined
def learnt(weight: Any, fired: Any, lesson: Any) -> Any:
    """A vector of weights after their source's spike, given which of their targets fired too."""
    rule, gain, loss, ceiling, least, most = lesson
    if rule == SHORT_TERM:
        return where(fired, at_most(weight + gain, most), weight)
    size, inhibitory = magnitude(weight), weight < 0
    excess = (weight if rule == COMPENSATORY else size) - ceiling
    size = size - where(fired ^ inhibitory, excess * gain, size * loss)
    size = at_most(at_least(size, least), most)
    return where(inhibitory, size * -1, size)
