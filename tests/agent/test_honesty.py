"""Where the agent could easily say "done" and be wrong, or lose what it was taught."""

import math

import pytest

from benchmarks.language.utterances import JUNCTION
from cabot_common.files import InputError, Settings
from launch.session import Session
from subsystems.planning.reading import read_plans
from world.layout import Layout


def two_rooms(objects=(), light=1.0, noise=0.0, agent=(0, 0, 0)):
    """Rooms of 12 m, with a door from the first at (6, 0)."""
    rooms = [
        {"name": name, "centre": [x, 0], "size": [12, 12], "light": light}
        for name, x in (("a", 0), ("b", 16))
    ]
    return Layout.model_validate(
        {
            "look": {"noise": noise},
            "room": rooms,
            "corridor": [{"from": "a", "to": "b"}],
            "object": [{"shape": "pyramid", "pattern": "striped", "at": at} for at in objects],
            "agent": {"at": agent[:2], "heading": agent[2]},
        }
    )


def test_a_solid_by_the_wall_is_not_taken_for_a_corner(born):
    assert born(two_rooms([(0, -4)])).say("explore").reply.endswith(" 2 rooms")


@pytest.mark.parametrize("heading", [90, 70])
def test_a_solid_is_not_taken_for_the_wall(born, heading):
    at = 2 * math.cos(math.radians(heading)), 2 * math.sin(math.radians(heading))
    outcome = born(two_rooms([at], agent=(0, 0, heading))).say("go to the wall")
    assert (outcome.status, outcome.pose.y >= 5) == ("done", True)


@pytest.mark.parametrize(
    "line",
    [
        "go to the door",
        "go to the middle",
        "where are you?",
        "leave the room",
        "this room is the den",
    ],
)
def test_it_notices_that_it_cannot_see(born, line):
    outcome = born(two_rooms(light=0.1, noise=0.16)).say(line)
    assert (outcome.status, outcome.reply) == ("failed", "I cannot see well enough")


@pytest.mark.slow
@pytest.mark.parametrize("heading", [0, 90, 180])
def test_from_inside_a_corridor_it_goes_to_no_entry_for_the_door(born, heading):
    agent = born(two_rooms())
    agent.place(8, 0, heading)
    outcome = agent.say("go to the door")
    at_door = outcome.room == "a" and math.dist(outcome.pose[:2], (6, 0)) <= 4
    assert outcome.status == "failed" or at_door


def test_the_nearest_door_may_be_behind_it(born):
    layout = Layout.model_validate(JUNCTION)
    agent = born(layout)
    nearest = next(end for end in layout.floor.doorways if end.room == "junction")
    middle = layout.floor.rooms["junction"].centre
    x, y = ((door + centre) / 2 for door, centre in zip(nearest.centre, middle, strict=True))
    agent.place(x, y, math.degrees(math.atan2(middle[1] - y, middle[0] - x)))
    outcome = agent.say("go to the nearest door")
    assert (outcome.status, math.dist(outcome.pose[:2], nearest.centre) <= 4) == ("done", True)


def test_it_does_not_pretend_to_know_which_is_another_or_the_nearest(born, row):
    agent = born(row({"striped pyramid": (-3, 3), "barred pyramid": (3, 0)}))
    assert agent.say("find another pyramid").status == "refused"
    assert agent.say("go to the nearest pyramid").reply == "I cannot tell which is the nearest"
    assert agent.say("go to the nearest barred pyramid").status == "done"


def test_it_does_not_trust_a_blank_map_or_that_of_a_failed_explore(born):
    agent = born(two_rooms())
    assert agent.say("go back to the start").status == "failed"
    assert agent.say("this room is the den").status == "done"
    assert agent.say("go back to the start").status == "done"
    layout = two_rooms()
    dark = layout.rooms[1].model_copy(update={"light": 0.02})
    agent = born(layout.model_copy(update={"rooms": [layout.rooms[0], dark]}))
    assert agent.say("explore").status == "failed"
    assert agent.say("go back to the start").reply.startswith("I do not know where I began")


@pytest.mark.slow
@pytest.mark.parametrize("after", [30, 120, 400, 760, 800, 840, 880])
def test_a_lesson_that_is_stopped_takes_effect_whole_or_not_at_all(born, after):
    agent = born(two_rooms([(-3, 3)]))
    agent.play(f"zig means turn left\nthis room is the zig\n+{after} stop")
    assert "done" in (agent.say("zig").status, agent.say("go to the zig").status)


def test_again_does_not_run_the_word_that_took_a_forgotten_one_s_place(agent):
    agent.play("zig means left 5 degrees\nzig\nforget zig\nzag means move backward")
    assert agent.say("again").status == "failed"
    agent.play("left 5 degrees\nforget zag")
    assert agent.say("again").reply == "I turned left"


@pytest.mark.slow
@pytest.mark.parametrize(
    "sizes", [["small_turn=10", "small_step=0.25"], ["large_turn=10", "large_step=0.75"]]
)
def test_amounts_and_plans_follow_the_sizes_of_the_moves(sizes):
    settings = Settings(assignments=[f"world.{size}" for size in sizes], without=["teaching"])
    with Session(two_rooms([(-3, 3)]), settings=settings) as agent:
        assert agent.say("turn left, back 2.5 metres").pose == pytest.approx((0, -2.5, 90))
        assert agent.say("turn right 45 degrees").pose.heading == pytest.approx(45)
        assert agent.say("explore").reply.endswith(" 2 rooms")


def test_sizes_that_cannot_make_up_what_the_plans_need_are_refused():
    settings = Settings(assignments=["world.small_turn=10", "world.large_turn=30"])
    with pytest.raises(InputError, match=r"\.plan: line \d+: moves of 30 and 10 cannot make up"):
        read_plans(settings)
