"""Circuits with a size: claims about their neurons, and the same logic with some of them dead."""

from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot import Network, Simulator
from cabot.circuits import Circuit, Counter, Rules, Speech, StateMachine, join, timer
from cabot.circuits.populations import quorum

SEEDS = st.integers(0, 10_000)
SIZES = st.sampled_from([16, 20, 32, 40, 64, 100])


@pytest.fixture(scope="session")
def damaged(new_rig):
    return lambda seed: new_rig(size=32, dead=0.15, noise=0.05, seed=seed)


def stimulated(size, seed, share, cycles):
    """The spikes of a latch in each of 60 cycles, after a random share of it was made to fire."""
    net = Network(seed=seed)
    cells = Circuit(net, "rig", size).latch("memory").cells
    with Simulator(net) as sim:
        sim.run(seed % 11)
        sim.clamp(cells[net.rng("part").permutation(size)[: round(share * size)]])
        sim.run(cycles)
        sim.clamp(cells, False)
        probe = sim.probe(cells)
        sim.run(60)
    return probe.spikes


@given(size=SIZES, seed=SEEDS, cycles=st.integers(1, 20))
def test_half_of_a_latch_ignites_all_of_it(size, seed, cycles):
    assert set(np.concatenate(stimulated(size, seed, 0.5, cycles)[-8:])) == set(range(size))


@given(size=SIZES, seed=SEEDS, cycles=st.integers(1, 20))
def test_a_tenth_of_a_latch_dies_out(size, seed, cycles):
    assert not any(map(len, stimulated(size, seed, 0.1, cycles)[3:]))


def test_a_latch_stays_on_because_its_neurons_take_turns():
    net = Network()
    circuit = Circuit(net, "rig", 32)
    latch = circuit.latch("memory")
    circuit.ignite(circuit.birth, latch)
    neuron = latch.cells.subnet.neuron
    assert 1.2 <= neuron.decay <= 2
    assert neuron.fatigue > 0
    with Simulator(net) as sim:
        sim.run(20_000)
        probe = sim.probe(latch.cells)
        sim.run(80)
        assert set(probe.counts) == {28}
        assert set(np.bincount(probe.raster()[1])) == {70}
    with Simulator(net, lesions=["rig.rhythm"]) as restless:
        probe = restless.probe(latch.cells)
        restless.run(1000)
    assert set(probe.counts[5:50]) == {32}
    assert probe.counts[50:].min() < quorum(latch.cells)  # its neurons tire all at once


@given(seed=SEEDS, gaps=st.lists(st.integers(5, 12), min_size=8, max_size=8))
def test_a_latch_is_on_from_ignition_until_extinction(damaged, seed, gaps):
    rig = damaged(seed)
    start, stop = rig.pins(2)
    latch = rig.circuit.latch("memory/it")
    rig.circuit.ignite(start, latch)
    rig.circuit.extinguish(stop, latch)
    times = list(accumulate(gaps))
    spells = zip(times[::2], times[1::2], strict=True)
    expected = [cycle + 1 for begin, end in spells for cycle in range(begin, end)]
    # Extinguishing prevails over the igniting that comes with it.
    assert rig.play({start: times, stop: times[1::2]}, [latch], 110) == [expected]


@given(seed=SEEDS)
def test_reigniting_works_in_the_cycle_after_extinguishing(damaged, seed):
    rig = damaged(seed)
    start, stop = rig.pins(2)
    latch = rig.circuit.latch("memory/it")
    rig.circuit.reignite(start, latch)
    rig.circuit.extinguish(stop, latch)
    (on,) = rig.play({start: {2, 11}, stop: {10}}, [latch], 20)
    assert on == [*range(3, 11), *range(12, 20)]


@given(
    seed=SEEDS,
    widths=st.tuples(st.integers(0, 4), st.integers(0, 3), st.integers(0, 2)),
    held=st.sampled_from([1, 3]),
)
def test_a_gate_follows_its_whole_truth_table_cycle_by_cycle(damaged, seed, widths, held):
    rig = damaged(seed)
    when, any_of, unless = map(rig.pins, widths)
    gate = rig.circuit.gate("logic", when, any_of, unless)
    pins = when + any_of + unless
    rows = np.random.default_rng(seed).permutation(2 ** len(pins)).repeat(held)
    schedule = {pin: set(np.flatnonzero(rows >> bit & 1)) for bit, pin in enumerate(pins)}
    expected = [
        cycle + gate.cycles
        for cycle in range(len(rows))
        if (when or any_of)
        and all(cycle in schedule[pin] for pin in when)
        and (not any_of or any(cycle in schedule[pin] for pin in any_of))
        and not any(cycle in schedule[pin] for pin in unless)
    ]
    assert rig.play(schedule, [gate], len(rows) + gate.cycles + 3) == [expected]


def test_gates_of_different_widths_can_answer_together(any_rig):
    pins = any_rig.pins(4)
    gates = [any_rig.circuit.gate("logic", pins[:count], cycles=2) for count in (1, 2, 3, 4)]
    assert any_rig.play({pin: {3} for pin in pins}, gates, 9) == [[5]] * 4


