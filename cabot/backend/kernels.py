"""The compiled cycle. `compiler.py` compiles the three entry points at the end of this file.

A cycle first learns from the spikes of the cycle before and delivers them, in one pass over each
row of synapses. Learning waits so because another process's spikes arrive only between cycles.
Each target's input is summed by pathway and then by source, however the work is shared out.
"""

from typing import Any

from numba import float32, int64, uint8, uint64

from cabot.backend.intrinsics import (
    bits_set,
    block_bits,
    floats,
    inlined,
    kernel,
    load_acquire,
    longs,
    lowest_bit,
    octets,
    prefetch,
    prefetch_near,
    store_release,
    uints,
    yield_core,
)
from cabot.backend.noise import GOLDEN, add_noise, add_spontaneous, mix
from cabot.backend.simd import add_at, at_least, at_most, bits_at, load, magnitude, store, where
from cabot.backend.structs import (
    ABANDONED,
    APART,
    BLOCK,
    COMPENSATORY,
    DELIVER,
    FIXED,
    PREPARE,
    PUBLISH,
    SHORT_TERM,
    UPDATE,
    Record,
    Table,
)

NEGLIGIBLE = 1e-9  # smaller activations become 0, so that they settle and are never subnormal
GREATEST_RATE = 1e18
# How many spikes early a row is asked for from memory, and from the cache; and its targets' sums
AHEAD, SOON, NEXT = 8, 2, 1
CACHED = 200_000  # about the most sums, or synapses, that stay in a core's own cache
LINE = 16  # targets or weights in a cache line
SPINS = 2000  # looks at a late thread before this one offers its core to others


@inlined
def span_of(pathway: Record, row: int) -> tuple[int, int, int]:
    """Where one source's synapses to one tile begin among targets and weights, and how many."""
    starts = uints(pathway.starts)
    first = int64(starts[row])
    return first, int64(uints(pathway.places)[row]), int64(starts[row + 1]) - first


def asking_by(fetch: Any) -> Any:
    """A kernel that fetches the start of a span. The processor itself follows a long one."""

    def ask(pathway: Record, row: int) -> None:
        first, place, count = span_of(pathway, row)
        j, last = 0, min(count, 8 * LINE) - 1
        while j < last + LINE:
            fetch(uints(pathway.targets), first + min(j, last))
            fetch(floats(pathway.weights), place + min(j, last))
            j += LINE

    return inlined(ask)


ask_from_memory, ask_from_cache = asking_by(prefetch), asking_by(prefetch_near)


@inlined
def look_ahead(pathway: Record, arriving: Record, k: int, thread: int, threads: int) -> None:
    """Prefetch the pathway's rows for the spikes of `arriving` that come after the kth."""
    spikes = uints(arriving.spikes)
    if k + 2 * AHEAD < arriving.count:
        row = spikes[k + 2 * AHEAD] * threads + thread
        prefetch_near(uints(pathway.starts), row)
        prefetch_near(uints(pathway.places), row)
    if k + AHEAD < arriving.count:
        ask_from_memory(pathway, spikes[k + AHEAD] * threads + thread)
    if k + SOON < arriving.count:
        ask_from_cache(pathway, spikes[k + SOON] * threads + thread)


@inlined
def ask_for_sums(pathway: Record, summed: Any, row: int) -> None:
    """Fetch the summed input of each target of a span."""
    first, _, count = span_of(pathway, row)
    for j in range(first, first + count):
        prefetch(summed, uints(pathway.targets)[j])


