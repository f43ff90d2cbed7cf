"""Holding Ctrl-C back until a piece of work is whole."""

import _signal  # `signal` wraps these, at several times the cost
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
    nothing. It costs a few microseconds, so one may be made for every cycle.
    """

    _active = False  # whether any block holds Ctrl-C back

    def __init__(self) -> None:
        self._outermost = False
        self._pressed: float | None = None  # when the Ctrl-C that is waiting came

    def __enter__(self) -> Self:
        if not Uninterrupted._active and threading.get_ident() == threading.main_thread().ident:
            self._handler: Any = _signal.getsignal(_signal.SIGINT)
            if callable(self._handler):  # otherwise Ctrl-C is ignored, or ends the process
                _signal.signal(_signal.SIGINT, self._hold)
                self._outermost = Uninterrupted._active = True
        return self

    def __exit__(self, *exception: object) -> None:
        if self._outermost:
            self._outermost = Uninterrupted._active = False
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
