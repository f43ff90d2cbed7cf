import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError
from world.layout import MAX_ROOMS, default_layout, load_layout
from world.space.geometry import CORRIDOR_WIDTH
from world.standard import standard_layout

TWO_ROOMS = """
[[room]]
name = "Hall"
centre = [0, 0]
size = [14, 14]

[[room]]
name = "study"
centre = [19, 2]
size = [14, 12]

[[corridor]]
from = "hall"
to = "study"
offset = 1

[[object]]
shape = "pyramid"
pattern = "striped"
at = [-2, 3]

[agent]
at = [0, -4]
heading = 90
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("worlds") / "world.toml"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return load_layout(path)

    return read


def room(name, x, y, size=4):
    return f'[[room]]\nname = "{name}"\ncentre = [{x}, {y}]\nsize = [{size}, {size}]\n'


def test_a_corridor_is_offset_from_the_middle_of_the_shared_stretch(read):
    (passage,) = read(TWO_ROOMS).floor.passages
    door, entry = passage.door, passage.entry
    assert (door.centre, door.inward, door.room, door.marked) == ((7, 2.5), (-1, 0), "Hall", True)
    assert (entry.centre, entry.inward, entry.marked) == ((12, 2.5), (1, 0), False)


def test_a_corridor_is_in_no_room(read):
    floor = read(TWO_ROOMS).floor
    assert [floor.room_at(x, 2) for x in (0, 9, 19)] == ["Hall", None, "study"]
    assert floor.holds(9, 2)
    assert not floor.holds(9, 0)


def test_one_bare_room_is_a_world(read):
    assert len(read(room("cell", 0, 0) + "[agent]\nat = [0, 0]").floor.walls) == 4


def test_a_corridor_may_have_a_colour(read):
    layout = read(TWO_ROOMS.replace("offset = 1", 'color = "Dark Red"'))
    assert layout.floor.passages[0].colour == "#8b0000"


def test_letter_case_does_not_matter(read):
    assert read(TWO_ROOMS.upper()).as_toml().lower() == read(TWO_ROOMS).as_toml().lower()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[19, 2]", "[12, 2]", "room #2, centre: .* overlaps 'Hall'"),
        ('name = "study"', 'name = "HALL"', "room #2, name: another room"),
        ("[14, 12]", "[14, -12]", "room #2, size: must be at least 1, not -12"),
        ("[19, 2]", "[nan, 2]", "room #2, centre: must be a finite number"),
        ("[19, 2]", "[19, 19]", "corridor #1, to: .* must face each other"),
        ("[19, 2]", "[19, 11]", "corridor #1, to: .* but do for 2 m"),
        ("[19, 2]", "[14, 2]", "corridor #1, to: .* at least 0.5 m apart"),
        ('to = "study"', 'to = "stdy"', "corridor #1, to: .*did you mean 'study'"),
        ('to = "study"', 'to = "hall"', "corridor #1, to: must not be 'Hall'"),
        ("offset = 1", "offset = -4.5", "corridor #1, offset: must be within 4 m"),
        ("offset = 1", 'colour = "blurple"', "corridor #1, colour: must be a colour"),
        ("[agent]", room("pit", 9.5, 2) + "[agent]", "corridor #1, to: .* runs through 'pit'"),
        ("[agent]", '[[corridor]]\nfrom = "study"\nto = "hall"\n[agent]', "#2, offset: .*overlaps"),
        ("[-2, 3]", "[9, 2]", "object #1, at: .* outside every room"),
        ("[-2, 3]", "[-6, 3]", "object #1, at: must be at least 1.5 m from the walls"),
        ('"pyramid"', '"pyramd"', "object #1, shape: .*did you mean 'pyramid'"),
        ("[0, -4]", "[50, 0]", "agent.at: .* outside every room"),
        ("[0, -4]", "[-2, 2]", "agent.at: must be at least 1.8 m from the centre of object #1"),
        ("heading = 90", "heading = inf", "agent.heading: must be a finite number"),
        ("[agent]", "[user]\nat = [50, 0]\n[agent]", "user.at: .* outside every room"),
        ("[agent]", "[user]", "agent: is missing"),
        ("[[object]]", "[[objects]]", "objects: is not a known key; did you mean 'object'"),
        ("[agent]", room("x", 99, 0) * MAX_ROOMS + "[agent]", f"room: takes at most {MAX_ROOMS}"),
    ],
    ids=lambda text: text[:20],
)
def test_an_impossible_world_is_refused_by_its_field(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(TWO_ROOMS.replace(old, new))


@given(st.integers(0, 1000).map(standard_layout) | st.just(default_layout()))
def test_walls_face_the_floor_and_close_it_in(layout):
    floor = layout.floor
    for wall in floor.walls:
        (x, y), (dx, dy) = wall.centre, wall.inward
        assert floor.holds(x + dx / 100, y + dy / 100)
        assert not floor.holds(x - dx / 100, y - dy / 100)
    assert sorted(wall.start for wall in floor.walls) == sorted(wall.end for wall in floor.walls)
    assert [doorway.length for doorway in floor.doorways] == pytest.approx([CORRIDOR_WIDTH] * 8)


def test_a_layout_survives_being_written(read):
    layout = read(TWO_ROOMS.replace('"study"', "'the \"é\" \\ room'"))
    assert read(layout.as_toml()) == layout
