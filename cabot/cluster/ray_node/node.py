"""Run one Ray node that contacts nothing but its own cluster, and leave nothing behind.

Run as a script, it keeps a private node on loopback for as long as its standard input is open,
so the node ends however its launcher does. It imports nothing of `cabot`, to start quickly.
"""

import contextlib
import ctypes
import logging
import os
import re
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

LOOPBACK = "127.0.0.1"
OBJECT_STORE_BYTES = 100_000_000  # it holds only the network's description; more spills to disk
KILL_SECONDS = 3
PR_SET_CHILD_SUBREAPER = 36
LONGEST_TEMPORARY_PATH = 40  # Ray's socket paths go below it, and must fit in 103 bytes

# Ray reads these when it is imported, in a node and in a launcher alike.
ENVIRONMENT = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # else it looks for a route to the Internet
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
    "RAY_BACKEND_LOG_LEVEL": "fatal",
    "RAY_gcs_server_request_timeout_seconds": "10",
}
NODE_ENVIRONMENT = {
    "RAY_AUTH_MODE": "token",
    "RAY_BACKEND_LOG_LEVEL": "error",
    "RAY_worker_niceness": "0",  # one starved actor holds up all the others
    "RAY_enable_metrics_collection": "0",
    "RAY_event_stats": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_memory_monitor_refresh_ms": "0",  # it would kill actors for other programs' memory
    "OPENBLAS_NUM_THREADS": "1",
}


@contextlib.contextmanager
def running_node(
    ip: str = LOOPBACK,
    *,
    port: int = 0,
    join: str | None = None,
    labels: Mapping[str, str] | None = None,
    private_workers: int = 0,
) -> Iterator[Any]:
    """Start a head node, or one that joins the head at `join`, and yield Ray's own `Node`.

    A node with `private_workers` serves one launcher on this machine, and starts that many
    workers at once.
    """
    os.environ.update(ENVIRONMENT | NODE_ENVIRONMENT)
    if sys.platform == "linux":  # so that a worker whose parent dies stays our descendant
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1)
    with contextlib.ExitStack() as stack:
        temporary = tempfile.TemporaryDirectory(prefix="cabot-", dir=_short_temporary_path())
        folder = stack.enter_context(temporary)
        stack.callback(_kill_descendants)
        if private_workers and sys.platform == "linux":  # macOS's libraries do not bear a fork
            _start_forkserver(f"{folder}/forkserver")
        from ray._private.authentication import authentication_token_setup as tokens
        from ray._private.node import Node
        from ray._private.parameter import RayParams

        logging.getLogger("ray").setLevel(logging.ERROR)
        tokens.ensure_token_if_auth_enabled(create_token_if_missing=join is None)
        parameters = RayParams(
            node_ip_address=ip,
            gcs_address=join,
            gcs_server_port=None if join else port,
            labels=dict(labels or {}),
            num_cpus=private_workers,  # the number of workers started ahead; actors hold no CPU
            num_gpus=0,
            resources={"TPU": 0},  # on finding one, Ray would ask a cloud's metadata server
            object_store_memory=OBJECT_STORE_BYTES,
            temp_dir=f"{folder}/ray",  # Ray opens this to every user, but not the one above
            session_name=None if join else f"session_{os.getpid()}",
            no_monitor=True,
            include_log_monitor=False,
            include_dashboard=False,
            setup_worker_path=str(Path(__file__).with_name("start_worker.py")),
            _system_config=_head_start(private_workers) if private_workers else None,
        )
        # The API server asks cloud-metadata addresses where it is, whatever the settings.
        with mock.patch.object(Node, "start_api_server"):
            node = Node(parameters, head=join is None, shutdown_at_exit=False)
        yield node


def keep(node: Any, lifeline: int | None = None) -> None:
    """Wait until one of the node's processes ends, or the file `lifeline` does."""
    while node.remaining_processes_alive():
        if select.select([] if lifeline is None else [lifeline], [], [], 0.5)[0]:
            return


def exit_on_signals() -> None:
    """Let the first signal to end unwind the stack, and no later one disturb the clearing up."""
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

    def leave(received: int, frame: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        sys.exit(128 + received)

    for number in numbers:
        signal.signal(number, leave)


def _start_forkserver(path: str) -> None:
    with socket.create_server(path, family=socket.AF_UNIX) as listener:
        script = Path(__file__).with_name("forkserver.py")
        command = [sys.executable, "-P", str(script), str(listener.fileno())]
        subprocess.Popen(command, pass_fds=[listener.fileno()], stdout=2)
    os.environ["CABOT_FORKSERVER"] = path


def _head_start(workers: int) -> dict[str, Any]:
    """Settings that have workers import the engine while the launcher is still building."""
    return {
        "enable_worker_prestart": True,
        "prestart_worker_first_driver": False,
        "worker_maximum_startup_concurrency": workers,
        "preload_python_modules": ["cabot.cluster.actor", "cabot.backend.kernels"],
    }


def _short_temporary_path() -> str:
    for folder in (tempfile.gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        plain = re.fullmatch(rf"[\w/.-]{{1,{LONGEST_TEMPORARY_PATH}}}", folder, re.ASCII)
        if plain and os.access(folder, os.W_OK):
            return folder
    raise OSError("Ray needs a temporary folder with a short, plain path: set TMPDIR to one")


def _kill_descendants() -> None:
    """Ray's own shutdown takes seconds, and misses a frozen worker."""
    deadline = time.monotonic() + KILL_SECONDS
    while (left := psutil.Process().children(recursive=True)) and time.monotonic() < deadline:
        for process in left:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        psutil.wait_procs(left, timeout=0.1)


if __name__ == "__main__":
    exit_on_signals()
    with running_node(private_workers=int(sys.argv[1])) as private:
        print(private.gcs_address, Path(private.get_temp_dir_path()).parent, flush=True)
        keep(private, sys.stdin.fileno())
