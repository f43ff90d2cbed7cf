"""A part's side of the board."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from cabot.backend.structs import BLOCK
from cabot.cluster.board.layout import MAIL, READY, ROUTE
from cabot.cluster.board.memory import Board, kernels, slice_end
from cabot.cluster.partition import Partition
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER
from cabot.cluster.worker import Worker
from cabot.groups import Group
from cabot.simulator import Simulator


class BoardWorker(Worker):
    """Runs the cycles that the board grants, and takes only other commands by message."""

    def __init__(
        self, partition: Partition, sim: Simulator, transport: Transport, board: Board
    ) -> None:
        super().__init__(partition, sim, transport)
        self._layout, self._built = board.layout, sim._built
        self._row = board.layout.names.index(partition.part)
        self._tables = (
            board.rows,
            board.layout.hears,
            board.spikes,
            sim._built.subnets,
            sim._built.clocks,
        )
        self._wanted: dict[tuple[str, str], NDArray[np.uint8]] = {}  # routes hold their addresses
        incoming = [
            self._route(group, partition.part)
            for groups in partition.receives.values()
            for group in groups
        ]
        self._outgoing = [
            self._route(group, reader)
            for reader, groups in partition.sends.items()
            for group in groups
        ]
        self._hear = partial(kernels().hear, *self._tables, np.array(incoming, ROUTE), self._row)
        self._watch([])

    def _route(self, group: Group, reader: str) -> tuple[int, ...]:
        name, wanted = group.subnet.name, np.zeros(-(-group.subnet.size // BLOCK) * BLOCK, np.bool_)
        wanted[group.indices] = True
        bits = self._wanted.setdefault((name, reader), np.packbits(wanted, bitorder="little"))
        index = self._built.populations[name].index
        return index, *self._layout.routes[name, reader], bits.ctypes.data

    def _watch(self, subnets: list[Group]) -> None:
        super()._watch(subnets)
        routes = self._outgoing + [self._route(subnet, LAUNCHER) for subnet in subnets]
        self._publish = partial(
            kernels().publish, *self._tables, np.array(routes, ROUTE), self._row
        )

    def _send_bundles(self) -> None:
        self._bundle_bytes += self._publish(self._turn, self._cycles)

    def _await_command(self) -> None:
        while not self._commands:
            if (outcome := self._hear(self._commands_taken, True, slice_end())) == READY:
                self._step()
            elif outcome == MAIL:
                self._read_message(LAUNCHER)
            else:
                self._read_message(self._layout.names[outcome], wait=False)

    def _await_bundles(self) -> None:
        while (outcome := self._hear(self._commands_taken, False, slice_end())) != READY:
            self._read_message(self._layout.names[outcome], wait=False)
