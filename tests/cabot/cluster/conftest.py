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
        super().__init__(net, learning=True)
        self.mailboxes = {
            name: open_transport(name, "127.0.0.1", folder, LIMIT)
            for name in [LAUNCHER, *net.parts]
        }
        directory = {name: mailbox.address for name, mailbox in self.mailboxes.items()}
        for mailbox in self.mailboxes.values():
            mailbox.meet(directory)
        self.sims = {
            part: Simulator(share.net, lesions, part=part) for part, share in self._shares.items()
        }
        keys = {part: list(sim.state()) for part, sim in self.sims.items()}
        parts = [Worker(self._shares[name], self.sims[name], self.mailboxes[name]) for name in keys]
        self.threads = [threading.Thread(target=part.serve, daemon=True) for part in parts]
        for thread in self.threads:
            thread.start()
        self._conduct(Coordinator(keys, self.mailboxes[LAUNCHER], lambda: None, deadline), keys)

    def close(self):
        self._conductor.dismiss()
        for thread in self.threads:
            thread.join(10)
        for mailbox in self.mailboxes.values():
            mailbox.close()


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
