"""The lines typed to the agent, from the keyboard to their one outcome each.

The neurons say only that something ended, and how. This is the bookkeeping that tells which line
they meant: the parser's outcome is about the line being read, the planner's the oldest accepted.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

STOP = ("stop", "end")
BROKEN_OFF = ("unknown", "end")  # the words that make the parser refuse whatever came before

# Far more than the parser accepts. A longer line is broken off here.
MOST_WORDS = 200

# Cycles after which a line is timed out, unless the user chooses another number.
MAX_CYCLES = 600_000

# Cycles allowed for the agent to finish reading, hear "stop" and say that it has stopped.
GRACE = 1000

NEVER = 2**62


@dataclass
class Line:
    """A line whose outcome the neurons have yet to report."""

    id: int
    text: str
    unread: list[str]
    deadline: int
    owed: bool = True  # an outcome is owed to the user; if not, the neurons' report is dropped
    begun: bool = False
    accepted: bool = False
    unknown: list[str] = field(default_factory=list)


class Conversation:
    """The open lines, oldest first. `answer(line, status, reply)` is called once for each."""

    def __init__(self, answer: Callable[[Line, str, str], None]) -> None:
        self._answer = answer
        self.lines: list[Line] = []
        self.typed = 0
        self.deadline = NEVER  # the cycle at which `expire` next has work to do
        self._reading: Line | None = None

    def type(self, text: str, words: list[str], unknown: list[str], deadline: int) -> Line:
        """Open a line of these words, the last of them `end`, to be read after those before it."""
        self.typed += 1
        if len(words) > MOST_WORDS:
            words = [*words[:MOST_WORDS], *BROKEN_OFF]
        line = Line(self.typed, text, list(words), deadline, unknown=unknown)
        self.lines.append(line)
        self.deadline = min(self.deadline, deadline)
        return line

    def waiting(self, id: int | None = None) -> bool:
        """Whether a line, or else any line, is open. Giving one up holds up whatever comes next."""
        if id is None or not self.lines:
            return bool(self.lines)
        return any(line.id == id or not line.owed for line in self.lines)

    def renumber(self) -> list[Line]:
        """Count from 1 again, starting with the lines that are owed an outcome; return those."""
        owed = [line for line in self.lines if line.owed]
        for id, line in enumerate(owed, start=1):
            line.id = id
        self.typed = len(owed)
        return owed

    def next_word(self) -> str | None:
        """Take the next word to be read, if there is one."""
        for line in self.lines:
            if line.unread:
                line.begun, self._reading = True, line
                return line.unread.pop(0)
        return None

    def accepted(self) -> None:
        """The parser has understood the line that it was reading."""
        if self._reading is not None and not self._reading.unread:
            self._reading.accepted, self._reading = True, None

    def answered(self, status: str, reply: str, now: int) -> None:
        """The parser has refused the line that it was reading, or has itself replied to it."""
        if self._reading is not None:
            self.close(self._reading, status, reply, now)

    def ended(self, status: str, reply: str, now: int) -> None:
        """The planner has ended its command, which is the oldest line that was accepted."""
        if line := next((line for line in self.lines if line.accepted), None):
            self.close(line, status, reply, now)

    def expire(self, now: int) -> None:
        """Time out every line that is past its deadline."""
        for line in [line for line in self.lines if line.deadline <= now]:
            if line.owed:
                self._time_out(line, now)
            else:
                self._forget(line)  # not even "stop" was answered, as under a lesion
        self._tidy(now)

    def interrupt(self, now: int) -> None:
        """Ask the agent to stop whatever it is doing, and give it a little while to say so."""
        for line in list(self.lines):
            if line.owed and line.unread:
                self._time_out(line, now)
            line.deadline = min(line.deadline, now + GRACE)
        if self.lines:
            self._type_stop(now)
        self._tidy(now)

    def state(self) -> dict[str, Any]:
        """Everything, as plain data."""
        reading = [line is self._reading for line in self.lines]
        return {
            "lines": [asdict(line) for line in self.lines],
            "typed": self.typed,
            "reading": reading.index(True) if any(reading) else None,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go back to a `state()`."""
        self.lines = [Line(**line | {"unread": list(line["unread"])}) for line in state["lines"]]
        self.typed = state["typed"]
        self._reading = None if state["reading"] is None else self.lines[state["reading"]]
        self.deadline = min((line.deadline for line in self.lines), default=NEVER)

    def close(self, line: Line, status: str, reply: str, now: int) -> None:
        """Give a line its outcome."""
        self._forget(line)
        if line.owed:
            self._answer(line, status, reply)
        self._tidy(now)

    def _forget(self, line: Line) -> None:
        self.lines = [other for other in self.lines if other is not line]
        if self._reading is line:
            self._reading = None

    def _time_out(self, line: Line, now: int) -> None:
        """Answer a line, but keep its place, so that a late report is not credited to another."""
        line.owed, line.deadline = False, NEVER
        if not line.begun:
            self._forget(line)
        elif line.unread:
            line.unread = list(BROKEN_OFF)  # half a sentence must not be obeyed
        self._answer(line, "timeout", "")

    def _tidy(self, now: int) -> None:
        """Give up on timed-out lines as a user would, unless a later line may replace them."""
        abandoned = any(line.deadline == NEVER for line in self.lines)
        if abandoned and not any(line.owed for line in self.lines):
            self._type_stop(now)
        self.deadline = min((line.deadline for line in self.lines), default=NEVER)

    def _type_stop(self, now: int) -> None:
        self.lines.append(Line(0, "stop", list(STOP), now + GRACE, owed=False))
        for line in self.lines:
            line.deadline = min(line.deadline, now + GRACE)
