"""The networks that every simulator runs. It needs only numpy, so that the peers can import it.

Fatigue sets the rate: a neuron that gains f with a spike and loses r in each other cycle fires in
r / (f + r) of them. So every neuron takes its turn, and no small set of rows stays in the cache.
"""

import json
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FAN_OUT = 60
THRESHOLD, DECAY, FATIGUE = 4, 2, 4
LEARNING_RATE = 1 / 64
GRAIN = 256  # fatigue moves in 256ths, which float32 adds up exactly in any order
ONE_SPIKE = 2**32

RULES = "correlational", "STDP", "modulated STDP"
POTENTIATION, DEPRESSION, TAU, ELIGIBILITY_TAU = 0.01, 0.016, 2, 100
MODULATORS = 1000  # the first so many neurons modulate for, and as many more against


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    neurons: int
    percent: int = 3
    learning: str = ""  # or one of RULES
    fan_out: int = FAN_OUT
    delays: int = 1  # each synapse has one from 1 up to this
    noise: float = 0  # in thresholds

    @property
    def timed(self) -> bool:
        return "STDP" in self.learning

    @property
    def recovery(self) -> float:
        return round(GRAIN * FATIGUE * self.percent / (100 - self.percent)) / GRAIN

    @property
    def cycles(self) -> int:
        """Enough for every neuron to have its turn at 1%."""
        return max(100, 3 * 10**9 // (self.neurons * self.fan_out))


class Result(NamedTuple):
    """A timed run.

    Attributes:
        seconds: Spent in the cycles, with no building or compiling.
        tally: For each neuron, the sum over its spikes of `ONE_SPIKE` plus the cycle.
    """

    seconds: float
    tally: NDArray[np.int64]


def synapses(row: Row) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Sources, targets and weights: different targets drawn uniformly, and both signs."""
    rng, neurons, fan_out = np.random.default_rng(1), row.neurons, row.fan_out
    targets = rng.integers(neurons - fan_out + 1, size=(neurons, fan_out), dtype=np.int32)
    targets.sort()
    targets += np.arange(fan_out, dtype=np.int32)
    weights = rng.random(neurons * fan_out, np.float32)
    weights -= np.float32(0.5)
    weights *= np.float32((FAN_OUT / fan_out) ** 0.5)  # so that their sum varies as much
    if row.timed:
        weights = np.abs(weights)
    if row.delays > 1:  # simulators add up the delays in different orders
        weights = np.round(GRAIN * weights) / np.float32(GRAIN)
    return np.repeat(np.arange(neurons, dtype=np.int32), fan_out), targets.ravel(), weights


def delays(row: Row) -> NDArray[Any]:
    """For each synapse, in cycles."""
    return np.random.default_rng(3).integers(1, row.delays + 1, row.neurons * row.fan_out, np.int8)


def start(neurons: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each neuron's drive, and a first fatigue that spreads the first spikes out evenly."""
    rng = np.random.default_rng(2)
    drive = rng.uniform(6, 8, neurons)
    fatigue = DECAY * drive - THRESHOLD + rng.uniform(0, FATIGUE, neurons)
    return drive.astype(np.float32), (np.round(GRAIN * fatigue) / GRAIN).astype(np.float32)


def serve(prepare: Callable[..., Callable[[], Result]]) -> None:
    """Be a peer: build the row on the command line, and run it once for each line of input."""
    file, row, *options = sys.argv[1:]
    answers = os.dup(1)
    os.dup2(2, 1)  # so that nothing that the simulator prints passes for an answer
    run = prepare(Row(*json.loads(row)), *options)
    for _ in sys.stdin:
        np.savez(file, **run()._asdict())
        os.write(answers, b"done\n")
