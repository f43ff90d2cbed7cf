"""The neurons' own equations, a block at a time."""

import math
from typing import Any

from numba import float32, uint64

from cabot.backend.kernels.intrinsics import floats, inlined, kernel, octets, shifted
from cabot.backend.kernels.noise import parameter, perturb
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
from cabot.backend.structs import (
    BLOCK,
    CERTAIN,
    DECAY,
    FATIGUE,
    NEGLIGIBLE,
    RECOVERY,
    REFRACTORY,
    THRESHOLD,
    Record,
)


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


@inlined
def respond(subnet: Record, i: int, cycle: int, given: Any) -> Any:
    """For some neurons of a varied subnet: their level, that less fatigue, and which can fire."""
    a = load(row_of(subnet, subnet.activation, cycle - 1), i, LANES)
    a = a / load(parameter(subnet, DECAY, 0), i, LANES)
    level = a + load(row_of(subnet, subnet.input, cycle), i, LANES) + given
    margin = level - load(row_of(subnet, subnet.fatigue, cycle - 1), i, LANES)
    ready = (load(row_of(subnet, subnet.resting, cycle - 1), i, LANES) < 1) | (given >= math.inf)
    return level, margin, ready & (margin >= load(parameter(subnet, THRESHOLD, 0), i, LANES))


@kernel
def update(subnet: Record, tile: Record, cycle: int, varied: Any) -> None:
    """Integrate, fire and tire. A block that ends as it did a period ago falls asleep.

    Unless `varied` is None, this is compiled for neurons that differ or are refractory.
    """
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
            given = perturb(subnet, tile, block, cycle, varied)
        bits = new_activation = new_fatigue = uint64(0)
        for lane in range(0, BLOCK, LANES):
            i = block * BLOCK + lane
            a, f = load(last_activation, i, LANES), load(last_fatigue, i, LANES)
            if varied is None:
                level = integrated(a, leak, load(summed, i, LANES), load(given, lane, LANES))
                fires = level - f >= threshold
                f = where(fires, f + step, at_least(f - recovery, 0))
            else:
                level, _, fires = respond(subnet, i, cycle, load(given, lane, LANES))
                rested = at_least(f - load(parameter(subnet, RECOVERY, 0), i, LANES), 0)
                f = where(fires, f + load(parameter(subnet, FATIGUE, 0), i, LANES), rested)
                resting = row_of(subnet, subnet.resting, cycle)
                left = at_least(load(row_of(subnet, subnet.resting, cycle - 1), i, LANES) - 1, 0)
                left = where(fires, load(parameter(subnet, REFRACTORY, 0), i, LANES), left)
                new_fatigue |= as_bits(left != load(resting, i, LANES))
                store(resting, i, left)
            a = where(fires, filled(0, LANES), kept(level))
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
