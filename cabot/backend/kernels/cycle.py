"""The stages of a cycle, and the barrier between threads."""

from cabot.backend.kernels.arrivals import (
    find_stretches,
    list_arrivals,
    mark,
    mark_changes,
    stretch_from,
)
from cabot.backend.kernels.deferred_noise import defer, fire_certain, resume
from cabot.backend.kernels.intrinsics import (
    inlined,
    kernel,
    load_acquire,
    longs,
    octets,
    store_release,
    yield_core,
)
from cabot.backend.kernels.learning import fade, sum_weights
from cabot.backend.kernels.neurons import row_of, update
from cabot.backend.kernels.spikes import pattern_of, publish
from cabot.backend.kernels.synapses import deliver, deliver_pools
from cabot.backend.structs import (
    ABANDONED,
    APART,
    BLOCK,
    COMPENSATORY,
    DELIVER,
    FIXED,
    PERIOD,
    PREPARE,
    PUBLISH,
    RESUME,
    SHORT_TERM,
    UPDATE,
    Record,
    Table,
)

SPINS = 2000  # looks at a late thread before this one offers its core to others


@inlined
def prepare(subnets: Table, pathways: Table, subnet: Record, clock: Record, threads: int) -> None:
    """Find a subnet's stale blocks and the spikes that reach them, and prepare to learn."""
    subnet.marked = False
    if subnet.disturbed:
        for block in range(subnet.blocks):
            octets(subnet.awake)[block] = True
    if not subnet.running:
        return
    if subnet.stale:
        mark(subnet, 0, subnet.blocks)
    for p in range(subnet.first, subnet.last):
        pathway, source = pathways[p], subnets[pathways[p].source]
        sent = clock.cycle - pathway.delay
        now = pattern_of(source, sent)
        if now != pattern_of(source, sent - subnet.period) or (now != 0 and pathway.rule != FIXED):
            mark_changes(pathway, source, subnet, sent)
    if not subnet.marked:
        return
    find_stretches(subnet)
    for p in range(subnet.first, subnet.last):
        pathway, source = pathways[p], subnets[pathways[p].source]
        pathway.count, sent = 0, clock.cycle - pathway.delay
        if pattern_of(source, sent):
            list_arrivals(pathway, source, subnet, sent)
            if pathway.rule == SHORT_TERM:
                fade(pathway, clock, threads)
            elif pathway.rule == COMPENSATORY and clock.owed:
                sum_weights(pathways, p, threads)


@kernel
def clear_input(subnet: Record, tile: Record, cycle: int) -> None:
    """Empty the summed input of a tile's stale blocks."""
    summed, neuron = row_of(subnet, subnet.input, cycle), tile.first * BLOCK
    while neuron < tile.end * BLOCK:
        low, neuron = stretch_from(subnet, neuron)
        for i in range(low, min(neuron, tile.end * BLOCK)):
            summed[i] = 0


@kernel
def barrier(clock: Record, thread: int, threads: int) -> bool:
    """Spin until the others come, as sleep is slow. False if thread 0 is not coming."""
    arrivals = longs(clock.arrivals)
    arrival = arrivals[thread * APART] + 1
    store_release(arrivals, thread * APART, arrival)
    for other in range(threads):
        looks = 0
        while load_acquire(arrivals, other * APART) < arrival:
            if load_acquire(arrivals, 0) == ABANDONED:
                return False
            looks += 1
            if looks > SPINS:
                yield_core()
    return True


def execute(
    subnets: Table,
    tiles: Table,
    pathways: Table,
    clocks: Table,
    cycles: int,
    stages: int,
    thread: int,
    first: int,
    last: int,
) -> None:
    """Run some stages of `cycles` cycles, for one tile of the subnets from `first` to `last`.

    All threads must call at once to deliver or update. Thread 0 alone does the other stages.
    """
    clock, threads = clocks[0], tiles.shape[1]
    shared = threads > 1 and stages & (DELIVER | UPDATE) != 0
    if thread:
        stages &= DELIVER | UPDATE
    for _ in range(cycles):
        for s in range(first, last if stages & (PREPARE | RESUME) else first):
            subnet = subnets[s]
            if stages & PREPARE:
                prepare(subnets, pathways, subnet, clock, threads)
            if subnet.leeway and (subnet.marked or stages & RESUME):
                resume(subnet, tiles[s, 0], clock.cycle, stages & RESUME != 0)
        if shared and not barrier(clock, thread, threads):
            return
        for s in range(first, last):
            subnet, tile = subnets[s], tiles[s, thread]
            if stages & DELIVER and subnet.marked:
                clear_input(subnet, tile, clock.cycle)
                for p in range(subnet.first, subnet.last):
                    if pathways[p].count and pathways[p].pools:
                        deliver_pools(pathways[p], subnet, tile, clock.cycle)
                    elif pathways[p].count:
                        deliver(pathways[p], subnet, clock, thread, threads)
            if stages & UPDATE and (subnet.marked or subnet.disturbed or tile.active):
                if subnet.memoryless and subnet.running and clock.cycle:
                    fire_certain(subnet, tile, clock.cycle)
                update(subnet, tile, clock.cycle)
                if subnet.leeway and not subnet.memoryless and (clock.cycle + 1) % PERIOD == 0:
                    defer(subnet, tile, clock.cycle + 1)
        if shared:
            barrier(clock, thread, threads)
        if stages & PUBLISH:
            for s in range(len(subnets)):
                subnet = subnets[s]
                publish(subnet, tiles[s], clock.cycle)
                subnet.stale -= subnet.stale > 0
                subnet.disturbed -= subnet.disturbed > 0
            clock.cycle += 1
            clock.lessons += clock.learning
            clock.owed = clock.learning
