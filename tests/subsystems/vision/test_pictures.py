"""Vision on pictures that the world's renderer did not make, and the `vision` command."""

import json
import random

import numpy as np
import pytest
from hypothesis import given, strategies as st
from PIL import ExifTags, Image, ImageDraw, ImageOps

from benchmarks.vision.drawings import PLACES, Triangle, photographed
from cabot_common.files.pictures import open_picture
from launch.cli import main
from launch.inspect.pictures import as_frame
from subsystems.vision import PATTERNS, SHAPES

DRAWING = Triangle().draw()


def seen(viewer, picture):
    viewer.see(as_frame(picture))
    return [(s.shape, s.pattern, s.where.removeprefix("far_")) for s in viewer.sightings()]


def triangles(fill, outline):
    return st.builds(
        Triangle,
        shape=st.sampled_from(SHAPES),
        fill=fill,
        where=st.sampled_from(list(PLACES)),
        width=st.floats(0.36, 0.5),
        height=st.floats(0.36, 0.55),
        level=st.floats(0.3, 0.7),
        bands=st.integers(7, 13),
        outline=outline,
        pixels=st.integers(100, 600),
    )


@given(triangles(st.sampled_from(PATTERNS), st.just(0.01)))
def test_a_banded_triangle_is_recognised(viewer, triangle):
    assert seen(viewer, triangle.draw()) == [(triangle.shape, triangle.fill, triangle.where)]


@pytest.mark.parametrize("fill", PATTERNS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("bands", [5, 9, 12, 19])
def test_bands_need_no_outline(viewer, shape, fill, bands):
    assert seen(viewer, Triangle(shape, fill, bands=bands).draw()) == [(shape, fill, "centre")]


@given(triangles(st.sampled_from(["solid", "empty"]), st.floats(0.005, 0.02)))
def test_a_plain_triangle_has_no_pattern(viewer, triangle):
    assert seen(viewer, triangle.draw()) == [(triangle.shape, None, triangle.where)]


@pytest.mark.parametrize(
    "draw",
    [
        lambda pen: None,
        lambda pen: pen.ellipse((70, 70, 230, 230), 0),
        lambda pen: pen.polygon([(150, 50), (230, 150), (150, 250), (70, 150)], 0),
        lambda pen: [pen.rectangle((70, y, 230, y + 15), 0) for y in range(70, 230, 30)],
    ],
    ids=["blank", "disc", "diamond", "striped square"],
)
def test_other_shapes_are_not_objects(viewer, draw):
    picture = Image.new("L", (300, 300), 255)
    draw(ImageDraw.Draw(picture))
    assert seen(viewer, picture) == []


def on_glass(colour):
    picture = Image.new("RGBA", DRAWING.size, colour)
    picture.putalpha(ImageOps.invert(DRAWING))
    return picture


FORMS = {
    "grey.jpg": DRAWING,
    "cmyk.jpg": DRAWING.convert("CMYK"),
    "one-bit.png": DRAWING.convert("1"),
    "palette.png": on_glass("black").quantize(),
    "sixteen-bit.png": Image.fromarray(np.asarray(DRAWING).astype(np.uint16) * 200 + 9000),
    "yellow.png": ImageOps.colorize(DRAWING, "yellow", "white"),
    "chalk.png": ImageOps.colorize(DRAWING, "white", "darkgreen"),
    "black-on-glass.png": on_glass("black"),
    "white-on-glass.png": on_glass("white"),
    "framed.png": ImageOps.expand(DRAWING, 3, 0),
    "tiny.png": DRAWING.resize((24, 24)),
    "wide.jpg": ImageOps.pad(DRAWING, (4200, 2100), color=255),
    "filled.png": Triangle(width=1, height=1).draw(),
}


@pytest.mark.parametrize("name", FORMS)
def test_any_form_of_picture_will_do(viewer, tmp_path, name):
    FORMS[name].save(tmp_path / name)
    assert seen(viewer, open_picture(tmp_path / name)) == [("pyramid", "striped", "centre")]


@given(st.sampled_from(SHAPES), st.sampled_from(PATTERNS), st.integers(0, 999))
def test_a_photograph_may_be_unevenly_lit(viewer, shape, fill, seed):
    picture = photographed(Triangle(shape, fill, outline=0.01).draw(), random.Random(seed))
    assert seen(viewer, picture) == [(shape, fill, "centre")]


def test_a_photograph_is_turned_upright(viewer, tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 3
    DRAWING.rotate(180).save(tmp_path / "phone.jpg", exif=exif)
    assert seen(viewer, open_picture(tmp_path / "phone.jpg")) == [("pyramid", "striped", "centre")]


@pytest.mark.parametrize("size", [(1, 1), (3000, 1), (1, 3000)])
def test_a_sliver_shows_nothing(viewer, size):
    assert seen(viewer, Image.new("RGB", size)) == []


@pytest.mark.slow
def test_the_command_prints_json_and_plots(tmp_path, capsys):
    image, plot = tmp_path / "in.png", tmp_path / "stages.png"
    Triangle("stalactite", "barred", "left").draw().save(image)
    assert main(["vision", "--image", str(image), "--json", "--plot", str(plot)]) == 0
    objects = [{"shape": "stalactite", "pattern": "barred", "where": "left"}]
    assert json.loads(capsys.readouterr().out) == {"objects": objects}
    colours = {colour[:3] for _, colour in Image.open(plot).getcolors(2**24)}
    assert {(0x7A, 0x3F, 0xA8), (0x17, 0x8A, 0x55)} <= colours  # gratings and objects fired


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--image missing.png", "missing.png: cannot be read"),
        ("--image .", "cannot be read"),
        ("--image text.png", "not a picture"),
        ("--image cut.png", "damaged"),
        ("--image good.png --plot good.png", "the image itself"),
        ("--image good.png --lesion vision.gratngs", "vision.gratings"),
    ],
)
def test_bad_input_is_named(tmp_path, monkeypatch, capsys, flags, message):
    monkeypatch.chdir(tmp_path)
    DRAWING.save("good.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "good.png").read_bytes()[:200])
    (tmp_path / "text.png").write_text("a triangle")
    assert main(["vision", *flags.split()]) == 2
    assert message in capsys.readouterr().err
