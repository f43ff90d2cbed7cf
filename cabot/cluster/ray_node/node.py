"""Run one Ray node that contacts nothing but its own cluster, and leave nothing behind.

Run as a program, it keeps a private node on loopback for as long as its standard input is open,
so the node ends however its launcher does.
"""

import logging
import os
import shlex
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cabot.cluster.ray_node import access, addresses, internals
from cabot_common import resources, system
from cabot_common.files import InputError

# It holds a network's description, and takes only the memory that is used. More spills to disk.
OBJECT_STORE_BYTES = 10**9
ENVIRONMENT = access.ENVIRONMENT | {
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


def serve_node(
    ip: str,
    port: int,
    join: str | None,
    labels: Mapping[str, str],
    cpus: int,
    ready: Callable[[str], object],
) -> None:
    """Be the head, or join it, and tell `ready` the cluster's address. Returns only if it fails."""
    if not access.has_ray():
        raise InputError(f"{access.NO_RAY}, so this machine cannot be a node")
    if reason := addresses.cannot_listen(ip):
        raise InputError(f"{ip} is not one of this machine's addresses: {reason}")
    variables = ENVIRONMENT
    if join is not None:
        join = addresses.find_cluster(join)
        variables = ENVIRONMENT | access.admission(join)
    elif reason := addresses.cannot_listen(ip, port):
        raise InputError(f"cannot be the head at {ip}:{port}: {reason}; choose another --port")
    with internals.configured(variables), ExitStack() as stack:
        with access.explained(join or f"{ip}:{port}"):
            node = _start(stack, ip, port, join, labels, cpus)
        ready(node.gcs_address)
        _keep(node, threading.Event())


def _start(
    stack: ExitStack,
    ip: str,
    port: int,
    join: str | None,
    labels: Mapping[str, str],
    cpus: int,
    session: str = "session_",
) -> Any:
    """Start a head, or a node that joins the head at `join`. Closing the stack ends it."""
    for number in system.ENDING_SIGNALS:
        signal.signal(number, _exit)
    system.adopt_orphans()
    folder = stack.enter_context(
        tempfile.TemporaryDirectory(
            prefix="cabot-", dir=system.short_temporary_path(), ignore_cleanup_errors=True
        )
    )
    stack.callback(system.kill_descendants)  # Ray's own way is slow, and misses a frozen worker
    python = Path(sys.executable)
    if sys.platform != "win32" and shlex.quote(str(python)) != str(python):
        # Ray gives Python's path to a shell unquoted, so reach it by a path that needs no quotes.
        root = sys.prefix if python.is_relative_to(sys.prefix) else python.parent
        Path(folder, "python").symlink_to(root)
        sys.executable = str(Path(folder, "python", python.relative_to(root)))
    logging.getLogger("ray").setLevel(logging.ERROR)
    return internals.start_node(
        head=join is None,
        node_ip_address=ip,
        gcs_address=join,
        gcs_server_port=None if join else port,
        labels=dict(labels),
        num_cpus=cpus,  # for tasks; actors hold none
        num_gpus=0,
        resources={"TPU": 0},  # on finding one, Ray would ask a cloud's metadata server
        object_store_memory=min(max(resources.memory() // 10, 10**8), OBJECT_STORE_BYTES),
        temp_dir=f"{folder}/ray",  # Ray opens this to every user, but not the one above
        session_name=None if join else f"{session}{os.getpid()}",
        no_monitor=True,
        include_log_monitor=False,
        include_dashboard=False,
    )


def _keep(node: Any, dismissed: threading.Event) -> None:
    """Wait until one of the node's processes ends, or it is dismissed."""
    while node.remaining_processes_alive() and not dismissed.wait(0.5):
        pass


def _exit(received: int, frame: object) -> None:
    """Let the first signal unwind the stack, and no later one disturb the clearing up."""
    for number in system.ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(128 + received)


if __name__ == "__main__":
    launcher_gone = threading.Event()
    system.when_input_ends(launcher_gone.set)
    with ExitStack() as ending:
        own = _start(ending, "127.0.0.1", 0, None, {}, int(sys.argv[1]), addresses.PRIVATE_SESSION)
        print(own.gcs_address, Path(own.get_temp_dir_path()).parent, end="\n\n", flush=True)
        _keep(own, launcher_gone)
