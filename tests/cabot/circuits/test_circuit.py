import pytest
from hypothesis import given, strategies as st

from cabot import Network, Simulator
from cabot.circuits import Circuit, join, port_lags
from cabot_common.files import InputError

CYCLES = st.sets(st.integers(0, 29))


@given(ignitions=CYCLES, extinctions=st.sets(st.integers(0, 29), max_size=5))
def test_a_latch_is_on_from_ignition_until_extinction(new_rig, ignitions, extinctions):
    rig = new_rig()
    start, stop = rig.pins(2)
    latch = rig.circuit.latch("memory/it")
    rig.circuit.ignite(start, latch)
    rig.circuit.extinguish(stop, latch)
    expected = []
    for cycle in range(40):
        if cycle not in extinctions and (cycle in ignitions or cycle in expected):
            expected.append(cycle + 1)
    assert rig.play({start: ignitions, stop: extinctions}, [latch], 41) == [expected]


@given(required=st.integers(0, 4), options=st.integers(0, 3), vetoes=st.integers(0, 2))
def test_a_gate_follows_its_whole_truth_table(new_rig, required, options, vetoes):
    rig = new_rig()
    when, any_of, unless = rig.pins(required), rig.pins(options), rig.pins(vetoes)
    gate = rig.circuit.gate("logic", when, any_of, unless)
    pins = when + any_of + unless
    rows = range(2 ** len(pins))
    schedule = {pin: {row for row in rows if row >> bit & 1} for bit, pin in enumerate(pins)}
    expected = [
        row + 1
        for row in rows
        if (when or any_of)
        and all(row in schedule[pin] for pin in when)
        and (not any_of or any(row in schedule[pin] for pin in any_of))
        and not any(row in schedule[pin] for pin in unless)
    ]
    assert rig.play(schedule, [gate], len(rows) + 1) == [expected]


def test_birth_fires_once_and_a_negation_whenever_its_input_did_not(rig):
    (pin,) = rig.pins(1)
    watched = [rig.circuit.birth, rig.circuit.negation("logic", pin)]
    assert rig.play({pin: {2, 3}}, watched, 7) == [[1], [1, 2, 5, 6]]


def test_latches_and_gates_cannot_share_a_subnet(rig):
    rig.circuit.latch("mixed/a")
    with pytest.raises(ValueError, match="another kind"):
        rig.circuit.gate("mixed/b")


def test_an_input_follows_the_output_of_its_name():
    net = Network(seed=0)
    eye, hand = Circuit(net, "eye"), Circuit(net, "hand")
    heard = hand.input("eye.flash")
    eye.output("flash", eye.birth)
    join(net)
    with Simulator(net) as sim:
        firing = []
        for _ in range(4):
            sim.step()
            firing.append(len(sim.fired(heard.cells)) > 0)
    assert firing == [False, False, True, False]


def test_an_input_with_no_output_is_named():
    net = Network(seed=0)
    eye = Circuit(net, "eye")
    eye.output("flash", eye.birth)
    Circuit(net, "hand").input("eye.flush")
    with pytest.raises(InputError, match=r"hand needs a port 'eye.flush'.*'eye.flash'"):
        join(net)


def test_the_error_begins_with_what_asked_and_a_silent_port_gives_none():
    net = Network()
    Circuit(net, "hand").input("eye.flush", where="mine.plan: line 3")
    join(net, silent=["eye.flush"])
    with pytest.raises(InputError, match=r"^mine.plan: line 3: hand needs a port 'eye.flush'"):
        join(net)


@pytest.mark.parametrize("size", [None, 16])
@given(senses=st.integers(1, 5), cycles=st.integers(1, 4))
def test_a_lag_that_is_worked_out_is_the_measured_one(size, senses, cycles):
    net = Network()
    eye, hand = Circuit(net, "eye", size), Circuit(net, "hand", size)
    ports = [eye.input(f"body.sense.{number}") for number in range(senses)]
    eye.output("all", eye.gate("logic", when=ports))
    last = hand.gate("logic", hand.input("eye.all"), cycles=cycles)
    join(net, outside=["body"])
    with Simulator(net) as sim:
        sim.run(20)
        probe = sim.probe(last.cells)
        for port in ports:
            sim.clamp(port.cells)
        sim.run(12)
    assert probe.counts.nonzero()[0][0] == last.lag


def test_a_circuit_learns_of_other_parts_from_the_network_or_from_its_builder():
    net = Network()
    eye = Circuit(net, "eye")
    eye.output("flash", eye.birth, lag=4)
    eye.output("memory", eye.latch("memory"))
    assert port_lags(net, "eye") == {"eye.flash": 4, "eye.memory": None}
    hand = Circuit(net, "hand")
    assert [hand.input(name).lag for name in ("eye.flash", "eye.memory", "ear.x")] == [
        5,
        None,
        None,
    ]
    assert hand.offered("ear") is None
    given_others = Circuit(net, "foot", others={"ear": {"ear.x": 2}}.get)
    assert Circuit(net, given_others.part, size=16).input("ear.x").lag == 3
