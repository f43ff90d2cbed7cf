"""Subnets in which only the neurons with most input fire. One thread chooses for all."""

import math
from typing import Any

from numba import float32, int32, int64

from cabot.backend.kernels.intrinsics import (
    as_float,
    bits_set,
    floats,
    inlined,
    kernel,
    octets,
    shifted,
)
from cabot.backend.kernels.neurons import respond, row_of, update
from cabot.backend.kernels.noise import parameter, perturb
from cabot.backend.kernels.simd import LANES, as_bits, filled, load, store, where
from cabot.backend.structs import BLOCK, MARGIN, Record, Table

INFINITY = 0x7F800000  # as `nth_float` counts


@inlined
def nth_float(n: int) -> Any:
    """The floats in rising order, of which 0 is the 0th."""
    return as_float(int32(n)) if n >= 0 else -as_float(int32(-n))


@kernel
def count_from(margins: Any, size: int, least: Any) -> Any:
    count = int64(0)
    for i in range(0, size, BLOCK):
        count += bits_set(as_bits(load(margins, i, BLOCK) >= least))
    return count


@kernel
def compete(subnet: Record, tiles: Table, cycle: int) -> None:
    """Update a subnet, after making its losers refractory for this one cycle."""
    active = subnet.marked or subnet.disturbed != 0
    for tile in tiles:
        active |= tile.active
    if not active:
        return
    margins, nothing = parameter(subnet, MARGIN, 0), filled(math.nan, LANES)
    for block in range(subnet.blocks):
        octets(subnet.awake)[block] = True
        given = shifted(floats(subnet.external), block * BLOCK)
        if subnet.chance or subnet.noise:
            given = perturb(subnet, tiles[0], block, cycle, subnet.varied)
        for lane in range(0, BLOCK, LANES):
            _, margin, able = respond(subnet, block * BLOCK + lane, cycle, load(given, lane, LANES))
            store(margins, block * BLOCK + lane, where(able, margin, nothing))
    if count_from(margins, subnet.size, float32(-math.inf)) > subnet.winners:
        low, high = -INFINITY, INFINITY + 1  # at least k reach the one, and fewer the other
        while high - low > 1:
            middle = (low + high) >> 1
            enough = count_from(margins, subnet.size, nth_float(middle)) >= subnet.winners
            low, high = (middle, high) if enough else (low, middle)
        last, resting = nth_float(low), row_of(subnet, subnet.resting, cycle - 1)
        places = subnet.winners - count_from(margins, subnet.size, nth_float(high))
        for i in range(subnet.size):
            places -= margins[i] == last
            if margins[i] < last or (margins[i] == last and places < 0):
                resting[i] = 1
    for tile in tiles:
        update(subnet, tile, cycle, subnet.varied)
