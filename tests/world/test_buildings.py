"""Buildings are what the manual says, and their trials pass the right walks alone."""

import math
from itertools import combinations

import pytest
from hypothesis import given, strategies as st

from world.buildings.layouts import building_layout
from world.buildings.tasks import building_episodes
from world.space.routes import fewest_corridors
from world.tasks import Walk

SLACK = 0.002  # places are rounded to the millimetre


@given(st.integers(0, 10**6))
def test_a_building_keeps_to_its_ranges(seed):
    layout = building_layout(seed)
    floor = layout.floor
    assert 2 <= len(layout.rooms) <= 16
    assert fewest_corridors(floor, "1").keys() == floor.rooms.keys()
    assert all(6 - SLACK <= side <= 30 + SLACK for room in layout.rooms for side in room.size)
    for passage in floor.passages:
        assert 3 - SLACK <= math.dist(passage.door.centre, passage.entry.centre) <= 10 + SLACK
    assert len({(end.room, end.inward) for end in floor.doorways}) == len(floor.doorways)
    for doorway in floor.doorways:
        corners = floor.rooms[doorway.room].corners
        assert min(math.dist(doorway.centre, corner) for corner in corners) >= 2.5 - SLACK
    for room in layout.rooms:
        spots = [thing.at for thing in layout.objects if room.rect.holds(*thing.at)]
        assert len(spots) <= 2 * (min(room.size) >= 10)
        assert all(room.rect.margin(*spot) >= 3 - SLACK for spot in spots)
        assert all(math.dist(*pair) >= 5 for pair in combinations(spots, 2))
        assert all(math.dist(s, end.centre) >= 4.5 for s in spots for end in floor.doorways)


def test_buildings_have_loops_hubs_dead_ends_and_rooms_of_every_size():
    layouts = [building_layout(seed) for seed in range(30)]
    doorways = [
        sum(end.room == room for end in layout.floor.doorways)
        for layout in layouts
        for room in layout.floor.rooms
    ]
    sides = [side for layout in layouts for room in layout.rooms for side in room.size]
    assert set(doorways) == {1, 2, 3, 4}
    assert any(len(layout.corridors) >= len(layout.rooms) for layout in layouts)
    assert (min(sides), max(sides)) == pytest.approx((6, 30))


def test_a_maze_has_as_many_rooms_as_asked_and_most_are_empty():
    layout = building_layout(0, rooms=40, empty=0.75)
    assert len(layout.rooms) == 40
    assert len({layout.floor.room_at(*thing.at) for thing in layout.objects}) == 10


def test_explore_must_enter_every_room_and_count_them():
    layout = building_layout(1, rooms=5)
    ((explore,),) = building_episodes(layout, 1, ["explore"])
    path = [room.centre for room in layout.rooms]
    assert explore.fault(Walk(layout.floor, path, 0, "I found 5 rooms")) is None
    assert "5 rooms" in explore.fault(Walk(layout.floor, path, 0, "I found 15 rooms"))
    assert explore.fault(Walk(layout.floor, path[1:], 0, "I found 5 rooms")) == "saw 4 of 5 rooms"


def test_going_to_an_object_must_take_the_fewest_corridors():
    layout = building_layout(1, rooms=8)
    ((_, trial, *_),) = building_episodes(layout, 1, ["elsewhere"])
    goal = trial.goals[0]
    (x, y), other = goal.point, next(room.centre for room in layout.rooms if room.name != goal.room)
    assert trial.fault(Walk(layout.floor, [(x - 2.5, y)], 0)) is None
    assert "facing" in trial.fault(Walk(layout.floor, [(x - 2.5, y)], 90))
    detour = [(x - 2.5, y), other, (x - 2.5, y)]
    assert trial.fault(Walk(layout.floor, detour, 0)) == "passed 2 corridors, where 0 would do"
