"""Silencing a subnet removes the ability that it stands for, and no other."""

import math

import pytest

from launch.session import Session


@pytest.fixture
def lesioned(agent_net):
    return lambda name, **options: Session(lesions=[name], net=agent_net, **options)


def near_the_pyramid(outcome):
    return math.dist((outcome.pose.x, outcome.pose.y), (-2.5, 3)) <= 4


@pytest.mark.parametrize("name", ["parser", "control", "planning", "planning.module"])
def test_no_turn_without(lesioned, name):
    with lesioned(name, max_cycles=1000) as agent:
        assert agent.say("turn left").status != "done"
        assert [event for event in agent.events if event["event"] == "action"] == []


@pytest.mark.parametrize("name", ["vision.retina", "vision.objects"])
def test_no_going_to_an_object_without(lesioned, name):
    with lesioned(name) as agent:
        outcome = agent.say("go to the pyramid")
        assert (outcome.status, near_the_pyramid(outcome)) == ("failed", False)
        assert agent.say("turn left").status == "done"
        assert agent.say("explore").reply == "I cannot see well enough"


@pytest.mark.slow
def test_without_gratings_it_knows_shapes_but_not_patterns(lesioned):
    with lesioned("vision.gratings") as agent:
        for pattern in ("striped", "barred"):
            assert agent.say(f"go to the {pattern} pyramid").status == "failed"
        agent.place(0, -4, 90)
        outcome = agent.say("go to the pyramid")
        assert (outcome.status, near_the_pyramid(outcome)) == ("done", True)


@pytest.mark.slow
def test_without_the_sequence_subnet_it_explores_but_cannot_move_before(lesioned):
    with lesioned("cognitive_map.sequence") as agent:
        assert agent.say("explore").status == "done"
        outcome = agent.say("move before the striped pyramid")
        assert (outcome.status, outcome.room) == ("failed", "south-west")
