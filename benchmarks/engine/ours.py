"""The engine's side of the comparison."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import cabot
from benchmarks.engine import workload
from benchmarks.engine.workload import Row
from cabot import FLIF, Correlational, Explicit, Group, Network, Simulator


def learning(row: Row, cells: Group) -> Any:
    if not row.timed:
        return Correlational(workload.LEARNING_RATE) if row.learning else None
    rule = cabot.STDP(workload.POTENTIATION, workload.DEPRESSION, workload.TAU, workload.TAU)
    by, against = cells[: workload.MODULATORS], cells[workload.MODULATORS : 2 * workload.MODULATORS]
    modulated = cabot.Modulated(rule, by, against, workload.ELIGIBILITY_TAU)
    return rule if row.learning == "STDP" else modulated


def network(row: Row) -> Network:
    net = Network()
    neuron = FLIF(workload.THRESHOLD, workload.DECAY, workload.FATIGUE, row.recovery)
    if row.noise:  # release 1.0.0 runs this file too, and has neither noise nor delays
        neuron = replace(neuron, noise=row.noise)
    cells = net.subnet("cells", row.neurons, neuron)
    rule = learning(row, cells)
    synapses = workload.synapses(row)
    if row.delays == 1:
        net.connect(cells, cells, Explicit(*synapses), rule)
        return net
    delays = workload.delays(row)
    for delay in range(1, row.delays + 1):
        own = (column[delays == delay] for column in synapses)
        net.connect(cells, cells, Explicit(*own), rule, delay)
    return net


def started(net: Network, threads: int = 1) -> Simulator:
    """A simulator at cycle 0, with the workload's drive and first fatigue."""
    sim = Simulator(net, threads=threads)
    drive, fatigue = workload.start(net.neurons)
    sim.drive(net.subnets["cells"], drive)
    sim.restore(sim.state() | {"fatigue/cells": fatigue})
    return sim


class Runs:
    """A row's network on one thread and on two, to be timed again and again from its start.

    Attributes:
        tally: Its spikes, as in a `Result`.
    """

    def __init__(self, row: Row, most_threads: int = 2) -> None:
        net, self._row = network(row), row
        self._sims = {threads: started(net, threads) for threads in {1, most_threads}}
        sim, self.tally = self._sims[1], np.zeros(row.neurons, np.int64)
        self._first = sim.state()
        for cycle in range(row.cycles):
            sim.step()
            self.tally[sim.fired(net.subnets["cells"])] += workload.ONE_SPIKE + cycle
        self._digest = sim.digest()

    def seconds(self, threads: int = 1, clock: Callable[[], float] = time.process_time) -> float:
        sim = self._sims[threads]
        sim.restore(self._first)
        began = clock()
        sim.run(self._row.cycles)
        seconds = clock() - began
        if sim.digest() != self._digest:
            raise SystemExit(f"{self._row}: two runs of the engine gave different spikes")
        return seconds

    def close(self) -> None:
        for sim in self._sims.values():
            sim.close()
