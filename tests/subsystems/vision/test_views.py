"""Vision on frames that the eye rendered."""

import math
import re
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, strategies as st

from cabot.circuits import port_lags
from cabot_common.files import InputError, InputWarning, Settings
from launch.inspect.vision_bench import VisionBench
from subsystems.agent import build_agent
from subsystems.vision import KINDS, SHAPES, WHERE
from world.layout import Layout
from world.local import LocalWorld
from world.render.eye import Eye

BEARINGS = {"far_left": 16, "left": 8, "centre": 0, "right": -8, "far_right": -16}
kinds = st.sampled_from(KINDS)
compass = st.floats(0, 360)


def hall(*things, heading=90, light=1, look=None):
    """The view from the origin of objects given as (kind, metres, degrees to the left)."""
    objects = []
    for kind, metres, bearing in things:
        pattern, shape = kind.split("_")
        angle = math.radians(heading + bearing)
        at = metres * math.cos(angle), metres * math.sin(angle)
        objects.append({"shape": shape, "pattern": pattern, "at": at})
    room = {"name": "hall", "centre": (0, 0), "size": (70, 70), "light": light}
    agent = {"at": (0, 0), "heading": heading}
    data = {"look": look or {}, "room": [room], "object": objects, "agent": agent}
    return LocalWorld(Layout.model_validate(data)).look().frame


def two_rooms(west=1, east=1, pyramid=(21, 6.5)):
    """A door at (9, 6.5), and 6 m further east an entry with a pyramid beyond it."""
    data = {
        "room": [
            {"name": "west", "centre": (0, 0), "size": (18, 18), "light": west},
            {"name": "east", "centre": (24, 0), "size": (18, 18), "light": east},
        ],
        "corridor": [{"from": "west", "to": "east", "offset": 6.5}],
        "object": [{"shape": "pyramid", "pattern": "striped", "at": pyramid}],
        "agent": {"at": (0, 0)},
    }
    return Eye(Layout.model_validate(data))


def placed(ports):
    """Those that name a thing and its bearing, or its nearness."""
    return {it for it in ports if not re.search(r"band|ahead|size|twice|sighted|path|beside", it)}


def named(kind, where):
    return {f"{kind}.{where}", f"{kind.split('_')[1]}.{where}"}


@given(kinds, st.floats(5.5, 9), st.sampled_from(WHERE[1:4]), compass)
def test_an_object_in_range_is_named_from_any_side(viewer, kind, metres, where, heading):
    frame = hall((kind, metres, BEARINGS[where]), heading=heading)
    assert placed(viewer.see(frame)) == named(kind, where)


@given(kinds, st.floats(0.25, 1.1), st.sampled_from(["smooth", "tiled"]), compass)
def test_the_amount_of_light_does_not_matter(viewer, kind, light, walls, heading):
    look = {"walls": walls, "noise": 0.04 * light}
    frame = hall((kind, 6, 0), heading=heading, light=light, look=look)
    assert placed(viewer.see(frame)) == named(kind, "centre")


@pytest.mark.parametrize("light", [0, 0.1, 0.25, 1, 2])
def test_it_knows_when_it_is_too_dark_to_see(viewer, light):
    assert ("sighted" in viewer.see(hall(light=light))) == (light > 0.2)


@pytest.mark.parametrize(
    ("light", "noise", "sighted"),
    [
        (0.45, 0.05, True),
        (1, 0.1, True),
        (0.25, 0.06, False),
        (1, 0.2, False),
        (0.1, 0.3, False),
        (0.5, 1, False),
    ],
)
def test_it_knows_when_the_view_is_too_noisy(viewer, light, noise, sighted):
    for heading in range(0, 360, 45):
        frame = hall(heading=heading, light=light, look={"walls": "tiled", "noise": noise})
        assert ("sighted" in viewer.see(frame)) == sighted


def test_noise_in_a_dim_room_makes_no_figure_and_seldom_hides_one(viewer):
    look, right = {"walls": "tiled", "noise": 0.05}, 0
    for heading, kind in zip(range(0, 360, 9), KINDS * 10, strict=True):
        assert not placed(viewer.see(hall(heading=heading, light=0.4, look=look)))
        on = viewer.see(hall((kind, 6, 0), heading=heading, light=0.4, look=look))
        assert placed(on) <= named(kind, "centre") | {"unknown.centre"}
        right += f"{kind}.centre" in on
    assert right >= 34


