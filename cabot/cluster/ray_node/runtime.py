"""The launcher's connection to Ray: a private node on loopback, or a cluster that it joins."""

from __future__ import annotations

import logging
import os
import secrets
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar, Self
from unittest import mock

from cabot.cluster.errors import ClusterError
from cabot.cluster.ray_node import node
from cabot.cluster.ray_node.addresses import (
    REACH_SECONDS,
    NodeInfo,
    cannot_listen,
    cannot_reach,
    check_reachable,
    explained,
)
from cabot_common.files import InputError

START_SECONDS = 60
STOP_SECONDS = 5
SHIPPED_PACKAGES = ("cabot", "cabot_common")  # all that an actor imports of this project
PROJECT = Path(__file__).parents[3]


class Runtime:
    """Ray, for any number of `Cluster`s.

    With no address it starts a private node, which listens on loopback only and ends with this
    process. It returns at once, and `actors` workers start while the caller builds its network.
    """

    _connected: ClassVar[Runtime | None] = None  # a process can be connected to one Ray only

    def __init__(self, address: str | None = None, actors: int = 1) -> None:
        self.private_folder: Path | None = None  # a private node's, once connected
        self.address = address
        self._host: str | None = None
        self._stack = ExitStack()
        self._borrowers = 0  # of one that `shared` made
        self._environment = dict(node.ENVIRONMENT)
        if address is None:
            self._environment |= {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
            self._start_private_node(actors)
        else:
            check_reachable(address)

    @classmethod
    @contextmanager
    def shared(cls, address: str | None, actors: int) -> Iterator[Runtime]:
        """The runtime that is connected to this address, or a new one for as long as it is used."""
        runtime = cls._connected
        if runtime is None or runtime.address != address:
            runtime = cls(address, actors)
        elif not runtime._borrowers:  # its maker closes it
            yield runtime
            return
        runtime._borrowers += 1
        try:
            yield runtime
        finally:
            runtime._borrowers -= 1
            if not runtime._borrowers:
                runtime.close()

    def connect(self) -> str:
        """Wait until Ray is ready, and return this machine's address in the cluster."""
        if self._host is None:
            self._stack.enter_context(mock.patch.dict(os.environ, self._environment))
            self._host = self._join(self.address or self._private_address())
            Runtime._connected = self
            self._stack.callback(setattr, Runtime, "_connected", None)
        return self._host

    def machines(self) -> list[NodeInfo]:
        """The nodes that answer now. Ray itself takes a minute to notice a lost one."""
        import ray

        if not self.address and self._node.poll() is not None:
            raise ClusterError("Ray's own processes have died")
        try:
            nodes = ray.nodes()
        except ray.exceptions.RayError as error:
            raise ClusterError(f"Ray's head node does not answer: {error}") from error
        return [
            NodeInfo(each["NodeID"], each["NodeManagerAddress"], each["Labels"])
            for each in nodes
            if each["Alive"]
            and not cannot_reach(each["NodeManagerAddress"], each["NodeManagerPort"])
        ]

    def close(self) -> None:
        """Leave the cluster, and end the private node if there is one."""
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _start_private_node(self, actors: int) -> None:
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
        path = os.pathsep.join(filter(None, [str(PROJECT), os.environ.get("PYTHONPATH")]))
        self._errors = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._node = subprocess.Popen(
            [sys.executable, "-P", node.__file__, str(max(actors, 1))],
            env=inherited | self._environment | {"PYTHONPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,  # Ctrl-C is for the launcher, which may still want a state
        )
        self._stack.callback(self._stop_private_node)

    def _private_address(self) -> str:
        output: Any = self._node.stdout
        if not select.select([output], [], [], START_SECONDS)[0]:
            raise ClusterError(f"Ray did not start within {START_SECONDS} s")
        if line := output.readline():
            address, folder = line.decode().split()
            self.private_folder = Path(folder)
            return str(address)
        self._errors.seek(0)
        errors = self._errors.read().decode(errors="replace").strip()
        raise ClusterError(f"Ray did not start: {last_line(errors)}")

    def _stop_private_node(self) -> None:
        self._node.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._node.communicate(timeout=STOP_SECONDS)
        if self._node.returncode in (None, -signal.SIGKILL):  # it has not cleared up
            with suppress(ProcessLookupError):
                os.killpg(self._node.pid, signal.SIGKILL)
            self._node.wait()
            if self.private_folder:
                shutil.rmtree(self.private_folder, ignore_errors=True)

    def _join(self, address: str) -> str:
        import ray
        from ray._raylet import AuthenticationTokenLoader

        if ray.is_initialized():
            raise ClusterError("this process already uses Ray: give each Cluster the same runtime")
        AuthenticationTokenLoader.instance().reset_cache()
        # Ray would print its own long account of a dead actor on standard output.
        self._stack.enter_context(mock.patch("ray._private.worker.print_to_stdstream"))
        code = {"py_modules": [str(PROJECT / package) for package in SHIPPED_PACKAGES]}
        on_sigterm = signal.getsignal(signal.SIGTERM)
        try:
            with explained(address):
                host = _own_node(address)
                self._stack.callback(_disconnect)
                ray.init(
                    address,
                    _node_ip_address=host,
                    runtime_env=code if self.address else None,
                    log_to_driver=False,
                    logging_level=logging.ERROR,
                )
        finally:
            if on_sigterm is not None and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGTERM, on_sigterm)  # Ray puts in its own
        return host


def last_line(text: str) -> str:
    """The line of a traceback that says what happened."""
    return text.strip().rpartition("\n")[2] or "no reason was given"


def _own_node(address: str) -> str:
    """The address of the cluster's node on this machine, through which a launcher must talk."""
    from ray._raylet import GcsClient

    nodes = GcsClient(address=address).get_all_node_info(timeout=REACH_SECONDS).values()
    for each in nodes:
        if each.state == each.ALIVE and not cannot_listen(each.node_manager_address, 0):
            return str(each.node_manager_address)
    raise InputError(
        f"this machine is not a node of the cluster at {address}: "
        f"first run `python -m launch node --ip THIS_MACHINE --join {address}`"
    )


def _disconnect() -> None:
    """Ray's shutdown waits for ever for a head that is cut off."""
    import ray

    shutdown = threading.Thread(target=ray.shutdown, daemon=True)
    shutdown.start()
    shutdown.join(STOP_SECONDS)
