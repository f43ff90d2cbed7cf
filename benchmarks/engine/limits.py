"""How many synaptic events a second this machine's memory would allow, with nothing else to do."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from numba import njit

from benchmarks.engine import ours, workload
from benchmarks.engine.workload import FAN_OUT, Row
from cabot.backend.kernels.intrinsics import prefetch, uints
from cabot.backend.kernels.rows import AHEAD
from cabot.backend.structs import LINE, aligned

EVENTS = 10**8  # for each figure
PERCENT = 3
REPEATS = 5


@njit
def fetch(addresses: tuple[int, int], spikes: Any) -> int:
    """Read the targets and the weights of these rows, and do nothing with them."""
    total = 0
    for k in range(len(spikes) - AHEAD):
        for address in addresses:
            words = uints(address)
            for j in range(0, FAN_OUT + LINE - 1, LINE):
                prefetch(words, spikes[k + AHEAD] * FAN_OUT + min(j, FAN_OUT - 1))
                total += words[spikes[k] * FAN_OUT + min(j, FAN_OUT - 1)]
    return total


@njit
def scatter(sums: Any, targets: Any) -> None:
    """Add to the sums at these places, which are read as one stream."""
    for target in targets:
        sums[target] += np.float32(1)


@njit
def scatter_with_notice(sums: Any, targets: Any) -> None:
    """The same, asking for each sum a row before it is needed."""
    for k in range(len(targets)):
        prefetch(uints(sums.ctypes.data), targets[min(k + FAN_OUT, len(targets) - 1)])
        sums[targets[k]] += np.float32(1)


def measure(neurons: int) -> dict[str, float]:
    """Events a second for each thing that an event needs, done alone on one thread."""
    _, targets, weights = workload.synapses(Row(neurons))
    rng, events = np.random.default_rng(0), len(targets) * PERCENT // 100
    turns = np.array_split(rng.permutation(neurons), 100 // PERCENT)
    spikes = np.concatenate([np.sort(turn) for turn in turns])
    addresses, sums = (targets.ctypes.data, weights.ctypes.data), aligned(neurons, np.float32)
    places = targets[:events].view(np.uint32)
    row = Row(neurons, PERCENT)
    rates = {
        "Reading every synapse in order": _rate(
            lambda: (targets.max(), weights.view(np.int32).max()), len(targets)
        ),
        "Fetching the rows that fire": _rate(lambda: fetch(addresses, spikes), len(targets)),
        "Adding to scattered targets": max(
            _rate(partial(way, sums, places), events) for way in (scatter, scatter_with_notice)
        ),
    }
    _, *needed = rates.values()
    rates["Those two, one after the other"] = 1 / sum(1 / rate for rate in needed)
    with closing(ours.Runs(row, most_threads=1)) as runs:
        spiked = (runs.tally // workload.ONE_SPIKE).sum()
        return rates | {
            "The engine, which also updates the neurons": FAN_OUT * spiked / runs.seconds()
        }


def second_core(neurons: int) -> float:
    """What a second core adds when there is nothing to share: two simulators at once, over one."""
    row = Row(neurons, PERCENT, learning=False)
    net, gains = ours.network(row), []
    first, second = ours.started(net), ours.started(net)
    second.run(100 // PERCENT // 2)  # so that they do not fetch the same rows together
    with ThreadPoolExecutor(1) as pool:
        for _ in range(REPEATS):
            began = time.perf_counter()
            first.run(row.cycles)
            middle = time.perf_counter()
            other = pool.submit(second.run, row.cycles)
            first.run(row.cycles)
            other.result()
            ended = time.perf_counter()
            second.run(row.cycles)  # to stay as far ahead
            gains.append(2 * (middle - began) / (ended - middle))
    return median(gains)


def _rate(work: Callable[[], object], events: int) -> float:
    work()
    repeats = max(EVENTS // events, 3)
    began = time.process_time()
    for _ in range(repeats):
        work()
    return repeats * events / (time.process_time() - began)