@given(st.floats(0.4, 2), st.floats(0.4, 2), st.floats(0.5, 10), st.floats(4, 14))
@example(0.6, 0.8, 4, 10)  # some tiles of the next room glare
@example(1, 0.4, 2, 4)  # the corridor's floor is nearly as dark as a sign's rim
@example(1, 1, 0.5, 7)  # the lintel hangs alone, as a stalactite's base does
def test_a_door_ahead_is_a_door_whatever_lies_beyond(viewer, here, beyond, length, metres):
    data = {
        "look": {"walls": "tiled"},
        "room": [
            {"name": "here", "centre": (0, 0), "size": (16, 12), "light": here},
            {"name": "beyond", "centre": (-14 - length, 0), "size": (12, 12), "light": beyond},
        ],
        "corridor": [{"from": "here", "to": "beyond"}],
        "agent": {"at": (0, 0)},
    }
    with Eye(Layout.model_validate(data)) as eye:
        assert placed(viewer.see(eye.look(metres - 8, 0, 180))) == {"door.centre", "doorway.centre"}


def test_it_sees_with_a_tenth_of_its_neurons_dead_and_noise_in_the_rest():
    net = build_agent(parts=["vision"])
    net.set_noise(0.05, ["vision"])
    rng = np.random.default_rng(0)
    with VisionBench(net=net) as viewer:
        for subnet in net.subnets.values():
            viewer.sim.lesion(subnet[np.flatnonzero(rng.random(len(subnet)) < 0.1)])
        views = list(product(KINDS, (4, 6, 8), WHERE[1:4]))
        right = sum(
            viewer.see(hall((kind, metres, BEARINGS[where]))) >= named(kind, where)
            for kind, metres, where in views
        )
    assert right >= 0.9 * len(views)


@pytest.mark.parametrize("kind", KINDS)
def test_the_near_corner_of_a_base_is_not_taken_for_a_tip(viewer, kind):
    for metres in (4.2, 4.3, 4.4, 4.6):
        for heading in range(0, 360, 15):
            assert f"{kind}.centre" in viewer.see(hall((kind, metres, 1.5), heading=heading))


@pytest.mark.parametrize("where", WHERE)
def test_each_bearing_has_its_port(viewer, where):
    frame = hall(("barred_stalactite", 8, BEARINGS[where]))
    assert placed(viewer.see(frame)) == named("barred_stalactite", where)


@given(kinds, st.floats(2.5, 14), st.floats(0, 5))
def test_a_small_turn_cannot_jump_the_centre(viewer, kind, metres, bearing):
    on = viewer.see(hall((kind, metres, bearing))) | viewer.see(hall((kind, metres, bearing - 5)))
    assert f"{kind.split('_')[1]}.centre" in on


@given(kinds, st.floats(1.85, 30), st.floats(-60, 60), compass)
def test_no_view_gives_a_wrong_identity(viewer, kind, metres, bearing, heading):
    on = viewer.see(hall((kind, metres, bearing), heading=heading))
    assert {port.split(".")[0] for port in on} & {*KINDS, *SHAPES} <= {kind, kind.split("_")[1]}


@given(kinds, kinds, st.floats(7, 10), st.floats(7, 10))
def test_two_objects_each_report_their_own(viewer, left, right, one, other):
    frame = hall((left, one, 16), (right, other, -16))
    assert placed(viewer.see(frame)) == named(left, "far_left") | named(right, "far_right")


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_too_far_or_too_close_is_unknown(viewer, kind):
    assert "unknown.centre" in viewer.see(hall((kind, 22, 0)))
    close = {"unknown.centre", "near", "obstacle.left", "obstacle.right"}
    assert placed(viewer.see(hall((kind, 1.85, 0)))) == close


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


@pytest.mark.parametrize("lights", [(1, 1), (0.5, 1), (1, 0.5)])
@pytest.mark.parametrize(
    ("pose", "ports"),
    [
        ((0, 6.5, 0), "door.centre doorway.centre"),
        ((0, 6.5, -8), "door.left doorway.left"),
        ((0, 6.5, 18), "door.far_right doorway.far_right"),
        ((5.5, 6.5, 0), "door.centre doorway.centre"),
        ((6, 6.5, 0), "door.centre doorway.centre door.near doorway.near"),
        ((7, -6, 81), "door.centre doorway.centre"),
        ((7.8, 2, 74), "door.centre doorway.centre"),
        ((0, 6.5, 180), ""),
        ((8, 6.5, 0), "corridor exit.centre"),
        ((10, 6.5, -8), "corridor exit.left"),
        ((14, 6.5, 180), "corridor exit.centre"),
        ((12, 6.5, 90), ""),
        ((18, 6.5, 180), "entry.centre doorway.centre entry.near doorway.near"),
        ((17, -6, 108), "entry.right doorway.right"),
    ],
)
def test_doorways_and_corridors_and_never_the_next_rooms_object(viewer, lights, pose, ports):
    assert placed(viewer.see(two_rooms(*lights).look(*pose))) == set(ports.split())


