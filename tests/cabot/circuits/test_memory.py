import pytest
from hypothesis import given, settings, strategies as st

from cabot.circuits import Memory

FEATURES = "abc"
STEP = 24
acts = st.tuples(st.just("store"), st.sets(st.sampled_from(FEATURES))) | st.tuples(
    st.sampled_from(["recall", "recall", "forget"]), st.integers(0, 2)
)


@pytest.mark.parametrize("options", [{}, {"size": 32, "dead": 0.2, "noise": 0.05}])
@settings(max_examples=15)
@given(st.lists(acts, min_size=6, max_size=20))
def test_slots_are_recruited_recalled_forgotten_and_used_again(new_rig, options, script):
    rig = new_rig(**options)
    store, *pins = rig.pins(7)
    features, freeing = dict(zip(FEATURES, pins, strict=False)), pins[3:]
    memory = Memory(rig.circuit, "memory")
    slots = memory.recruit(3, store, features)
    for pin, slot in zip(freeing, slots, strict=True):
        rig.circuit.extinguish(pin, slot.used)

    schedule = {pin: set() for pin in (store, *pins, *(slot.recall for slot in slots))}
    held, expected = {}, {}
    for turn, (act, what) in enumerate([*script, *(("recall", n) for n in range(3))], start=1):
        now = turn * STEP
        if act == "store":
            schedule[store].add(now)
            for name in what:
                schedule[features[name]].update(range(now, now + 7))
            held |= dict.fromkeys(sorted({0, 1, 2} - held.keys())[:1], what)
        elif act == "forget":
            schedule[freeing[what]].add(now)
            held.pop(what, None)
        else:
            schedule[slots[what].recall].add(now)
            expected[now + 3] = held.get(what, set())
    on = dict(zip(FEATURES, rig.play(schedule, memory.values.values(), now + STEP), strict=True))
    assert {cycle: {name for name in on if cycle in on[name]} for cycle in expected} == expected
