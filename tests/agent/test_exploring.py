"""Explore in worlds and from starts that are out of the ordinary, and the map that it leaves."""

import math
import re
from itertools import groupby
from pathlib import Path

import pytest

from subsystems.cognitive_map import read_map
from world.layout import Layout, default_layout, load_layout
from world.space.routes import fewest_corridors

BUILDINGS = sorted(Path(__file__).with_name("worlds").glob("*.toml"))
KINDS = ["striped pyramid", "barred pyramid", "striped stalactite", "barred stalactite"]


def assert_knows_the_default_world(agent):
    for number, kind in enumerate(KINDS):
        assert agent.say(f"what is before the {kind}?").reply == f"the {KINDS[number - 1]}"
        assert agent.say(f"what is after the {kind}?").reply == f"the {KINDS[(number + 1) % 4]}"


def rooms_passed(agent, since=0):
    rooms = (event["room"] for event in agent.events[since:] if event["event"] == "action")
    return [room for room, _ in groupby(filter(None, rooms))]


def world(rooms, corridors, objects=(), agent=(0, -2)):
    """Rooms as (x, y, width, depth) and named 0, 1, …; corridors as (from, to, offset)."""
    return Layout.model_validate(
        {
            "room": [
                {"name": str(n), "centre": it[:2], "size": it[2:]} for n, it in enumerate(rooms)
            ],
            "corridor": [{"from": str(a), "to": str(b), "offset": at} for a, b, at in corridors],
            "object": [
                {"pattern": kind.split()[0], "shape": kind.split()[1], "at": at}
                for kind, at in zip(KINDS, objects, strict=False)
            ],
            "agent": {"at": agent, "heading": 88},
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize("path", BUILDINGS, ids=lambda path: path.stem)
def test_it_maps_a_building_and_takes_the_fewest_corridors(born, path):
    layout = load_layout(path)
    agent = born(layout)
    outcome = agent.say("explore")
    assert (outcome.status, re.findall(r"\d+", outcome.reply)) == ("done", [str(len(layout.rooms))])
    assert set(rooms_passed(agent)) == layout.floor.rooms.keys()
    assert len(rooms_passed(agent)) - 1 <= 2 * len(layout.corridors)
    assert sum(len(room.links) for room in read_map(agent.net, agent.sim)) == 2 * len(
        layout.corridors
    )

    ways, thing, since = (
        fewest_corridors(layout.floor, agent.room),
        layout.objects[0],
        len(agent.events),
    )
    spots = [it.at for it in layout.objects if it.kind == thing.kind]
    outcome = agent.say(f"go to the {thing.pattern} {thing.shape}")
    assert outcome.status == "done"
    assert min(math.dist(outcome.pose[:2], spot) for spot in spots) <= 4
    fewest = min(len(ways[layout.floor.room_at(*spot)]) // 2 for spot in spots)
    assert len(rooms_passed(agent, since)[1:]) == fewest


def test_three_rooms_in_a_ring_lie_on_no_grid(born):
    rooms = (0, 0, 12, 28), (17, -8, 12, 12), (17, 8, 12, 12)
    agent = born(world(rooms, [(0, 1, 0), (1, 2, 0), (2, 0, 0)], [(-2, 3), (19, -10), (19, 10)]))
    assert agent.say("explore").reply.endswith(" 3 rooms")
    assert rooms_passed(agent) == list("0120")
    assert agent.say("move before the striped pyramid").room == "2"


@pytest.mark.slow
def test_two_doors_in_one_wall_are_a_failure_and_not_a_false_done(born):
    rooms = (0, 0, 8, 20), (11, -6, 6, 6), (11, 6, 6, 6)
    outcome = born(world(rooms, [(0, 1, 0), (0, 2, 0)])).say("explore")
    assert (outcome.status, outcome.reply) == (
        "failed",
        "I cannot map two such doorways in one wall",
    )


@pytest.mark.slow
def test_it_gets_round_objects_that_stand_against_the_walls(born):
    rooms = (0, 0, 14, 14), (15, 0, 8, 8)
    agent = born(world(rooms, [(1, 0, 0)], [(0, 5.5), (-5.4, -5.4)]))
    assert agent.say("explore").reply.endswith(" 2 rooms")


@pytest.mark.slow
def test_a_chain_ends_in_its_last_room_and_can_be_walked_back(born, row):
    agent = born(row(*({kind: (2, 4)} for kind in KINDS[:3])))
    outcome = agent.say("explore")
    assert (outcome.status, outcome.room) == ("done", "2")
    assert agent.say("move before the striped pyramid").status == "failed"
    assert agent.say("what is after the striped stalactite?").status == "failed"
    outcome = agent.say("move before the barred pyramid")
    assert (outcome.status, outcome.room) == ("done", "0")


@pytest.mark.parametrize("objects", [{}, {"barred pyramid": (2, 4)}])
def test_a_single_room(born, row, objects):
    agent = born(row(objects))
    assert agent.say("explore").status == "done"
    assert agent.say("move before the barred pyramid").status == "failed"


@pytest.mark.slow
def test_empty_rooms_and_rooms_with_two_objects(born, row):
    pair = {"barred pyramid": (-2, 4), "striped stalactite": (3, -4)}
    agent = born(row({"striped pyramid": (2, 4)}, {}, pair))
    assert agent.say("explore").room == "2"
    assert agent.say("what is after the striped pyramid?").reply == "an empty room"
    for kind in pair:
        agent.place(0, 0, 0)
        outcome = agent.say(f"move before the {kind}")
        assert (outcome.status, outcome.room) == ("done", "1")


@pytest.mark.slow
def test_a_ring_whose_first_room_is_empty_still_ends_there(born):
    layout = default_layout()
    outcome = born(layout.model_copy(update={"objects": layout.objects[1:]})).say("explore")
    assert (outcome.status, outcome.room) == ("done", "south-west")


@pytest.mark.slow
def test_explore_twice_from_different_rooms(agent):
    agent.say("explore")
    agent.place(17, 17, 0)
    since = len(agent.events)
    assert agent.say("explore").status == "done"
    assert rooms_passed(agent, since) == [
        "north-east",
        "north-west",
        "south-west",
        "south-east",
        "north-east",
    ]
    assert_knows_the_default_world(agent)


@pytest.mark.slow
@pytest.mark.parametrize("in_corridor", [True, False])
def test_stopped_and_told_again_it_goes_on_from_what_it_knows(agent, in_corridor):
    agent.type("explore")
    while agent.room != "south-east":
        agent.idle(20)
    while in_corridor and agent.room is not None:
        agent.idle(5)
    assert agent.say("stop").status == "done"
    assert (agent.room is None) == in_corridor
    assert agent.say("explore").reply.endswith(" 4 rooms")
    assert rooms_passed(agent) == [
        "south-west",
        "south-east",
        "north-east",
        "north-west",
        "south-west",
    ]


def test_a_map_of_another_place_is_forgotten(born):
    rooms = (0, 0, 8, 8), (11, 0, 6, 6), (0, 30, 12, 12)
    agent = born(world(rooms, [(0, 1, 0)], [(0, 32)]))
    assert agent.say("explore").reply.endswith(" 2 rooms")
    agent.place(0, 27, 90)
    assert agent.say("explore").reply.endswith(" 1 room")
    assert [room.objects for room in read_map(agent.net, agent.sim)] == [("striped_pyramid",)]


@pytest.mark.parametrize("pose", [(9.5, 0.5, 170), (9.5, 0, 90), (6, 0.5, 20)])
def test_it_can_begin_in_a_corridor_or_at_its_mouth(born, pose):
    agent = born(world([(3, 0, 8, 8), (16, 0, 8, 8)], [(0, 1, 0)]))
    agent.place(*pose)
    assert agent.say("explore").reply.endswith(" 2 rooms")


def test_a_door_that_an_object_hides_from_everywhere_near_is_found_along_the_walls(born):
    agent = born(world([(0, 0, 24, 6), (18, 0, 6, 6)], [(0, 1, 0)], [(7, 0)], agent=(3, 0)))
    outcome = agent.say("go to the door")
    assert (outcome.status, math.dist(outcome.pose[:2], (12, 0)) <= 4) == ("done", True)


@pytest.mark.slow
def test_a_wall_that_it_rubs_on_its_left_is_not_taken_for_the_end_of_the_room(born):
    agent = born(world([(0, 0, 8, 20), (-10, 7, 6, 6)], [(1, 0, 0)]))
    agent.place(-3.7, -6, 92)
    assert agent.say("explore").reply.endswith(" 2 rooms")


def test_it_can_look_round_from_a_corner_beside_a_doorway(born):
    agent = born(world([(0, 0, 6.6, 10), (0.8, -14, 6, 6)], [(0, 1, 0.2)], [(-1, 3)]))
    agent.place(2.5, -4.2, 359)
    assert agent.say("go to the pyramid").status == "done"


@pytest.mark.slow
def test_a_door_across_the_room_is_not_taken_for_one_that_is_seen_edge_on(born):
    rooms = (0, 0, 26.9, 19.4), (22.3, 4.4, 6, 6), (-22.2, -2.3, 6, 6)
    agent = born(world(rooms, [(0, 1, 0), (0, 2, 0)], [(3.4, 2.4)]))
    agent.place(-3.8, -6.7, 272)
    assert agent.say("explore").reply.endswith(" 3 rooms")
