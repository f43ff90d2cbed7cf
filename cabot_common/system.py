"""What differs between Linux, macOS and Windows: signals, child processes and their pipes.

Each function uses a call where the system has it, and a portable way where it does not. Processes
that have no shared memory talk through `cabot_common.links`, which is the same everywhere.
"""

import ctypes
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

PROJECT = Path(__file__).parents[1]
"""The folder that holds this project's packages."""

ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
"""Those that ask a process to end."""

# The numbers of Linux's calls to sleep on a word of shared memory, and to make such memory.
FUTEX, _MEMFD_CREATE = {("linux", "x86_64"): (202, 319), ("linux", "aarch64"): (98, 279)}.get(
    (sys.platform, platform.machine()), (None, None)
)

KILL_SECONDS = 3
PR_SET_CHILD_SUBREAPER = 36
LONGEST_TEMPORARY_PATH = 17  # Ray's sockets go up to 86 bytes below it, and must fit in 103


def memory_file(name: str) -> int:
    """The descriptor of a file in no folder. Conda's and uv's Pythons lack `os.memfd_create`."""
    close_on_exec, libc = 1, ctypes.CDLL(None, use_errno=True)
    if (descriptor := int(libc.syscall(_MEMFD_CREATE, name.encode(), close_on_exec))) < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return descriptor


@contextmanager
def ctrl_c_blocked() -> Iterator[None]:
    """Children started meanwhile inherit this, so Ctrl-C gives no traceback as they start."""
    if sys.platform == "win32" or not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Child:
    """A Python process that finds our packages, and by `when_input_ends` ends with this one.

    Ctrl-C does not reach it: that is for the parent, which may still want something of the child.
    """

    def __init__(self, arguments: Sequence[str], environment: Mapping[str, str]) -> None:
        paths = filter(None, [str(PROJECT), environment.get("PYTHONPATH")])
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `end`
        self._process = subprocess.Popen(
            [sys.executable, "-P", *arguments],  # -P keeps a user's `world.py` from hiding ours
            env={**environment, "PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._said = ""
        self._reader = threading.Thread(target=self._read, daemon=True)  # Windows cannot `select`
        self._reader.start()

    def announcement(self, seconds: float) -> str:
        """What it prints before its first blank line; nothing if it ends first, or is late."""
        deadline = time.monotonic() + seconds
        while self._reader.is_alive() and time.monotonic() < deadline:
            self._reader.join(0.1)  # on Windows one long wait would hold Ctrl-C back
        return self._said.strip()

    def ending(self) -> str | None:
        """Say how it ended; None while it lives."""
        if (status := self._process.poll()) is None:
            return None
        if status < 0:
            return f"was killed by signal {-status}"
        self._errors.seek(0)
        errors = self._errors.read().decode(errors="replace")
        return f"ended with status {status}: {last_line(errors)}"

    def end(self, seconds: float = 0) -> None:
        """Give it so long to clear up, then kill it and all that it started, even if frozen."""
        with self._process as process, self._errors:
            if seconds and process.stdin:
                process.stdin.close()  # on Windows a signal would not let it clear up
                if hasattr(os, "fork"):  # a forked copy of this process may hold the pipe open
                    process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(seconds)
            if hasattr(os, "killpg") and hasattr(signal, "SIGKILL"):
                with suppress(ProcessLookupError, PermissionError):  # macOS refuses zombies
                    os.killpg(process.pid, signal.SIGKILL)
            elif process.poll() is None:  # on Windows a venv's python.exe starts the real one
                kill_descendants(process.pid)
                process.kill()
            self._reader.join()

    def _read(self) -> None:
        lines = (line.decode() for line in self._process.stdout or ())
        self._said = "".join(takewhile(str.strip, lines))
        if not self._said:
            self._process.wait()  # so that `ending` can say why


def last_line(text: str) -> str:
    """The line of a traceback that says what happened."""
    return text.strip().rpartition("\n")[2] or "no reason was given"


def kill_descendants(pid: int | None = None) -> None:
    """Kill all that a process has started; by default, this one."""
    import psutil

    deadline = time.monotonic() + KILL_SECONDS
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while (left := parent.children(recursive=True)) and time.monotonic() < deadline:
            for process in left:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            psutil.wait_procs(left, timeout=0.1)


def adopt_orphans() -> None:
    """Keep a descendant whose parent dies as our own, where the system can."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)


def take_standard_input() -> int:
    """Move standard input to another descriptor, on which a thread may wait.

    On Windows, while a thread waits on descriptor 0, loading a library such as numpy hangs.
    """
    moved, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return moved


def when_input_ends(action: Callable[[], object]) -> None:
    """Act, in a thread, once the parent closes our standard input, as it does however it dies."""
    descriptor = take_standard_input()

    def watch() -> None:
        with suppress(OSError):
            while os.read(descriptor, 4096):
                pass
        action()

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def muted() -> Iterator[None]:
    """Drop what compiled libraries write straight to standard error."""
    kept, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
        os.close(nowhere)


def short_temporary_path() -> str:
    """A temporary folder in which Ray can put its sockets."""
    if sys.platform == "win32":  # where they are no files
        return tempfile.gettempdir()
    for folder in (tempfile.gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        plain = re.fullmatch(rf"[\w/.-]{{1,{LONGEST_TEMPORARY_PATH}}}", folder, re.ASCII)
        if plain and os.access(folder, os.W_OK):
            return folder
    raise OSError("Ray needs a temporary folder with a short, plain path: set TMPDIR to one")
