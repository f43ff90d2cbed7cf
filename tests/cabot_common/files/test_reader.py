import codecs
import json
from typing import Literal

import pytest
from hypothesis import given, strategies as st
from pydantic import Field

from cabot_common.files import InputError, Lower, Settings, Strict, load, read_text
from world.local import WorldConfig


class Pet(Strict):
    name: str
    sort: Literal["cat", "dog"] = "cat"
    centre: tuple[float, float] = (0, 0)
    tame: bool = False
    legs: int = Field(4, ge=0)
    tricks: dict[Lower, int | list[int]] = Field(default_factory=dict)


class Home(Strict):
    format: Literal[1] = 1
    pet: list[Pet] = Field(max_length=3)


TEXT = '# pets\n[[pet]]\nname = "Zoë"\nsort = "dog"\ncentre = [-1, 2]\ntame = true\n'
HOME = Home(pet=[Pet(name="Zoë", sort="dog", centre=(-1, 2), tame=True)])
HABITS = [
    ("\n", "\r\n"),
    ("\n", "\r"),
    (" = ", "\xa0=\xa0 "),
    ('"dog"', "“ Dog\xa0”"),
    ('"Zoë"', "‘Zoë ’"),
    ("centre", "Center"),
    ("[[pet]]", "  [[ PET ]] "),
    ("true", "TRUE"),
    ("-1", "–1"),
]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "home.toml"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@given(st.lists(st.sampled_from(HABITS), unique=True), st.sampled_from(ENCODINGS))
def test_a_file_means_the_same_however_it_was_saved(saved, habits, encoding):
    text = TEXT
    for habit in habits:
        text = text.replace(*habit)
    assert load(saved(text.encode(encoding)), Home) == HOME


def test_curly_quotes_inside_a_string_are_kept(saved):
    assert load(saved('[[pet]]\nname = "“Bo’s”"'), Home).pet[0].name == "“Bo’s”"


def test_plain_text_is_straightened(saved):
    data = codecs.BOM_UTF16_BE + "what’s\xa0here\r\ncafe\u0301\u200b\r".encode("utf-16-be")
    assert read_text(saved(data)) == "what's here\ncafé\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lgs = 3", "pet #2, lgs: is not a known key; did you mean 'legs'?"),
        ("x = 3", "pet #2, x: is not a known key; the keys are name, sort, centre, tame, legs"),
        ('sort = "dgo"', "pet #2, sort: must be 'cat' or 'dog', not 'dgo'; did you mean 'dog'?"),
        ("legs = -1", "pet #2, legs: must be at least 0, not -1"),
        ("legs = 2.5", "pet #2, legs: must be a whole number, not 2.5"),
        ("legs = true", "pet #2, legs: must be a number, not true"),
        ("centre = [1, NaN]", "pet #2, centre: must be a finite number, not nan"),
        ("centre = [1]", "pet #2, centre: needs more values than [1]"),
        ("centre = [1,5, 2]", "pet #2, centre: takes at most 2, not 3"),
        ("centre = [1, 2]\nCenter = [3, 4]", "pet #2, centre: is also written 'Center'"),
        ('tricks.sit = "x"', "pet #2, tricks.sit: must be a whole number, not 'x'"),
        ('"\\u001b[2J" = 1', r"pet #2, '\x1b[2J': is not a known key"),
        ("[[pet]]", "pet #3, name: is missing"),
        ("[[pet]]\nnme = 'x'", "pet #3, nme: is not a known key; did you mean 'name'?"),
        ("sort = dog\n", "is not valid TOML: Invalid value (at line 9, column 8): 'sort = dog'"),
        ("legs = " + "[" * 5000, "is nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_an_error_gives_the_file_the_field_the_rule_and_the_value(saved, line, message):
    path = saved(f"{TEXT}[[pet]]\nname = 'Rex'\n{line}")
    with pytest.raises(InputError) as caught:
        load(path, Home)
    assert str(caught.value).startswith(f"{path}: {message}")


def test_a_newer_format_is_reported_before_its_new_keys(saved):
    with pytest.raises(InputError, match="format: must be 1, not 2"):
        load(saved("format = 2\nnovelty = 1\n" + TEXT), Home)


def test_what_is_no_text_file_is_refused(saved):
    path = saved(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    for bad, why in [
        (path, "is not text"),
        (path.parent, "cannot be read"),
        (path.with_name("hom.toml"), "no such file; did you mean 'home.toml'"),
    ]:
        with pytest.raises(InputError, match=why):
            load(bad, Home)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load(saved("#" * 2**21), Home)


@given(st.integers(0, len(TEXT)), st.integers(0, 9), st.binary(max_size=9))
def test_a_damaged_file_is_read_or_refused_in_one_printable_line(saved, at, cut, junk):
    data = TEXT.encode()
    message = "read"
    try:
        load(saved(data[:at] + junk + data[at + cut :]), Home)
    except InputError as error:
        message = str(error)
    assert message.isprintable()


def test_assignments_override_files_which_override_the_shipped_values(saved):
    file = saved("format = 1\n[World]\nSMALL-STEP = 0.2\nlarge_step = 2")
    config = Settings([file], ["WORLD.Large_Step = 3"]).get("world", WorldConfig)
    assert (config.small_step, config.large_step, config.small_turn) == (0.2, 3, 5)


def test_settings_can_be_kept_as_json():
    changes = json.loads(json.dumps(Settings(assignments=["world.large_turn=30"]).changes))
    assert Settings.from_changes(changes).get("world", WorldConfig).large_turn == 30


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("wrld.small_step=1", "wrld: is not a section; did you mean 'world'"),
        ("worlds.default=1", "worlds: is not a section"),
        ("world.smal_step=1", "world.smal_step: is not a known key; did you mean 'small_step'"),
        ("world.small_step=far", "world.small_step: must be a number, not 'far'"),
        ("world.small_step", "write section.key=value"),
    ],
)
def test_a_bad_assignment_is_named(assignment, message):
    with pytest.raises(InputError, match=message):
        Settings(assignments=[assignment]).get("world", WorldConfig)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("[pet]\nname = 'a'", "pet: must be a list: write [[pet]], with double brackets"),
        ("[pet]\nname = 'a'\n[pet]\nname = 'b'", "write [[pet]] above each"),
        ("[[pet]]\nname = 'a'\n[pet]\nname = 'b'", "write [[pet]] above each"),
        ("[pet]\nname = 'a'\n[[pet]]\nname = 'b'", "write [[pet]] above each"),
        ("[[pet]]\nname = 'a'\n[[owner]]\nname = 'b'", "write [owner], with single brackets"),
        ("pet = [{\nname = 'a'\n}]", "a table in { } must be on one line"),
        ("pet = [{ name = 'a', # Rex\nlegs = 3 }]", "a table in { } must be on one line"),
        ("pet = [{ name = 'a', }]", "with no comma at its end"),
        ('[[pet]]\nname = "pets\\"\n', "write a path in single quotes"),
    ],
)
def test_a_mistake_of_toml_gets_its_cure(saved, text, cure):
    class Owned(Home):
        owner: Pet | None = None

    with pytest.raises(InputError) as caught:
        load(saved(text), Owned)
    assert cure in str(caught.value)


def test_a_windows_path_keeps_its_backslashes_and_another_string_its_escapes(saved):
    text = '[[pet]]\nname = "C:\\Users\\new\\rex"\n[[pet]]\nname = "\\"B\\u00f6\\""'
    assert [pet.name for pet in load(saved(text), Home).pet] == [r"C:\Users\new\rex", '"Bö"']
