"""Words and routines that are taught in conversation."""

import copy
import math

import pytest

from cabot_common.files import SHIPPED, Settings
from launch.session import Session
from world.layout import Layout, load_layout

ZIGZAG = "zigzag means turn left 5 degrees then forward 10 cm then turn right 10 degrees"
MOVES = ["left", "forward", "right", "right"]


def does(agent, line, status="done"):
    """The moves that a line causes."""
    first = len(agent.events)
    assert agent.say(line).status == status, line
    return [event["action"] for event in agent.events[first:] if event["event"] == "action"]


def test_a_routine_is_said_back_and_then_is_a_command_like_any_other(agent):
    assert does(agent, ZIGZAG) == []
    assert agent.outcomes[1].reply == "I have learnt zigzag"
    assert does(agent, "zigzag twice then back 10 cm") == [*MOVES * 2, "backward"]
    assert agent.outcomes[2].reply == "I did zigzag; I walked backward"
    for other in ("zigzig", "zigza", "zigzags"):
        assert agent.say(other).reply == f"I do not understand that word: {other}"


def test_routines_call_each_other_by_their_latest_meanings(agent):
    agent.play(f"{ZIGZAG}\njig means back 10 cm then zigzag\nreel means jig twice, left 5 degrees")
    assert does(agent, "reel") == ["backward", *MOVES, "backward", *MOVES, "left"]
    agent.say("zigzag means right 5 degrees")
    assert does(agent, "jig") == ["backward", "right"]


def test_a_synonym_goes_wherever_its_word_does(agent):
    agent.play("ziggurat means pyramid\nzu means to.\nzg means ziggurat")
    assert agent.say("turn zu the striped zg").reply == "I turned toward the striped pyramid"
    agent.say("zu means five")
    assert does(agent, "left twenty zu degrees") == ["left"] * 5


@pytest.mark.parametrize(
    ("lesson", "reason"),
    [
        ("left means right", "cannot redefine"),
        ("loop means left then loop", "cannot call itself"),
        ("hop means stop then hop", "cannot call itself"),
        ("hop means skip", "cannot call itself"),
        ("hop means left then blorp", "that word: blorp"),
        ("hop means left, left, left, left, left", "so much at once"),
        ("hop means", "do not understand"),
    ],
)
def test_a_bad_lesson_is_refused_with_its_reason_and_changes_nothing(agent, lesson, reason):
    agent.play("hop means forward 10 cm\nskip means hop")
    outcome = agent.say(lesson)
    assert outcome.status == "refused"
    assert reason in outcome.reply
    assert does(agent, "skip") == ["forward"]


def test_a_forgotten_word_is_refused_and_its_successor_is_not_called_in_its_place(agent):
    agent.play("hop means forward 10 cm\nskip means hop\nlefty means left")
    assert agent.say("forget hop").reply == "I have forgotten hop"
    assert does(agent, "hop", "refused") == []
    agent.say("jump means back 10 cm")
    assert does(agent, "skip", "failed") == []
    assert agent.say("what have I taught you?").reply == "you have taught me jump, skip, lefty"


def test_lines_typed_without_waiting_do_not_spoil_a_lesson(agent):
    lines = f"{ZIGZAG}\n+0 xyzzy\n+0 ab means zigzag twice\n+0 ab\n+700 ac\n+33 ab ab ad\n+47 ad"
    statuses = [outcome.status for outcome in agent.play(lines)]
    assert statuses == ["done", "refused", "done", "done", "refused", "refused", "refused"]
    assert [it["action"] for it in agent.events if it["event"] == "action"] == MOVES * 2


@pytest.mark.parametrize("interruption", ["+150 stop", "+300 xyzzy"])
def test_a_new_name_whose_lesson_is_cut_short_is_not_learnt_at_all(agent, interruption):
    lesson, _ = agent.play(f"this room is the den\n{interruption}")
    assert lesson.status != "done"
    assert agent.say("what have I taught you?").reply == "you have taught me nothing yet"
    assert agent.say("this room is the den").status == "done"


def test_taught_words_are_in_the_brain_and_survive_damage(agent):
    agent.say(ZIGZAG)
    with copy.deepcopy(agent) as twin:
        twin.kill([0.2, "vision=0"])
        assert does(twin, "zigzag") == MOVES
    agent.sim.lesion(agent.net.subnets["parser.taught"])
    assert does(agent, "zigzag", "refused") == []
    assert does(agent, "hop means left", "failed") == []
    assert does(agent, "left 5 degrees") == ["left"]


def test_a_full_memory_for_sights_takes_lessons_again_once_a_word_is_forgotten():
    settings = Settings([], ["vision.sights.examples=2"])
    with Session(SHIPPED / "worlds" / "signs.toml", settings=settings) as agent:
        lines = ["this is a shoe"] * 3 + ["forget shoe", "this is a shoe"]
        statuses = [agent.say(line).status for line in lines]
        assert statuses == ["done", "done", "refused", "done", "done"]
        assert agent.say("what do you see?").reply == "I see the shoe"


def test_sights_are_named_told_apart_gone_to_and_forgotten(born):
    agent = born(load_layout(SHIPPED / "worlds" / "signs.toml"))
    assert agent.say("what do you see?").reply == "I see something I do not know"
    assert does(agent, "this is a shoe") == []
    agent.place(0, 0, 315)
    agent.say("this is a key")
    assert agent.say("what do you see?").reply == "I see the key"
    assert agent.say("turn toward the shoe").reply == "I turned toward the shoe"
    assert math.dist(agent.say("go to it").pose[:2], (-3, 2)) <= 4
    agent.say("forget shoe")
    assert agent.say("what do you see?").reply == "I see something I do not know"
    agent.place(3, 3, 0)
    assert does(agent, "this is a hat", "failed") == []


@pytest.mark.slow
def test_a_sight_in_another_room_is_found_and_then_on_the_map(born):
    signs = load_layout(SHIPPED / "worlds" / "signs.toml")
    picture = next(thing for thing in signs.objects if thing.shape == "sign")
    rooms = [
        {"name": name, "centre": [x, 0], "size": [12, 12]} for name, x in (("a", 0), ("b", 15))
    ]
    sign = picture.model_copy(update={"at": (19, 0), "heading": 180})
    bare = {"room": rooms, "corridor": [{"from": "a", "to": "b"}], "agent": {"at": [0, 0]}}
    agent = born(Layout.model_validate(bare | {"object": [sign]}))
    agent.place(15.5, 0, 0)
    assert does(agent, "this is a shoe") == []
    for line in ("find the shoe", "go to the shoe"):
        agent.place(0, 0, 0)
        outcome = agent.say(line)
        assert (outcome.status, math.dist(outcome.pose[:2], sign.at) <= 4) == ("done", True)
    assert agent.say("this room is the shoe").status == "done"
    agent.place(15.5, 0, 0)
    assert agent.say("what do you see?").reply == "I see something I do not know"
