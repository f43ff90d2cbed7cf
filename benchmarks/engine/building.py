"""The time and memory that a network takes, each measured in a new process."""

import multiprocessing
import resource
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.engine import ours, workload
from cabot import FLIF, Explicit, Network, Random, Simulator


class Cost(NamedTuple):
    """The bytes are all that the process has gained, network and neurons included, a synapse."""

    seconds: float
    peak_bytes: float
    running_bytes: float


def measure(neurons: int, connector: str, learning: str) -> Cost:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (neurons, connector, learning))


def _measure(neurons: int, connector: str, learning: str) -> Cost:
    _build(2 * workload.MODULATORS, connector, learning)  # loads the kernels
    before = psutil.Process().memory_info().rss
    sim, seconds = _build(neurons, connector, learning)
    sim.drive(sim.net.subnets["cells"], 8)
    sim.run(100)
    running = psutil.Process().memory_info().rss
    return Cost(seconds, (_peak() - before) / sim.synapses, (running - before) / sim.synapses)


def _build(neurons: int, connector: str, learning: str) -> tuple[Simulator, float]:
    row = workload.Row(neurons, learning=learning)
    listed = workload.synapses(row) if connector == "Explicit" else None
    began = time.process_time()
    net = Network()
    cells = net.subnet("cells", neurons, FLIF(fatigue=100))
    pattern = Explicit(*listed) if listed else Random((0, 0.5), fan_out=workload.FAN_OUT)
    net.connect(cells, cells, pattern, ours.learning(row, cells))
    return Simulator(net), time.process_time() - began


def _peak() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux's ru_maxrss starts from the parent's peak.
    fields = Path("/proc/self/status").read_text().split()
    return 1024 * int(fields[fields.index("VmHWM:") + 1])
