"""Vision on frames that the eye rendered."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError, Settings
from launch.inspect.vision_bench import VisionBench
from subsystems.vision import KINDS, LATENCY, WHERE
from world.layout import Layout
from world.render.eye import Eye

BEARINGS = {"far_left": 16, "left": 8, "centre": 0, "right": -8, "far_right": -16}
kinds = st.sampled_from(KINDS)
compass = st.floats(0, 360)


def hall(*things, heading=90):
    """The view from the origin of objects given as (kind, metres, degrees to the left)."""
    objects = []
    for kind, metres, bearing in things:
        pattern, shape = kind.split("_")
        angle = math.radians(heading + bearing)
        at = metres * math.cos(angle), metres * math.sin(angle)
        objects.append({"shape": shape, "pattern": pattern, "at": at})
    room = {"name": "hall", "centre": (0, 0), "size": (70, 70)}
    layout = Layout.model_validate({"room": [room], "object": objects, "agent": {"at": (0, 0)}})
    return Eye(layout).look(0, 0, heading)


@pytest.fixture(scope="module")
def rooms():
    """A door at (9, 6.5), and 6 m further east an entry with a pyramid beyond it."""
    data = {
        "room": [
            {"name": "west", "centre": (0, 0), "size": (18, 18)},
            {"name": "east", "centre": (24, 0), "size": (18, 18)},
        ],
        "corridor": [{"from": "west", "to": "east", "offset": 6.5}],
        "object": [{"shape": "pyramid", "pattern": "striped", "at": (29, 6.5)}],
        "agent": {"at": (0, 0)},
    }
    return Eye(Layout.model_validate(data))


def named(kind, where):
    return {f"{kind}.{where}", f"{kind.split('_')[1]}.{where}"}


@given(kinds, st.floats(5.5, 15), st.sampled_from(WHERE[1:4]), compass)
def test_an_object_in_range_is_named_from_any_side(viewer, kind, metres, where, heading):
    frame = hall((kind, metres, BEARINGS[where]), heading=heading)
    assert viewer.see(frame) == named(kind, where)


@pytest.mark.parametrize("kind", KINDS)
def test_the_near_corner_of_a_base_is_not_taken_for_a_tip(viewer, kind):
    for metres in (4.2, 4.3, 4.4, 4.6):
        for heading in range(0, 360, 15):
            assert f"{kind}.centre" in viewer.see(hall((kind, metres, 1.5), heading=heading))


@pytest.mark.parametrize("where", WHERE)
def test_each_bearing_has_its_port(viewer, where):
    frame = hall(("barred_stalactite", 8, BEARINGS[where]))
    assert viewer.see(frame) == named("barred_stalactite", where)


@given(kinds, st.floats(2.5, 20), st.floats(0, 5))
def test_a_small_turn_cannot_jump_the_centre(viewer, kind, metres, bearing):
    on = viewer.see(hall((kind, metres, bearing))) | viewer.see(hall((kind, metres, bearing - 5)))
    assert f"{kind.split('_')[1]}.centre" in on


@given(kinds, st.floats(1.85, 30), st.floats(-60, 60), compass)
def test_no_view_gives_a_wrong_identity(viewer, kind, metres, bearing, heading):
    on = viewer.see(hall((kind, metres, bearing), heading=heading))
    allowed = {kind, kind.split("_")[1], "unknown", "near", "obstacle"}
    assert {port.split(".")[0] for port in on} <= allowed


@given(kinds, kinds, st.floats(7, 13), st.floats(7, 13))
def test_two_objects_each_report_their_own(viewer, left, right, one, other):
    frame = hall((left, one, 16), (right, other, -16))
    assert viewer.see(frame) == named(left, "far_left") | named(right, "far_right")


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_too_far_or_too_close_is_unknown(viewer, kind):
    assert "unknown.centre" in viewer.see(hall((kind, 30, 0)))
    close = {"unknown.centre", "near", "obstacle.left", "obstacle.right"}
    assert viewer.see(hall((kind, 1.85, 0))) == close


@given(kinds, st.floats(1.85, 3) | st.floats(3.6, 9), st.floats(-4, 4))
def test_near_means_within_about_three_metres(viewer, kind, metres, bearing):
    assert ("near" in viewer.see(hall((kind, metres, bearing)))) == (metres <= 3)


@given(kinds, kinds, st.floats(5, 16))
def test_overlapping_objects_do_not_seem_near(viewer, front, behind, bearing):
    assert "near" not in viewer.see(hall((front, 4, 0), (behind, 7.5, bearing)))


@pytest.mark.parametrize(("bearing", "side"), [(30, "left"), (-30, "right")])
def test_an_obstacle_is_on_its_own_side(viewer, bearing, side):
    on = viewer.see(hall(("striped_pyramid", 3, bearing)))
    assert {port for port in on if port.startswith("obstacle")} == {f"obstacle.{side}"}


@pytest.mark.parametrize(
    ("pose", "ports"),
    [
        ((0, 6.5, 0), {"door.centre"}),
        ((0, 6.5, -8), {"door.left"}),
        ((0, 6.5, 18), {"door.far_right"}),
        ((6.3, 6.5, 0), {"door.centre"}),
        ((6.8, 6.5, 0), {"door.centre", "door.near"}),
        ((8.999, 6.5, 40), {"door.centre", "door.near"}),
        ((8.6, -8.6, 90), {"door.centre"}),
        ((0, 6.5, 180), set()),
        ((10, 6.5, 0), {"corridor", "door.centre"}),
        ((14, 6.5, 180), {"corridor", "entry.centre"}),
        ((12, 6.5, 90), {"corridor"}),
        ((23, 6.5, 180), {"entry.centre"}),
        ((17, 6.5, 180), {"entry.centre", "entry.near"}),
        ((15.4, -8.6, 90), {"entry.centre"}),
    ],
)
def test_doorways_and_corridors(viewer, rooms, pose, ports):
    assert viewer.see(rooms.look(*pose)) == ports


@given(st.integers(0, 2**32), st.sampled_from([0.02, 0.3, 0.7]))
def test_every_neuron_settles_in_time_whatever_came_before(viewer, seed, density):
    def spikes():
        return [viewer.sim.fired(subnet).tolist() for subnet in viewer.net.subnets.values()]

    frame = hall(("striped_pyramid", 6, 0))
    viewer.show(frame)
    viewer.run(3 * LATENCY)
    settled = spikes()
    viewer.see(np.where(np.random.default_rng(seed).random((50, 50)) < density, 0, 255))
    viewer.see(frame)
    assert spikes() == settled


@pytest.mark.parametrize(
    ("lesion", "ports"),
    [
        ("vision.retina", set()),
        ("vision.v1", set()),
        ("vision.objects", set()),
        ("vision.v1_lines", {"pyramid.left", "unknown.left"}),
        ("vision.gratings", {"pyramid.left", "unknown.left"}),
    ],
)
def test_a_lesion_removes_what_its_subnet_does(lesion, ports):
    with VisionBench(lesions=[lesion]) as viewer:
        for kind in "striped_pyramid", "barred_pyramid":
            assert viewer.see(hall((kind, 7, 8))) == ports


def test_settings_reach_the_neurons():
    with VisionBench(Settings([], ["vision.where.centre=8"])) as viewer:
        assert viewer.see(hall(("barred_pyramid", 7, 8))) == named("barred_pyramid", "centre")


@pytest.mark.parametrize(
    ("assignment", "field"),
    [
        ("vision.where.far=2", "far"),
        ("vision.input.grey=0.9", "input"),
        ("vision.objects.flank_spread=[2, 1]", "flank_spread"),
        ("vision.gratings.reach=0", "reach"),
    ],
)
def test_impossible_settings_are_refused(assignment, field):
    with pytest.raises(InputError, match=field):
        VisionBench(Settings([], [assignment]))
