"""Commands about walls, doorways and rooms, judged by the agent's true pose."""

import math

import pytest

from benchmarks.language.utterances import JUNCTION
from world.layout import Layout

PYRAMID, STALACTITE = {"barred pyramid": (-3, 3)}, {"striped stalactite": (3, 3)}


@pytest.mark.parametrize(
    ("heading", "line", "wall"),
    [
        (90, "go to the wall", 7),
        (250, "walk until you hit the wall", -7),
        (0, "go to the left wall", 7),
    ],
)
def test_it_ends_within_a_metre_of_the_wall(born, row, heading, line, wall):
    agent = born(row({}))
    agent.place(0, 0, heading)
    outcome = agent.say(line)
    assert (outcome.status, abs(outcome.pose.y - wall) <= 1) == ("done", True)


def test_it_finds_the_middle_of_a_room(born, row):
    outcome = born(row(PYRAMID, {}, agent=(5, -6))).say("go to the middle of the room")
    assert (outcome.status, math.hypot(*outcome.pose[:2]) < 3.5) == ("done", True)


def test_it_looks_round_to_answer(born, row):
    agent = born(row(PYRAMID | STALACTITE))
    pose = agent.pose
    reply = "I looked around and saw the barred pyramid and the striped stalactite"
    assert (agent.say("look around").reply, agent.pose) == (reply, pose)
    assert agent.say("is there a striped pyramid?").reply.startswith("no,")
    assert agent.say("do you see a stalactite?").reply == "yes, I see the stalactite"
    assert agent.say("come here").reply.startswith("I cannot see you")


def test_it_takes_the_doorway_on_the_side_named_and_comes_back(born):
    agent = born(Layout.model_validate(JUNCTION))
    assert agent.say("go back to the last room").status == "failed"
    assert agent.say("go through the doorway on your left").room == "left"
    pose = agent.pose
    outcome = agent.say("go to the door ahead")
    assert (outcome.status, outcome.pose) == ("failed", pose)
    assert agent.say("go back to the last room").room == "junction"
    assert agent.say("go to the next room").room == "right"
    assert agent.say("how many rooms are there?").reply == "I have learnt 3 rooms"
    assert agent.say("go back to the start").room == "junction"


def test_it_explores_as_far_as_it_must_and_then_knows_where_things_are(born, row):
    agent = born(row(STALACTITE, PYRAMID, {}))
    assert agent.say("where is the pyramid?").status == "failed"
    outcome = agent.say("find the barred pyramid")
    assert (outcome.status, math.dist(outcome.pose[:2], (16, 3)) <= 4) == ("done", True)
    assert "2" not in {event.get("room") for event in agent.events}
    reply = "it is 1 room away, through the doorway to the west"
    assert agent.say("where is the striped stalactite?").reply == reply
    reply = "I have learnt 2 rooms with the barred pyramid and the striped stalactite"
    assert agent.say("what have you found?").reply == reply


def test_a_room_keeps_the_name_that_it_is_taught_until_the_map_is_forgotten(born, row):
    agent = born(row(STALACTITE, PYRAMID))
    assert agent.say("this room is the kitchen").reply.endswith("the kitchen")
    agent.play("leave the room\nthis room is the den\ncook means go to the kitchen, left 5 degrees")
    assert agent.say("where are you?").reply == "I am in the den"
    assert agent.say("cook").room == "0"
    assert agent.say("where are you?").reply == "I am in the kitchen"
    agent.say("forget the map")
    assert agent.say("go to the den").status == "failed"


def test_stop_is_heard_while_it_looks_round_a_room_that_is_being_named(agent):
    naming, stop = agent.play("this room is the kitchen\n+400 stop")
    assert (naming.status, stop.status, naming.cycles <= 500) == ("stopped", "done", True)
