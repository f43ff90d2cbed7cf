"""Run `python -m launch cabot3` as a user's program would, and follow its log."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import psutil

PROJECT = Path(__file__).parents[2]


class Launched:
    """The agent in a process group of its own, with a pipe to its standard input.

    `code` is the folder whose code it runs.
    """

    def __init__(
        self, *flags: object, env: Mapping[str, str] | None = None, code: Path = PROJECT
    ) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self.log, self._out, self._err = (
            Path(self._folder.name, name) for name in ("log.jsonl", "out", "err")
        )
        self.log.touch()
        self.events: list[dict[str, Any]] = []
        self._read = 0
        self.began = time.monotonic()
        command = [sys.executable, "-m", "launch", "cabot3", "--log", self.log, *flags]
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = psutil.Popen(
                list(map(str, command)),
                cwd=code,
                env={**os.environ, **(env or {})},
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )

    @property
    def stdout(self) -> str:
        return self._out.read_text()

    @property
    def stderr(self) -> str:
        return self._err.read_text()

    def type(self, *lines: str) -> None:
        """Write lines to standard input."""
        self.process.stdin.write("".join(f"{line}\n" for line in lines).encode())
        self.process.stdin.flush()

    def logged(self, name: str) -> list[dict[str, Any]]:
        """The events of this name so far."""
        with self.log.open("rb") as file:
            file.seek(self._read)
            whole, newline, _ = file.read().rpartition(b"\n")
        self._read += len(whole + newline)
        self.events += map(json.loads, whole.splitlines())
        return [event for event in self.events if event["event"] == name]

    def wait_for(self, name: str, count: int = 1, seconds: float = 120) -> dict[str, Any]:
        """Wait until so many events of this name are logged, and return the last of them."""
        deadline = time.monotonic() + seconds
        while True:
            running = self.process.poll() is None
            if len(events := self.logged(name)) >= count:
                return events[count - 1]
            if not running or time.monotonic() > deadline:
                raise TimeoutError(f"no {name!r} event number {count}: {self.stderr}")
            time.sleep(0.02)

    def finish(self, seconds: float = 120) -> int:
        """Close standard input, and return the exit status."""
        self.process.stdin.close()
        status = int(self.process.wait(seconds))
        self.logged("end")
        return status

    def family(self) -> list[psutil.Process]:
        """The launcher and everything that it has started."""
        return [self.process, *self.process.children(recursive=True)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.process.poll() is None:
            for process in self.family():
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()
        self.process.stdin.close()
        self._folder.cleanup()


def stolen() -> float:
    """The % of processor time that a virtual machine's host has withheld since the last call."""
    return float(psutil.cpu_times_percent().steal)


def survivors(processes: list[psutil.Process], seconds: float = 0) -> list[psutil.Process]:
    """Those of these processes that are still running after at most so long."""
    deadline = time.monotonic() + seconds
    while (alive := list(filter(_alive, processes))) and time.monotonic() < deadline:
        time.sleep(0.05)
    return alive


def _alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
