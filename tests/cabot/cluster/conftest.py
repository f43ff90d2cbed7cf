import threading
from contextlib import ExitStack

import pytest

from cabot import Simulator
from cabot.cluster.board.coordinator import BoardCoordinator
from cabot.cluster.board.layout import Layout
from cabot.cluster.board.memory import Board
from cabot.cluster.board.worker import BoardWorker
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.remote import RemoteSimulator
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER
from cabot.cluster.worker import Worker
from cabot_common.system import FUTEX

LIMIT = 2**21


class InThreads(RemoteSimulator):
    """The real protocol on real sockets and memory, with a thread in place of each Ray actor."""

    def __init__(self, net, on_board, lesions=(), deadline=30.0):
        super().__init__(net, lesions, learning=True, threads=1)
        self.transports = {
            name: Transport(name, "127.0.0.1", LIMIT) for name in [LAUNCHER, *net.parts]
        }
        directory = {name: transport.address for name, transport in self.transports.items()}
        for transport in self.transports.values():
            transport.set_peers(directory)
        self.sims = {
            part: Simulator(partition.net, lesions, part=part)
            for part, partition in self._partitions.items()
        }
        own = [(self._partitions[n], sim, self.transports[n]) for n, sim in self.sims.items()]
        launcher = self.transports[LAUNCHER], lambda: None, deadline
        if on_board:
            board = Board.create(Layout.of(self._partitions))
            board.close()
            parts = [BoardWorker(*each, board) for each in own]
            coordinator = BoardCoordinator(board, *launcher)
        else:
            parts, coordinator = [Worker(*each) for each in own], Coordinator(net.parts, *launcher)
        self.workers = [threading.Thread(target=part.serve, daemon=True) for part in parts]
        for thread in self.workers:
            thread.start()
        self._attach(coordinator)

    @property
    def synapses(self):
        return sum(sim.synapses for sim in self.sims.values())

    def close(self):
        super().close()
        self._coordinator.stop_workers()
        for thread in self.workers:
            thread.join(10)
        for transport in self.transports.values():
            transport.close()


@pytest.fixture(params=["messages", "board"])
def in_threads(request):
    if request.param == "board" and FUTEX is None:
        pytest.skip("this system has no board")
    with ExitStack() as stack:

        def start(net, **options):
            sim = InThreads(net, request.param == "board", **options)
            stack.callback(sim.close)
            return sim

        yield start
