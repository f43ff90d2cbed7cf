"""The window's keys and its text, with no display."""

import math

import pytest
from hypothesis import given, strategies as st

from cabot_common.files.text import printable
from world.protocol import (
    FROM_WORLD,
    MAX_TEXT,
    Pace,
    Say,
    Step,
    Typed,
    Watch,
    decode,
    encode,
)
from world.window import text_panels
from world.window.controls import ARROWS, PAGES, SCROLLS, Controls
from world.window.pen import Pen
from world.window.screen import Key

COPIED = {"CLIPBOARD": "turn left\r\nthen\tgo\x1b\n", "PRIMARY": "é"}


def press(controls, *chords):
    for chord in chords:
        for kind in "down", "up":
            for name in chord.split("+"):
                controls.press(Key(kind, name))
    told, controls.outbox = controls.outbox, []
    return told


def type_in(controls, text):
    for character in text:
        controls.press(Key("typed", character))


def test_a_line_is_edited_sent_and_recalled():
    controls = Controls(COPIED.get)
    type_in(controls, "turn right")
    press(controls, "control+w")
    type_in(controls, "leftt\b")
    assert press(controls, "backspace", "enter", "enter") == [Typed(text="turn left")]
    assert press(controls, "control+arrow_up", "enter") == [Typed(text="turn left")]
    assert controls.walking() == (0, 0)


def test_the_cursor_keys_edit_a_line_and_do_not_walk():
    controls = Controls(COPIED.get)
    type_in(controls, "xturn lft now")
    press(controls, "control+arrow_left", *["arrow_left"] * 4, "arrow_right")
    type_in(controls, "e")
    press(controls, "control+arrow_right", "control+delete", "home", "backspace", "delete", "end")
    type_in(controls, "!")
    assert (controls.walking(), controls.camera) == ((0, 0), "following")
    assert press(controls, "enter") == [Typed(text="turn left!")]


def test_going_through_the_history_keeps_what_was_being_typed():
    controls = Controls(COPIED.get)
    for text in ("one", "two", "two"):
        type_in(controls, text)
        press(controls, "enter")
    type_in(controls, "thr")
    shown = []
    for key in ["arrow_up"] * 3 + ["arrow_down"] * 3:
        press(controls, key)
        shown.append(controls.line.text)
    assert shown == ["two", "one", "one", "two", "thr", "thr"]


def test_a_paste_goes_in_at_the_cursor_as_one_line_and_is_not_sent():
    controls = Controls(COPIED.get)
    type_in(controls, "[]")
    assert press(controls, "arrow_left", "control+v", "mouse2", "insert") == []
    assert controls.line.text == "[turn left then goé]"


def test_pausing_stepping_and_speed():
    controls = Controls(COPIED.get)
    assert press(controls, "f8", "f5", "f5") == [Pace(speed=2), Pace(speed=0), Pace(speed=2)]
    assert press(controls, "f6", "f6") == [Pace(speed=0), Step(), Step()]
    assert press(controls, *["f8"] * 9)[-1] == Pace(speed=math.inf)
    controls.speed = 3  # from --speed
    assert press(controls, "f7") == [Pace(speed=2)]


def test_spikes_are_sent_only_while_they_are_on_show():
    controls = Controls(COPIED.get)
    controls.subnets = "a", "b"
    told = press(controls, "f3", "page_down", "page_down", "escape", "page_up")
    assert told == [Watch(subnet=name) for name in ("a", "b", "b", None)]


def test_a_tap_on_an_arrow_walks_once_through_the_users_eyes():
    controls = Controls(COPIED.get)
    press(controls, "arrow_up", "arrow_right")
    assert (controls.walking(), controls.walking(), controls.camera) == ((1, -1), (0, 0), "user")


NAMES = sorted(
    {*ARROWS, *PAGES, *SCROLLS, "enter", "control", "tab", "f5", "f6", "f7", "f8", *"wvau"}
)
KEYS = st.builds(Key, st.sampled_from(["down", "up"]), st.sampled_from(NAMES)) | st.builds(
    Key, st.just("typed"), st.characters(exclude_categories=())
)


@given(st.lists(KEYS, min_size=30, max_size=200))
def test_whatever_is_pressed_can_be_sent(keys):
    controls = Controls(COPIED.get)
    for key in keys:
        controls.press(key)
    assert [decode(encode(told), FROM_WORLD)[0] for told in controls.outbox] == controls.outbox


def test_a_line_stops_at_its_limit():
    controls = Controls(COPIED.get)
    type_in(controls, "x" * (MAX_TEXT + 1))
    assert press(controls, "enter") == [Typed(text="x" * MAX_TEXT)]


def shown(text):
    pen = Pen(450, 200, 1)
    text_panels.conversation(pen, text_panels.entries(Say(role="command", text=text)))
    return pen.image.tobytes()


def test_control_characters_and_markup_are_shown_as_text():
    assert shown("\1red\1a\2\x1b[31m\n\u202e") == shown(r"\x01red\x01a\x02\x1b[31m\n\u202e")
    assert len({shown(text) for text in ("a", "<b>a</b>", "*a*", "$a$", "é", "ж")}) == 6


@given(st.text(max_size=300), st.sampled_from([1, 1.5]))
def test_any_text_is_wrapped_whole_and_within_its_room(text, scale):
    pen = Pen(450, 40, scale)
    text_panels.command_line(pen, text, len(text) // 2)
    lines = pen.wrap(printable(text), 200)
    assert "".join(lines).replace(" ", "") == printable(text).replace(" ", "")
    assert max(map(pen.measure, lines)) <= 205


def test_help_is_set_in_paragraphs_under_their_headings():
    notice = Say(role="notice", text="Turn:  left /\n       right\nStop:  stop\nThat is all.")
    assert [(say.role, say.text) for say in text_panels.entries(notice)] == [
        ("Turn", "left / right"),
        ("Stop", "stop"),
        ("notice", "That is all."),
    ]


def chord(controls, names, typed):
    """Keys go down, the system types some text, and they come up."""
    for name in names.split("+"):
        controls.press(Key("down", name))
    type_in(controls, typed)
    for name in names.split("+"):
        controls.press(Key("up", name))


@pytest.mark.parametrize(("letter", "typed"), ["q@", "v@", "e€", "aą", "uú", "w|"])
def test_altgr_on_windows_only_types(monkeypatch, letter, typed):
    monkeypatch.setattr("sys.platform", "win32")
    controls = Controls(COPIED.get)
    type_in(controls, "an ex")
    press(controls, "arrow_left")
    chord(controls, f"control+ralt+{letter}", typed)
    assert (controls.line.text, controls.quit) == (f"an e{typed}x", False)


def test_windows_pastes_by_typing_while_ctrl_is_down(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    chord(controls := Controls(lambda selection: ""), "control+v", "go")
    assert controls.line.text == "go"


@pytest.mark.parametrize("modifier", ["control", "meta"])
def test_a_mac_pastes_and_types_no_letter_with_ctrl_or_cmd(monkeypatch, modifier):
    monkeypatch.setattr("sys.platform", "darwin")
    controls = Controls(lambda selection: "turn left")
    chord(controls, f"{modifier}+v", "V")
    chord(controls, "control+w", "W")
    assert controls.line.text == "turn "
