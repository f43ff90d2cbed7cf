"""The verb "centre" in the whole agent."""

import math

import pytest

from launch.session import Session
from subsystems.agent import build_agent
from world.layout import default_layout

X, Y = default_layout().agent.at
PYRAMID_X, PYRAMID_Y = default_layout().objects[0].at
BEARING = math.degrees(math.atan2(PYRAMID_Y - Y, PYRAMID_X - X))
HEADINGS = {"left": BEARING - 17, "right": BEARING + 17}


@pytest.fixture(scope="module")
def net():
    return build_agent(seed=1)


@pytest.fixture
def session(net):
    with Session(net=net) as session:
        yield session


def trial(session, side):
    """The outcome and the first turn, with the pyramid on this side."""
    session.place(X, Y, HEADINGS[side])
    start = len(session.events)
    outcome = session.say("center the pyramid")
    return outcome, next(e["action"] for e in session.events[start:] if e["event"] == "action")


def turns(session, trials):
    return [trial(session, side)[1] for side in ["left", "right"] * (trials // 2)]


@pytest.mark.slow
def test_it_learns_and_learns_again_in_the_mirror(session):
    assert turns(session, 12)[-4:] == ["left", "right"] * 2
    session.mirror(True)
    mirrored = turns(session, 14)
    assert mirrored[:2] == ["left", "right"]
    assert mirrored[-4:] == ["right", "left"] * 2
    assert session.say("turn left").status == "done"


def test_without_value_it_turns_both_ways_and_only_a_right_turn_is_done(net):
    with Session(net=net, lesions=["reinforcement.value"]) as session:
        trials = [trial(session, "left") for _ in range(10)]
    assert 3 <= sum(turn == "left" for _, turn in trials) <= 7
    for outcome, turn in trials:
        status, heading = ("done", BEARING) if turn == "left" else ("failed", HEADINGS["left"])
        assert outcome.status == status
        assert outcome.pose.heading == pytest.approx(heading, abs=5 if turn == "left" else 0.1)


def test_the_user_can_teach_it_the_wrong_turn(session):
    chosen = []
    for _ in range(6):
        chosen.append(trial(session, "left")[1])
        for _ in range(3):
            comment = "that is right" if chosen[-1] == "right" else "that is wrong"
            assert session.say(comment).status == "done"
    assert chosen[1:] == ["right"] * 5


@pytest.mark.parametrize(
    ("heading", "lesions", "status"),
    [(BEARING, [], "done"), (270, [], "failed"), (HEADINGS["left"], ["reinforcement"], "failed")],
)
def test_with_nothing_to_choose_it_ends_without_moving(net, heading, lesions, status):
    with Session(net=net, lesions=lesions) as session:
        session.place(X, Y, heading)
        assert session.say("centre the pyramid").status == status
        assert not any(event["event"] == "action" for event in session.events)
