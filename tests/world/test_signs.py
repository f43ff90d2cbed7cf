"""Signs: their pictures, how they are refused, and how the eye and the body meet them."""

import base64
import math
import os
import shutil
from io import BytesIO
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from PIL import ExifTags, Image, ImageOps

from cabot_common.files import SHIPPED, InputError
from cabot_common.files.pictures import FORMATS
from world import protocol
from world.buildings.tasks import building_episodes
from world.layout import MAX_PICTURE_BYTES, Layout, load_layout
from world.local import LocalWorld
from world.render.eye import Eye
from world.render.plan_view import plan_view_and_eye
from world.space import pictures
from world.space.movement import Pose

EXAMPLE = SHIPPED / "worlds" / "signs.toml"
QUARTERS = Image.fromarray(np.array([[250, 200], [150, 100]], np.uint8))
WHITE, RED, BLUE = (255, 255, 255), (255, 0, 0), (0, 0, 255)
HALL = """
[[room]]
name = "hall"
centre = [0, 0]
size = [14, 14]

[agent]
at = [-4, 0]

[[object]]
shape = "sign"
at = [0, 0]
picture = "a.png"
"""


def hall(*images, heading=180, light=1):
    """A sign at the origin, and the others in rows beyond it."""
    signs = [
        {"shape": "sign", "picture": image, "at": [n // 20 * 3, n % 20 * 3], "heading": heading}
        for n, image in enumerate(images)
    ]
    room = {"name": "hall", "centre": [0, 0], "size": [130, 130], "light": light}
    return Layout.model_validate({"room": [room], "object": signs, "agent": {"at": [-4, 0]}})


def seen(layout, metres, bearing=0):
    """The frame from so far, looking at the origin along a bearing."""
    east, north = Pose(0, 0, bearing).direction
    with Eye(layout) as eye:
        return eye.look(-metres * east, -metres * north, bearing).astype(int)


def static(side, seed=0):
    return Image.fromarray(np.random.default_rng(seed).integers(0, 256, (side, side, 3), np.uint8))


@pytest.fixture
def read(tmp_path):
    def read(text=HALL):
        (tmp_path / "world.toml").write_text(text, encoding="utf-8")
        return load_layout(tmp_path / "world.toml")

    return read


@pytest.mark.parametrize("bearing", [0, 180, 30, 200])
@pytest.mark.parametrize("light", [1, 0.5])
def test_both_faces_read_the_right_way_round_in_the_rooms_light(bearing, light):
    frame = seen(hall(QUARTERS, light=light), 4, bearing)
    assert frame[np.ix_([21, 28], [21, 28])] == pytest.approx(np.asarray(QUARTERS) * light, abs=2)


def test_the_board_is_two_metres_with_a_dark_rim_and_nothing_holds_it_up():
    cells_a_metre = 25 / math.tan(math.radians(30)) / 2.5
    frame = seen(hall(QUARTERS), 2.5)
    rows, columns = np.nonzero(frame < 20)
    for places, across in (rows, frame[:, 20]), (columns, frame[20]):
        assert np.ptp(places) + 1 == pytest.approx(2 * cells_a_metre, abs=1.1)
        assert (places.min() + places.max()) / 2 == pytest.approx(24.5, abs=0.5)
        assert (across < 20).sum() == pytest.approx(0.4 * cells_a_metre, abs=1.1)


@pytest.mark.parametrize("metres", [2.5, 5, 10])
def test_a_cell_shows_the_mean_of_its_part_of_the_picture(metres):
    image = static(128).convert("L").resize((40, 40), Image.Resampling.NEAREST)
    edges = np.linspace(-1, 1, 51) * math.tan(math.radians(30)) * (metres - 0.02)
    inside = np.flatnonzero(abs(edges) < 0.8)
    box = tuple((edges[inside[[0, 0, -1, -1]]] / 1.6 + 0.5) * 800)
    fine = image.resize((800, 800), Image.Resampling.NEAREST)
    means = np.asarray(fine.resize([len(inside) - 1] * 2, Image.Resampling.BOX, box))
    frame = seen(hall(image), metres)[np.ix_(inside[:-1], inside[:-1])]
    assert abs(frame - means).mean() < 12  # points would be out by over 20


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 359), st.floats(-0.9, 0.9))
def test_a_sign_stops_the_body_as_a_thin_board(heading, aside):
    obstacles = hall(QUARTERS, heading=heading).obstacles
    east, north = Pose(0, 0, heading).direction

    def walk(aside):
        start = Pose(2 * east - aside * north, 2 * north + aside * east, heading + 180)
        end, bump = obstacles.walk(start, 4)
        return end.x * east + end.y * north, bump

    assert walk(aside) == (pytest.approx(0.32), True)
    assert walk(math.copysign(1.35, aside)) == (pytest.approx(-2), False)


def test_a_picture_is_fitted_whole_on_its_own_border_colour():
    wide = Image.new("RGB", (600, 200), BLUE)
    wide.paste(RED, (10, 10, 590, 190))
    image = hall(wide).signs[0].image
    assert image.size == (128, 128)
    assert [image.getpixel(at) for at in [(64, 10), (0, 64), (4, 64), (123, 64)]] == [
        *(BLUE, BLUE, RED, RED)
    ]


