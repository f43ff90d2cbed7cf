"""Start a command-line program so that neither Ctrl-C nor a closed pipe gives a traceback."""

import io
import os
import signal
import stat
import sys
from contextlib import suppress
from importlib import import_module
from types import FrameType
from typing import Any


def run_main(module: str) -> int:
    """Import a module, call its `main`, and return the exit status."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    with suppress(AttributeError, OSError):  # there is no standard output
        if stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode):
            pipe = io.BufferedWriter(_Pipe(sys.stdout.fileno(), "w", closefd=False))
            coding = sys.stdout.encoding, sys.stdout.errors
            sys.stdout = io.TextIOWrapper(pipe, *coding, line_buffering=True)
    try:
        return int(import_module(module).main())
    finally:
        if signal.getsignal(signal.SIGINT) is _interrupt:  # Python would report one as it exits
            signal.signal(signal.SIGINT, signal.SIG_DFL)


def exit_if_importing(frame: FrameType | None, status: int) -> None:
    """For a signal's handler: end the process at once if the signal has landed in an import.

    An exception raised there may be printed and dropped, or become an `ImportError`.
    """
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if frame:
        with suppress(Exception):
            sys.stdout.flush()
        os._exit(status)


class _Pipe(io.FileIO):
    """Drops what nobody reads, as after `| head`, so that the command still writes its files."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:  # Windows does not call it a broken pipe
            return len(data)


def _interrupt(number: int, frame: FrameType | None) -> None:
    exit_if_importing(frame, 128 + number)
    raise KeyboardInterrupt
