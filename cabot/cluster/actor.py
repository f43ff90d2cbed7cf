"""What runs in a Ray actor: build one part, open its transport, and serve."""

import gc
import os
import pickle
import platform
import socket
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from cabot.backend.compiler import cache_folder
from cabot.cluster.partition import Partition
from cabot.cluster.transport.base import Address, Transport
from cabot.cluster.transport.curve import CurveTransport
from cabot.cluster.transport.unix import UnixTransport
from cabot.cluster.worker import Worker
from cabot.simulator import Simulator


class Built(NamedTuple):
    """What the launcher needs to know of a part once it is built."""

    pid: int
    host: str
    synapses: int
    state_bytes: int


def versions() -> dict[str, str]:
    """The releases that must be the same everywhere, for one seed to give one result."""
    found = {"Python": platform.python_version()} | {n: version(n) for n in ("numpy", "numba")}
    return {name: ".".join(release.split(".")[:2]) for name, release in found.items()}


def must_compile() -> bool:
    """Whether this machine has yet to compile the kernels."""
    folder = cache_folder()
    return folder is None or not (folder / "ready").exists()


def open_transport(name: str, host: str, folder: Path | None, limit: int) -> Transport:
    """A transport on the network, unless everyone shares a private folder."""
    return UnixTransport(name, folder, limit) if folder else CurveTransport(name, host, limit)


class PartActor:
    """The launcher calls these methods in order, and the last two again at each restart."""

    def greet(self) -> tuple[dict[str, str], bool]:
        """This machine's versions, and whether it has yet to compile the kernels."""
        return versions(), must_compile()

    def build(self, partition: bytes, options: Mapping[str, Any]) -> Built:
        """The partition comes pickled, because Ray would hand over its arrays read-only."""
        self._partition: Partition = pickle.loads(partition)
        self._sim = Simulator(self._partition.net, part=self._partition.part, **options)
        gc.freeze()  # a collection that walked all this would hold up every other part
        state = self._sim.state()
        size = sum(array.nbytes + len(key) + 100 for key, array in state.items())
        return Built(os.getpid(), socket.gethostname(), self._sim.synapses, size)

    def listen(self, host: str, folder: Path | None, limit: int) -> Address:
        """Open a new transport, with new keys."""
        self._transport = open_transport(self._partition.part, host, folder, limit)
        return self._transport.address

    def serve(self, directory: Mapping[str, Address]) -> None:
        """Run cycles until stopped. Ray has no hand in them."""
        try:
            self._transport.set_peers(directory)
            Worker(self._partition, self._sim, self._transport).serve()
        finally:
            self._transport.close()