@given(st.floats(0.55, 1.2), st.floats(1, 4), st.floats(-2.5, 2.5), st.booleans())
def test_a_doorway_in_the_wall_on_the_right_is_beside_it(viewer, aside, short, askew, door):
    pose = (9 - aside, 5 - short, 90 + askew) if door else (15 + aside, 8 + short, 270 + askew)
    on = {port for port in viewer.see(two_rooms().look(*pose)) if port.startswith("beside")}
    assert on == {"beside.doorway", "beside.door" if door else "beside.entry"}


@given(st.floats(2.7, 8))
def test_a_doorway_in_the_wall_ahead_is_in_the_path_and_not_beside_it(viewer, metres):
    on = viewer.see(two_rooms().look(9 - metres, 5.8, 0))
    assert "beside.doorway" not in on
    assert ("path.near" in on) == (metres < 3.2) or 3.1 < metres < 3.3


@given(st.floats(4, 6), st.floats(6, 7))
def test_an_object_in_front_of_a_door_is_this_rooms(viewer, metres, y):
    frame = two_rooms(pyramid=(4, 6.5)).look(4 - metres, y, 0)
    assert any(port.startswith("striped_pyramid") for port in viewer.see(frame))


@given(st.integers(0, 2**32), st.sampled_from([0.02, 0.3, 0.7]))
def test_every_neuron_settles_in_time_whatever_came_before(viewer, seed, density):
    def spikes():
        maps = (it for it in viewer.net.subnets.values() if math.isinf(it.neuron.decay))
        return [viewer.sim.fired(subnet).tolist() for subnet in maps]

    frame = two_rooms(pyramid=(4, 6)).look(-4, 6.5, 0)
    viewer.show(frame)
    viewer.run(3 * viewer.latency)
    settled = spikes()
    viewer.see(np.where(np.random.default_rng(seed).random((50, 50)) < density, 0, 255))
    viewer.see(frame)
    assert spikes() == settled
    viewer.see(two_rooms().look(10, 6.5, 0))
    viewer.see(frame)
    assert spikes() == settled


def test_no_port_is_later_than_its_lag(viewer):
    declared, measured = port_lags(viewer.net, "vision"), {}
    rooms, rng = two_rooms(pyramid=(4, 6)), np.random.default_rng(0)
    for _ in range(150):
        before = viewer.outputs_on()
        viewer.show(rooms.look(rng.uniform(-8, 3), rng.uniform(5.8, 7.2), rng.uniform(-25, 25)))
        for cycle in range(viewer.latency + 4):
            viewer.run()
            for port in before ^ (before := viewer.outputs_on()):
                measured[port] = max(cycle, measured.get(port, 0))
    assert len(measured) > 30
    assert {port for port, lag in measured.items() if lag > declared[port]} == set()
    # A lag is that of the longest path to a port, which for some ports these views never take.
    assert any(lag == declared[port] for port, lag in measured.items())


@pytest.mark.parametrize(
    ("lesion", "ports"),
    [
        ("vision.input", set()),
        ("vision.retina", set()),
        ("vision.v1", {"doorway.left"}),
        ("vision.objects", set()),
        ("vision.v1_lines", {"pyramid.left", "unknown.left"}),
        ("vision.gratings", {"pyramid.left", "unknown.left"}),
    ],
)
def test_a_lesion_removes_what_its_subnet_does(lesion, ports):
    with VisionBench(lesions=[lesion]) as viewer:
        for kind in "striped_pyramid", "barred_pyramid":
            assert placed(viewer.see(hall((kind, 7, 8)))) == ports


def test_settings_reach_the_neurons():
    with VisionBench(Settings([], ["vision.where.centre=8"])) as viewer:
        assert placed(viewer.see(hall(("barred_pyramid", 7, 8)))) == named(
            "barred_pyramid", "centre"
        )


@pytest.mark.parametrize(
    ("assignment", "field"),
    [
        ("vision.where.far=2", "far"),
        ("vision.contrast.dark=0.9", "dark"),
        ("vision.input.levels=1", "levels"),
        ("vision.gratings.reach=0", "reach"),
    ],
)
def test_impossible_settings_are_refused(assignment, field):
    with pytest.raises(InputError, match=field):
        VisionBench(Settings([], [assignment]))


def test_a_setting_that_has_lost_its_meaning_names_its_successor():
    with pytest.warns(InputWarning, match=r"vision.input.grey: .* see vision.contrast.dim"):
        build_agent(settings=Settings([], ["vision.Input.GREY=0.4"]), parts=["vision"])
