"""Putting off noise that cannot change a spike.

Noise never repeats, so a noisy block never sleeps. But a draw has a greatest size. If not even a
run of the greatest draws could fire a block, it is *deferred* until its input changes or someone
asks for its activation. Then it catches up, and need not go back far: the leak forgets. Two runs
from the least and the greatest activation that it can have had get the same draws, and once they
agree to the last bit, so does the true run that lies between them.

Neurons that keep nothing from one cycle to the next are simpler. Their block is deferred whenever
the least draw and the greatest would fire the same ones, and only its last cycle is ever made up.
"""

from numba import float32, uint64

from cabot.backend.kernels.intrinsics import floats, inlined, kernel, longs, octets, shifted
from cabot.backend.kernels.neurons import integrated, kept, leak_of, row_of
from cabot.backend.kernels.noise import perturb
from cabot.backend.kernels.simd import LANES, as_bits, filled, load, store, where
from cabot.backend.kernels.spikes import spikes_of
from cabot.backend.structs import BLOCK, GREATEST_DRAW, Record


@kernel
def defer(subnet: Record, tile: Record, cycle: int) -> None:
    """Defer the blocks that cannot fire, from this cycle on."""
    if subnet.disturbed or not subnet.running:
        return
    for block in range(tile.first, tile.end):
        if octets(subnet.awake)[block] and is_safe(subnet, block, cycle):
            octets(subnet.awake)[block], longs(subnet.deferred)[block] = False, cycle


@kernel
def fire_certain(subnet: Record, tile: Record, cycle: int) -> None:
    """Fire the memoryless blocks that this cycle's noise cannot sway, and defer them."""
    awake, spikes, summed = octets(subnet.awake), spikes_of(subnet, cycle), floats(subnet.input)
    fatigue, external = floats(subnet.fatigue), floats(subnet.external)
    threshold, most = subnet.threshold, float32(GREATEST_DRAW) * subnet.noise
    for block in range(tile.first, tile.end):
        if not awake[block]:
            continue
        bits = doubts = uint64(0)
        for lane in range(0, BLOCK, LANES):
            i = block * BLOCK + lane
            own, given = load(summed, i, LANES), load(external, i, LANES)
            fires, may_fire = own + (given - most) >= threshold, own + (given + most) >= threshold
            doubts |= as_bits((fires ^ may_fire) | (load(fatigue, i, LANES) != 0))
            bits |= as_bits(fires) << lane
        if not doubts:
            tile.changed |= bits != spikes[block]
            spikes[block], awake[block], longs(subnet.deferred)[block] = bits, False, cycle


@inlined
def is_safe(subnet: Record, block: int, cycle: int) -> bool:
    """Whether a block is silent and rested, and stays within `leeway` of where it is, unfired."""
    for past in range(cycle - subnet.period, cycle):
        if spikes_of(subnet, past)[block]:
            return False
    leak, most = leak_of(subnet), float32(GREATEST_DRAW) * subnet.noise
    for i in range(block * BLOCK, (block + 1) * BLOCK, LANES):
        a = load(row_of(subnet, subnet.activation, cycle - 1), i, LANES)
        unsafe = load(row_of(subnet, subnet.fatigue, cycle - 1), i, LANES) != 0
        given = load(floats(subnet.external), i, LANES)
        low, high = a - subnet.leeway, a + subnet.leeway
        for coming in range(cycle, cycle + subnet.period):
            summed = load(row_of(subnet, subnet.input, coming), i, LANES)
            level = integrated(high, leak, summed, given + most)
            unsafe = unsafe | (level >= subnet.threshold)
            low, high = kept(integrated(low, leak, summed, given - most)), kept(level)
        if as_bits(unsafe | (low < a - subnet.leeway) | (a + subnet.leeway < high)):
            return False
    return True


@kernel
def resume(subnet: Record, tile: Record, cycle: int, everyone: bool) -> None:
    """Bring deferred blocks up to the start of a cycle: all, or those that have been woken."""
    for block in range(subnet.blocks):
        if longs(subnet.deferred)[block] and (everyone or octets(subnet.awake)[block]):
            cycles, wanted = subnet.memory, everyone or not subnet.memoryless
            while wanted and not catch_up(subnet, tile, block, cycle, cycles):
                cycles *= 2
            octets(subnet.awake)[block], longs(subnet.deferred)[block] = True, 0


@inlined
def catch_up(subnet: Record, tile: Record, block: int, cycle: int, cycles: int) -> bool:
    """Run a block's last few cycles. False if they are too few to tell its activation."""
    since, first, leak = longs(subnet.deferred)[block], block * BLOCK, leak_of(subnet)
    start = max((cycle - cycles) & -subnet.period, since)
    leeway = subnet.leeway if start > since else float32(0)
    low, high = shifted(floats(tile.room), 2 * BLOCK), shifted(floats(tile.room), 3 * BLOCK)
    for lane in range(0, BLOCK, LANES):
        a = load(row_of(subnet, subnet.activation, since - 1), first + lane, LANES)
        store(low, lane, a - leeway)
        store(high, lane, a + leeway)
    for past in range(start, cycle):
        given = perturb(subnet, tile, block, past, None)
        inputs = row_of(subnet, subnet.input, past)
        for lane in range(0, BLOCK, LANES):
            summed, own = load(inputs, first + lane, LANES), load(given, lane, LANES)
            store(low, lane, kept(integrated(load(low, lane, LANES), leak, summed, own)))
            store(high, lane, kept(integrated(load(high, lane, LANES), leak, summed, own)))
    apart = uint64(0)
    for lane in range(0, BLOCK, LANES):
        apart |= as_bits(load(low, lane, LANES) != load(high, lane, LANES))
    if apart:
        return False
    for lane in range(0, BLOCK, LANES):
        level = load(high, lane, LANES)
        level = where(level >= subnet.threshold, filled(0, LANES), level)
        store(row_of(subnet, subnet.activation, cycle - 1), first + lane, level)
        store(row_of(subnet, subnet.fatigue, cycle - 1), first + lane, filled(0, LANES))
    return True
