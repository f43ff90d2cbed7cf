import tempfile
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest

from cabot import Simulator
from cabot.cluster.actor import open_transport
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.remote import RemoteSimulator
from cabot.cluster.transport.base import LAUNCHER
from cabot.cluster.worker import Worker

LIMIT = 2**21


class InThreads(RemoteSimulator):
    """The real protocol on real sockets, with a thread in place of each Ray actor."""

    def __init__(self, net, folder, lesions=(), deadline=30.0):
        super().__init__(net, lesions, learning=True, threads=1)
        self.transports = {
            name: open_transport(name, "127.0.0.1", folder, LIMIT)
            for name in [LAUNCHER, *net.parts]
        }
        directory = {name: transport.address for name, transport in self.transports.items()}
        for transport in self.transports.values():
            transport.set_peers(directory)
        self.sims = {
            part: Simulator(partition.net, lesions, part=part)
            for part, partition in self._partitions.items()
        }
        parts = [
            Worker(self._partitions[n], sim, self.transports[n]) for n, sim in self.sims.items()
        ]
        self.workers = [threading.Thread(target=part.serve, daemon=True) for part in parts]
        for thread in self.workers:
            thread.start()
        self._attach(Coordinator(net.parts, self.transports[LAUNCHER], lambda: None, deadline))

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


@pytest.fixture(params=["curve", "unix"])
def in_threads(request):
    with ExitStack() as stack:
        folder = None
        if request.param == "unix":  # pytest's own folders can be too deep for a socket
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))

        def start(net, **options):
            sim = InThreads(net, folder, **options)
            stack.callback(sim.close)
            return sim

        yield start
