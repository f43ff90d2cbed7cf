from itertools import groupby

import pytest
from hypothesis import given, strategies as st

from cabot import Simulator
from cabot.circuits import inputs, outputs
from subsystems.agent import build_agent
from subsystems.control import STATES

NET = build_agent(parts=["control"])
INPUTS = sorted(inputs(NET))


def states(schedule):
    """The states that are on in each cycle, with these inputs held for these many cycles."""
    ports = {state: outputs(NET)[f"control.{state}"] for state in STATES}
    seen = []
    with Simulator(NET) as sim:
        sim.run(3)
        for held, cycles in schedule:
            for name, (cells,) in inputs(NET).items():
                sim.clamp(cells, name in held)
            for _ in range(cycles):
                sim.step()
                seen.append([state for state, cells in ports.items() if len(sim.fired(cells))])
    return seen


def visits(schedule):
    return [(state, len(list(run))) for (state,), run in groupby(states(schedule))]


def test_an_accepted_line_interrupts_then_sets_the_goal_then_is_cleared():
    schedule = [(["parser.accepted"], 1), ([], 20), (["planning.idle"], 20)]
    seen = visits([*schedule, (["parser.delivered"], 1), ([], 10)])
    assert [state for state, _ in seen] == ["parse", "interrupt", "set_goal", "clear", "parse"]
    assert dict(seen)["interrupt"] == pytest.approx(21, abs=1)


def test_a_rejected_line_interrupts_nothing():
    seen = visits([(["parser.rejected"], 1), ([], 10)])
    assert [state for state, _ in seen] == ["parse", "clear", "parse"]


def test_it_moves_on_when_nothing_answers():
    seen = visits([(["parser.accepted"], 1), ([], 250)])
    assert seen[-1][0] == "parse"
    assert 145 <= dict(seen)["interrupt"] <= 150


@given(st.lists(st.tuples(st.sets(st.sampled_from(INPUTS)), st.integers(1, 6)), max_size=20))
def test_whatever_it_hears_one_state_is_on_and_it_returns_to_parse(schedule):
    seen = states([*schedule, ([], 250)])
    assert all(len(on) == 1 for on in seen)
    assert seen[-1] == ["parse"]
