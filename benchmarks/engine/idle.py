"""What eligibility traces cost while nothing uses them."""

import time

import numpy as np

from benchmarks.engine import ours
from benchmarks.engine.workload import Row

SETTLING, TIMED = 300, 1000  # cycles


def measure(neurons: int, learning: str) -> tuple[float, float]:
    """The seconds of a silent cycle after a burst of firing, and the share of live traces then."""
    net = ours.network(Row(neurons, learning=learning))
    sim = ours.started(net)
    sim.run(100)
    sim.lesion(net.subnets["cells"])
    sim.run(SETTLING)
    began = time.process_time()
    sim.run(TIMED)
    seconds = (time.process_time() - began) / TIMED
    traces = [array for key, array in sim.state().items() if key.startswith("eligibility/")]
    return seconds, np.mean(traces[0] != 0) if traces else 0