@kernel
def delay_spikes(pathway: Record, source: Record, cycle: int) -> bool:
    """Queue the source's last spikes and list those now due. True if the list has changed.

    The queue is a ring of `delay` rows, each with a bit for every source. Doing this twice in one
    cycle changes nothing.
    """
    ring, senders = longs(pathway.queue), longs(pathway.senders)
    words = (source.size + BLOCK - 1) // BLOCK
    newest, oldest = cycle % pathway.delay * words, (cycle + 1) % pathway.delay * words
    for word in range(words):
        ring[newest + word] = 0
    for k in range(source.count):
        neuron = int64(uints(source.spikes)[k])
        ring[newest + neuron // BLOCK] |= senders[neuron // BLOCK] & (1 << neuron % BLOCK)
    spikes, count, changed = uints(pathway.spikes), 0, False
    for word in range(words):
        bits = uint64(ring[oldest + word])
        while bits:
            neuron = word * BLOCK + lowest_bit(bits)
            changed |= spikes[count] != neuron
            spikes[count] = neuron
            count += 1
            bits &= bits - uint64(1)
    changed |= count != pathway.count
    pathway.count = count
    return changed


@inlined
def first_at_least(values: Any, low: int, high: int, wanted: int) -> int:
    """Search a rising list, between two places."""
    while low < high:
        middle = (low + high) >> 1
        below = int64(values[middle]) < wanted
        low, high = (middle + 1, high) if below else (low, middle)
    return low


@kernel
def count_pools(pathway: Record, source: Record, cycle: int) -> bool:
    """As `delay_spikes`, but what is queued and listed is each pool that fired, and its count."""
    ring, due = uints(pathway.queue), uints(pathway.spikes)
    spikes, edges, starts = uints(source.spikes), uints(pathway.source_edges), uints(pathway.starts)
    newest = cycle % pathway.delay * pathway.room
    oldest = (cycle + 1) % pathway.delay * pathway.room
    k = pool = length = int64(0)
    while k < source.count:
        pool = first_at_least(edges, pool + 1, pathway.pools, int64(spikes[k]) + 1) - 1
        edge = int64(edges[pool + 1])
        end = first_at_least(spikes, k + 1, min(k + edge - int64(spikes[k]), source.count), edge)
        if starts[pool] != starts[pool + 1]:
            ring[newest + length + 1], ring[newest + length + 2] = pool, end - k
            length += 2
        k = end
    ring[newest] = length
    length = int64(ring[oldest])
    changed = length != pathway.count
    for j in range(length):
        changed |= due[j] != ring[oldest + 1 + j]
        due[j] = ring[oldest + 1 + j]
    pathway.count = length
    return changed


@kernel
def deliver_pools(pathway: Record, target: Record, tile: Record) -> None:
    """Add each pool's count, times a weight, to the tile's neurons in each run that it reaches."""
    due, starts, runs = uints(pathway.spikes), uints(pathway.starts), uints(pathway.targets)
    weights, summed, low, high = floats(pathway.weights), floats(target.input), tile.low, tile.high
    for k in range(0, pathway.count, 2):
        count = float32(due[k + 1])
        for j in range(int64(starts[due[k]]), int64(starts[due[k] + 1])):
            first, end = int64(runs[2 * j]), int64(runs[2 * j + 1])
            add_to_run(summed, max(first, low), min(end, high), weights[j] * count)


@inlined
def add_to_run(summed: Any, i: int, end: int, amount: Any) -> None:
    while i + 8 <= end:
        store(summed, i, load(summed, i, 8) + amount)
        i += 8
    if i + 4 <= end:
        store(summed, i, load(summed, i, 4) + amount)
        i += 4
    while i < end:
        store(summed, i, load(summed, i, 1) + amount)
        i += 1


@kernel
def weigh(pathways: Table, index: int, threads: int) -> None:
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


def in_vectors_of(width: int) -> Any:
    """A kernel that goes along a span from its jth synapse, while whole vectors are left."""

    def transmit(arrays: Any, span: Any, j: int, lesson: Any) -> int:
        targets, weights, summed, bits = arrays
        first, place, count = span
        while j + width <= count:
            weight = load(weights, place + j, width)
            if lesson is not None:
                weight = learnt(weight, bits_at(bits, targets, first + j, width), lesson)
            add_at(summed, targets, first + j, weight)
            if lesson is not None:
                store(weights, place + j, weight)
            j += width
        return j

    return inlined(transmit)


eights, fours, ones = in_vectors_of(8), in_vectors_of(4), in_vectors_of(1)


@inlined
def transmit(arrays: Any, span: Any, lesson: Any) -> None:
    """Add a span's weights to its targets, after learning the lesson if there is one."""
    j = eights(arrays, span, int64(0), lesson)
    ones(arrays, span, fours(arrays, span, j, lesson), lesson)


@kernel
def deliver(
    pathway: Record, source: Record, target: Record, learn: bool, thread: int, threads: int
) -> None:
    """Add the weights of the source's spikes to one tile's neurons, after learning from them."""
    arrays = (
        uints(pathway.targets),
        floats(pathway.weights),
        floats(target.input),
        uints(target.bits),
    )
    rule = pathway.rule if learn else FIXED
    gain = loss = pathway.rate
    ceiling, least, most = pathway.ceiling, pathway.least, pathway.most
    far_flung = target.size > CACHED * threads
    bulky = uints(pathway.starts)[source.size * threads] > CACHED
    for k in range(pathway.count):
        if bulky:
            look_ahead(pathway, pathway, k, thread, threads)
        if far_flung and k + NEXT < pathway.count:
            ask_for_sums(pathway, arrays[2], uints(pathway.spikes)[k + NEXT] * threads + thread)
        span = span_of(pathway, uints(pathway.spikes)[k] * threads + thread)
        if rule == FIXED:
            transmit(arrays, span, None)
            continue
        if rule == COMPENSATORY:
            gain, loss = floats(pathway.gains)[k], floats(pathway.losses)[k]
        transmit(arrays, span, (rule, gain, loss, ceiling, least, most))


@inlined
def prepare(subnets: Table, pathways: Table, subnet: Record, clock: Record, threads: int) -> None:
    """Find the spikes that reach a subnet now, and do what must come before their delivery."""
    for p in range(subnet.first, subnet.last):
        pathway, source = pathways[p], subnets[pathways[p].source]
        if source.changed or pathway.steady_from < 0:
            pathway.steady_from = clock.cycle + pathway.delay
        if clock.cycle >= pathway.steady_from:
            changed = False
        elif pathway.pools:
            changed = count_pools(pathway, source, clock.cycle)
        elif pathway.delay > 1:
            changed = delay_spikes(pathway, source, clock.cycle)
        else:
            pathway.count, changed = source.count, source.changed
        if subnet.running:
            learns = pathway.rule != FIXED and pathway.count > 0
            subnet.stale |= changed or learns
            if learns and pathway.rule == SHORT_TERM:
                fade(pathway, clock, threads)
            elif learns and pathway.rule == COMPENSATORY and clock.owed:
                weigh(pathways, p, threads)


@kernel
def update(subnet: Record, tile: Record, cycle: int) -> None:
    """Integrate, fire and tire. The loop is free of branches, so that it vectorises."""
    activation, fatigue = floats(subnet.activation), floats(subnet.fatigue)
    summed, flags, external = floats(subnet.input), octets(subnet.flags), floats(subnet.external)
    random = subnet.running and (subnet.chance != 0 or subnet.noise != 0)
    if random and subnet.chance:
        add_spontaneous(subnet, tile, cycle)
        external = floats(subnet.perturbed)
    if random and subnet.noise:
        add_noise(subnet, tile, cycle, external)
        external = floats(subnet.perturbed)
    threshold, step, recovery = subnet.threshold, subnet.fatigue_step, subnet.recovery
    decay, keep, halving = subnet.decay, float32(1) / subnet.decay, subnet.halving
    changed = moved = False
    for i in range(tile.low, tile.high):
        a, f = activation[i], fatigue[i]
        level = (a * keep if halving else a / decay) + summed[i] + external[i]
        fires = level - f >= threshold
        # A lesioned neuron's level is NaN, which fails both tests.
        level = level if (not fires) & (abs(level) >= float32(NEGLIGIBLE)) else float32(0)
        tired = f + step if fires else max(f - recovery, float32(0))
        changed |= fires != (flags[i] != 0)
        moved |= (level != a) | (tired != f)
        activation[i], fatigue[i], flags[i] = level, tired, uint8(fires)
    tile.changed = changed
    tile.settled = not moved and not random


@kernel
def gather(subnet: Record, tile: Record) -> None:
    """List the tile's spikes. Four are written unasked, as that is cheaper than a wrong branch."""
    flags, found = octets(subnet.flags), uints(subnet.found)
    end = tile.low
    for first in range(tile.low, tile.high, BLOCK):
        bits = block_bits(flags, first)
        longs(subnet.bits)[first // BLOCK] = bits
        place, end = end, end + bits_set(bits)
        while True:
            for spare in range(4):
                found[place + spare] = first + lowest_bit(bits)
                bits &= bits - uint64(1)
            place += 4
            if not bits:
                break
    tile.count = end - tile.low


@kernel
def publish(subnet: Record, tiles: Table) -> None:
    """Make this cycle's spikes the ones that others see, and add them to the running hash."""
    subnet.changed = subnet.stale = subnet.disturbed = False
    for tile in tiles:
        subnet.changed |= tile.changed
    if subnet.changed:
        spikes, found = uints(subnet.spikes), uints(subnet.found)
        count, pattern = 0, uint64(0)
        for tile in tiles:
            low = tile.low
            for k in range(tile.count):
                spikes[count + k] = found[low + k]
                pattern += mix(uint64(found[low + k]) + uint64(GOLDEN))
            count += tile.count
        subnet.count, subnet.pattern = count, pattern
    if subnet.here:
        subnet.total += subnet.count
        subnet.history = mix(subnet.history + uint64(GOLDEN)) ^ subnet.pattern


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

    All threads must call at once to deliver or update. Thread 0 alone prepares and publishes.
    """
    clock, threads = clocks[0], tiles.shape[1]
    shared = threads > 1 and stages & (DELIVER | UPDATE) != 0
    if thread:
        stages &= DELIVER | UPDATE
    for _ in range(cycles):
        for s in range(first, last if stages & PREPARE else first):
            prepare(subnets, pathways, subnets[s], clock, threads)
        if shared and not barrier(clock, thread, threads):
            return
        for s in range(first, last):
            subnet, tile = subnets[s], tiles[s, thread]
            if stages & DELIVER and subnet.stale and subnet.running:
                summed = floats(subnet.input)
                for i in range(tile.low, tile.high):
                    summed[i] = 0
                for p in range(subnet.first, subnet.last):
                    if pathways[p].count and pathways[p].pools:
                        deliver_pools(pathways[p], subnet, tile)
                    elif pathways[p].count:
                        source = subnets[pathways[p].source]
                        deliver(pathways[p], source, subnet, clock.owed, thread, threads)
            if stages & UPDATE and subnet.here:
                tile.changed = False
                if subnet.stale or subnet.disturbed or not tile.settled:
                    update(subnet, tile, clock.cycle)
                    if tile.changed:
                        gather(subnet, tile)
        if shared:
            barrier(clock, thread, threads)
        if stages & PUBLISH:
            for s in range(len(subnets)):
                publish(subnets[s], tiles[s])
            clock.cycle += 1
            clock.lessons += clock.learning
            clock.owed = clock.learning


def accept(subnets: Table, index: int, neurons: Any) -> bool:
    """Make `neurons` a subnet's last spikes, unless they are out of order or out of range."""
    subnet, previous = subnets[index], -1
    for neuron in neurons:
        if not previous < neuron < subnet.size:
            return False
        previous = neuron
    spikes, pattern = uints(subnet.spikes), uint64(0)
    subnet.changed |= len(neurons) != subnet.count
    for k in range(len(neurons)):
        subnet.changed |= spikes[k] != neurons[k]
        spikes[k] = neurons[k]
        pattern += mix(uint64(neurons[k]) + uint64(GOLDEN))
    subnet.count, subnet.pattern = len(neurons), pattern
    return True


def tally(addresses: Any, ends: Any, counts: Any) -> None:
    """Count the flags that are set in each run of `addresses`."""
    start = 0
    for group in range(len(ends)):
        count = 0
        for k in range(start, ends[group]):
            count += octets(addresses[k])[0]
        counts[group], start = count, ends[group]
