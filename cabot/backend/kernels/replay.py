"""Rules by which a synapse may change in any cycle, run a row at a time.

Visiting every synapse in every cycle would be slow, and so would following a target's spike back to
its scattered synapses. Instead a pathway records a *window* of cycles: which targets fired, and the
modulation. When a spike needs a row, or the window ends, the row's missing cycles are replayed one
by one in registers. These are the very steps of the plain equations, so it makes no difference to
any weight when a row is brought up to date.

A row is left alone while it has no trace of a spike, unless it is eligible and the modulator fires.
To make that possible, an eligibility is kept as it would have been when its window began: what
joins it later is scaled up, and what it gives is scaled down. It then falls once a window.
"""

from typing import Any

from numba import float32, int64, uint64

from cabot.backend.kernels.formulas import event_of, scalars_of
from cabot.backend.kernels.intrinsics import (
    doubles,
    floats,
    inlined,
    kernel,
    longs,
    lowest_bit,
    prefetch,
    shifted,
    uints,
)
from cabot.backend.kernels.neurons import row_of
from cabot.backend.kernels.rows import AHEAD, span_of
from cabot.backend.kernels.simd import (
    as_bits,
    filled,
    first_places,
    has_bit,
    load,
    magnitude,
    store,
    where,
)
from cabot.backend.kernels.spikes import count_between, pattern_of, spikes_of
from cabot.backend.kernels.synapses import next_span, transmit
from cabot.backend.structs import (
    BLOCK,
    EVERY_SPAN,
    LINE,
    NEGLIGIBLE,
    TRANSMIT,
    WIDTH,
    WINDOW,
    Record,
    Table,
)
from cabot.equations import Formulas

LEAST_ELIGIBILITY = 1e-12  # a smaller one becomes 0 as a window ends
RING = 2 * WINDOW


@kernel
def record_cycle(
    pathway: Record, subnets: Table, target: Record, clock: Record, arrivals_known: bool
) -> None:
    """Note what the last cycle teaches, unless that must wait, and find the next modulation."""
    if not pathway.replayed:
        return
    last, pathway.count = clock.cycle - 1, 0
    pathway.fresh = pathway.recorded == last and (arrivals_known or not clock.owed)
    if pathway.fresh:
        learns, bit = clock.owed and target.running, uint64(1) << (last & RING - 1)
        pathway.recorded = clock.cycle
        pathway.lessons = pathway.lessons & ~bit | bit * uint64(learns)
        pathway.rewards = pathway.rewards & ~bit | bit * uint64(learns and pathway.modulation != 0)
        scale = floats(pathway.scales)[WINDOW + (last & WINDOW - 1)]
        floats(pathway.gains)[last & RING - 1] = pathway.modulation * scale
        if pattern_of(target, last):
            pathway.traced_until = clock.cycle + pathway.horizon
    if arrivals_known and pathway.runs:
        runs, by, against = longs(pathway.modulators), 0, 0
        for k in range(0, 4 * pathway.runs, 4):
            if subnets[runs[k + 1]].count:
                count = count_between(
                    spikes_of(subnets[runs[k + 1]], last), runs[k + 2], runs[k + 3]
                )
                by, against = (by, against + count) if runs[k] else (by + count, against)
        pathway.modulation = by / pathway.by - against / pathway.against


@kernel
def record_spikes(pathway: Record, target: Record, tile: Record, cycle: int, traces: int) -> None:
    """Put a tile's spikes of one cycle into its history and its traces."""
    values, spikes = floats(pathway.target_traces), spikes_of(target, cycle)
    least = float32(NEGLIGIBLE if cycle & WINDOW - 1 == WINDOW - 1 else 0)
    for n in range(traces):
        for block in range(tile.first, tile.end):
            i = n * pathway.stride + block * BLOCK
            value = load(values, i, BLOCK) * floats(pathway.decays)[n]
            store(values, i, where(value < least, filled(0, BLOCK), value))
    for block in range(tile.first, tile.end if pattern_of(target, cycle) else 0):
        bits = spikes[block]
        while bits:
            neuron, bits = block * BLOCK + lowest_bit(bits), bits & (bits - uint64(1))
            uints(pathway.history)[neuron] |= 1 << (cycle & WINDOW - 1)
            for n in range(traces):
                values[n * pathway.stride + neuron] += float32(1)


@kernel
def begin_window(pathway: Record, tile: Record, traces: int) -> None:
    """Clear a tile's history, and keep a copy of some traces."""
    size, values = pathway.stride, floats(pathway.target_traces)
    for i in range(tile.first * BLOCK, tile.end * BLOCK, BLOCK):
        store(floats(pathway.history), i, filled(0, BLOCK))
        for trace in range(traces):
            store(values, (traces + trace) * size + i, load(values, trace * size + i, BLOCK))


