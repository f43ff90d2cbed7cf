import pytest
from hypothesis import given, strategies as st

from cabot_common.files import InputError, Settings
from launch.runtime.script import Directive, ScriptLine, parse_script, read_script
from world.body import Walker
from world.layout import Layout

HALL = Layout.model_validate(
    {
        "room": [{"name": "hall", "centre": [0, 0], "size": [14, 14]}],
        "object": [{"shape": "pyramid", "pattern": "striped", "at": [3, 3]}],
        "agent": {"at": [0, -4]},
    }
)
ROOM = Walker(Settings(), HALL)

SCRIPT = """\
# a trial
@place 0 -4.5 90

explore   # all of it
+200 stop
@mirror on
+0 @mirror off
"""

STEPS = [
    ScriptLine(Directive("place", {"x": 0, "y": -4.5, "heading": 90})),
    ScriptLine("explore"),
    ScriptLine("stop", delay=200),
    ScriptLine(Directive("mirror", {"on": True})),
    ScriptLine(Directive("mirror", {"on": False}), delay=0),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_script_reads_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    text = SCRIPT.replace("@place 0", " @PLACE\N{NO-BREAK SPACE}0").replace("r on", "r\tOn ")
    path = tmp_path / "trial.txt"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_script(path, ROOM) == STEPS


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("+soon stop", "whole number of cycles"),
        ("+200", "and then a command"),
        ("+2.5 stop", "whole number of cycles"),
        ("+99999999999 stop", "at most 1,000,000,000"),
        ("@plaec 0 0 0", "did you mean '@place'"),
        ("@place 0 0", "three numbers"),
        ("@place 0 nan 0", "finite"),
        ("@place 50 0 0", "outside every room"),
        ("@place 3 3 0", "from the centre of every object"),
        ("@mirror", "'@mirror on' or '@mirror off'"),
    ],
)
def test_a_bad_line_is_named_with_its_cure(line, complaint):
    with pytest.raises(InputError, match=r"^trial.txt: line 3: ") as error:
        parse_script(f"turn left\n\n{line}\n", ROOM, "trial.txt")
    assert complaint in str(error.value)


@pytest.mark.parametrize(("unit", "complaint"), [("stop\n", "lines"), ("a", "characters")])
def test_a_script_has_limits(unit, complaint):
    assert parse_script(unit * 100_000, ROOM)
    with pytest.raises(InputError, match=f"100,000 {complaint}"):
        parse_script(unit * 100_001, ROOM)


@given(st.text("+@# \n\t01.-\x00é"))
def test_any_text_is_a_script_or_an_input_error(text):
    try:
        steps = parse_script(text, ROOM)
    except InputError as error:
        assert_names_a_line(error)
    else:
        assert all(step.what in text for step in steps)


def assert_names_a_line(error):
    assert str(error).startswith("script: line ")
