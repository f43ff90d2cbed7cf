"""The panels of text: the header, the command line, the conversation and the help."""

import math
import re
from collections.abc import Sequence

from cabot_common.files.text import printable
from world.protocol import Say
from world.window.controls import KEYS
from world.window.pen import (
    AMBER,
    BLUE,
    DIM,
    GREEN,
    INK,
    MARGIN,
    ORANGE,
    RAISED,
    RED,
    TOP,
    Pen,
)

STATUS_COLOURS = {
    "done": GREEN,
    "refused": AMBER,
    "stopped": AMBER,
    "failed": RED,
    "timeout": RED,
    "killed": RED,
}
CAMERA_NAMES = {"following": "following", "user": "your eyes", "agent": "agent's eyes"}
HINTS = (
    ("F1", "help"),
    ("F2", "history"),
    ("F3", "spikes"),
    ("F5", "pause"),
    ("F6", "step"),
    ("F7 F8", "speed"),
    ("F9", "kill"),
    ("Tab", "camera"),
)
EXAMPLES = (
    "turn left then move forward two steps",
    "go to the striped pyramid",
    "explore",
    "go through the door on your left",
    "what do you see?",
    "zigzag means turn left then move forward",
    "stop",
    "@kill 0.1 vision=0",
    "help",
)
LINE = 20


def header(pen: Pen, cycle: int, speed: float, paused: bool, camera: str, dead: float) -> None:
    """The run's state at the left, and the keys at the right."""
    y = pen.height / 2
    x = 2 + pen.text(2, y, "CABot3", size=18, bold=True) + 18
    pace = "flat out" if speed == math.inf else "real time" if speed == 1 else f"speed ×{speed:g}"
    pen.dot(x + 4, y, 4, AMBER if paused else GREEN)
    pen.text(x + 15, y, "paused" if paused else pace, AMBER if paused else INK)
    pen.text(x + 115, y, f"cycle {cycle:,}", DIM)
    pen.text(x + 245, y, f"camera: {CAMERA_NAMES[camera]}", DIM)
    if dead:
        pen.text(x + 395, y, f"{dead:.1%} dead" if dead >= 0.001 else "<0.1% dead", RED, bold=True)
    x = pen.width
    for key, meaning in reversed(HINTS):
        x -= pen.text(x, y, meaning, DIM, size=12, align=1) + 5
        x -= _keycap(pen, x, y, key, align=1) + 14


def command_line(pen: Pen, line: str, cursor: int) -> None:
    """What the user is typing; if it is too long, the part of it before the cursor."""
    pen.box(0, 0, pen.width, pen.height, BLUE, radius=7)
    pen.box(1, 1, pen.width - 2, pen.height - 2, "#101722", radius=6)
    x, y, size = 32, pen.height / 2, 15
    pen.text(13, y, ">", BLUE, size=size, bold=True)
    room, before = pen.width - 50, line[:cursor]
    tail = pen.wrap(before[::-1].replace(" ", "\xa0"), room - 20 * (before != line), size)[0]
    start = cursor - len(tail)
    width = pen.measure(before[start:], size)
    if line:
        pen.text(x, y, line[start:], size=size, room=room)
    else:
        pen.text(x + 6, y, "Type a command, or ask: what can you do?", DIM, size=size)
    pen.box(x + width, y - 9, 1.5, 18, INK)


def conversation(pen: Pen, said: Sequence[Say], scrolled: int = 0, note: str = "") -> None:
    """The latest lines that fit, or those up to `scrolled` entries ago."""
    pen.card("Conversation", note)
    indent, fit = 82, int((pen.height - TOP - 4) // LINE)
    lines: list[tuple[str, str, str]] = []
    for say in reversed(said[: len(said) - scrolled]):
        texts = pen.wrap(printable(say.text), pen.width - indent - MARGIN)
        lines[:0] = [(say.role, "" if n else say.role, text) for n, text in enumerate(texts)]
        if len(lines) >= fit:
            break
    for number, (role, tag, text) in enumerate(lines[-fit:]):
        y = TOP + (number + 0.5) * LINE
        colour = ORANGE if role == "command" else STATUS_COLOURS.get(role, DIM)
        tag = {"command": "you", "notice": ""}.get(tag, tag)
        pen.text(indent - 10, y, tag, colour, size=12, bold=True, align=1, room=indent - 14)
        pen.text(indent, y, text, {"command": INK}.get(role, colour))


def entries(say: Say) -> list[Say]:
    """Split a notice that was laid out for a terminal into paragraphs, each with its heading."""
    if say.role != "notice" or "\n" not in say.text:
        return [say]
    paragraphs = re.findall(r"(?m)^(?:(\w+): +)?(.+)$", re.sub(r"\n +", " ", say.text))
    return [Say(role=heading or say.role, text=text) for heading, text in paragraphs]


def help_page(pen: Pen) -> None:
    """The keys, and some things to say."""
    pen.card("Keys")
    y = TOP + 14.0
    for keys, meaning in KEYS:
        x = 160.0
        for key in reversed(keys.split("  ")):
            x -= _keycap(pen, x, y, key, align=1) + 5
        pen.text(175, y, meaning)
        y += 25
    pen.text(MARGIN, y + 12, "THINGS TO SAY", DIM, size=10.5, bold=True)
    for number, example in enumerate(EXAMPLES):
        pen.text(2 * MARGIN, y + 38 + 22 * number, example, size=14)


def _keycap(pen: Pen, x: float, y: float, key: str, align: float) -> float:
    width = pen.measure(key, size=11, bold=True) + 12
    pen.box(x - align * width, y - 9, width, 19, RAISED, radius=4)
    pen.text(x - align * width + 6, y, key, size=11, bold=True)
    return width
