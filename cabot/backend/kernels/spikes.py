"""A subnet's recent spikes: a ring with a row of bits, a count and a hash for each cycle."""

from typing import Any

from numba import int64, uint64

from cabot.backend.kernels.intrinsics import (
    bits_set,
    inlined,
    kernel,
    longs,
    lowest_bit,
    shifted,
    uints,
    words,
)
from cabot.backend.kernels.noise import GOLDEN, mix
from cabot.backend.structs import BLOCK, Record, Table


@inlined
def block_of(neuron: int) -> int:
    return neuron >> 6


@inlined
def slot_of(subnet: Record, cycle: int) -> int:
    return cycle & (subnet.depth - 1)


@inlined
def spikes_of(subnet: Record, cycle: int) -> Any:
    """A word for each block, with a bit for each neuron that fired in this cycle.

    An index follows them, with a bit for each block in which any did.
    """
    return shifted(words(subnet.bits), slot_of(subnet, cycle) * subnet.row)


@inlined
def silence_of(subnet: Record) -> Any:
    """The row after the ring, which has no spikes."""
    return shifted(words(subnet.bits), subnet.depth * subnet.row)


@inlined
def pattern_of(subnet: Record, cycle: int) -> Any:
    """The hash of a cycle's spikes, which is 0 if there were none."""
    return words(subnet.patterns)[slot_of(subnet, cycle)]


@inlined
def count_between(row: Any, low: int, high: int) -> int:
    """How many neurons fired, from one up to another that comes after it."""
    count, bits = 0, row[block_of(low)] >> (low & 63) << (low & 63)
    for block in range(block_of(low) + 1, block_of(high - 1) + 1):
        count += bits_set(bits)
        bits = row[block]
    return count + bits_set(bits << (-high & 63))


@inlined
def list_block(bits: Any, block: int, neurons: Any, count: int) -> int:
    """Append a block's spikes to a list, which needs `SPARE` places, and return its length.

    Four are written unasked, as that is cheaper than a wrong branch.
    """
    end = count + bits_set(bits)
    while True:
        for spare in range(4):
            neurons[count + spare] = block * BLOCK + lowest_bit(bits)
            bits &= bits - uint64(1)
        count += 4
        if not bits:
            return end


@kernel
def repeat(subnet: Record, cycle: int) -> None:
    """Give a coming cycle the spikes of a period before it. An update corrects them."""
    then = cycle - subnet.period
    new, old = spikes_of(subnet, cycle), spikes_of(subnet, then)
    for word in range(subnet.row):
        new[word] = old[word]
    words(subnet.patterns)[slot_of(subnet, cycle)] = pattern_of(subnet, then)
    longs(subnet.counts)[slot_of(subnet, cycle)] = longs(subnet.counts)[slot_of(subnet, then)]


@kernel
def summarise(subnet: Record, cycle: int) -> None:
    """Count and hash a cycle's spikes, which are not those of a period before."""
    row, listed = spikes_of(subnet, cycle), uints(subnet.listed)
    count, pattern = int64(0), uint64(0)
    for first in range(0, subnet.blocks, 64):
        index = uint64(0)
        for block in range(first, min(first + 64, subnet.blocks)):
            index |= uint64(row[block] != 0) << (block - first)
        row[subnet.blocks + (first >> 6)] = index
        while index:
            block = first + lowest_bit(index)
            count = list_block(row[block], block, listed, count)
            index &= index - uint64(1)
    for k in range(count):
        pattern += mix(uint64(listed[k]) + uint64(GOLDEN))
    words(subnet.patterns)[slot_of(subnet, cycle)] = pattern
    longs(subnet.counts)[slot_of(subnet, cycle)] = count
    subnet.outdated = subnet.depth


@inlined
def publish(subnet: Record, tiles: Table, cycle: int) -> None:
    """Put this cycle's spikes into the running hash, and make ready for the next cycle's."""
    changed = False
    for tile in tiles:
        changed |= tile.changed
        tile.changed = False
    if changed:
        summarise(subnet, cycle)
    subnet.count = longs(subnet.counts)[slot_of(subnet, cycle)]
    if subnet.here:
        subnet.total += subnet.count
        subnet.history = mix(subnet.history + uint64(GOLDEN)) ^ pattern_of(subnet, cycle)
    if subnet.outdated:
        subnet.outdated -= 1
        repeat(subnet, cycle + 1)


def accept(subnets: Table, index: int, cycle: int, neurons: Any) -> bool:
    """Make `neurons` a subnet's latest spikes, unless they are out of order or out of range."""
    subnet, previous = subnets[index], -1
    for neuron in neurons:
        if not previous < neuron < subnet.size:
            return False
        previous = neuron
    row = spikes_of(subnet, cycle)
    for block in range(subnet.blocks):
        row[block] = 0
    for neuron in neurons:
        row[block_of(neuron)] |= uint64(1) << (neuron & 63)
    summarise(subnet, cycle)
    subnet.count = len(neurons)
    repeat(subnet, cycle + 1)
    return True


@inlined
def has_fired(row: Any, neuron: int) -> int:
    return bits_set(row[block_of(neuron)] >> (neuron & 63) & uint64(1))


def fired(subnets: Table, clocks: Table, index: int, neurons: Any, found: Any) -> Any:
    """List the places in `neurons` of the last spikes, and count them. No neurons means all."""
    subnet, count = subnets[index], int64(0)
    row = spikes_of(subnet, clocks[0].cycle - 1)
    if len(neurons) == 0:
        for block in range(subnet.blocks):
            if row[block]:
                count = list_block(row[block], block, found, count)
    for place in range(len(neurons)):
        found[count] = place
        count += has_fired(row, neurons[place])
    return count


def tally(subnets: Table, clocks: Table, runs: Any, counts: Any) -> None:
    """Add up the last spikes. Each run is a group, a subnet, and a first and an end neuron."""
    for k in range(len(runs)):
        subnet = subnets[runs[k, 1]]
        if subnet.count:
            row = spikes_of(subnet, clocks[0].cycle - 1)
            counts[runs[k, 0]] += count_between(row, runs[k, 2], runs[k, 3])
