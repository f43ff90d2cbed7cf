"""Which blocks of a subnet need their input summed afresh, and which spikes must be delivered.

A block is *stale* if a spike that reaches it now did not a period ago, or the other way round.
"""

from typing import Any

from numba import int64, uint64

from cabot.backend.kernels.intrinsics import inlined, ints, kernel, lowest_bit, octets, words
from cabot.backend.kernels.spikes import (
    block_of,
    count_between,
    list_block,
    silence_of,
    spikes_of,
)
from cabot.backend.structs import BLOCK, Record


@inlined
def mark(subnet: Record, first: int, end: int) -> None:
    """Note some stale blocks. `marks` has the notes that begin at each, less those that end."""
    ints(subnet.marks)[first] += 1
    ints(subnet.marks)[end] -= 1
    subnet.marked = True


@kernel
def mark_changes(pathway: Record, source: Record, target: Record, sent: int) -> None:
    """Mark what the spikes of cycle `sent` change. Synapses that learn change with every spike."""
    now, then = spikes_of(source, sent), spikes_of(source, sent - target.period)
    if pathway.pools:
        list_pools(pathway, source, now, then)
        starts, runs = ints(pathway.starts), ints(pathway.targets)
        for k in range(0, pathway.count, 2):
            pool = ints(pathway.spikes)[k]
            for j in range(starts[pool], starts[pool + 1]):
                mark(target, block_of(runs[2 * j]), block_of(runs[2 * j + 1] - 1) + 1)
        return
    reach, senders, fixed = ints(pathway.reach), words(pathway.senders), pathway.kernel == 0
    for block in range(source.blocks):
        if (now[block] ^ then[block] if fixed else now[block] | then[block]) & senders[block]:
            mark(target, reach[2 * block], reach[2 * block + 1])
            if reach[2 * block + 1] - reach[2 * block] == target.blocks:
                return


@kernel
def find_stretches(subnet: Record) -> None:
    """Turn the marks into stretches of stale blocks, and wake those blocks."""
    marks, stretches, awake = ints(subnet.marks), ints(subnet.stretches), octets(subnet.awake)
    notes, first, end = 0, subnet.blocks, subnet.blocks
    for block in range(subnet.blocks - 1, -1, -1):
        notes -= marks[block + 1]
        marks[block + 1] = 0
        if notes:
            first, end = block, end if first == block + 1 else block + 1
            awake[block] = True
        stretches[2 * block], stretches[2 * block + 1] = first, end
    marks[0] = 0


@inlined
def stretch_from(subnet: Record, neuron: int) -> tuple[int, int]:
    """The stale neurons around this one, or else the next: where they begin and end.

    They may be said to begin at the neuron's own block. If there are none, both are past the end.
    """
    stretches, place = ints(subnet.stretches), 2 * block_of(neuron)
    return stretches[place] * BLOCK, stretches[place + 1] * BLOCK


@kernel
def list_arrivals(pathway: Record, source: Record, target: Record, sent: int) -> None:
    """List the spikes of cycle `sent`, leaving out some that reach no stale block."""
    now = spikes_of(source, sent)
    if pathway.pools:
        list_pools(pathway, source, now, silence_of(source))
        return
    reach, senders, count = ints(pathway.reach), words(pathway.senders), int64(0)
    for block in range(source.blocks):
        if ints(target.stretches)[2 * reach[2 * block]] < reach[2 * block + 1]:
            count = list_block(now[block] & senders[block], block, ints(pathway.spikes), count)
    pathway.count = count


@kernel
def list_pools(pathway: Record, source: Record, now: Any, then: Any) -> None:
    """List each pool whose count of spikes differs between two rows, and its count in the first."""
    edges, senders, due = ints(pathway.source_edges), words(pathway.senders), ints(pathway.spikes)
    pool = length = 0
    for word in range(source.blocks, source.row):
        index = now[word] | then[word]
        while index:
            block = (word - source.blocks) * 64 + lowest_bit(index)
            index &= index - uint64(1)
            if not (now[block] ^ then[block]) & senders[block]:
                continue
            pool = max(pool, ints(pathway.reach)[block])
            while pool < pathway.pools and edges[pool] < (block + 1) * BLOCK:
                count = count_between(now, edges[pool], edges[pool + 1])
                if count != count_between(then, edges[pool], edges[pool + 1]):
                    due[length], due[length + 1] = pool, count
                    length += 2
                pool += 1
    pathway.count = length
