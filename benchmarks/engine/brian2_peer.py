"""Brian2's side, which runs in an environment of its own.

The model is written for speed: nothing is monitored, every variable is float32, and learning and
delivery share one pass over a spike's synapses.
"""

import atexit
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import brian2 as b2
import numpy as np

from benchmarks.engine import workload
from benchmarks.engine.workload import Result, Row

# Added to Brian2's own flags (-O3 -march=native -ffast-math), so that it rounds as the source says.
EXACT = ["-ffp-contract=off", "-fno-associative-math"]

NEURON = """
A : 1
F : 1
summed : 1
drive : 1 (constant)
fired : boolean
tally : integer
keep : 1 (shared, constant)
threshold : 1 (shared, constant)
recovery : 1 (shared, constant)
deviation : 1 (shared, constant)
"""
SYNAPSE = """
w : 1
rate : 1 (shared, constant)
one : 1 (shared, constant)
"""
UPDATE = """
A = A * keep + summed + drive{noise}
summed = 0
F = (F - recovery) * int(F > recovery)
"""
# Recovery comes in every cycle here, so a spike adds it back.
RESET = f"""
A = 0
F += {workload.FATIGUE} + recovery
tally += {workload.ONE_SPIKE} + t_in_timesteps
"""
# `one` is a float32; with no such factor Brian2 would write doubles into this line.
LEARN = "w += rate * (one * (int(fired_post) - int(w < 0)) - w)\n"
DELIVER = "summed_post += w"


def build(row: Row) -> tuple[b2.NeuronGroup, b2.Synapses]:
    cells = b2.NeuronGroup(
        row.neurons,
        NEURON,
        threshold="A - F >= threshold",
        reset=RESET,
        dtype={"tally": np.int64},
    )
    update = UPDATE.format(noise=" + deviation * randn()" if row.noise else "")
    cells.run_regularly(update + "fired = A - F >= threshold" * row.learning, when="groups")
    cells.keep, cells.threshold = 1 / workload.DECAY, workload.THRESHOLD
    cells.drive, cells.deviation = workload.start(row.neurons)[0], row.noise * workload.THRESHOLD
    synapses = b2.Synapses(cells, cells, SYNAPSE, on_pre=LEARN * row.learning + DELIVER)
    sources, targets, weights = workload.synapses(row)
    synapses.connect(i=sources, j=targets)
    synapses.w[:], synapses.rate, synapses.one = weights, workload.LEARNING_RATE, 1
    if row.delays > 1:
        synapses.delay = (workload.delays(row) - 1.0) * b2.defaultclock.dt
    return cells, synapses


def first_fatigue(row: Row) -> np.ndarray:
    return workload.start(row.neurons)[1] + np.float32(row.recovery)


def standalone(row: Row) -> Callable[[], Result]:
    """Compile a program, whose code is kept for the next time."""
    shape = row.neurons, row.learning, row.fan_out, row.delays, row.noise
    program = Path(sys.prefix, "program-" + "-".join(map(str, shape)))
    for data in ("static_arrays", "results"):
        atexit.register(shutil.rmtree, program / data, ignore_errors=True)
    b2.set_device("cpp_standalone", build_on_run=False)
    cells, synapses = build(row)
    b2.Network(cells, synapses).run(row.cycles * b2.defaultclock.dt, namespace={})
    b2.device.build(directory=str(program), run=False)

    def run() -> Result:
        values = {cells.F: first_fatigue(row), cells.recovery: np.float32(row.recovery)}
        b2.device.run(run_args=values, with_output=False)
        return Result(b2.device._last_run_time, np.array(cells.tally[:]))

    return run


def cython(row: Row) -> Callable[[], Result]:
    """Build one network, and set it back to its start for each run."""
    b2.prefs.codegen.target = "cython"
    b2.prefs.codegen.runtime.cython.cache_dir = str(Path(sys.prefix, "cython"))
    cells, synapses = build(row)
    cells.F, cells.recovery = first_fatigue(row), row.recovery
    net = b2.Network(cells, synapses)
    net.store()

    def run() -> Result:
        net.restore()
        net.run(row.cycles * b2.defaultclock.dt, namespace={})
        return Result(b2.get_device()._last_run_time, np.array(cells.tally[:]))

    return run


def prepare(row: Row, mode: str) -> Callable[[], Result]:
    b2.prefs.core.default_float_dtype = np.float32
    b2.prefs.codegen.cpp.extra_compile_args_gcc += EXACT
    b2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j2"]
    return {"C++": standalone, "Cython": cython}[mode](row)


if __name__ == "__main__":
    workload.serve(prepare)