def test_two_of_needs_two(any_rig):
    a, b, c = any_rig.pins(3)
    gate = any_rig.circuit.two_of("logic", [a, b, c])
    assert any_rig.play({a: {1, 3, 7}, b: {3, 5, 7}, c: {5, 7, 9}}, [gate], 12) == [[4, 6, 8]]


@given(seed=SEEDS, limit=st.integers(1, 40), slack=st.integers(0, 2))
def test_a_counter_fills_at_its_limit_and_again_after_a_reset(damaged, seed, limit, slack):
    rig = damaged(seed)
    count, reset = rig.pins(2)
    counter = Counter(rig.circuit, "count/it", limit)
    counter.wire(count, reset)
    period = counter.spacing + slack
    pulses = [period * (number + 1) for number in range(limit + 2)]
    again = pulses[-1] + period
    schedule = {count: {*pulses, *(again + pulse for pulse in pulses)}, reset: {again}}
    filled = pulses[limit - 1] + counter.cycles
    expected = [*range(filled, again + 2), *range(again + filled, 2 * again)]
    assert rig.play(schedule, [counter.full], 2 * again) == [expected]


@given(seed=SEEDS, cycles=st.integers(4, 70), false_start=st.integers(0, 60))
def test_a_timer_measures_unbroken_time(damaged, seed, cycles, false_start):
    rig = damaged(seed)
    (running,) = rig.pins(1)
    elapsed = timer(rig.circuit, "time/it", running, cycles)
    false_start = min(false_start, cycles - 4)
    start = false_start + 10
    schedule = {running: {*range(false_start), *range(start, start + 80)}}
    assert rig.play(schedule, [elapsed], start + 90) == [list(range(start + cycles, start + 83))]


@given(seed=SEEDS, times=st.lists(st.sets(st.integers(0, 59)), min_size=5, max_size=5))
def test_a_state_machine_is_always_in_exactly_one_state(damaged, seed, times):
    rig = damaged(seed)
    pins = rig.pins(5)
    machine = StateMachine(rig.circuit, "state", "abc", start="a")
    conditions = [pins[:1], pins[1:2], pins[2:3], pins[3:]]
    for when, (state, goto) in zip(conditions, ["ab", "ac", "ba", "cb"], strict=True):
        machine.on(state, goto, when=when)
    machine.after(8, "c", goto="a")
    on = rig.play(dict(zip(pins, times, strict=True)), [machine[state] for state in "abc"], 70)
    assert sorted(cycle for state in on for cycle in state) == list(range(2, 70))


@pytest.mark.parametrize("others", [0, 1, 2, 4])
def test_a_rule_of_any_width_that_consumes_its_condition_fires_once(any_rig, others):
    start, *pins = any_rig.pins(1 + others)
    before, after = any_rig.circuit.latch("state/before"), any_rig.circuit.latch("state/after")
    any_rig.circuit.ignite(start, before)
    rule = Rules(any_rig.circuit).add(when=[before, *pins], ignite=after, extinguish=before)
    fired, on = any_rig.play({start: {0}} | dict.fromkeys(pins, range(20)), [rule, after], 20)
    assert (fired, on) == ([1 + rule.cycles], list(range(2 + rule.cycles, 20)))


def test_speech_keeps_its_pace(any_rig):
    (start,) = any_rig.pins(1)
    said = Speech(any_rig.circuit).say(start, ["very", "very", "good"])
    assert any_rig.play({start: {0}}, [said], 10) == [[6]]


@pytest.mark.parametrize("sender", [None, 8, 32, 100])
@pytest.mark.parametrize("receiver", [None, 8, 32, 100])
def test_ports_convert_between_sizes(sender, receiver):
    net = Network()
    eye, hand = Circuit(net, "eye", sender), Circuit(net, "hand", receiver)
    eye.ignite(eye.birth, eye.output("seen", eye.latch("memory")))
    eye.output("flash", eye.birth)
    heard = [hand.input(f"eye.{name}").cells for name in ("flash", "seen")]
    join(net)
    with Simulator(net) as sim:
        probes = [sim.probe(cells) for cells in heard]
        sim.run(300)
    flash, seen = (np.flatnonzero(it.counts >= quorum(it.group)).tolist() for it in probes)
    assert (flash, seen) == ([2], list(range(3, 300)))


@pytest.mark.parametrize("size", [0, 7, 2000, 3.5, "big"])
def test_a_bad_size_is_refused(size):
    with pytest.raises((TypeError, ValueError), match="size must be"):
        Circuit(Network(), "rig", size)


def test_a_gate_cannot_be_quicker_than_its_conditions(new_rig):
    rig = new_rig(size=16)
    with pytest.raises(ValueError, match="logic: its conditions take 2 cycles, not 1"):
        rig.circuit.gate("logic", rig.pins(3), cycles=1)
