"""Associative memory that is written in one lesson, and can be written over."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from cabot import Correlational, checks
from cabot.circuits.assembly import FIRE, THRESHOLD, Assemblies, Assembly
from cabot.circuits.binding import FAN_IN, connect_plastic
from cabot.circuits.circuit import Circuit
from cabot.circuits.rules import first_of

UNLEARNT = 1e-6  # of a learnt weight
SPARSE_FAN_IN = 2  # where there are millions of pairs
HOLD = 3  # cycles for which a slot's cue fires


class Slot(NamedTuple):
    """One of the places that a `Memory` recruits.

    Attributes:
        taken: Pulses two cycles after the `store` that recruits it.
        used: A latch that is on from then. Extinguish it, and the slot is forgotten and free.
        recall: Ignite this gate, and three cycles later the slot's values fire.
    """

    taken: Assembly
    used: Assembly
    recall: Assembly


class Memory:
    """Cues, each of which learns a set of values by the correlational rule.

    A cue learns the values that fire with it for two cycles, and unlearns the others. When it
    next fires for two cycles or more, so do they. One cue fires at a time, with a pause between.

    Args:
        circuit: The part to add it to.
        subnet: The name of the subnet for its values.
        learning: While this fires, and for a cycle more, a cue cannot recall its old values, so
            a lesson replaces them. Start it a cycle after the teachers, and one before the cue.
        rate: The share of the way that a weight moves in one cycle.
        strength: What a cue gives a value that it has learnt. A cue fires a cycle before its
            values and so starts by unlearning them: `1 - rate` of this must still fire them.
    """

    def __init__(
        self,
        circuit: Circuit,
        subnet: str,
        learning: Assemblies = (),
        rate: float = 0.8,
        strength: float = 24 * FIRE,
    ) -> None:
        self._circuit, self._subnet, self._learning = circuit, subnet, learning
        self._rate, self._strength = rate, strength
        self.values: dict[str, Assembly] = {}
        circuit.pulsed(subnet)

    def value(self, name: str, teacher: Assembly) -> Assembly:
        """Add a gate to `values`, and return it.

        Args:
            name: Its key in `values`.
            teacher: Fires the value two cycles later, even while it is being forgotten.
        """
        value = self.values[name] = self._circuit.gate(f"{self._subnet}/{name}")
        self._circuit.link(teacher, value, 9 * self._strength, delay=2)
        self.forget(self._learning, value, delay=2)
        return value

    def bind(
        self,
        cues: Iterable[Assembly] | Mapping[Assembly, Sequence[Assembly]],
        values: Sequence[Assembly] | None = None,
        fan_in: int = FAN_IN,
    ) -> None:
        """Give cues the synapses with which to learn.

        Args:
            cues: Gates of one pulsed subnet; or a mapping from each to the values it may learn.
            values: Those that all may learn, of one subnet. By default, all that were added so far.
            fan_in: How many neurons of a cue reach each neuron of a value.
        """
        if not isinstance(cues, Mapping):
            cues = dict.fromkeys(cues, values or list(self.values.values()))
        fan_in = min(fan_in, len(next(iter(cues)).cells))
        rule = Correlational(self._rate, self._strength * THRESHOLD / fan_in)
        connect_plastic(self._circuit, cues, rule, UNLEARNT * rule.ceiling, fan_in)

    def forget(
        self, when: Assemblies, values: Assemblies | None = None, cues: int = 1, delay: int = 1
    ) -> None:
        """Keep values silent, so that any cue that fires meanwhile unlearns them.

        Args:
            when: Any of these silences them.
            values: By default, all that were added so far.
            cues: How many cues may fire at once.
            delay: The cycles that it takes.
        """
        silenced = self.values.values() if values is None else values
        self._circuit.link(when, silenced, -2 * cues * self._strength, delay)

    def recruit(self, count: int, store: Assembly, features: Mapping[str, Assembly]) -> list[Slot]:
        """Add slots that need no timing, but for 20 cycles between a lesson and the next use.

        Args:
            count: How many slots.
            store: At a pulse of this, the first free slot learns the features that are on in the
                next six cycles. If none is free, nothing happens.
            features: Each gets a value of the same name.
        """
        circuit, gates = self._circuit, f"{self._subnet}_slots"
        circuit.pulsed(gates, f"{gates}_cues")
        used = [circuit.latch(f"{gates}_used") for _ in range(checks.whole("count", count, 1))]
        free = [circuit.gate(gates, store, unless=latch) for latch in used]
        taken, lesson = first_of(circuit, free, [gates] * count), circuit.gate(gates)
        circuit.ignite(taken, lesson, cycles=HOLD)
        for name, feature in features.items():
            self.value(name, circuit.gate(gates, [lesson, feature]))
        self.forget(lesson, delay=4)

        slots = [Slot(*pair, circuit.gate(gates)) for pair in zip(taken, used, strict=True)]
        cues = []
        for slot in slots:
            held = circuit.gate(gates)
            circuit.ignite(slot.taken, slot.used)
            circuit.ignite(slot.taken, held, cycles=HOLD, delay=3)
            circuit.ignite(slot.recall, held, cycles=HOLD)
            cues.append(circuit.gate(f"{gates}_cues", [held, slot.used]))
        self.bind(cues)
        return slots
