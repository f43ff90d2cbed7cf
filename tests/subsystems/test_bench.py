import pytest

from cabot import Network
from cabot.circuits import Circuit, delay
from cabot_common.files import InputError


@pytest.fixture
def doorbell(bench):
    """`bell.ring` follows `body.button` three cycles later, and a latch remembers it."""
    circuit = Circuit(Network(), "bell")
    ring = circuit.output("ring", delay(circuit, circuit.input("body.button"), 3))
    circuit.ignite(ring, circuit.latch("memory/rung"))
    return bench(circuit.net)


def test_a_port_is_held_until_it_is_extinguished(doorbell):
    doorbell.assert_silent("bell.ring", cycles=10)
    doorbell.ignite("body.button")
    assert doorbell.assert_ignites("bell.ring", within=10) == 4
    doorbell.assert_stays_on("bell.ring", cycles=10)
    assert doorbell.outputs_on() == {"bell.ring"}
    doorbell.extinguish("body.button")
    assert doorbell.assert_goes_out("bell.ring", within=10) == 4


@pytest.mark.parametrize("cycles", [1, 2, 7])
def test_a_latch_is_lit_by_one_push_and_can_be_put_out(doorbell, cycles):
    doorbell.ignite("bell.memory/rung")
    doorbell.assert_stays_on("bell.memory/rung", cycles)
    doorbell.extinguish("bell.memory/rung")
    doorbell.assert_silent("bell.memory", cycles=5)
    doorbell.pulse("body.button")
    doorbell.assert_ignites("bell.memory/rung", within=5)


def test_each_assertion_can_fail_and_says_what_was_on(doorbell):
    with pytest.raises(AssertionError, match="did not ignite within 5 cycles; outputs on: none"):
        doorbell.assert_ignites("bell.ring", within=5)
    with pytest.raises(AssertionError, match="went out after 1 of 5"):
        doorbell.assert_stays_on("bell.ring", cycles=5)
    doorbell.ignite("body.button")
    with pytest.raises(
        AssertionError, match=r"ignited after 4 of 9 cycles; outputs on: bell\.ring"
    ):
        doorbell.assert_silent("bell.ring", cycles=9)
    with pytest.raises(AssertionError, match="did not go out"):
        doorbell.assert_goes_out("bell.ring", within=5)


def test_a_schedule_gives_the_spells_of_everything_that_fired(doorbell):
    cues = ["body.button@2-4", "body.button@3-6", "body.button@15"]
    assert doorbell.play(cues, cycles=20) == {
        "body.button": [(2, 6), (15, 20)],
        "bell.ring": [(5, 9), (18, 20)],
        "bell.memory/rung": [(6, 20)],
    }


@pytest.mark.parametrize(
    ("cue", "complaint"),
    [
        ("body.buton@900", "did you mean 'body.button'"),
        ("body.button@soon", "NAME@START-END"),
        ("body.button@9-9", "after the start"),
    ],
)
def test_a_bad_cue_is_refused_before_anything_runs(doorbell, cue, complaint):
    with pytest.raises(InputError, match=complaint):
        doorbell.play([cue], cycles=1000)
    assert doorbell.sim.cycle == 0
