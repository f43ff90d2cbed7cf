"""Ctrl-C, SIGTERM and SIGHUP: the first ends the run cleanly, and the second at once."""

import signal
from types import FrameType
from typing import Any, Self

from cabot_common.entry import exit_if_importing
from cabot_common.system import ENDING_SIGNALS


class Signals:
    """While `deferring`, the first signal is only noted in `status`, the exit status that it calls
    for. Otherwise a signal exits by an exception, so that whatever was started is closed."""

    def __init__(self) -> None:
        self.deferring = False
        self.status = 0
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Self:
        for number in ENDING_SIGNALS:
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                self._before[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        first, self.status = not self.status, 128 + number
        if not (first and self.deferring):
            exit_if_importing(frame, self.status)
            raise SystemExit(self.status)
