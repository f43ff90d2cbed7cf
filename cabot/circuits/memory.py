"""Long-term memory that is written in one lesson, and can be written over."""

from collections.abc import Sequence

from cabot import Correlational
from cabot.circuits.assembly import FIRE, THRESHOLD, Assembly
from cabot.circuits.binding import FAN_IN, connect_plastic
from cabot.circuits.circuit import Circuit

# A lesson of two cycles leaves 4% of an old weight. A cue fires a cycle before its values do, so
# recall starts by unlearning: it must work on a fifth of the weight, which it then restores.
RATE = 0.8
RECALL = 24 * FIRE
"""What a cue gives a value that it has learnt."""
UNLEARNT = 1e-6
SPARSE_FAN_IN = 2  # where there are millions of pairs
GUARD = -2 * RECALL  # keeps the old values silent in a lesson
TEACH = -4.5 * GUARD


class Memory:
    """A subnet of values, of which each cue learns a set by correlational learning.

    A lesson takes at least two cycles. If its teachers start in cycle t, `learning` must start in
    t + 1 and the cue in t + 2. A cue that fires for two cycles or more at any other time recalls
    its values, from the next cycle on. One cue fires at a time, with a pause between two recalls.
    """

    def __init__(self, circuit: Circuit, subnet: str, learning: Assembly) -> None:
        self._circuit, self._subnet, self._learning = circuit, subnet, learning
        self._values: list[Assembly] = []
        circuit.pulsed(subnet)

    def value(self, name: str, teacher: Assembly) -> Assembly:
        """A value, which is learnt if its teacher fires in the lesson."""
        self._values.append(self._circuit.gate(f"{self._subnet}/{name}"))
        self._circuit.link(teacher, self._values[-1], TEACH, delay=2)
        self._circuit.link(self._learning, self._values[-1], GUARD, delay=2)
        return self._values[-1]

    def allow(self, cues: Sequence[Assembly], sparse: bool = False) -> None:
        """Let these gates, of one pulsed subnet, learn any of the values so far."""
        associate(self._circuit, cues, self._values, RECALL, sparse)

    def guard(self, erasing: Assembly) -> None:
        """Keep those values silent while `erasing` fires, so that any cue unlearns them."""
        self._circuit.link(erasing, self._values, GUARD)


def associate(
    circuit: Circuit,
    cues: Sequence[Assembly],
    values: Sequence[Assembly],
    recall: float,
    sparse: bool,
) -> None:
    """Let each cue learn whichever values fire with it, to give them the strength `recall`."""
    fan_in = min(SPARSE_FAN_IN if sparse else FAN_IN, len(cues[0].cells))
    ceiling = recall * THRESHOLD / fan_in
    connect_plastic(circuit, cues, values, Correlational(RATE, ceiling), UNLEARNT * ceiling, fan_in)