@inlined
def gather(room: Any, values: Any, targets: Any, count: int) -> None:
    """Fetch a value for each of some targets."""
    for i in range(count):
        room[i] = values[targets[i]]


@inlined
def faded(eligibility: Any, factor: Any) -> Any:
    """As a window's end leaves it."""
    eligibility = eligibility * factor
    return where(magnitude(eligibility) >= LEAST_ELIGIBILITY, eligibility, filled(0, WIDTH))


@inlined
def put(pathway: Record, array: Any, place: int, count: int, new: Any, if_frozen: Any) -> None:
    """Store up to `count` weights or eligibilities."""
    if pathway.frozen:
        new = where(load(floats(pathway.frozen), place, WIDTH) != 0, if_frozen, new)
    store(array, place, where(first_places(new, count), new, load(array, place, WIDTH)))


def replaying(formulas: Formulas) -> Any:
    """The kernel of a rule that is replayed."""
    on_arrival, on_target, on_source, on_silence, on_modulator = (
        event_of(formulas, f"on_{event}")
        for event in ("arrival", "target", "source", "silence", "modulator")
    )
    events = {name for name, *_ in formulas.events}
    at_arrival, at_source = "on_arrival" in events, "on_source" in events
    scalars, totals, modulated = scalars_of(formulas), formulas.totals, formulas.modulated
    brief, always, recalls = formulas.brief, formulas.always, formulas.recalls
    traced, sources = formulas.source_traces > 0, max(formulas.source_traces, 1)
    targets = formulas.target_traces

    @inlined
    def is_busy(pathway: Record, row: int) -> bool:
        """Whether a span must be replayed even with no modulation."""
        if (always and span_of(pathway, row)[2]) or (brief and longs(pathway.stamps)[row] & 1):
            return True
        x = load(floats(pathway.source_traces), row * sources, sources)
        return traced and as_bits(x != 0) != 0

    @inlined
    def room_of(pathway: Record, thread: int) -> Any:
        return shifted(floats(pathway.room), thread * (1 + targets) * WIDTH)

    @kernel
    def replay(pathway: Record, thread: int, row: int, end: int, spike: int) -> None:
        """Take a span up to the cycle `end`. `spike` is its place among the arrivals, or -1."""
        since, eligible = longs(pathway.stamps)[row] >> 1, longs(pathway.stamps)[row] & 1
        if since >= end:
            return
        spiked = spike >= 0
        total = doubles(pathway.totals)[spike] if totals and spiked else 0.0
        opened, (first, place, count) = (end - 1) & -WINDOW, span_of(pathway, row)
        lessons, rewards = (
            pathway.lessons >> (opened & WINDOW),
            pathway.rewards >> (opened & WINDOW),
        )
        initial = load(floats(pathway.source_traces), row * sources, sources)
        listens, start = always or as_bits(initial != 0) != 0, max(since, opened) - opened
        if not (listens or (eligible and (brief or rewards & uint64(2**WINDOW - 1)))):
            start = end - opened - (spiked and at_source)
        room, scales = room_of(pathway, thread), floats(pathway.scales)
        gains, traces = shifted(floats(pathway.gains), opened & WINDOW), shifted(room, WIDTH)
        decays, shared = floats(pathway.decays), scalars(doubles(pathway.constants), total)
        decay, x, remains = load(decays, targets, sources), initial, uint64(0)
        for j in range(0, max(count, 1), WIDTH):
            own, width = shifted(uints(pathway.targets), first + j), min(count - j, WIDTH)
            w = old_w = load(floats(pathway.weights), place + j, WIDTH)
            e = load(floats(pathway.eligibility), place + j, WIDTH) if modulated else w
            for _ in range(since // WINDOW, opened // WINDOW if modulated and eligible else 0):
                e = faded(e, scales[RING])
                if not as_bits(e != 0):
                    break
            if listens or (spiked and at_source):
                gather(room, floats(pathway.history), own, width)
                for n in range(targets if recalls else 0):
                    kept = shifted(floats(pathway.target_traces), (targets + n) * pathway.stride)
                    gather(shifted(traces, n * WIDTH), kept, own, width)
            history, old_e, x = load(room, 0, WIDTH), e, initial
            for k in range(max(pathway.restored - opened, 0) if recalls else start, end - opened):
                fired, given = has_bit(history, k), (shared, x, traces, scales[k])
                learns = lessons >> k & uint64(1) and k >= start
                for n in range(targets if recalls else 0):
                    store(traces, n * WIDTH, load(traces, n * WIDTH, WIDTH) * decays[n])
                if learns and listens:
                    w, e = on_target(w, e, fired, given)
                for n in range(targets if recalls else 0):
                    y = load(traces, n * WIDTH, WIDTH)
                    store(traces, n * WIDTH, where(fired, y + 1, y))
                if learns and spiked and k == end - opened - 1:
                    w, e = on_source(w, e, fired, given)
                elif learns:
                    w, e = on_silence(w, e, fired, given)
                if k >= start:
                    if modulated and rewards >> k & uint64(1):
                        w, e = on_modulator(w, e, fired, (shared, x, traces, gains[k]))
                    if brief:
                        e, old_e = e * scales[RING + 1], old_e * scales[RING + 1]
                    x = x * decay
            put(pathway, floats(pathway.weights), place + j, width, w, old_w)
            if modulated:
                if end & WINDOW - 1 == 0:
                    e, old_e = faded(e, scales[RING]), faded(old_e, scales[RING])
                put(pathway, floats(pathway.eligibility), place + j, width, e, old_e)
                remains |= as_bits(((e != 0) | (old_e != 0)) & first_places(e, width))
        if end & WINDOW - 1 == 0:
            x = where(x < NEGLIGIBLE, filled(0, sources), x)
        store(floats(pathway.source_traces), row * sources, x)
        longs(pathway.stamps)[row] = 2 * end + (remains != 0)

    @inlined
    def arrive(pathway: Record, thread: int, row: int, clock: Record) -> None:
        """Learn from a spike that has just been delivered, and add it to its source's traces."""
        x = load(floats(pathway.source_traces), row * sources, sources)
        first, place, count = span_of(pathway, row)
        traces = shifted(room_of(pathway, thread), WIDTH)
        scale = floats(pathway.scales)[clock.cycle & WINDOW - 1]
        given = scalars(doubles(pathway.constants), 0.0), x, traces, scale
        for j in range(0, count if at_arrival and clock.learning else 0, WIDTH):
            own, width = shifted(uints(pathway.targets), first + j), min(count - j, WIDTH)
            for n in range(targets):
                values = shifted(floats(pathway.target_traces), n * pathway.stride)
                gather(shifted(traces, n * WIDTH), values, own, width)
                store(traces, n * WIDTH, load(traces, n * WIDTH, WIDTH) * floats(pathway.decays)[n])
            old_w = load(floats(pathway.weights), place + j, WIDTH)
            old_e = load(floats(pathway.eligibility), place + j, WIDTH) if modulated else old_w
            w, e = on_arrival(old_w, old_e, old_w != old_w, given)
            if modulated:
                put(pathway, floats(pathway.eligibility), place + j, width, e, old_e)
                longs(pathway.stamps)[row] |= 1
            else:
                put(pathway, floats(pathway.weights), place + j, width, w, old_w)
        if traced:
            store(floats(pathway.source_traces), row * sources, x + 1)

    @inlined
    def ask_for_traces(pathway: Record, row: int) -> None:
        prefetch(longs(pathway.stamps), row)
        prefetch(floats(pathway.source_traces), row * sources)
        _, place, count = span_of(pathway, row)
        for line in range(pathway.lines if modulated else 0):
            prefetch(floats(pathway.eligibility), place + min(line * LINE, count - 1))

    def learn(
        pathway: Record,
        target: Record,
        tile: Record,
        clock: Record,
        thread: int,
        threads: int,
        task: int,
    ) -> None:
        if task >= 0:
            replay(pathway, thread, task, clock.cycle - 1, int64(-1))
            return
        end, spikes = pathway.recorded, uints(pathway.spikes)
        heard = pathway.fresh and end < pathway.traced_until
        if heard:
            record_spikes(pathway, target, tile, end - 1, targets)
        summed = row_of(target, target.input, clock.cycle)
        for k in range(pathway.count):
            if k + AHEAD < pathway.count:
                ask_for_traces(pathway, spikes[k + AHEAD] * threads + thread)
            span, row = next_span(pathway, summed, k, thread, threads), spikes[k] * threads + thread
            replay(pathway, thread, row, end, k)
            if task == TRANSMIT:
                transmit((uints(pathway.targets), floats(pathway.weights), summed), span)
                arrive(pathway, thread, row, clock)
        ended, window = pathway.fresh and end & WINDOW - 1 == 0, (end - 1) & WINDOW
        rewarded = task == EVERY_SPAN or pathway.rewards >> window & uint64(2**WINDOW - 1) != 0
        if task == EVERY_SPAN or (ended and (always or rewarded or end < pathway.busy_until)):
            for row in range(thread, pathway.spans, threads):
                if is_busy(pathway, row) or (rewarded and longs(pathway.stamps)[row] & 1):
                    replay(pathway, thread, row, end, int64(-1))
        if ended and heard:
            begin_window(pathway, tile, targets if recalls else 0)

    return learn
