import pytest

from cabot.circuits.binding import GUARD_CYCLES, Bindings, Ring, Trace


@pytest.mark.parametrize(("wait", "recalled"), [(GUARD_CYCLES, True), (40, True), (81, False)])
def test_a_slot_recalls_what_it_fired_with_until_the_binding_decays(any_rig, wait, recalled):
    bindings = Bindings(any_rig.circuit, "fillers", lifetime=40)
    guard, slot, other, write_a, write_b = any_rig.pins(5)
    a, b = bindings.filler("a", write_a, guard), bindings.filler("b", write_b, guard)
    bindings.allow([slot, other], [a, b])
    asked = 20 + wait
    # The slot rehearses under the guard, and so recalls nothing until that is lifted.
    schedule = {guard: range(20), write_b: {9}, slot: {*range(10, 16), asked}, other: {asked + 5}}
    assert any_rig.play(schedule, [a, b], asked + 10) == [[], [10, *[asked + 1] * recalled]]


def test_a_ring_passes_its_turn_round(any_rig):
    start, step = any_rig.pins(2)
    ring = Ring(any_rig.circuit, "ring", 3, start, step)
    on = any_rig.play({start: {0}, step: {4, 8, 12, 16}}, ring.turns, 20)
    assert on == [[1, 2, 3, 4, 5, 14, 15, 16, 17], [6, 7, 8, 9, 18, 19], [10, 11, 12, 13]]


def test_a_trace_loses_one_unit_to_each_fade_and_none_between(any_rig):
    ignite, fade = any_rig.pins(2)
    trace = Trace(any_rig.circuit, "trace/one", 4, ignite, fade)
    *units, faint = any_rig.play(
        {ignite: {0}, fade: range(0, 60, 10)}, [*trace.units, trace.faint], 60
    )
    assert units == [list(range(1, end)) for end in (42, 32, 22, 12)]
    assert faint == list(range(33, 43))
