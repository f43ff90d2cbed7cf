"""ANNarchy's side, which runs in an environment of its own: one thread, float32, no monitor."""

import time
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from benchmarks.engine import workload
from benchmarks.engine.workload import Result, Row

# Its own flags, and no fused multiply-adds, so that it rounds as the source says.
FLAGS = "-march=native -O3 -ffp-contract=off"


def prepare(row: Row, folder: str) -> Callable[[], Result]:
    import ANNarchy  # which prints, and so must wait until that cannot pass for an answer

    # Recovery comes in every cycle, so a spike adds it back. It would reorder a sum of three.
    neuron = ANNarchy.Neuron(
        parameters=f"""
            drive = 0.0
            keep = {1 / workload.DECAY} : population
            recovery = {row.recovery} : population
        """,
        equations="""
            heard = A * keep + g_exc
            A = heard + drive
            F = F - recovery : min = 0.0
            spikes = spikes : int
            cycles = cycles : int
        """,
        spike=f"A - F >= {workload.THRESHOLD}",
        reset=f"""
            A = 0
            F += {workload.FATIGUE} + recovery
            spikes += 1
            cycles += t
        """,
    )
    net = ANNarchy.Network(dt=1.0)
    net.config(dtype=ANNarchy.float32, num_threads=1)
    cells = net.create(row.neurons, neuron)
    sources, targets, weights = workload.synapses(row)
    matrix = csr_matrix((weights, (sources, targets)), (row.neurons, row.neurons))
    net.connect(cells, cells, "exc").from_sparse(matrix)
    net.compile(directory=f"{folder}/annarchy", compiler_flags=FLAGS, silent=True)
    drive, fatigue = workload.start(row.neurons)

    def run() -> Result:
        net.reset()
        cells.drive, cells.F = drive, fatigue + np.float32(row.recovery)
        began = time.process_time()
        net.simulate(row.cycles)
        seconds = time.process_time() - began
        return Result(seconds, workload.ONE_SPIKE * cells.spikes.astype(np.int64) + cells.cycles)

    return run


if __name__ == "__main__":
    workload.serve(prepare)
