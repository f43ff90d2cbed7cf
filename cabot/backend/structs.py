"""The records through which the kernels see a network.

A record holds the addresses of its arrays, so a whole network is three arguments and a call costs
a microsecond. `population.py` and `pathway.py` own the arrays, and must outlive the tables.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any  # one row of a table
Table = Any

ADDRESS = np.uintp
BLOCK = 64  # neurons whose spikes are read at once; tiles and flag arrays are multiples of it
APART = 16  # counters between two threads' own, so that they share no cache line
ABANDONED = -1  # in place of thread 0's arrivals: it is not coming
HUGE_PAGE = 2**21

FIXED, CORRELATIONAL, COMPENSATORY, SHORT_TERM = range(4)

# The stages of a cycle, as bits. Threads may run DELIVER and UPDATE side by side.
PREPARE, DELIVER, UPDATE, PUBLISH = 1, 2, 4, 8
WHOLE_CYCLE = PREPARE | DELIVER | UPDATE | PUBLISH

CLOCK = np.dtype(
    [
        ("cycle", np.int64),
        ("lessons", np.int64),  # the cycles run with learning on
        ("arrivals", ADDRESS),  # at thread * APART: how many barriers that thread has come to
        ("learning", np.bool_),
        ("owed", np.bool_),  # the last cycle's spikes are still to be learnt from
    ],
    align=True,
)

SUBNET = np.dtype(
    [
        ("activation", ADDRESS),
        ("fatigue", ADDRESS),
        ("input", ADDRESS),  # the summed weights, kept while the sources' spikes stay the same
        ("external", ADDRESS),  # the drive; infinite if clamped, and NaN if lesioned
        ("perturbed", ADDRESS),  # `external` with this cycle's spontaneous input and noise
        ("normals", ADDRESS),  # room for this cycle's Gaussian draws
        ("flags", ADDRESS),  # a byte for each neuron: did it fire?
        ("bits", ADDRESS),  # `flags` in an eighth of the room, to stay in the cache for learning
        ("found", ADDRESS),  # where each tile lists its spikes
        ("spikes", ADDRESS),  # the tiles' lists, joined
        ("size", np.int64),
        ("count", np.int64),  # of `spikes`
        ("total", np.int64),  # of spikes since cycle 0
        ("pattern", np.uint64),  # a hash of `spikes`
        ("history", np.uint64),  # a hash of every cycle's pattern
        ("stream", np.uint64),  # of spontaneous input
        ("noise_stream", np.uint64),
        ("chance", np.uint64),  # of spontaneous input, out of 2**32
        ("first", np.int64),  # its incoming pathways are those from `first` up to `last`
        ("last", np.int64),
        ("threshold", np.float32),
        ("decay", np.float32),
        ("fatigue_step", np.float32),
        ("recovery", np.float32),
        ("noise", np.float32),  # its standard deviation
        ("halving", np.bool_),  # 1 / decay is exact, so a quick product can stand for the quotient
        ("here", np.bool_),  # False if another process runs it
        ("running", np.bool_),  # here, and not among the simulator's `lesions`
        ("changed", np.bool_),  # its last spikes differ from those before
        ("stale", np.bool_),  # `input` must be summed afresh
        ("disturbed", np.bool_),  # `external` has changed
    ],
    align=True,
)

# The neurons of a subnet that one thread computes.
TILE = np.dtype(
    [
        ("low", np.int64),
        ("high", np.int64),
        ("count", np.int64),
        ("changed", np.bool_),
        ("settled", np.bool_),  # the last update altered nothing, so with like input none will
    ],
    align=True,
)

PATHWAY = np.dtype(
    [
        ("starts", ADDRESS),  # at source * threads + thread: where that span of synapses begins
        ("places", ADDRESS),  # and where its weights do
        ("targets", ADDRESS),  # if it is pooled: where each run of neurons begins and ends
        ("weights", ADDRESS),
        ("gains", ADDRESS),  # for each of the last cycle's spikes, a rate of strengthening
        ("losses", ADDRESS),  # and of weakening
        ("faded", ADDRESS),  # for each source, the lesson up to which its weights have fallen
        ("spikes", ADDRESS),  # those that arrive now: the source's own list, unless delayed
        ("queue", ADDRESS),  # the delayed spikes, as bits
        ("senders", ADDRESS),  # a bit for each source: has it a synapse here?
        ("source_edges", ADDRESS),  # if it is pooled: where each pool begins
        ("pools", np.int64),  # of the source; 0 if it is not pooled
        ("room", np.int64),  # in a row of a pooled queue
        ("count", np.int64),  # of `spikes`
        ("delay", np.int64),
        ("steady_from", np.int64),  # the cycle by which the queue holds only the present spikes
        ("source", np.int64),
        ("rule", np.int64),
        ("sibling", np.int64),  # the next pathway that counts toward the same source's W
        ("saturation", np.float64),
        ("base", np.float64),
        ("fall", np.float64),
        ("rate", np.float32),
        ("ceiling", np.float32),
        ("least", np.float32),  # the bounds on the size of a changed weight
        ("most", np.float32),
    ],
    align=True,
)


def fill(record: Record, **fields: float | NDArray[Any]) -> None:
    """Set a record's fields; an array stands for its address."""
    for name, value in fields.items():
        record[name] = value.ctypes.data if isinstance(value, np.ndarray) else value


def aligned(size: int, dtype: type[np.generic]) -> NDArray[Any]:
    """Zeros that start on a cache line, for wide loads; or if they are many, on a huge page."""
    length = size * np.dtype(dtype).itemsize
    unit = HUGE_PAGE if length >= HUGE_PAGE else 64
    raw = np.zeros(length + 2 * unit, np.uint8)
    start = -raw.ctypes.data % unit
    return raw[start : start + length].view(dtype)


def realigned(array: NDArray[Any]) -> NDArray[Any]:
    """An `aligned` copy of a flat array."""
    copy = aligned(len(array), array.dtype.type)
    copy[:] = array
    return copy
