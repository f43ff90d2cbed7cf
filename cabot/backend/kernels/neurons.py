"""The neurons' own equations, a block at a time."""

import math
from typing import Any

from numba import float32, uint64

from cabot.backend.kernels.intrinsics import floats, inlined, kernel, octets, shifted
from cabot.backend.kernels.noise import perturb
from cabot.backend.kernels.simd import (
    LANES,
    as_bits,
    at_least,
    filled,
    load,
    magnitude,
    store,
    where,
)
from cabot.backend.kernels.spikes import spikes_of
from cabot.backend.structs import BLOCK, CERTAIN, Record

NEGLIGIBLE = 1e-9  # smaller activations become 0, so that they settle and are never subnormal


@inlined
def row_of(subnet: Record, address: Any, cycle: int) -> Any:
    """A cycle's activation, fatigue or summed input, among those of the last period."""
    return shifted(floats(address), (cycle & (subnet.period - 1)) * subnet.blocks * BLOCK)


@inlined
def leak_of(subnet: Record) -> tuple[bool, Any, Any]:
    return subnet.halving, float32(1) / subnet.decay, subnet.decay


@inlined
def integrated(activation: Any, leak: Any, summed: Any, given: Any) -> Any:
    halving, keep, decay = leak
    return (activation * keep if halving else activation / decay) + summed + given


@inlined
def kept(level: Any) -> Any:
    """The activation of neurons that do not fire. A lesioned one's level is NaN, and it keeps 0."""
    return where(magnitude(level) >= NEGLIGIBLE, level, filled(0, LANES))


@kernel
def update(subnet: Record, tile: Record, cycle: int) -> None:
    """Integrate, fire and tire. A block that ends as it did a period ago falls asleep."""
    activation = row_of(subnet, subnet.activation, cycle)
    fatigue = row_of(subnet, subnet.fatigue, cycle)
    last_activation = row_of(subnet, subnet.activation, cycle - 1)
    last_fatigue = row_of(subnet, subnet.fatigue, cycle - 1)
    summed, external = row_of(subnet, subnet.input, cycle), floats(subnet.external)
    awake, spikes, leak = octets(subnet.awake), spikes_of(subnet, cycle), leak_of(subnet)
    threshold, step, recovery = subnet.threshold, subnet.fatigue_step, subnet.recovery
    perturbed = subnet.running and (subnet.chance != 0 or subnet.noise != 0)
    random = perturbed and (subnet.chance != CERTAIN or subnet.noise != 0)
    leaves_trace = subnet.decay != math.inf  # does this activation matter to the next?
    active, changed = random, tile.changed
    for block in range(tile.first, tile.end):
        if not awake[block]:
            continue
        given = shifted(external, block * BLOCK)
        if perturbed:
            given = perturb(subnet, tile, block, cycle)
        bits = new_activation = new_fatigue = uint64(0)
        for lane in range(0, BLOCK, LANES):
            i = block * BLOCK + lane
            a, f = load(last_activation, i, LANES), load(last_fatigue, i, LANES)
            level = integrated(a, leak, load(summed, i, LANES), load(given, lane, LANES))
            fires = level - f >= threshold
            a = where(fires, filled(0, LANES), kept(level))
            f = where(fires, f + step, at_least(f - recovery, 0))
            new_activation |= as_bits(a != load(activation, i, LANES))
            new_fatigue |= as_bits(f != load(fatigue, i, LANES))
            bits |= as_bits(fires) << lane
            store(activation, i, a)
            store(fatigue, i, f)
        moved = new_fatigue != 0 or (new_activation != 0 and leaves_trace)
        awake[block] = random or moved
        active |= moved
        changed |= bits != spikes[block]
        spikes[block] = bits
    tile.active, tile.changed = active, changed
