"""Show warnings about the user's files as the command line shows errors: one plain line each."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cabot_common.files import InputWarning


@contextmanager
def warning_lines() -> Iterator[None]:
    """Print each `InputWarning` once on standard error. Other warnings are shown as usual."""
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *where, **more)
        elif (text := str(message)) not in shown:
            from cabot_common.files.text import printable
            from launch.console.terminal import notify

            shown.add(text)
            erase_progress = "\r\x1b[K" if sys.stderr.isatty() else ""
            notify(f"{erase_progress}warning: {printable(text)}")

    with warnings.catch_warnings():
        warnings.filterwarnings("always", category=InputWarning, append=True)
        usual, warnings.showwarning = warnings.showwarning, show
        yield
