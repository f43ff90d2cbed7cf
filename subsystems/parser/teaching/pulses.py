"""Links that shape a pulse."""

from collections.abc import Sequence

from cabot.circuits import Assembly, Circuit
from cabot.circuits.assembly import Assemblies, each

GATES = "teaching"


def prolong(circuit: Circuit, sources: Assemblies, target: Assembly, first: int, last: int) -> None:
    """Fire the target from `first` until `last` cycles after any source fired."""
    for delay in range(first, last + 1):
        circuit.link(sources, target, target.response.ignite, delay)


def span(circuit: Circuit, sources: Assemblies, first: int, last: int) -> Assembly:
    """A gate that does so."""
    gate = circuit.gate(GATES)
    prolong(circuit, each(sources), gate, first, last)
    return gate


def inhibit_briskly(
    circuit: Circuit, source: Assembly, targets: Sequence[Assembly], strength: float
) -> None:
    """Hold latches or ORs down by so much, with nothing to linger once the source stops."""
    circuit.link(source, targets, -strength)
    circuit.link(source, targets, strength / targets[0].cells.subnet.neuron.decay, delay=2)
