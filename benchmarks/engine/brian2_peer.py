"""Brian2's side, which runs in an environment of its own.

The model is written for speed: nothing is monitored, every variable is float32, and learning and
delivery share one pass over a spike's synapses. STDP keeps its traces in the neurons. Modulation
visits every synapse in every cycle, as Brian2's own example of Izhikevich (2007) does.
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

TRACES = """
x : 1
y : 1
gain : 1
loss : 1
trace_decay : 1 (shared, constant)
potentiation : 1 (shared, constant)
depression : 1 (shared, constant)
"""
TRACE = """
x = x * trace_decay + int(fired)
fired = A - F >= threshold
y = y * trace_decay + int(fired)
gain = potentiation * x
loss = depression * (y * trace_decay)
"""
TIMED = SYNAPSE + "zero : 1 (shared, constant)"
ELIGIBLE = """
trace : 1
keep_trace : 1 (shared, constant)
level : 1 (linked)
"""
MODULATE = """
w = clip(w + trace * level, zero, one)
trace *= keep_trace
"""


def timed_synapses(row: Row, cells: b2.NeuronGroup) -> b2.Synapses:
    """A target's spike is learnt from first, since a source's arrives in the next cycle."""
    cells.trace_decay = np.exp(-1 / workload.TAU)
    cells.potentiation, cells.depression = workload.POTENTIATION, workload.DEPRESSION
    if row.learning == "STDP":
        changes = "w = clip(w - loss_post, zero, one)", "w = clip(w + gain_pre, zero, one)"
    else:
        changes = "trace -= loss_post", "trace += gain_pre"
    model = TIMED + ELIGIBLE * (row.learning != "STDP")
    synapses = b2.Synapses(cells, cells, model, f"{DELIVER}\n{changes[0]}", on_post=changes[1])
    synapses.post.order = -3
    return synapses


def modulator(cells: b2.NeuronGroup, synapses: b2.Synapses) -> list[b2.BrianObject]:
    count = workload.MODULATORS
    meter = b2.NeuronGroup(1, "level : 1\nvotes : 1")
    meter.run_regularly(f"level = votes / {count}\nvotes = 0", when="start")
    voting = b2.Synapses(cells, meter, on_pre=f"votes_post += 1 - 2 * int(i >= {count})")
    voting.connect(i=np.arange(2 * count), j=0)
    synapses.level = b2.linked_var(meter, "level")
    synapses.keep_trace = np.exp(-1 / workload.ELIGIBILITY_TAU)
    synapses.run_regularly(MODULATE, when="synapses", order=-2)
    return [meter, voting]


def build(row: Row) -> list[b2.BrianObject]:
    cells = b2.NeuronGroup(
        row.neurons,
        NEURON + TRACES * row.timed,
        threshold="A - F >= threshold",
        reset=RESET,
        dtype={"tally": np.int64},
    )
    update = UPDATE.format(noise=" + deviation * randn()" if row.noise else "")
    update += TRACE if row.timed else "fired = A - F >= threshold" * bool(row.learning)
    cells.run_regularly(update, when="groups")
    cells.keep, cells.threshold = 1 / workload.DECAY, workload.THRESHOLD
    cells.drive, cells.deviation = workload.start(row.neurons)[0], row.noise * workload.THRESHOLD
    if row.timed:
        synapses = timed_synapses(row, cells)
    else:
        synapses = b2.Synapses(cells, cells, SYNAPSE, on_pre=LEARN * bool(row.learning) + DELIVER)
    sources, targets, weights = workload.synapses(row)
    synapses.connect(i=sources, j=targets)
    synapses.w[:], synapses.rate, synapses.one = weights, workload.LEARNING_RATE, 1
    if row.delays > 1:
        synapses.delay = (workload.delays(row) - 1.0) * b2.defaultclock.dt
    return [cells, synapses, *(modulator(cells, synapses) if "modulated" in row.learning else ())]


def first_fatigue(row: Row) -> np.ndarray:
    return workload.start(row.neurons)[1] + np.float32(row.recovery)


def standalone(row: Row) -> Callable[[], Result]:
    """Compile a program, whose code is kept for the next time."""
    shape = row.neurons, row.learning, row.fan_out, row.delays, row.noise
    program = Path(sys.prefix, "program-" + "-".join(map(str, shape)).replace(" ", "-"))
    for data in ("static_arrays", "results"):
        atexit.register(shutil.rmtree, program / data, ignore_errors=True)
    b2.set_device("cpp_standalone", build_on_run=False)
    cells, *others = build(row)
    b2.Network(cells, *others).run(row.cycles * b2.defaultclock.dt, namespace={})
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
    cells, *others = build(row)
    cells.F, cells.recovery = first_fatigue(row), row.recovery
    net = b2.Network(cells, *others)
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
