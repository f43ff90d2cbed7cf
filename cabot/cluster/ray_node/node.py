"""Run one Ray node that contacts nothing but its own cluster, and leave nothing behind.

Run as a script, it keeps a private node on loopback for as long as its standard input is open,
so the node ends however its launcher does. It imports nothing of `cabot`, to start quickly.
"""

import contextlib
import logging
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

from cabot_common import system

LOOPBACK = "127.0.0.1"
PRIVATE_SESSION = "session_private_"  # how the name of a private node's session begins
# It holds a network's description, and takes only the memory that is used. More spills to disk.
OBJECT_STORE_BYTES = 10**9
AGENTS_COMMAND = "ray._private.services._build_python_executable_command_memory_profileable"

# For a node and for a launcher alike.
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
    "RAY_enable_worker_prestart": "0",  # they would lack the code that a launcher ships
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
    cpus: int,
    private: bool = False,
) -> Iterator[Any]:
    """Start a head node, or one that joins the head at `join`, and yield Ray's own `Node`.

    A `private` node serves one launcher on this machine, and starts `cpus` workers at once.
    The caller has set the environment.
    """
    system.adopt_orphans()
    with contextlib.ExitStack() as stack:
        temporary = tempfile.TemporaryDirectory(
            prefix="cabot-", dir=system.short_temporary_path(), ignore_cleanup_errors=True
        )
        folder = stack.enter_context(temporary)
        stack.callback(system.kill_descendants)  # Ray's own way is slow, and misses a frozen worker
        if private and system.CAN_FORK:
            stack.callback(_start_forkserver(f"{folder}/forkserver").kill)
        from ray._private.authentication import authentication_token_setup as tokens
        from ray._private.node import Node
        from ray._private.parameter import RayParams

        logging.getLogger("ray").setLevel(logging.ERROR)
        tokens.ensure_token_if_auth_enabled(create_token_if_missing=join is None)
        session = PRIVATE_SESSION if private else "session_"
        parameters = RayParams(
            node_ip_address=ip,
            gcs_address=join,
            gcs_server_port=None if join else port,
            labels=dict(labels or {}),
            num_cpus=cpus,  # for tasks; actors hold none
            num_gpus=0,
            resources={"TPU": 0},  # on finding one, Ray would ask a cloud's metadata server
            object_store_memory=min(OBJECT_STORE_BYTES, psutil.virtual_memory().total // 10),
            temp_dir=f"{folder}/ray",  # Ray opens this to every user, but not the one above
            session_name=None if join else f"{session}{os.getpid()}",
            no_monitor=True,
            include_log_monitor=False,
            include_dashboard=False,
            setup_worker_path=str(Path(__file__).with_name("start_worker.py")),
            _system_config=_head_start(cpus) if private else None,
        )
        if private:
            idle = [sys.executable, "-I", "-S", str(Path(__file__).with_name("idle_agent.py"))]
            stack.enter_context(mock.patch(AGENTS_COMMAND, return_value=idle))
        # The API server asks cloud-metadata addresses where it is, whatever the settings.
        with mock.patch.object(Node, "start_api_server"):
            node = Node(parameters, head=join is None, shutdown_at_exit=False)
        yield node


def keep(node: Any, dismissed: threading.Event | None = None) -> None:
    """Wait until one of the node's processes ends, or it is dismissed."""
    dismissed = dismissed or threading.Event()
    while node.remaining_processes_alive() and not dismissed.wait(0.5):
        pass


def exit_on_signals() -> None:
    """Let the first signal to end unwind the stack, and no later one disturb the clearing up."""
    numbers = system.ENDING_SIGNALS

    def leave(received: int, frame: object) -> None:
        for number in numbers:
            signal.signal(number, signal.SIG_IGN)
        sys.exit(128 + received)

    for number in numbers:
        signal.signal(number, leave)


def _start_forkserver(path: str) -> "subprocess.Popen[bytes]":
    if sys.platform != "linux":
        raise OSError("only Linux has a fork server")
    with socket.create_server(path, family=socket.AF_UNIX) as listener:
        script = Path(__file__).with_name("forkserver.py")
        command = [sys.executable, "-P", str(script), str(listener.fileno())]
        os.environ["CABOT_FORKSERVER"] = path
        return subprocess.Popen(
            command, pass_fds=[listener.fileno()], stdin=subprocess.PIPE, stdout=2
        )


def _head_start(workers: int) -> dict[str, Any]:
    """Settings that have workers import the engine while the launcher is still building."""
    return {
        "enable_worker_prestart": True,
        "prestart_worker_first_driver": False,
        "worker_maximum_startup_concurrency": workers,
        "preload_python_modules": ["cabot.cluster.actor", "cabot.backend.kernels"],
    }


if __name__ == "__main__":
    exit_on_signals()
    launcher_gone = threading.Event()
    system.when_input_ends(launcher_gone.set)
    with running_node(cpus=int(sys.argv[1]), private=True) as own:
        print(own.gcs_address, Path(own.get_temp_dir_path()).parent, flush=True)
        keep(own, launcher_gone)
