"""The compiled cycle. `compiler.py` compiles the entry points that are named here.

A cycle first learns from the spikes of the cycle before and delivers them, in one pass over each
row of synapses. Learning waits so because another process's spikes arrive only between cycles.
A rule's kernel is compiled apart, from its formulas, and is called by its address.
Each target's input is summed by pathway and then by source, however the work is shared out.

Most of a circuit is idle, or repeats itself with a rhythm. So a subnet keeps the input and the
state of its last `period` cycles, and a block of neurons is computed only if it may differ from
what it was a period ago. That changes no spike, whatever the period is.
"""

from cabot.backend.kernels.cycle import execute as execute
from cabot.backend.kernels.spikes import accept as accept, fired as fired, tally as tally
