import math

import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError
from world.layout import default_layout
from world.space.geometry import AGENT_RADIUS, OBJECT_RADIUS
from world.space.movement import Pose

LAYOUT = default_layout()
OBSTACLES = LAYOUT.obstacles


def test_a_free_walk_goes_straight_ahead_or_back():
    pose, bump = OBSTACLES.walk(Pose(0, 0, 30), 2)
    assert pose == pytest.approx((math.sqrt(3), 1, 30))
    assert not bump
    assert OBSTACLES.walk(pose, -2)[0] == pytest.approx((0, 0, 30))


def test_a_wall_stops_the_body_and_is_felt():
    assert OBSTACLES.walk(Pose(0, -6, 270), 5) == (pytest.approx((0, -6.7, 270)), True)


def test_a_glancing_walk_slides_along_the_wall():
    pose, bump = OBSTACLES.walk(Pose(0, -6.7, 315), math.sqrt(2))
    assert pose == pytest.approx((1, -6.7, 315))
    assert bump


def test_walking_beside_a_wall_is_no_bump():
    assert not OBSTACLES.walk(Pose(0, -6.7, 0), 3)[1]


def test_an_object_is_solid():
    assert OBSTACLES.walk(Pose(-2.5, 0, 90), 5) == (pytest.approx((-2.5, 1.2, 90)), True)


def test_a_shoulder_slips_past_a_jamb():
    pose, bump = OBSTACLES.walk(Pose(6, 1.35, 0), 3)
    assert bump
    assert LAYOUT.floor.room_at(pose.x, pose.y) is None
    assert pose.x > 8


@pytest.mark.parametrize(("x", "heading", "room"), [(0, 0, "south-east"), (19, 180, "south-west")])
def test_a_corridor_is_open_both_ways(x, heading, room):
    pose, bump = OBSTACLES.walk(Pose(x, 0, heading), 19)
    assert (LAYOUT.floor.room_at(pose.x, pose.y), bump) == (room, False)


@given(st.lists(st.tuples(st.floats(-360, 360), st.floats(-10, 10)), max_size=20))
def test_no_walk_ends_in_a_wall_or_an_object(moves):
    pose = Pose(5, 0, 0)
    for degrees, metres in moves:
        pose, _ = OBSTACLES.walk(pose.turned(degrees), metres)
        at = pose.x, pose.y
        assert 0 <= pose.heading < 360
        assert LAYOUT.floor.holds(*at)
        assert min(math.dist(at, w.nearest(*at)) for w in LAYOUT.floor.walls) > AGENT_RADIUS - 1e-5
        assert min(math.dist(at, o.at) for o in LAYOUT.objects) > OBJECT_RADIUS + 0.299


@pytest.mark.parametrize(
    ("pose", "why"),
    [
        ((9.5, 9.5, 0), "outside"),
        ((0, -6.9, 0), "from the walls"),
        ((-2.5, 3, 0), "object"),
        ((0, 0, math.nan), "finite"),
    ],
)
def test_the_body_cannot_stand_where_it_does_not_fit(pose, why):
    with pytest.raises(InputError, match=why):
        OBSTACLES.stand(*pose)
