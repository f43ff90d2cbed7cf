"""What a newcomer types first, and what the whole agent does and says."""

import math

import pytest
from hypothesis import given, settings, strategies as st

from cabot_common.files import InputWarning, Settings
from launch.session import Session

METRES = {"inches": 0.0254, "cm": 0.01, "feet": 0.3048, "yards": 0.9144, "m": 1}


def moves(agent):
    return [event["action"] for event in agent.events if event["event"] == "action"]


@pytest.mark.parametrize(
    ("text", "pose", "reply"),
    [
        ("turn left a little", (0, -4, 105), "I turned left"),
        ("turn around", (0, -4, 270), "I turned around"),
        ("turn to the south-west", (0, -4, 225), "I turned to face south-west"),
        ("go east two feet", (0.6, -4, 0), "I walked east"),
        ("move left, back a bit", (-0.7, -4, 180), "I walked to the left; I walked backward"),
        ("which way are you facing", (0, -4, 90), "I am facing north"),
        ("which way are you facing? right", (0, -4, 0), "I am facing north; I turned right"),
    ],
)
def test_it_moves_and_says_what_it_did(agent, text, pose, reply):
    outcome = agent.say(text)
    assert (outcome.status, outcome.reply) == ("done", reply)
    assert outcome.pose == pytest.approx(pose, abs=0.01)


@settings(max_examples=15)
@given(unit=st.sampled_from(sorted(METRES)), number=st.integers(1, 130))
def test_a_walk_in_any_unit_ends_within_a_small_step(born, row, unit, number):
    amount = number if unit in ("inches", "cm") else number / 20
    agent = born(row({}))
    agent.place(-5, 0, 0)
    walked = agent.say(f"go forward {amount} {unit}").pose.x + 5
    assert walked == pytest.approx(amount * METRES[unit], abs=0.1 + 0.02 * walked)


def test_a_greeting_or_a_question_leaves_a_command_running(agent):
    turn, hello, question = agent.play("turn left\n+120 hello\n+80 turn 10 degrees")
    assert (hello.status, hello.reply, question.status) == ("done", "hello", "refused")
    assert (turn.status, turn.pose.heading) == ("done", 180)


def test_again_repeats_the_last_line_that_moved_it(agent):
    assert agent.say("do that again").status == "failed"
    agent.say("turn right 5 degrees twice, back a bit, left 5 degrees, forward 10 cm")
    once = moves(agent)
    for line in ("what do you see?", "hello", "turn purple", "stop"):
        agent.say(line)
    agent.idle(1000)
    assert agent.say("do that again twice").reply.count("I turned right") == 1
    assert moves(agent) == once * 3
    agent.play("left 5 degrees\nagain\nagain")
    assert moves(agent) == once * 3 + ["left"] * 3


def test_a_user_s_plans_and_facts_override_newly_shipped_ones(tmp_path):
    (tmp_path / "mine.toml").write_text("""
        planning.slots.unit = ["degree", "foot", "metre"]
        plans.mine.counters.small_unit = 2
        plans.mine.plan.face_compass.steps.a = [{ do = "backward.small", then = "end" }]
        [plans.mine.plan.redo]
        command = true
        steps.a = [
            { if = "small_unit", then = "end" },
            { call = "face_compass", count = "small_unit" },
        ]
    """)
    with pytest.warns(InputWarning, match="mine.toml: .* overrides the") as caught:
        agent = Session(settings=Settings([tmp_path / "mine.toml"]))
    with agent:
        assert len(caught) == 3
        assert agent.say("again").status == "done"
        assert moves(agent) == ["backward"] * 2
        start, end = agent.pose, agent.say("go east four inches").pose
        assert (end.heading, math.dist(start[:2], end[:2])) == pytest.approx((0, 0.1))


def test_a_map_that_does_not_answer_is_not_said_to_be_empty(agent_net):
    with Session(net=agent_net, lesions=["cognitive_map"]) as agent:
        outcome = agent.say("what have you found?")
    assert (outcome.status, outcome.reply) == ("failed", "my map is not working")
