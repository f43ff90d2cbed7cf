"""Holding Ctrl-C back until a piece of work is whole."""

import _signal  # `signal` wraps these, at five times the cost
import threading
import time
from types import FrameType
from typing import Any, Self

INSIST_SECONDS = 1.0


class Uninterrupted:
    """A `with` block in which Ctrl-C waits for the block's end, or for a call of `check`.

    The handler that was in place is called then, and by default raises `KeyboardInterrupt`. A
    second Ctrl-C, a second or more after the first, does not wait. Blocks nest, and only the
    outermost lets Ctrl-C through. Outside the main thread, which alone gets signals, a block does
    nothing. It costs about a microsecond, so one may be made for every cycle.
    """

    _outermost: "Uninterrupted | None" = None
    _pressed: float | None = None  # when the Ctrl-C that is waiting came
    _handler: Any = None

    def __enter__(self) -> Self:
        if (
            Uninterrupted._outermost is None
            and threading.current_thread() is threading.main_thread()
        ):
            handler = _signal.getsignal(_signal.SIGINT)
            if callable(handler):  # otherwise it is ignored, or ends the process
                self._handler = handler
                _signal.signal(_signal.SIGINT, self._hold)
                Uninterrupted._outermost = self
        return self

    def __exit__(self, *exception: object) -> None:
        if self._handler is not None:
            Uninterrupted._outermost = None
            _signal.signal(_signal.SIGINT, self._handler)
            self.check()

    def check(self) -> None:
        """Let a waiting Ctrl-C through."""
        if self._pressed is not None:
            self._pressed = None
            self._handler(_signal.SIGINT, None)

    def _hold(self, number: int, frame: FrameType | None) -> None:
        if self._pressed is None:
            self._pressed = time.monotonic()
        elif time.monotonic() - self._pressed >= INSIST_SECONDS:
            self.check()
