"""The launcher's connection to Ray: the program's own, one that it joins, or a private one."""

from __future__ import annotations

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, Self

from cabot.cluster.errors import ClusterError
from cabot.cluster.ray_node import access, addresses, internals, shipping
from cabot.cluster.ray_node.addresses import AUTO, NodeInfo
from cabot.cluster.ray_node.private import STOP_SECONDS, PrivateNode
from cabot_common.files import InputError
from cabot_common.system import ENDING_SIGNALS

REGISTER_SECONDS = 30  # for a node that has just been started to be listed by its head


class Runtime:
    """Ray, for any number of clusters.

    If the program has called `ray.init()`, that session is used, and left running. Otherwise it
    joins the cluster at `address`, which is HOST:PORT or "auto". With no address it starts a
    private node, which listens on loopback only and ends with this process. It returns at once.

    Args:
        address: The cluster to join, if any.
        actors: How many processes a private node starts while the caller builds its network.

    Attributes:
        awaited: What `connect` waits for, in words.
    """

    _connected: ClassVar[Runtime | None] = None  # a process can be connected to one Ray only

    def __init__(self, address: str | None = None, actors: int = 1) -> None:
        if not access.has_ray():
            raise InputError(f"{access.NO_RAY}: use a Simulator, or give no --address")
        self.address = self._asked = address
        self._host: str | None = None
        self._private: PrivateNode | None = None
        self._stack = ExitStack()
        self._users = 0  # of one that `shared` made
        if self._program_has_ray():
            self.awaited = "Using this program's Ray"
        elif address is None:
            self.awaited, self._private = "Starting Ray", PrivateNode(actors)
            self._stack.callback(self._private.close)
        else:
            self.address = addresses.find_cluster(address)
            self.awaited = f"Joining Ray at {self.address}"

    @classmethod
    @contextmanager
    def shared(cls, address: str | None, actors: int) -> Iterator[Runtime]:
        """The runtime that is connected to this address, or a new one for as long as it is used.

        Args:
            address: The cluster to join, if any.
            actors: How many processes a new private node starts at once.
        """
        runtime = cls._connected
        if runtime is None or address not in (runtime.address, runtime._asked):
            runtime = cls(address, actors)
        elif not runtime._users:  # its maker closes it
            yield runtime
            return
        runtime._users += 1
        try:
            yield runtime
        finally:
            runtime._users -= 1
            if not runtime._users:
                runtime.close()

    def connect(self) -> str:
        """Wait until Ray is ready, and return this machine's address in the cluster."""
        if self._host is not None:
            return self._host
        if other := Runtime._connected:
            where = f"the cluster at {other.address}" if other.address else "a private Ray"
            raise ClusterError(
                f"this process is connected to {where}, and can use only one Ray at a time: "
                "close what uses that one, or give each Cluster the same address or runtime"
            )
        if self._program_has_ray():
            self._host = self._adopt()
        else:
            with ExitStack() as stack:
                self._host = self._join(stack)
                Runtime._connected = self
                stack.callback(setattr, Runtime, "_connected", None)
                self._stack.push(stack.pop_all())
        return self._host

    def check(self) -> None:
        """Raise ClusterError if Ray has ended. A call to it would then start another."""
        import ray

        if not ray.is_initialized():
            raise ClusterError("Ray has been shut down: close the Cluster first")

    def machines(self) -> list[NodeInfo]:
        """The nodes that answer now. Ray itself takes a minute to notice a lost one."""
        return [
            NodeInfo(each["NodeID"], host, each["Labels"])
            for each in self.nodes()
            if (host := each["NodeManagerAddress"])
            and not addresses.cannot_reach(f"{host}:{each['NodeManagerPort']}")
        ]

    def nodes(self) -> list[dict[str, Any]]:
        """Ray's records of the nodes that it takes to be alive."""
        import ray

        self.check()
        if self._private and self._private.ending():
            raise ClusterError("Ray's own processes have died")
        try:
            return [each for each in ray.nodes() if each["Alive"]]
        except ray.exceptions.RayError as error:
            raise ClusterError(f"Ray's head node does not answer: {error}") from error

    def shipped(self, packages: tuple[str, ...]) -> dict[str, Any] | None:
        """The runtime environment in which a node has these packages, as they are here."""
        return None if self._private else shipping.shipped(packages)

    def close(self) -> None:
        """Leave the cluster, and end the private node if there is one."""
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @classmethod
    def _program_has_ray(cls) -> bool:
        ray = sys.modules.get("ray")
        return bool(ray and not cls._connected and ray.is_initialized())

    def _adopt(self) -> str:
        import ray

        self._private = None
        self._stack.close()  # a private node may have been started before the program's own
        if ray.util.client.ray.is_connected():
            raise addresses.client_refusal("this program's ray:// link")
        own = ray.get_runtime_context().gcs_address
        if self._asked not in (None, AUTO) and not addresses.same_cluster(own, self._asked or ""):
            raise InputError(
                f"this program's ray.init() is connected to {own}, not to {self._asked}: "
                "give no address, or call ray.shutdown() first"
            )
        if os.environ.get("RAY_AUTH_MODE", "").lower() == "disabled":
            access.warn_of_no_token(own)
        return str(ray.util.get_node_ip_address())

    def _join(self, stack: ExitStack) -> str:
        if self._private:
            stack.enter_context(internals.configured(self._private.variables))
            address = self._private.address()
        else:
            address = addresses.find_cluster(self.address or AUTO)  # it may have gone since
            variables = access.ENVIRONMENT | access.admission(address)
            stack.enter_context(internals.configured(variables))
        import ray

        with _own_handlers(), access.explained(address):
            host = _own_node(address)
            stack.callback(_disconnect)
            ray.init(
                address, _node_ip_address=host, log_to_driver=False, logging_level=logging.ERROR
            )
        return host


@contextmanager
def _own_handlers() -> Iterator[None]:
    """Put back the program's handlers of signals, where Ray puts in its own."""
    handlers = {number: signal.getsignal(number) for number in ENDING_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)


def _own_node(address: str) -> str:
    """The address of the cluster's node on this machine, through which a launcher must talk."""
    deadline = time.monotonic() + REGISTER_SECONDS
    while True:
        for host in internals.node_hosts(address, addresses.REACH_SECONDS):
            if not addresses.cannot_listen(host):
                return host
        starting = any(addresses.same_cluster(address, own) for own in addresses.clusters_here())
        if not starting or time.monotonic() > deadline:
            break
        time.sleep(0.2)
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
