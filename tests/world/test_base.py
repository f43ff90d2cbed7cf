"""One contract for the world in this process and the world in its own."""

import json

import numpy as np
import pytest

from cabot_common.files import InputError
from world.layout import default_layout
from world.local import LocalWorld
from world.remote.client import RemoteWorld
from world.standard import standard_layout


@pytest.fixture(scope="module")
def both():
    with LocalWorld(default_layout()) as local, RemoteWorld(default_layout()) as remote:
        remote.wait_ready()
        yield {"local": local, "remote": remote}, local.state()


@pytest.fixture(params=["local", "remote"])
def world(request, both):
    worlds, start = both
    worlds[request.param].restore(start)
    return worlds[request.param]


@pytest.mark.parametrize(
    ("action", "size", "pose"),
    [
        ("forward", "small", (0, -3.9, 90)),
        ("backward", "large", (0, -4.5, 90)),
        ("left", "small", (0, -4, 95)),
        ("right", "large", (0, -4, 75)),
    ],
)
def test_each_move_has_its_size(world, action, size, pose):
    seen = world.move(action, size)
    assert (seen.pose, seen.bump, seen.room) == (pytest.approx(pose), False, "south-west")
    assert (seen.frame.shape, seen.frame.dtype) == ((50, 50), np.uint8)


def test_a_bump_lasts_until_the_next_move(world):
    world.place(0, -6.5, 270)
    assert world.move("forward", "large").bump
    assert world.look().bump
    assert not world.move("left", "small").bump


def test_a_mirror_swaps_turns_only(world):
    world.mirror(True)
    assert world.move("forward", "large").pose == pytest.approx((0, -3.5, 90))
    assert world.move("left", "large").pose.heading == 75


def test_a_refused_place_or_state_changes_nothing(world):
    before = world.state()
    with pytest.raises(InputError, match="outside every room"):
        world.place(99, 0, 0)
    with pytest.raises(InputError, match="outside every room"):
        world.restore(before | {"layout": standard_layout(1).as_data(), "pose": [999, 0, 0]})
    assert world.state() == before


def test_a_state_carries_the_whole_world(world):
    with LocalWorld(standard_layout(3)) as other:
        other.mirror(True)
        other.move("backward", "large")
        world.begin_move("left", "small")  # a roll-back may leave an answer uncollected
        world.restore(json.loads(json.dumps(other.state())))
        for action in ["left", *["forward"] * 40]:
            ours, theirs = world.move(action, "large"), other.move(action, "large")
            assert ours[1:] == theirs[1:]
            assert np.array_equal(ours.frame, theirs.frame)