def halves(mode, left, right, **info):
    image = Image.new(mode, (8, 8), left)
    image.paste(Image.new(mode, (4, 8), right), (4, 0))
    image.info.update(info)
    return image


@pytest.mark.parametrize(
    ("image", "kind", "greys"),
    [
        (halves("RGBA", (0, 0, 0, 0), (0, 0, 0, 255)), "PNG", [255, 0]),
        (halves("RGBA", (0, 0, 0, 0), (*WHITE, 255)), "PNG", [0, 255]),
        (halves("RGBA", (*WHITE, 0), (245, 245, 245, 255)), "WEBP", [0, 245]),
        (halves("LA", (0, 128), (0, 255)), "PNG", [127, 0]),
        (halves("I;16", 0x4040, 0xFFFF), "PNG", [64, 255]),
        (halves("I;16", 1024, 4095), "PNG", [64, 255]),
        (halves("I;16", 64, 255), "TIFF", [64, 255]),
        (halves("I;16", 0, 0x4040, transparency=0), "PNG", [255, 64]),
        (halves("F", 0.25, 1), "TIFF", [64, 255]),
        (halves("1", 0, 1), "PNG", [0, 255]),
        (halves("L", 0, 255, transparency=0), "GIF", [0, 255]),
        (halves("CMYK", (0, 0, 0, 255), 0), "TIFF", [0, 255]),
        (halves("RGB", RED, WHITE).quantize(), "PNG", [76, 255]),
    ],
)
def test_every_depth_and_kind_of_transparency_shows_the_drawing(read, tmp_path, image, kind, greys):
    image.save(tmp_path / "a.png", kind, lossless=True, **image.info)
    assert np.asarray(read().signs[0].image.convert("L"))[4, [1, 6]].tolist() == greys


@pytest.mark.parametrize("kind", FORMATS)
def test_every_common_format_serves_whatever_the_files_name(read, tmp_path, kind):
    QUARTERS.resize((128, 128), Image.Resampling.NEAREST).save(tmp_path / "a.png", kind)
    shown = np.asarray(read().signs[0].image.convert("L"), int)[32::64, 32::64]
    assert shown == pytest.approx(np.asarray(QUARTERS), abs=3)


@pytest.mark.parametrize("kind", ["PNG", "WEBP", "TIFF", "AVIF"])
def test_a_format_with_an_exif_tag_is_turned_just_once(read, tmp_path, kind):
    (exif := Image.Exif())[ExifTags.Base.Orientation] = 6
    lying = QUARTERS.resize((128, 128), Image.Resampling.NEAREST).rotate(90)
    lying.save(tmp_path / "a.png", kind, exif=exif)
    shown = np.asarray(read().signs[0].image.convert("L"), int)[32::64, 32::64]
    assert shown == pytest.approx(np.asarray(QUARTERS), abs=3)


def test_a_blank_sign_that_a_world_already_holds_still_opens():
    Image.new("RGB", (9, 9), WHITE).save(png := BytesIO(), "PNG")
    sign = hall(pictures.PREFIX + base64.b64encode(png.getvalue()).decode()).signs[0]
    assert sign.image.getcolors() == [(81, WHITE)]


def test_a_small_grey_picture_is_kept_exactly():
    greys = Image.fromarray(np.arange(256, dtype=np.uint8).reshape(16, 16))
    assert hall(greys).signs[0].image.convert("L").tobytes() == greys.tobytes()


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_turned_upright_though_another_tag_is_malformed(
    read, tmp_path, orientation
):
    path, exif = tmp_path / "a.png", Image.Exif()
    exif.update({ExifTags.Base.Orientation: orientation, ExifTags.Base.Make: "a camera"})
    QUARTERS.resize((800, 800), Image.Resampling.NEAREST).save(path, "JPEG", exif=exif)
    with Image.open(path) as sound:
        expected = np.asarray(ImageOps.exif_transpose(sound))[200::400, 200::400]
    make, resolution = b"\x01\x0f\0\x02", b"\x01\x1a\0\x02"  # which should not be text
    assert path.read_bytes().count(make) == 1
    path.write_bytes(path.read_bytes().replace(make, resolution))
    shown = np.asarray(read().signs[0].image.convert("L"), int)[32::64, 32::64]
    assert shown == pytest.approx(expected, abs=3)


def test_a_picture_is_found_as_another_system_would_name_it(read, tmp_path):
    (tmp_path / "My Pictures").mkdir()
    QUARTERS.save(tmp_path / "My Pictures" / "At 9\u202fAM.PNG")
    layout = read(HALL.replace('"a.png"', r"'my pictures\at 9 AM.png'"))
    assert layout.signs[0].picture == hall(QUARTERS).signs[0].picture


@pytest.mark.parametrize("name", ["shoe.png", "table.png", "new.png", "Umbrella.png"])
def test_a_windows_path_in_double_quotes_is_found(read, tmp_path, name):
    (tmp_path / "pictures").mkdir()
    QUARTERS.save(tmp_path / "pictures" / name)
    assert read(HALL.replace("a.png", f"pictures\\{name}")).signs[0].image.size == (2, 2)


