"""Long-term memory that is written in one lesson, and can be written over."""

from collections.abc import Sequence

from cabot import Correlational
from cabot.circuits.assembly import FIRE, THRESHOLD, Assembly
from cabot.circuits.binding import connect_plastic, fan_in
from cabot.circuits.circuit import Circuit

# A lesson of two cycles leaves 4% of an old weight. A cue fires a cycle before its values do, so
# recall starts by unlearning: it must work on a fifth of the weight, which it then restores.
RATE = 0.8
RECALL = 24 * FIRE
"""What a cue gives a value that it has learnt."""
UNLEARNT = 1e-6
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
        return self._values[-1]

    def allow(self, cues: Sequence[Assembly]) -> None:
        """Let these gates, of one pulsed subnet, learn any of the values. Say so once, and last."""
        circuit, values = self._circuit, self._values
        circuit.link(self._learning, values, GUARD, delay=2)
        ceiling = RECALL * THRESHOLD / fan_in(cues[0])
        connect_plastic(circuit, cues, values, Correlational(RATE, ceiling), UNLEARNT * ceiling)
