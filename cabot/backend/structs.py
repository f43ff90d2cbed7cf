"""The records through which the kernels see a network.

A record holds the addresses of its arrays, so a whole network is three arguments and a call costs
a microsecond. `population.py` and `pathway.py` own the arrays, and must outlive the tables.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any  # one row of a table
Table = Any

ADDRESS = np.uintp
BLOCK = 64  # neurons that sleep and wake together, and whose spikes are one word
PERIOD = 8  # the cycles that a subnet of assemblies remembers: a turn of their rhythm
SPARE = 4  # places that a kernel may write to, past the end of a list of spikes
CERTAIN = 2**32  # as a chance
GREATEST_DRAW = 7.55  # of noise, in standard deviations
APART = 16  # counters between two threads' own, so that they share no cache line
ABANDONED = -1  # in place of thread 0's arrivals: it is not coming
LINE = 16  # targets or weights in a cache line
HUGE_PAGE = 2**21
NEGLIGIBLE = 1e-9  # smaller activations and traces become 0, to settle and never be subnormal

WINDOW = 32  # the most cycles by which a row's learning falls behind: the bits of a history
WIDTH = 64  # synapses that are replayed together

# What a rule's kernel is asked to do. A number from 0 on asks it to bring that one span up to date.
TRANSMIT, LEARN_ONLY, EVERY_SPAN = -1, -2, -3

# The rows of a varied subnet's table, which has a column for each neuron.
THRESHOLD, DECAY, FATIGUE, RECOVERY, NOISE, REFRACTORY, MARGIN = range(7)

# The stages of a cycle, as bits. Threads may run DELIVER and UPDATE side by side.
PREPARE, DELIVER, UPDATE, PUBLISH = 1, 2, 4, 8
WHOLE_CYCLE = PREPARE | DELIVER | UPDATE | PUBLISH
RESUME = 16  # between cycles: bring deferred neurons up to date
REPLAY = 32  # and every synapse; threads share this too

CLOCK = np.dtype(
    [
        ("cycle", np.int64),
        ("lessons", np.int64),  # the cycles run with learning on
        ("arrivals", ADDRESS),  # at thread * APART: how many barriers that thread has come to
        ("learning", np.bool_),
        ("owed", np.bool_),  # the last cycle's spikes are still to be learnt from
        ("competing", np.bool_),  # some subnet has `winners`
    ],
    align=True,
)

# What every cycle reads of every record comes first, so that it lies in one or two cache lines.
SUBNET = np.dtype(
    [
        ("patterns", ADDRESS),  # for each row of `bits`, a hash of its spikes
        ("counts", ADDRESS),  # and how many they are
        ("count", np.int64),  # of the last cycle's spikes
        ("total", np.int64),  # of spikes since cycle 0
        ("history", np.uint64),  # a hash of every cycle's pattern
        ("depth", np.int32),  # the rows in the ring of `bits`: a power of two
        ("period", np.int32),  # the rows of `activation`, `fatigue` and `input`: 1 or PERIOD
        ("first", np.int32),  # its incoming pathways are those from `first` up to `last`
        ("last", np.int32),
        ("outdated", np.int32),  # the coming cycles whose rows of `bits` must be written
        ("stale", np.int8),  # the coming cycles in which all input must be summed afresh
        ("disturbed", np.int8),  # and in which no block may sleep, as `external` has changed
        ("marked", np.bool_),  # some blocks are stale in this cycle
        ("here", np.bool_),  # False if another process runs it
        ("running", np.bool_),  # here, and not among the simulator's `lesions`
        ("halving", np.bool_),  # 1 / decay is exact, so a quick product can stand for the quotient
        ("memoryless", np.bool_),  # it can be deferred, and neither keeps activation nor tires
        ("replayed", np.bool_),  # some pathway to it is
        ("winners", np.int32),  # the most neurons that may fire at once; 0 if any number may
        ("size", np.int64),
        ("blocks", np.int64),
        ("row", np.int64),  # the words in a row of `bits`
        ("bits", ADDRESS),  # a ring of cycles, with a bit for each neuron: did it fire?
        ("listed", ADDRESS),  # room for a list of spikes
        ("activation", ADDRESS),
        ("fatigue", ADDRESS),
        ("input", ADDRESS),  # the summed weights
        ("external", ADDRESS),  # the drive; infinite if clamped, and NaN if lesioned
        ("awake", ADDRESS),  # for each block: must it be computed?
        ("marks", ADDRESS),  # for each block, what `arrivals.mark` has noted
        ("stretches", ADDRESS),  # for each block, where the next stale blocks begin and end
        ("deferred", ADDRESS),  # for each block, the first cycle that it has put off; or 0
        ("varied", ADDRESS),  # a table of parameters, unless the neurons are plain and all alike
        ("chances", ADDRESS),  # with it, each neuron's `chance`
        ("resting", ADDRESS),  # and the cycles for which each cannot fire, in rows as `activation`
        ("memory", np.int64),  # the cycles after which the leak has usually left no trace
        ("stream", np.uint64),  # of spontaneous input
        ("noise_stream", np.uint64),
        ("chance", np.uint64),  # of spontaneous input, out of CERTAIN
        ("threshold", np.float32),
        ("decay", np.float32),
        ("fatigue_step", np.float32),
        ("recovery", np.float32),
        ("refractory", np.float32),
        ("noise", np.float32),  # its standard deviation
        (
            "leeway",
            np.float32,
        ),  # how far noise may move a deferred neuron; or 0, to defer none
    ],
    align=True,
)

# The blocks of a subnet that one thread computes.
TILE = np.dtype(
    [
        ("first", np.int64),
        ("end", np.int64),
        ("room", ADDRESS),  # four blocks of floats to work in
        ("changed", np.bool_),  # its spikes differ from those of a period ago
        ("active", np.bool_),  # some block is awake, or deferred
    ],
    align=True,
)

PATHWAY = np.dtype(
    [
        ("source", np.int32),
        ("delay", np.int32),
        ("kernel", ADDRESS),  # its rule's, if it has one
        ("replayed", np.bool_),  # its rule is one that `kernels/replay.py` runs
        ("fades", np.bool_),  # it is short-term, and takes a silence's fall in one step
        ("sibling", np.int32),  # the next pathway that counts toward the same source's W
        ("pools", np.int64),  # of the source; 0 if it is not pooled
        ("count", np.int64),  # of `spikes`
        ("spikes", ADDRESS),  # those that arrive now; or by turns, a pool and its count
        ("senders", ADDRESS),  # a bit for each source: has it a synapse here?
        ("reach", ADDRESS),  # for each block of sources: the target blocks; or its first pool
        ("source_edges", ADDRESS),  # if it is pooled: where each pool begins
        ("starts", ADDRESS),  # at source * threads + thread: where that span of synapses begins
        ("places", ADDRESS),  # and where its weights do
        ("targets", ADDRESS),  # if it is pooled: where each run of neurons begins and ends
        ("weights", ADDRESS),
        ("frozen", ADDRESS),  # beside each weight, 1 if it must not learn; or no array at all
        ("constants", ADDRESS),  # of its rule
        ("totals", ADDRESS),  # for each of `spikes`, its neuron's W; if the rule needs that
        ("faded", ADDRESS),  # for each source, the lesson up to which its weights have fallen
        ("fall", np.float64),
        ("floor", np.float32),
        ("lines", np.int32),  # of each span, to ask for ahead of time
        ("fetch_sums", np.bool_),  # its targets' sums should be asked for too
        # The rest serves replayed pathways. Bits and gains are rings of two windows of cycles.
        ("fresh", np.bool_),  # the last cycle has just been recorded
        ("recorded", np.int64),  # how many cycles have been
        ("restored", np.int64),  # how many had been when the state was last replaced
        ("busy_until", np.int64),  # the cycle by which the sources' traces are all 0
        ("traced_until", np.int64),  # and the targets'
        ("horizon", np.int64),  # the cycles for which a spike may leave a trace
        ("lessons", np.uint64),  # a bit for each cycle: was learning on?
        ("rewards", np.uint64),  # and was the modulation other than 0 too?
        ("gains", ADDRESS),  # for each cycle, what the weight gains of the eligibility
        ("modulation", np.float32),  # of the cycle that is yet to be recorded
        ("modulators", ADDRESS),  # runs of neurons, as `spikes.tally` takes them
        ("runs", np.int64),
        ("by", np.int64),  # how many neurons modulate for
        ("against", np.int64),
        ("spans", np.int64),
        ("stride", np.int64),  # from one row of `target_traces` to the next
        ("stamps", ADDRESS),  # for each span, twice the cycles learnt from, and 1 if it is eligible
        ("source_traces", ADDRESS),  # for each span
        ("target_traces", ADDRESS),  # a row for each trace; then each as the window began
        ("decays", ADDRESS),  # the targets' traces' factors, and then the sources'
        ("history", ADDRESS),  # for each target, a bit for each cycle of the window: did it fire?
        ("eligibility", ADDRESS),  # beside each weight
        ("scales", ADDRESS),  # of the eligibility, as `replayed_pathway.py` lists them
        ("room", ADDRESS),
    ],
    align=True,
)


def fill(record: Record, **fields: float | NDArray[Any]) -> None:
    """Set a record's fields; an array stands for its address."""
    for name, value in fields.items():
        record[name] = value.ctypes.data if isinstance(value, np.ndarray) else value


@cache
def core_cache() -> int:
    """The bytes in a core's second cache; or where the system does not tell, a usual size."""
    try:
        size = Path("/sys/devices/system/cpu/cpu0/cache/index2/size").read_text()
        return 1024 * int(size.strip().removesuffix("K"))
    except (OSError, ValueError):
        return 2**20


def aligned(size: int, dtype: type[np.generic]) -> NDArray[Any]:
    """Zeros that start on a cache line, for wide loads; or if they are many, on a huge page."""
    length = size * np.dtype(dtype).itemsize
    unit = HUGE_PAGE if length >= HUGE_PAGE else 64
    raw = np.zeros(length + 2 * unit, np.uint8)
    start = -raw.ctypes.data % unit
    return raw[start : start + length].view(dtype)


def realigned(array: NDArray[Any]) -> NDArray[Any]:
    """An `aligned` copy of an array."""
    copy = aligned(array.size, array.dtype.type).reshape(array.shape)
    copy[:] = array
    return copy