def oversized(path):
    QUARTERS.save(path)
    os.truncate(path, pictures.MAX_FILE_BYTES + 1)


def hairline(path):
    image = Image.new("L", (2000, 2000), 255)
    image.paste(0, (1000, 0, 1001, 2000))
    image.save(path)


def cut_short(path):
    static(64).save(path)
    os.truncate(path, 5000)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda path: QUARTERS.save(path.with_name("aa.png")), "no such file; did you mean 'aa"),
        (lambda path: path.touch(), "give a PNG, JPEG, WebP"),
        (lambda path: path.write_text("<svg/>"), "give a PNG, JPEG, WebP"),
        (lambda path: Image.new("RGBA", (9, 9)).save(path), "comes out blank"),
        (lambda path: Image.new("1", (1, 3000), 1).save(path), "comes out blank"),
        (lambda path: halves("RGB", RED, (0, 130, 0)).save(path), "not in colour alone"),
        (hairline, "comes out blank"),
        (lambda path: path.mkdir(), "is a folder"),
        (lambda path: os.mkfifo(path), "not an ordinary file"),
        (lambda path: Image.new("1", (8000, 8000)).save(path), "too many pixels"),
        (oversized, "limit of 32 MB"),
        (cut_short, "it is damaged"),
    ],
)
def test_a_bad_picture_is_refused_by_its_field(read, tmp_path, make, complaint):
    make(tmp_path / "a.png")
    with pytest.raises(
        InputError, match=rf"world.toml: object #1, picture: .*a.png: .*{complaint}"
    ):
        read()


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('picture = "a.png"', "", "picture: is missing"),
        ('"a.png"', "3", "picture: must name a picture's file"),
        ('"a.png"', '""', "picture: must name a picture's file"),
        ("a.png", pictures.PREFIX + "AAAA", "picture: the embedded picture: not a picture"),
        ('"sign"', '"sign"\npattern = "barred"', "pattern: a sign has a picture, and no pattern"),
        ('"sign"', '"pyramid"', "picture: a pyramid has a pattern, and no picture"),
        ("at = [0, 0]", "at = [6, 0]", "at: must be at least 1.5 m from the walls"),
        ("[agent]", '[look]\nstyle = "marked"\n[agent]', 'shape: the "marked" look has no signs'),
    ],
)
def test_a_bad_sign_is_refused_by_its_field(read, tmp_path, old, new, complaint):
    QUARTERS.save(tmp_path / "a.png")
    with pytest.raises(InputError, match=f"object #1, {complaint}"):
        read(HALL.replace(old, new))


def test_a_world_holds_its_pictures_once_their_files_are_gone(read, tmp_path):
    folder = shutil.copytree(EXAMPLE.parent, tmp_path / "worlds")
    layout = load_layout(folder / EXAMPLE.name)
    shutil.rmtree(folder)
    assert read(layout.as_toml()) == layout
    with LocalWorld(layout) as world, LocalWorld.from_state(world.state()) as twin:
        assert (twin.look().frame == world.look().frame).all()


def test_a_state_cannot_name_a_file():
    state = LocalWorld(hall(QUARTERS)).state()
    state["layout"]["object"][0]["picture"] = str(EXAMPLE.parent / "pictures" / "shoe.png")
    with pytest.raises(InputError, match="must hold the picture itself"):
        LocalWorld.from_state(state)


def test_the_fullest_world_fits_in_a_message():
    picture = hall(static(128)).signs[0].picture
    most = MAX_PICTURE_BYTES // len(picture)
    message = protocol.Saved(state=LocalWorld(hall(*[picture] * most)).state())
    assert most >= 125
    assert protocol.decode(protocol.encode(message), protocol.FROM_WORLD) == (message, 0)
    with pytest.raises(ValueError, match="limit of 3 MB"):
        hall(*[picture] * (most + 1))


def test_the_example_has_room_round_its_signs_and_starts_before_the_shoe():
    layout = load_layout(EXAMPLE)
    floor, shoe = layout.floor, layout.signs[0]
    for sign in layout.signs:
        assert floor.rooms[floor.room_at(*sign.at)].margin(*sign.at) >= 3
        assert min(math.dist(sign.at, doorway.centre) for doorway in floor.doorways) >= 4.5
    assert all(one.picture != other.picture for one, other in combinations(layout.signs, 2))
    ahead = np.add(layout.agent.at, 4 * np.array(Pose.of(layout.agent).direction))
    assert (ahead, (shoe.heading - layout.agent.heading) % 360) == (pytest.approx(shoe.at), 180)


def test_signs_are_drawn_from_above_and_no_task_names_one():
    layout = load_layout(EXAMPLE)
    with LocalWorld(layout) as world:
        assert plan_view_and_eye(layout, [layout.agent.at], world.look(), "").startswith(b"\x89PNG")
    runs = building_episodes(layout, 0, ["explore", "object", "before", "elsewhere"])
    assert [trial.text for run in runs for trial in run] == ["explore"]
