"""The tables of what may be typed and what may be said, each with the judge of its truth.

Lines and replies are written as templates, like "go to the {thing}". A judge takes the `Attempt`,
and by name any of the slots of the line and the reply. It returns what is not so, or else None.
"""

import random
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from inspect import signature
from typing import Any, NamedTuple

from world.space.schema import Start
from world.standard import OBJECTS
from world.wild.truth import COMPASS, SIDES, Attempt

Judge = Callable[..., str | None]
Slots = dict[str, str]


class Shortfall(str):
    """What a judge returns if the agent said nothing false, and yet did not succeed."""


class Slot(NamedTuple):
    """A blank in a template: the pattern that reads it, and how to fill it at random."""

    pattern: str
    draw: Callable[[random.Random], str] = lambda rng: ""


def one_of(choices: Iterable[str]) -> Slot:
    """A slot that holds any of these texts."""
    listed = list(choices)
    return Slot("|".join(listed), lambda rng: rng.choice(listed))


WORDS = "zig", "zag", "kitchen", "shoe"
SOLIDS = [f"{pattern} {shape}" for shape, pattern in OBJECTS] + sorted(dict(OBJECTS))
SLOTS = {
    "word": one_of(WORDS),
    "solid": one_of(SOLIDS),
    "shape": one_of(sorted(dict(OBJECTS))),
    "thing": one_of([*SOLIDS, *WORDS, "sign"]),
    "point": one_of(COMPASS),
    "side": one_of(SIDES),
    "count": Slot(r"\d+"),
    "rest": Slot(".*"),
}


@dataclass(frozen=True)
class Command:
    """One row of `COMMANDS`. Each function is called as a judge is.

    Attributes:
        task: The row of the report in which it counts.
        lines: Templates of the ways to say it.
        judge: Called if it ends as done.
        possible: Says whether it ought to succeed from where it began, given light to see by.
        effect: Writes into the history what it has changed, however it ended.
        place: Draws a pose from which to type it, where most poses would not do.
        weight: How often it is drawn.
        repeatable: Whether "again" may mean it.
    """

    task: str
    lines: Sequence[str]
    judge: Judge
    possible: Callable[..., object] = lambda attempt: True
    effect: Callable[..., object] = lambda attempt: None
    place: Callable[[Attempt, random.Random], Start | None] | None = None
    weight: float = 1
    repeatable: bool = True


COMMANDS: list[Command] = []
STATEMENTS: list[tuple[str, Judge]] = []


def command(task: str, *lines: str, **options: Any) -> Callable[[Judge], Judge]:
    """Make the decorated function the judge of these lines; `Command` explains the options."""

    def add(judge: Judge) -> Judge:
        COMMANDS.append(Command(task, lines, judge, **options))
        return judge

    return add


def statement(*replies: str) -> Callable[[Judge], Judge]:
    """Make the decorated function the judge of these replies, whatever line they answer."""

    def add(judge: Judge) -> Judge:
        STATEMENTS.extend((reply, judge) for reply in replies)
        return judge

    return add


def call(function: Callable[..., Any], attempt: Attempt, slots: Slots) -> Any:
    """Call a function with the attempt, and the slots that it names, or all as `**slots`."""
    wanted = signature(function).parameters
    taken = {name: text for name, text in slots.items() if name in wanted or "slots" in wanted}
    return function(attempt, **taken)


def read(attempt: Attempt, line: str) -> tuple[Command, Slots]:
    """The command that a line stands for: of several, the first that is possible."""
    found = [
        (each, match.groupdict())
        for each in COMMANDS
        for template in each.lines
        if (match := _pattern(template).fullmatch(line))
    ]
    if not found:
        raise ValueError(f"no judge knows the line {line!r}")
    return next((pair for pair in found if call(pair[0].possible, attempt, pair[1])), found[0])


def check_reply(attempt: Attempt, slots: Slots) -> list[str | None]:
    """Judge every statement of the reply. One that no judge knows cannot pass for true."""
    faults, parts = [], attempt.reply.split("; ")
    if attempt.status in ("stopped", "timeout"):
        parts.pop()  # which was cut short
    for said in filter(None, parts):
        faults += [
            call(judge, attempt, slots | match.groupdict())
            for template, judge in STATEMENTS
            if (match := _pattern(template).fullmatch(said))
        ] or [f"no judge knows the statement {said!r}"]
    return faults


def fill(template: str, rng: random.Random) -> str:
    """Fill a template's slots at random."""
    return re.sub(r"\{(\w+)\}", lambda match: SLOTS[match[1]].draw(rng), template)


@cache
def _pattern(template: str) -> re.Pattern[str]:
    groups = re.sub(
        r"\\\{(\w+)\\\}",
        lambda slot: f"(?P<{slot[1]}>{SLOTS[slot[1]].pattern})",
        re.escape(template),
    )
    return re.compile(groups, re.DOTALL)
