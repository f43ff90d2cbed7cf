"""The launcher's side of the board."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from cabot.cluster.board.layout import READY
from cabot.cluster.board.memory import Board, kernels, slice_end
from cabot.cluster.coordinator import OUT_OF_STEP, Coordinator
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER
from cabot.groups import Subnet


class BoardCoordinator(Coordinator):
    """Grants cycles on the board, and reads the watched spikes from it."""

    def __init__(
        self, board: Board, transport: Transport, check: Callable[[], None], deadline: float
    ) -> None:
        self._board, self._parts = board, board.layout.names[:-1]
        super().__init__(self._parts, transport, check, deadline)
        self._grant = partial(kernels().grant, board.rows, board.layout.hears)
        self._post = partial(kernels().post, board.rows, board.layout.hears)
        self._everyone = np.ones(len(self._parts), np.bool_)
        self._counts = board.spikes.data  # which is quicker to index
        self.watch([])

    def watch(self, subnets: Iterable[Subnet]) -> None:
        super().watch(subnets)
        self._watchers = np.array([bool(self._watched[part]) for part in self._parts])
        names = [name for names in self._watched.values() for name in names]
        self._slots = [(name, self._board.layout.routes[name, LAUNCHER][0]) for name in names]

    def _run(self, cycles: int, await_all: bool) -> None:
        if self._queued_bytes or self._halted:
            self._exchange([part for part in self._parts if self._queues[part]], 0, set())
        self._halted = OUT_OF_STEP  # unless the parts come
        self._cycles += cycles
        awaited = self._everyone if await_all else self._watchers
        if self._grant(awaited, self._cycles, slice_end()) != READY:
            for _ in self._patience(self._deadline):
                if self._grant(awaited, self._cycles, slice_end()) == READY:
                    break
                if message := self._transport.receive(wait=False):
                    self._check_fault(message)
            else:
                raise self._find_lost_part()
        self._halted = None
        spikes, counts = self._board.spikes, self._counts
        self.fired = {name: spikes[at + 1 : at + 1 + counts[at]] for name, at in self._slots}

    def _command(self, part: str, cycles: int, answer: bool) -> None:
        super()._command(part, cycles, answer)
        self._post(self._parts.index(part), self._numbers[part])
