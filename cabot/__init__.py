"""A simulator of fatiguing leaky integrate-and-fire neurons whose synapses learn.

Describe a `Network`, then run it in a `Simulator`.

A `State` is what `Simulator.state` returns: a dictionary of all the arrays that running changes.
"""

from cabot.backend.compiler import compile_kernels
from cabot.backend.state import State
from cabot.connectors import AllToAll, Explicit, OneToOne, Pooled, Random
from cabot.groups import Group, Subnet
from cabot.io.archive import SaveError
from cabot.io.brian2.writer import to_brian2
from cabot.io.storage import load, save
from cabot.learning import STDP, Compensatory, Correlational, Modulated, Rule, ShortTerm
from cabot.network import Network
from cabot.neurons import FLIF
from cabot.probes import Probe, Trace, Watch
from cabot.projection import Projection
from cabot.simulator import Simulator
from cabot.terms import Synapse
from cabot.topography import DistanceBiased, FeatureMap

__all__ = [
    "FLIF",
    "STDP",
    "AllToAll",
    "Compensatory",
    "Correlational",
    "DistanceBiased",
    "Explicit",
    "FeatureMap",
    "Group",
    "Modulated",
    "Network",
    "OneToOne",
    "Pooled",
    "Probe",
    "Projection",
    "Random",
    "Rule",
    "SaveError",
    "ShortTerm",
    "Simulator",
    "State",
    "Subnet",
    "Synapse",
    "Trace",
    "Watch",
    "compile_kernels",
    "load",
    "save",
    "to_brian2",
]
