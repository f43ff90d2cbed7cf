"""What runs in a Ray actor: build one part, open its transport, and serve."""

import gc
import os
import pickle
import socket
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from cabot.backend.compiler import cache_folder
from cabot.cluster.board import memory
from cabot.cluster.board.worker import BoardWorker
from cabot.cluster.partition import Partition
from cabot.cluster.transport.curve import Address, Transport
from cabot.cluster.versions import versions
from cabot.cluster.worker import Worker
from cabot.simulator import Simulator
from cabot_common.garbage import uncollected
from cabot_common.links import ip_address


class Built(NamedTuple):
    """What the launcher needs to know of a part once it is built."""

    pid: int
    host: str
    synapses: int
    state_bytes: int


def must_compile() -> bool:
    """Whether this machine has yet to compile the kernels."""
    folder = cache_folder()
    return folder is None or not (folder / "ready").exists()


def look_up(hosts: Iterable[str]) -> dict[str, str]:
    """The addresses of those of these hosts that this machine can find."""
    found = {}
    for host in hosts:
        with suppress(OSError):
            found[host] = ip_address(host)
    return found


class PartActor:
    """The launcher calls these methods in order, and the last three again at each restart."""

    def greet(self) -> tuple[dict[str, str], bool]:
        """This machine's versions, and whether it has yet to compile the kernels."""
        return versions(), must_compile()

    def build(self, partition: bytes, options: Mapping[str, Any]) -> Built:
        """The partition comes pickled, because Ray would hand over its arrays read-only."""
        with uncollected():
            self._partition: Partition = pickle.loads(partition)
            self._sim = Simulator(self._partition.net, part=self._partition.part, **options)
            gc.freeze()  # a collection that walked all this would hold up every other part
        state = self._sim.state()
        size = sum(array.nbytes + len(key) + 100 for key, array in state.items())
        return Built(os.getpid(), socket.gethostname(), self._sim.synapses, size)

    def look_up(self, hosts: Iterable[str]) -> dict[str, str]:
        """The addresses of some hosts, as this machine knows them."""
        return look_up(hosts)

    def listen(self, host: str, limit: int, board: memory.Handle | None) -> tuple[Address, bool]:
        """Open a new transport, with new keys. Also open the board, and say if that worked."""
        self._transport = Transport(self._partition.part, host, limit)
        self._board = None
        if board:
            with suppress(OSError):
                self._board = memory.Board.open(board)
                self._board.close()
                memory.kernels()
        return self._transport.address, self._board is not None

    def serve(self, directory: Mapping[str, Address], on_board: bool) -> None:
        """Run cycles until stopped. Ray has no hand in them."""
        own = self._partition, self._sim, self._transport
        try:
            self._transport.set_peers(directory)
            (BoardWorker(*own, self._board) if on_board and self._board else Worker(*own)).serve()
        finally:
            self._transport.close()
