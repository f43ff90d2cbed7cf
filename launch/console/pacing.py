"""Between cycles: keep to the pace, and take what the user does."""

import math
import time
from collections.abc import Callable, Iterable, Iterator

from launch.console.signals import Signals
from world.protocol import Closed, Pace, Step, Typed, UserEvent

CYCLE = 0.01  # seconds that a cycle stands for
POLL = 0.02  # seconds between looks at the user's input, however fast or slow the run
MOST_BEHIND = 0.25  # seconds; time lost beyond this is not made up in a rush
TICK = 0.001  # seconds; no wait is shorter

QUIT = ("quit", "exit")

Poll = Callable[[float], Iterable[UserEvent]]


class UserQuit(Exception):
    """The user has ended the run."""


class Pacer:
    """The loop's `User`. `poll(seconds)` waits at most so long for what the user does.

    `speed` is in times real time: 0 is paused, and infinity as fast as possible. `paused` is called
    whenever the run comes to rest.
    """

    def __init__(self, signals: Signals, poll: Poll, speed: float) -> None:
        self.speed = speed
        self.paused: Callable[[], None] = lambda: None
        self.seconds_at_rest = 0.0
        self._signals, self._poll = signals, poll
        self._due = time.monotonic()  # when the next cycle is; if unpaced, the next poll
        self._steps = 0

    def typed(self) -> Iterator[str]:
        """Wait until the next cycle is due, and give each line as it is typed."""
        self.check_signals()
        now = time.monotonic()
        if self.speed == math.inf:
            if now >= self._due:
                self._due = now + POLL
                yield from self._listen(0)
        elif self.speed:
            self._due = max(self._due + CYCLE / self.speed, now - MOST_BEHIND)
            yield from self._listen(min(max(self._due - now, 0), POLL))
            while (left := self._due - time.monotonic()) > TICK:
                yield from self._listen(min(left, POLL))
        if not self.speed:
            yield from self._rest()

    def check_signals(self) -> None:
        """End the run if a signal has asked for that."""
        if self._signals.status:
            raise UserQuit

    def _rest(self) -> Iterator[str]:
        self.paused()
        since = time.monotonic()
        try:
            while not self.speed and not self._steps:
                yield from self._listen(5 * POLL)
        finally:
            self.seconds_at_rest += time.monotonic() - since
        self._steps = 0 if self.speed else self._steps - 1

    def _listen(self, seconds: float) -> Iterator[str]:
        for event in self._poll(seconds):
            match event:
                case Typed(text=text) if text.strip().casefold() in QUIT:
                    raise UserQuit
                case Typed(text=text) if text.strip():
                    yield text.strip()
                case Pace(speed=speed):
                    self.speed, self._due = speed, time.monotonic()
                case Step():
                    self.speed, self._due, self._steps = 0, time.monotonic(), self._steps + 1
                case Closed():
                    raise UserQuit
        self.check_signals()
