"""Scripts: lines to type, when to type them, and things for the world to do."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cabot_common.body import Body
from cabot_common.files import InputError, read_text, suggest
from launch.runtime.damage import Dose, by_subnet, read_kill

if TYPE_CHECKING:  # a script is checked before the engine is imported
    from cabot import Network
    from launch.runtime.loop import Loop

LONGEST_DELAY = 10**9  # cycles: 115 days of the agent's time
LONGEST_LINE = 100_000  # characters
MOST_LINES = 100_000

_DELAY = re.compile(r"\+\s*([0-9]{1,18})\s+(\S.*)", re.DOTALL)
_COMMENT = re.compile(r"\s#(\s.*)?$")


@dataclass(frozen=True)
class Directive:
    """A line such as `@place X Y HEADING`, as the body has read it."""

    name: str
    arguments: dict[str, Any]


@dataclass(frozen=True)
class Kill:
    """`@kill [NAME=]F ...`. Its names can be checked only against a network, hence `where`."""

    doses: list[Dose]
    where: str = field(default="", compare=False)


@dataclass(frozen=True)
class ScriptLine:
    """One line of a script. With no delay it waits for the outcome of the line before."""

    what: str | Directive | Kill
    delay: int | None = None


def read_script(path: str | Path, body: Body) -> list[ScriptLine]:
    """The lines of a script file, all checked."""
    return parse_script(read_text(path), body, str(path))


def parse_script(text: str, body: Body, source: str = "script") -> list[ScriptLine]:
    """The lines of a script, all checked; `source` says in an error where it came from."""
    lines = re.split(r"\r\n?|\n", text.rstrip(), maxsplit=MOST_LINES)
    if len(lines) > MOST_LINES:
        raise InputError(f"{source}: has over {MOST_LINES:,} lines; pipe it to standard input")
    parsed = (
        parse_line(line, body, f"{source}: line {number}")
        for number, line in enumerate(lines, start=1)
    )
    return [line for line in parsed if line]


def parse_line(line: str, body: Body, where: str) -> ScriptLine | None:
    """What a line stands for, or None for a blank line or a comment."""
    if len(line) > LONGEST_LINE:
        raise InputError(f"{where}: a line has at most {LONGEST_LINE:,} characters")
    text = _COMMENT.sub("", line).strip()
    if not text or text.startswith("#"):
        return None
    try:
        delay, text = _delay(text) if text.startswith("+") else (None, text)
        what = _directive(text, body, where) if text.startswith("@") else text
        return ScriptLine(what, delay)
    except InputError as error:
        raise InputError(f"{where}: {text[:60]!r}: {error}") from None


def _delay(text: str) -> tuple[int, str]:
    match = _DELAY.fullmatch(text)
    if not match or match[2].startswith(("+", "#")):
        raise InputError("write a whole number of cycles and then a command, as in '+200 stop'")
    if int(match[1]) > LONGEST_DELAY:
        raise InputError(f"a delay is at most {LONGEST_DELAY:,} cycles")
    return int(match[1]), match[2]


def _directive(text: str, body: Body, where: str) -> Directive | Kill:
    name, *words = text.casefold().split()
    if name == "@kill":
        return Kill(read_kill(text), where)
    known = [f"@{each}" for each in (*body.directives, "kill")]
    if name not in known:
        hint = suggest(name, known) or f"; choose from {', '.join(known)}"
        raise InputError(f"no such directive{hint}")
    return Directive(name[1:], body.read_directive(name[1:], words))


def check_names(lines: Iterable[ScriptLine], net: "Network") -> None:
    """Raise `InputError` if a line names a subsystem or subnet that the network lacks."""
    for line in lines:
        if isinstance(line.what, Kill):
            by_subnet(net, line.what.doses, f"{line.what.where}: @kill")


class ScriptPlayer:
    """Takes the lines of a script, each in its turn, running the loop in between."""

    def __init__(self, loop: "Loop") -> None:
        self._loop = loop
        self._cycle = loop.cycle  # when the last line was taken
        self._command: int | None = None  # the last command typed

    def play(self, lines: Iterable[ScriptLine]) -> None:
        """Take these lines, and run until every command has its outcome."""
        for line in lines:
            self.take(line)
        self._loop.wait()

    def take(self, line: ScriptLine) -> None:
        """Run until a line is due, and take it."""
        loop = self._loop
        if line.delay is None:
            loop.wait(self._command)
        else:
            loop.idle(self._cycle + line.delay - loop.cycle)
        self._cycle = loop.cycle
        match line.what:
            case Directive(name, arguments):
                loop.direct(name, **arguments)
            case Kill(doses):
                loop.kill(doses)
            case str(text):
                self._command = loop.type(text) or self._command
