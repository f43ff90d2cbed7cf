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
from pathlib import Path
from typing import IO, Any

PROJECT = Path(__file__).parents[1]
"""The folder that holds this project's packages."""

ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
"""Those that ask a process to end."""

FUTEX = {("linux", "x86_64"): 202, ("linux", "aarch64"): 98}.get((sys.platform, platform.machine()))
"""The number of Linux's call to sleep on a word of shared memory; None where there is no such."""

KILL_SECONDS = 3
PR_SET_CHILD_SUBREAPER = 36
LONGEST_TEMPORARY_PATH = 40  # sockets' paths go below it, and must fit in 103 bytes


def cores() -> int:
    """How many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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


def start_python(
    arguments: Sequence[str], environment: Mapping[str, str], errors: IO[bytes]
) -> "subprocess.Popen[bytes]":
    """Start a child that finds our packages, and has pipes for its input and output.

    Ctrl-C does not reach it: that is for the parent, which may still want something of the child.
    """
    paths = filter(None, [str(PROJECT), environment.get("PYTHONPATH")])
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],  # -P keeps a user's `world.py` from hiding ours
        env={**environment, "PYTHONPATH": os.pathsep.join(paths)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def ask_to_end(child: "subprocess.Popen[bytes]") -> None:
    """Let a child that uses `when_input_ends` clear up. On Windows a signal would not."""
    if child.stdin:
        child.stdin.close()
    if hasattr(os, "fork"):  # a forked copy of this process may hold the pipe open
        child.terminate()


def kill_family(child: "subprocess.Popen[bytes]") -> None:
    """Kill a child of `start_python` and all that it started, even if they are frozen."""
    if hasattr(os, "killpg") and hasattr(signal, "SIGKILL"):
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies
            os.killpg(child.pid, signal.SIGKILL)
    elif child.poll() is None:  # on Windows a venv's python.exe runs the real one as its child
        kill_descendants(child.pid)
        child.kill()
    child.wait()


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


def read_line(pipe: Any, seconds: float) -> bytes | None:
    """A pipe's next line, or None if it is late. On Windows `select` takes only sockets."""
    lines: list[bytes] = []
    reader = threading.Thread(target=lambda: lines.append(pipe.readline()), daemon=True)
    reader.start()
    deadline = time.monotonic() + seconds
    while reader.is_alive() and time.monotonic() < deadline:
        reader.join(0.1)  # on Windows one long wait would hold Ctrl-C back
    return lines[0] if lines else None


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
