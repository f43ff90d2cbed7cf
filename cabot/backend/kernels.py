"""The compiled cycle. `compiler.py` compiles the three entry points at the end of this file.

A cycle first learns from the spikes of the cycle before and delivers them, in one pass over each
row of synapses. Learning waits so because another process's spikes arrive only between cycles.
Each target's input is summed by pathway and then by source, however the work is shared out.
"""

from typing import Any

from numba import float32, int64, njit, uint8, uint64

from cabot.backend.intrinsics import (
    announce,
    bits_set,
    block_bits,
    bring_close,
    floats,
    give_way,
    longs,
    lowest_bit,
    observe,
    octets,
    prefetch,
    uints,
)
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
)

Record = Any  # one row of a table of `structs.py`
Table = Any

OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
INNER: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}
kernel: Any = njit(**INNER)
inlined: Any = njit(forceinline=True, **INNER)

NEGLIGIBLE = 1e-9  # smaller activations become 0, so that they settle and are never subnormal
GREATEST_RATE = 1e18
GOLDEN = 0x9E3779B97F4A7C15
# How many spikes early a row is asked for from memory, and from the cache; and its targets' sums
AHEAD, SOON, NEXT = 8, 2, 1
CACHED = 200_000  # about the most sums, or synapses, that stay in a core's own cache
LINE = 16  # targets or weights in a cache line
SPINS = 2000  # looks at a late lane before this one offers its core to others


@kernel
def mix(word: Any) -> Any:
    """SplitMix64's scrambler, the source of both hashes and random numbers."""
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@inlined
def stretch(pathway: Record, row: int) -> tuple[int, int, int]:
    """Where one source's synapses to one lane begin among targets and weights, and how many."""
    starts = uints(pathway.starts)
    first = int64(starts[row])
    return first, int64(uints(pathway.places)[row]), int64(starts[row + 1]) - first


def asking_by(fetch: Any) -> Any:
    """A kernel that fetches the start of a stretch. The processor itself follows a long one."""

    def ask(pathway: Record, row: int) -> None:
        first, place, count = stretch(pathway, row)
        j, last = 0, min(count, 8 * LINE) - 1
        while j < last + LINE:
            fetch(uints(pathway.targets), first + min(j, last))
            fetch(floats(pathway.weights), place + min(j, last))
            j += LINE

    return inlined(ask)


ask_from_memory, ask_from_cache = asking_by(prefetch), asking_by(bring_close)


@inlined
def look_ahead(pathway: Record, source: Record, k: int, lane: int, lanes: int) -> None:
    """Move later spikes than the kth a stage on: find their rows, fetch them, bring them close."""
    spikes = uints(source.spikes)
    if k + 2 * AHEAD < source.count:
        row = spikes[k + 2 * AHEAD] * lanes + lane
        bring_close(uints(pathway.starts), row)
        bring_close(uints(pathway.places), row)
    if k + AHEAD < source.count:
        ask_from_memory(pathway, spikes[k + AHEAD] * lanes + lane)
    if k + SOON < source.count:
        ask_from_cache(pathway, spikes[k + SOON] * lanes + lane)


@inlined
def ask_for_sums(pathway: Record, summed: Any, row: int) -> None:
    """Fetch the summed input of each target of a stretch."""
    first, _, count = stretch(pathway, row)
    for j in range(first, first + count):
        prefetch(summed, uints(pathway.targets)[j])


@kernel
def weigh(pathways: Table, index: int, source: Record, lanes: int) -> None:
    """Set each spike's compensatory rates from W, its neuron's total weight."""
    pathway = pathways[index]
    for k in range(source.count):
        row = uints(source.spikes)[k] * lanes
        total, member = 0.0, index
        while True:
            sibling = pathways[member]
            for lane in range(lanes):
                look_ahead(sibling, source, k, lane, lanes)
                _, place, count = stretch(sibling, row + lane)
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
def fade(pathway: Record, source: Record, clock: Record, lanes: int) -> None:
    """Let short-term weights catch up on their fall. Only rows about to be used pay for it."""
    weights, faded = floats(pathway.weights), longs(pathway.faded)
    for k in range(source.count):
        neuron = uints(source.spikes)[k]
        fall = float32(pathway.fall * (clock.lessons - clock.owed - faded[neuron]))
        faded[neuron] = clock.lessons
        for lane in range(lanes if fall > 0 else 0):
            _, place, count = stretch(pathway, neuron * lanes + lane)
            for j in range(place, place + count):
                weights[j] = max(weights[j] - fall, min(weights[j], pathway.least))


@inlined
def learnt(weight: Any, fired: Any, lesson: Any) -> Any:
    """A pack of weights after their source's spike, given which of their targets fired too."""
    rule, gain, loss, ceiling, least, most = lesson
    if rule == SHORT_TERM:
        return where(fired, at_most(weight + gain, most), weight)
    size, inhibitory = magnitude(weight), weight < 0
    excess = (weight if rule == COMPENSATORY else size) - ceiling
    size = size - where(fired ^ inhibitory, excess * gain, size * loss)
    size = at_most(at_least(size, least), most)
    return where(inhibitory, size * -1, size)


def in_packs_of(width: int) -> Any:
    """A kernel that goes along a stretch from its jth synapse, while whole packs are left."""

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


eights, fours, ones = in_packs_of(8), in_packs_of(4), in_packs_of(1)


@inlined
def transmit(arrays: Any, span: Any, lesson: Any) -> None:
    """Add a stretch's weights to its targets, after learning the lesson if there is one."""
    j = eights(arrays, span, int64(0), lesson)
    ones(arrays, span, fours(arrays, span, j, lesson), lesson)


