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
    call_at,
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
from cabot.backend.kernels.replay import record_cycle
from cabot.backend.kernels.spikes import pattern_of, publish
from cabot.backend.kernels.synapses import deliver, deliver_pools
from cabot.backend.kernels.winners import compete
from cabot.backend.structs import (
    ABANDONED,
    APART,
    BLOCK,
    DELIVER,
    EVERY_SPAN,
    LEARN_ONLY,
    PERIOD,
    PREPARE,
    PUBLISH,
    REPLAY,
    RESUME,
    TRANSMIT,
    UPDATE,
    Record,
    Table,
)

SPINS = 2000  # looks at a late thread before this one offers its core to others


@inlined
def prepare(subnets: Table, pathways: Table, subnet: Record, tiles: Table, clock: Record) -> None:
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
        if now != pattern_of(source, sent - subnet.period) or (now != 0 and pathway.kernel):
            mark_changes(pathway, source, subnet, sent)
    if not subnet.marked:
        return
    find_stretches(subnet)
    for p in range(subnet.first, subnet.last):
        pathway, source = pathways[p], subnets[pathways[p].source]
        pathway.count, sent = 0, clock.cycle - pathway.delay
        if pattern_of(source, sent):
            list_arrivals(pathway, source, subnet, sent)
            if pathway.fades:
                fade(pathway, clock, tiles.shape[1])
            elif pathway.totals and clock.owed:
                sum_weights(pathways, p, subnets, tiles, clock)
            if pathway.replayed:
                pathway.busy_until = clock.cycle + pathway.horizon


@kernel
def clear_input(subnet: Record, tile: Record, cycle: int) -> None:
    """Empty the summed input of a tile's stale blocks."""
    summed, neuron = row_of(subnet, subnet.input, cycle), tile.first * BLOCK
    while neuron < tile.end * BLOCK:
        low, neuron = stretch_from(subnet, neuron)
        for i in range(low, min(neuron, tile.end * BLOCK)):
            summed[i] = 0


@inlined
def take_input(
    pathways: Table,
    subnet: Record,
    tile: Record,
    clock: Record,
    thread: int,
    threads: int,
    stages: int,
) -> None:
    """Learn, and sum a tile's input. With no update to follow, only the learning matters."""
    delivering = subnet.marked and stages & DELIVER != 0
    task = TRANSMIT if stages & UPDATE else LEARN_ONLY if stages & DELIVER else EVERY_SPAN
    if delivering:
        clear_input(subnet, tile, clock.cycle)
    for p in range(subnet.first, subnet.last):
        pathway = pathways[p]
        due = delivering and pathway.count != 0
        if pathway.replayed or (due and pathway.kernel and clock.owed):
            call_at(pathway.kernel, (pathway, subnet, tile, clock, thread, threads, task))
        elif due and pathway.pools:
            deliver_pools(pathway, subnet, tile, clock.cycle)
        elif due:
            deliver(pathway, subnet, clock.cycle, thread, threads)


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

    All threads must call at once to deliver, update or replay. Thread 0 alone does the rest.
    """
    clock, threads = clocks[0], tiles.shape[1]
    shared = threads > 1 and stages & (DELIVER | UPDATE | REPLAY) != 0
    if thread:
        stages &= DELIVER | UPDATE | REPLAY
    for _ in range(cycles):
        for s in range(first, last if thread == 0 else first):
            subnet = subnets[s]
            if subnet.replayed and stages & (PREPARE | REPLAY):
                for p in range(subnet.first, subnet.last):
                    record_cycle(pathways[p], subnets, subnet, clock, stages & PREPARE != 0)
            if stages & PREPARE:
                prepare(subnets, pathways, subnet, tiles, clock)
            if subnet.leeway and ((subnet.marked and stages & PREPARE) or stages & RESUME):
                resume(subnet, tiles[s, 0], clock.cycle, stages & RESUME != 0)
        if shared and not barrier(clock, thread, threads):
            return
        for s in range(first, last):
            subnet, tile = subnets[s], tiles[s, thread]
            if stages & (DELIVER | REPLAY) and (subnet.marked or subnet.replayed):
                take_input(pathways, subnet, tile, clock, thread, threads, stages)
            if stages & UPDATE and (subnet.marked or subnet.disturbed or tile.active):
                if subnet.varied:
                    if not subnet.winners:
                        update(subnet, tile, clock.cycle, subnet.varied)
                    continue
                if subnet.memoryless and subnet.running and clock.cycle:
                    fire_certain(subnet, tile, clock.cycle)
                update(subnet, tile, clock.cycle, None)
                if subnet.leeway and not subnet.memoryless and (clock.cycle + 1) % PERIOD == 0:
                    defer(subnet, tile, clock.cycle + 1)
        if shared:
            barrier(clock, thread, threads)
        if clock.competing and stages & UPDATE and thread == 0:
            for s in range(first, last):
                if subnets[s].winners:
                    compete(subnets[s], tiles[s], clock.cycle)
        if stages & PUBLISH:
            for s in range(len(subnets)):
                subnet = subnets[s]
                publish(subnet, tiles[s], clock.cycle)
                subnet.stale -= subnet.stale > 0
                subnet.disturbed -= subnet.disturbed > 0
            clock.cycle += 1
            clock.lessons += clock.learning
            clock.owed = clock.learning
