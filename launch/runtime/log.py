"""The log: one JSON object a line, for each thing that happens in a run."""

import json
import os
import warnings
from pathlib import Path
from typing import Any, Self

from cabot_common.files import InputError, InputWarning, read_text
from cabot_common.legacy.runs import world_state

FORMAT = 1
DAMAGED_FORMAT = 2  # a reader of format 1 would skip the damage, and so must refuse the log
FORMAT_KEY = b'"format": '

Event = dict[str, Any]


class Log:
    """Writes events to a file, each as it happens. A `kill` raises the format of its `start`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._file = path.open("wb", buffering=0)
        except OSError as error:
            raise InputError(f"--log {path}: cannot be written: {error.strerror}") from error

    def write(self, event: Event) -> None:
        """Add one event."""
        line = (json.dumps(event, default=str) + "\n").encode()
        try:
            if event["event"] == "start":
                self._format_at = line.index(FORMAT_KEY) + len(FORMAT_KEY)
            elif event["event"] == "kill" and self._file.seekable():
                self._file.seek(self._format_at)
                self._file.write(b"%d" % DAMAGED_FORMAT)
                self._file.seek(0, os.SEEK_END)
            while line:
                line = line[self._file.write(line) :]
        except OSError as error:
            raise OSError(f"--log {self._path}: cannot be written: {error.strerror}") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()


def read_log(path: str | Path) -> list[Event]:
    """The events of a log. A last line that was cut short, as by a full disk, is left out."""
    events: list[Event] = []
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        try:
            event = json.loads(line)
        except (ValueError, RecursionError) as error:
            if events and number == len(lines):
                cut = f"{path}: line {number}: is cut short, so the log ends before it"
                warnings.warn(cut, InputWarning, stacklevel=2)
                break
            raise InputError(f"{path}: line {number}: not JSON; give a file from --log") from error
        if not (isinstance(event, dict) and "event" in event and type(event.get("cycle")) is int):
            raise InputError(f"{path}: line {number}: an event needs 'event' and a whole 'cycle'")
        events.append(event)
    if not events or events[0]["event"] != "start":
        raise InputError(f"{path}: a log begins with a 'start' event; give a file from --log")
    if events[0].get("format") not in (FORMAT, DAMAGED_FORMAT):
        raise InputError(
            f"{path}: format: this version reads logs of formats {FORMAT} and {DAMAGED_FORMAT}, "
            f"not {events[0].get('format')!r}; a later one needs a newer cabot3"
        )
    events[0]["world"] = world_state(events[0].get("world"))
    return events
