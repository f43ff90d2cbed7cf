"""Signs, and the pictures on them that vision is taught."""

import random

import pytest
from hypothesis import given, strategies as st
from PIL import Image

from benchmarks.vision.sights import drawing, view
from cabot_common.files import SHIPPED, Settings
from launch.inspect.vision_bench import VisionBench
from world.layout import Layout, load_layout
from world.local import LocalWorld

PICTURES = [drawing(random.Random(seed), outlined=False) for seed in range(6)]


def sign(metres, turned=0, picture=PICTURES[0]):
    data = {
        "room": [{"name": "hall", "centre": (0, 0), "size": (30, 30)}],
        "object": [{"shape": "sign", "picture": picture, "at": (10, 0), "heading": 180 + turned}],
        "agent": {"at": (0, 0)},
    }
    return LocalWorld(Layout.model_validate(data)).place(10 - metres, 0, 0).frame


@pytest.fixture
def pupil(viewer):
    yield viewer
    viewer.sim.reset()


@given(st.floats(2.8, 8), st.floats(-30, 30), st.sampled_from(PICTURES))
def test_a_sign_is_neither_a_doorway_nor_a_solid(viewer, metres, turned, picture):
    on = viewer.see(sign(metres, turned, picture))
    assert "sign.centre" in on
    assert {port.split(".")[0] for port in on} <= {"sign", "sighted", "obstacle"}
    assert ("sign.readable" in on) == (metres < 5.5) or 5.2 < metres < 6.2


@given(st.floats(1.55, 1.7), st.sampled_from(PICTURES))
def test_a_sign_whose_rim_fills_the_view_is_an_obstacle_and_no_corridor(viewer, metres, picture):
    on = viewer.see(sign(metres, picture=picture))
    assert {port.split(".")[0] for port in on} - {"sign", "sighted"} == {"obstacle"}


@pytest.mark.parametrize(("turned", "aslant"), [(0, False), (30, False), (55, True)])
def test_it_says_when_a_sign_is_too_slanted_to_read(viewer, turned, aslant):
    assert ("sign.aslant" in viewer.see(sign(4, turned))) == aslant


def test_one_lesson_serves_for_other_distances_slants_and_lights(pupil):
    rng, words, named = random.Random(0), (0, 7, 20, 34), []
    for word, picture in zip(words, PICTURES, strict=False):
        pupil.see(view(rng, picture))
        assert pupil.teach(word)
    for word, picture in [*zip((*words, None), PICTURES, strict=False)] * 4:
        pupil.see(view(rng, picture))
        named.append((pupil.recognise(), word))
    assert sum(said == word for said, word in named) >= 0.9 * len(named)
    assert all(said in (word, None) for said, word in named)


def test_recognising_teaches_nothing_and_forgetting_spares_other_words(pupil):
    for word, picture in zip((3, 4, 3), PICTURES, strict=False):
        pupil.see(sign(3, picture=picture))
        pupil.teach(word)
    subnets = [pupil.net.subnets[f"vision.{name}"] for name in ("standard", "taught")]
    learnt = pupil.sim.matrix(*subnets)
    pupil.see(sign(4.5, 20, PICTURES[2]))
    assert pupil.recognise() == 3
    assert abs(pupil.sim.matrix(*subnets) - learnt).max() < 1e-6 * abs(learnt).max()
    pupil.forget(3)
    for word, picture in zip((None, 4, None), PICTURES, strict=False):
        pupil.see(sign(4, picture=picture))
        assert pupil.recognise() == word


def test_a_picture_is_not_given_the_name_of_one_that_is_somewhat_like_it(pupil):
    pictures = [each.image for each in load_layout(SHIPPED / "worlds" / "signs.toml").signs]
    for taught in pictures:
        pupil.sim.reset()
        for metres in 3, 4:  # a second lesson on the same picture must not make it lax
            pupil.see(sign(metres, picture=taught))
            pupil.teach(0)
        for picture in pictures:
            pupil.see(sign(4.5, picture=picture))
            assert pupil.recognise() == (0 if picture is taught else None)


def test_a_word_that_is_taught_with_unlike_pictures_takes_in_new_ones(pupil):
    tree, cup = (
        Image.open(SHIPPED / "worlds" / "pictures" / f"{name}.png") for name in ("tree", "cup")
    )
    for picture, named in (tree, None), (PICTURES[0], 5):
        pupil.see(sign(3, picture=picture))
        pupil.teach(5)
        pupil.see(sign(4.5, picture=cup))
        assert pupil.recognise() == named


def test_it_says_when_it_is_full_and_uses_again_what_it_forgets():
    with VisionBench(Settings([], ["vision.sights.examples=2"])) as pupil:
        pupil.see(sign(4))
        assert [pupil.teach(word) for word in range(3)] == [True, True, False]
        assert pupil.recognise() == 1  # the later of two lessons that are alike
        for picture in PICTURES[1:]:
            pupil.forget(1)
            pupil.see(sign(3, picture=picture))
            assert pupil.recognise() is None
            assert [pupil.teach(word) for word in (1, 2)] == [True, False]
            for shown, word in zip(
                PICTURES[:2], (0, 1 if picture is PICTURES[1] else None), strict=True
            ):
                pupil.see(sign(4, picture=shown))
                assert pupil.recognise() == word
            pupil.see(sign(4, picture=picture))
            assert pupil.recognise() == 1
        pupil.sim.lesions = ["vision.taught"]
        assert pupil.recognise() is None
