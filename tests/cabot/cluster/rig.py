"""What the cluster's tests, and the programs that they run in namespaces, have in common."""

import contextlib
import os
import socket
from pathlib import Path

import numpy as np

from benchmarks.tools.namespaces import ip, tunnel
from cabot import FLIF, Compensatory, Correlational, Network, Random, ShortTerm, Simulator
from cabot.backend.compiler import cache_folder

PROJECT = Path(__file__).parents[3]
PARTS = ["ear", "eye", "hand"]


def network(seed=1):
    """Three parts, with a loop, a one-way link, and each kind of learning across parts."""
    net = Network(seed)
    noisy = FLIF(threshold=4, decay=2, fatigue=1, recovery=0.5, spontaneous=0.02)
    eye, ear = net.subnet("eye.cells", 300, noisy), net.subnet("ear", 200, noisy)
    palm = net.subnet("hand.palm", 250, FLIF(fatigue=1, recovery=0.5))
    thumb = net.subnet("hand.thumb", 50, FLIF())
    net.connect(eye, palm, Random((0.2, 1.0), fan_out=30), Compensatory(saturation=20))
    net.connect(eye[::3], thumb, Random(1.5, fan_out=10))
    net.connect(ear[50:150], palm, Random(0.8, fan_out=30), Correlational())
    net.connect(palm, thumb, Random(0.5, fan_out=5))
    net.connect(palm[::-2], eye, Random(0.3, fan_out=20), ShortTerm())
    net.connect(thumb, eye, Random(-0.5, fan_out=10))
    return net


def one_part():
    net = Network()
    net.subnet("cells", 100, FLIF(spontaneous=0.1))
    return net


def environment_of_a_user(home):
    """With no settings of Ray's, but with the kernels that are compiled already."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
    cache = str(cache_folder().parents[1])
    return environment | {"PYTHONPATH": str(PROJECT), "HOME": str(home), "XDG_CACHE_HOME": cache}


def exercise(sim, cycles=40):
    """Act as a body does: each cycle's input depends on the last cycle's output."""
    eye, ear, palm = (sim.net.subnets[name] for name in ("eye.cells", "ear", "hand.palm"))
    for _ in range(cycles):
        fired = sim.fired(palm[10:200])
        rng = np.random.default_rng([sim.cycle, *fired])
        sim.drive(eye, rng.uniform(0, 2.5, eye.size))
        sim.clamp(ear[60:70], len(fired) % 2 == 0)
        sim.step()
    sim.run(5 * cycles)
    return sim.digest()


def local_digest(times=1):
    sim = Simulator(network())
    return [exercise(sim) for _ in range(times)][-1]


class WayOut:
    """A namespace's default route. It leads nowhere, and keeps what is sent along it."""

    FAR_END = "10.99.0.2"

    def __init__(self):
        self._file = tunnel("out0")
        ip("address add 10.99.0.1/24 dev out0")
        with contextlib.suppress(FileNotFoundError):  # the kernel's own IPv6 greetings
            Path("/proc/sys/net/ipv6/conf/out0/disable_ipv6").write_text("1")
        ip("link set out0 up")
        ip("route add default dev out0")
        Path("/proc/sys/net/ipv4/ip_forward").write_text("1")

    def destinations(self):
        """Where packets have gone. The last is our own, which shows that they are seen."""
        with socket.socket(type=socket.SOCK_DGRAM) as own:
            own.sendto(b"", (self.FAR_END, 9))
        found = []
        with contextlib.suppress(BlockingIOError):
            while True:
                found.append(socket.inet_ntoa(os.read(self._file, 2**16)[16:20]))
        return found
