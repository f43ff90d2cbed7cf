"""Start a command-line program so that Ctrl-C never gives a traceback, however early it comes."""

import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from types import FrameType


def run_main(module: str) -> int:
    """Import a module, call its `main`, and return the exit status."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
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


def _interrupt(number: int, frame: FrameType | None) -> None:
    exit_if_importing(frame, 128 + number)
    raise KeyboardInterrupt
