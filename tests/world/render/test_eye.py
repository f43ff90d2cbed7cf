import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, strategies as st
from panda3d.core import TransformState

from cabot_common.legacy.runs import world_state
from cabot_common.system import PROJECT
from world.layout import Layout, default_layout
from world.local import LocalWorld
from world.render.eye import Eye

LAYOUT = default_layout()


def changed(**tables):
    return Layout.model_validate(LAYOUT.as_data() | tables)


def test_a_frame_runs_from_the_top_left():
    # The striped pyramid, 7 m north and a little to the west.
    frame = Eye(LAYOUT).look(-1, -4, 90)
    rows, columns = np.nonzero(frame < 64)
    assert (frame.shape, frame.dtype) == ((50, 50), np.uint8)
    assert columns.max() < 26
    assert rows.mean() > 26


def test_the_next_rooms_object_shows_down_a_corridor():
    beyond = changed(object=[{"shape": "pyramid", "pattern": "barred", "at": (17, 0)}])
    assert Eye(beyond).look(3, 0, 0)[22:28, 22:28].min() < 20
    assert Eye(changed(object=[])).look(3, 0, 0)[22:28, 22:28].min() > 128


def test_a_door_has_a_dark_frame_and_an_entry_none():
    eye = Eye(changed(object=[]))
    door, entry = eye.look(0, 0, 0), eye.look(19, 0, 180)
    assert max(door[16, 25], door[25, 15], door[25, 34]) < 20 < 50 < entry.min() < 128
    assert np.all(eye.look(6.7, -4, 90)[:5, :24] > 128)  # nothing stands out from the wall


@given(st.integers(0, 359))
def test_an_object_is_a_fixed_solid(turn):
    def view(heading, side):
        thing = {"shape": "pyramid", "pattern": "barred", "at": (0, 0), "heading": heading}
        east, north = np.cos(np.radians(side)), np.sin(np.radians(side))
        return Eye(changed(object=[thing], corridor=[])).look(5 * east, 5 * north, side + 180) < 20

    face_on = view(0, 0)
    assert (view(turn, turn) != face_on).sum() < 0.1 * face_on.sum()
    assert (view(turn, turn + 45) != face_on).sum() > 0.3 * face_on.sum()


def test_no_level_gives_an_objects_identity_away():
    eye = Eye(LAYOUT)
    frames = [eye.look(x - 3, y, 0) for x, y in (thing.at for thing in LAYOUT.objects)]
    assert len({frozenset(frame[23:27, 20:30].ravel()) for frame in frames[1::2]}) == 1


@given(st.floats(0.1, 1), st.floats(0, 360))
def test_light_scales_all_that_is_seen(light, heading):
    dim = changed(room=[each | {"light": light} for each in LAYOUT.as_data()["room"]])
    frames = (Eye(layout).look(1, 0, heading) for layout in (dim, LAYOUT))
    assert next(frames) == pytest.approx(light * next(frames), abs=2.5)


def test_tiles_differ_by_up_to_fifteen_percent():
    wall = Eye(changed(look={"walls": "tiled"})).look(0, -4.5, 270)
    assert 0.84 < wall.min() / wall.max() < 0.95
    assert len(np.unique(Eye(LAYOUT).look(0, -4.5, 270))) == 1


def test_noise_is_fresh_in_each_frame_and_follows_from_the_state():
    world = LocalWorld(changed(look={"noise": 0.03}))
    one, other = (world.place(0, -4.5, 270).frame / 255 for _ in range(2))
    assert np.std(one - other) == pytest.approx(0.03 * 2**0.5, rel=0.1)
    twin = LocalWorld.from_state(world.state())
    assert np.array_equal(twin.look().frame / 255, other)
    assert np.array_equal(twin.move("left", "small").frame, world.move("left", "small").frame)


def test_a_state_of_the_first_release_is_seen_as_it_was_then():
    state = LocalWorld(LAYOUT).state()
    del state["layout"]["look"], state["frames"]
    world = LocalWorld.from_state(world_state(state))
    frames = [world.place(x, 0, h).frame for x in (-5, 3, 9, 13, 17) for h in range(0, 360, 30)]
    assert hashlib.sha256(np.array(frames).tobytes()).hexdigest()[:16] == "2e2b80f4e6851b98"


def test_eyes_do_not_disturb_each_other():
    eye = Eye(LAYOUT)
    before = eye.look(0, -4, 100)
    with Eye(changed(object=[])) as other:
        assert other.look(0, -4, 100).min() > 50
    assert before.min() < 20
    assert np.array_equal(eye.look(0, -4, 100), before)


def test_a_doors_colour_is_for_people_only():
    red = changed(corridor=[each | {"colour": "red"} for each in LAYOUT.as_data()["corridor"]])
    assert np.array_equal(Eye(red).look(3, 0, 0), Eye(LAYOUT).look(3, 0, 0))
    picture = Eye(red, (100, 80), for_people=True).look_in_colour(3, 0, 0)
    assert picture.shape == (80, 100, 3)
    red, green, blue = picture[12, 50]
    assert red > 128 > green == blue


def test_looking_about_leaves_nothing_behind():
    eye = Eye(LAYOUT)
    eye.look(0, 0, 0)
    before = TransformState.get_num_states()
    for step in range(500):
        eye.look(step / 100, 0, step)
    assert TransformState.get_num_states() < before + 100


LOOK = """
import hashlib
from panda3d import core
from cabot_common.files import SHIPPED
from cabot_common.legacy.runs import world_state
from world.layout import Layout, load_layout
from world.render.eye import Eye
data = load_layout(SHIPPED / "worlds" / "signs.toml").as_data()
layout = Layout.model_validate(data | {"look": {"walls": "tiled"}})
inverted = core.ConfigVariableBool("window-inverted")
if core.ConfigVariableBool("td-ignore-clamp"):
    inverted.value = True
frame = Eye(layout).look(*layout.agent.at, layout.agent.heading + 10)
largest = core.ConfigVariableInt("max-texture-dimension")
print(hashlib.sha256(frame).hexdigest(), inverted.value, largest.value)
"""
HOSTS_SETTINGS = """
coordinate-system y-up
copy-texture-inverted true
framebuffer-srgb true
max-texture-dimension 8
td-ignore-clamp true
td-ignore-mipmaps true
td-perspective-textures false
texture-quality-level fastest
texture-scale 0.25
threading-model Cull/Draw
vertices-float64 true
"""


def test_the_hosts_settings_neither_reach_the_eye_nor_are_lost(tmp_path):
    (tmp_path / "Config.prc").write_text(HOSTS_SETTINGS)
    usual, changed = (
        subprocess.check_output(
            [sys.executable, "-c", LOOK], cwd=PROJECT, env=os.environ | variables, timeout=100
        ).split()
        for variables in ({}, {"PANDA_PRC_DIR": str(tmp_path)})
    )
    assert changed == [usual[0], b"True", b"8"]


def test_panda3ds_own_settings_cost_a_frame_nothing():
    assert [setting.name for setting in Eye(LAYOUT)._changed] == []
