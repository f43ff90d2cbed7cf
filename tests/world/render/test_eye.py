import numpy as np
from hypothesis import given, strategies as st
from panda3d.core import TransformState

from world.layout import Layout, default_layout
from world.render.eye import Eye
from world.render.palette import PEOPLE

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


@given(st.floats(-6.7, 11.99), st.floats(-1.2, 1.2), st.floats(0, 360))
def test_no_other_rooms_object_shows(x, y, heading):
    beyond = changed(object=[{"shape": "pyramid", "pattern": "barred", "at": (15, 0)}])
    assert Eye(beyond).look(x, y, heading).min() > 128


@given(st.sampled_from(LAYOUT.objects), st.floats(0, 360))
def test_an_object_looks_alike_from_every_side(thing, heading):
    east, north = np.cos(np.radians(heading)), np.sin(np.radians(heading))
    (x, y), eye = thing.at, Eye(LAYOUT)
    one = eye.look(x - 3.5 * east, y - 3.5 * north, heading) < 64
    other = eye.look(x - 3.5, y, 0) < 64
    assert (one != other).sum() < 0.05 * other.sum()


def test_no_level_gives_an_objects_identity_away():
    eye = Eye(LAYOUT)
    frames = [eye.look(x - 3, y, 0) for x, y in (thing.at for thing in LAYOUT.objects)]
    assert len({frozenset(frame[20:30, 18:32].ravel()) for frame in frames}) == 1


def test_eyes_do_not_disturb_each_other():
    eye = Eye(LAYOUT)
    before = eye.look(0, -4, 100)
    with Eye(changed(object=[])) as other:
        assert other.look(0, -4, 100).min() > 128
    assert before.min() < 64
    assert np.array_equal(eye.look(0, -4, 100), before)


def test_a_doors_colour_is_for_people_only():
    red = changed(corridor=[each | {"colour": "red"} for each in LAYOUT.as_data()["corridor"]])
    assert np.array_equal(Eye(red).look(3, 0, 0), Eye(LAYOUT).look(3, 0, 0))
    picture = Eye(red, (100, 80), PEOPLE).look_in_colour(3, 0, 0)
    assert picture.shape == (80, 100, 3)
    assert picture[50, 50].tolist() == [255, 0, 0]


def test_looking_about_leaves_nothing_behind():
    eye = Eye(LAYOUT)
    eye.look(0, 0, 0)
    before = TransformState.get_num_states()
    for step in range(500):
        eye.look(step / 100, 0, step)
    assert TransformState.get_num_states() < before + 100