@kernel
def deliver(
    pathway: Record, source: Record, target: Record, learn: bool, lane: int, lanes: int
) -> None:
    """Add the weights of the source's spikes to one lane's targets, after learning from them."""
    arrays = (
        uints(pathway.targets),
        floats(pathway.weights),
        floats(target.input),
        uints(target.bits),
    )
    rule = pathway.rule if learn else FIXED
    gain = loss = pathway.rate
    ceiling, least, most = pathway.ceiling, pathway.least, pathway.most
    far_flung = target.size > CACHED * lanes
    bulky = uints(pathway.starts)[source.size * lanes] > CACHED
    for k in range(source.count):
        if bulky:
            look_ahead(pathway, source, k, lane, lanes)
        if far_flung and k + NEXT < source.count:
            ask_for_sums(pathway, arrays[2], uints(source.spikes)[k + NEXT] * lanes + lane)
        span = stretch(pathway, uints(source.spikes)[k] * lanes + lane)
        if rule == FIXED:
            transmit(arrays, span, None)
            continue
        if rule == COMPENSATORY:
            gain, loss = floats(pathway.gains)[k], floats(pathway.losses)[k]
        transmit(arrays, span, (rule, gain, loss, ceiling, least, most))


@kernel
def shake(subnet: Record, tile: Record, cycle: int) -> None:
    """Add spontaneous input. A draw depends on the stream, the cycle and the neuron alone."""
    external, shaken = floats(subnet.external), floats(subnet.shaken)
    key = mix(subnet.stream + uint64(cycle) * uint64(GOLDEN))
    chance, kick = subnet.chance, float32(2) * subnet.threshold
    for i in range(tile.low, tile.high):
        lucky = mix(key + uint64(i) * uint64(GOLDEN)) >> uint64(32) < chance
        shaken[i] = external[i] + (kick if lucky else float32(0))


@kernel
def update(subnet: Record, tile: Record) -> None:
    """Integrate, fire and tire. The loop is free of branches, so that it vectorises."""
    activation, tiredness = floats(subnet.activation), floats(subnet.tiredness)
    summed, flags = floats(subnet.input), octets(subnet.flags)
    external = floats(subnet.shaken if subnet.chance else subnet.external)
    threshold, fatigue, recovery = subnet.threshold, subnet.fatigue, subnet.recovery
    decay, keep, halving = subnet.decay, float32(1) / subnet.decay, subnet.halving
    changed = moved = False
    for i in range(tile.low, tile.high):
        a, f = activation[i], tiredness[i]
        level = (a * keep if halving else a / decay) + summed[i] + external[i]
        fires = level - f >= threshold
        level = float32(0) if fires | (abs(level) < float32(NEGLIGIBLE)) else level
        tired = f + fatigue if fires else max(f - recovery, float32(0))
        changed |= fires != (flags[i] != 0)
        moved |= (level != a) | (tired != f)
        activation[i], tiredness[i], flags[i] = level, tired, uint8(fires)
    tile.changed = changed
    tile.settled = not moved and not subnet.chance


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
def meet(clock: Record, lane: int, lanes: int) -> bool:
    """Wait for the other lanes; False if lane 0 is not coming. Sleeping would take many cycles."""
    arrivals = longs(clock.arrivals)
    meeting = arrivals[lane * APART] + 1
    announce(arrivals, lane * APART, meeting)
    for other in range(lanes):
        looks = 0
        while observe(arrivals, other * APART) < meeting:
            if observe(arrivals, 0) == ABANDONED:
                return False
            looks += 1
            if looks > SPINS:
                give_way()
    return True


def execute(
    subnets: Table,
    tiles: Table,
    pathways: Table,
    clocks: Table,
    cycles: int,
    stages: int,
    lane: int,
    first: int,
    last: int,
) -> None:
    """Run some stages of `cycles` cycles, for one lane of the subnets from `first` to `last`.

    Every lane must be called at once to deliver or update. Lane 0 alone prepares and publishes.
    """
    clock, lanes = clocks[0], tiles.shape[1]
    shared = lanes > 1 and stages & (DELIVER | UPDATE) != 0
    if lane:
        stages &= DELIVER | UPDATE
    for _ in range(cycles):
        for s in range(first, last if stages & PREPARE else first):
            for p in range(subnets[s].first, subnets[s].last):
                pathway, source = pathways[p], subnets[pathways[p].source]
                learns = pathway.rule != FIXED and source.count > 0
                subnets[s].stale |= source.changed or learns
                if learns and pathway.rule == SHORT_TERM:
                    fade(pathway, source, clock, lanes)
                elif learns and pathway.rule == COMPENSATORY and clock.owed:
                    weigh(pathways, p, source, lanes)
        if shared and not meet(clock, lane, lanes):
            return
        for s in range(first, last):
            subnet, tile = subnets[s], tiles[s, lane]
            if stages & DELIVER and subnet.stale:
                summed = floats(subnet.input)
                for i in range(tile.low, tile.high):
                    summed[i] = 0
                for p in range(subnet.first, subnet.last):
                    source = subnets[pathways[p].source]
                    if source.count:
                        deliver(pathways[p], source, subnet, clock.owed, lane, lanes)
            if stages & UPDATE and subnet.running:
                tile.changed = False
                if subnet.stale or subnet.disturbed or not tile.settled:
                    if subnet.chance:
                        shake(subnet, tile, clock.cycle)
                    update(subnet, tile)
                    if tile.changed:
                        gather(subnet, tile)
        if shared:
            meet(clock, lane, lanes)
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
    """Count the flags that are set in each stretch of `addresses`."""
    start = 0
    for group in range(len(ends)):
        count = 0
        for k in range(start, ends[group]):
            count += octets(addresses[k])[0]
        counts[group], start = count, ends[group]
