"""Verb and noun instances, whose slots hold the case frames of a line.

A slot is bound to a value by firing with it. It then keeps firing, which keeps the binding, but
pauses whenever another instance is bound or read. When the parse is cleared it falls silent, and
the binding decays. Instances are taken in turn from two rings, so no line waits for that.
"""

from collections.abc import Mapping

from cabot.circuits import Assembly, Circuit
from cabot.circuits.binding import Bindings, Ring, Trace
from subsystems.parser.config import MAX_CLAUSES, ParserConfig
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import Language


class Instances:
    """Binds each value three cycles after it is `meant`. An act is the last of its clause."""

    def __init__(
        self,
        circuit: Circuit,
        language: Language,
        config: ParserConfig,
        meant: Mapping[str, Assembly],
        faults: Faults,
        clear: Assembly,
    ) -> None:
        self._circuit = circuit
        self._clear = clear
        self._size = config.instances
        circuit.pulsed("verb_gates", "verb_instances", "noun_instances")
        self._bindings = Bindings(circuit, "fillers", config.binding_cycles)
        self.reading = circuit.gate("reading")
        """While this is on, no instance rehearses, and slots fire the values they are bound to."""
        self.fade = circuit.gate("readout/fade")
        """Each pulse takes one step of activity from every verb instance."""
        self._guard = circuit.negation("reading", self.reading)

        self.fillers = {
            value: self._bindings.filler(value, self._later(source, 2), self._guard)
            for value, source in meant.items()
        }

        def of_slots(*slots: str) -> list[Assembly]:
            return [meant[value] for slot in slots for value in language.slots[slot]]

        def any_value(*slots: str) -> Assembly:
            return circuit.gate("meant", any_of=of_slots(*slots))

        def fillers_of(*slots: str) -> dict[str, list[Assembly]]:
            return {slot: [self.fillers[value] for value in language.slots[slot]] for slot in slots}

        grammar = language.grammar
        self._binding = any_value(*language.slots)
        nouns = self._nouns(fillers_of(*grammar.noun_slots), any_value(*grammar.noun_slots))

        slots = fillers_of("act", *grammar.verb_slots) | {"object": nouns}
        closing = any_value("act")
        self.whole = self._bindings.filler("whole", self._later(closing, 1))
        """Fires as long as some verb instance rehearses a binding."""
        slots["act"].append(self.whole)
        circuit.ignite(closing, self.fade)
        # A refused line may leave an instance half bound, so that one too is passed over.
        step = circuit.gate("meant", any_of=[*of_slots("act"), faults.rejected])
        ring = Ring(circuit, "verb_ring", self._size, circuit.birth, step)
        self.traces = [
            Trace(circuit, f"verb_activity/{number}", MAX_CLAUSES, leaving, self.fade)
            for number, leaving in enumerate(ring.leaving, start=1)
        ]
        """Each verb instance's activity, which decays as later clauses close."""
        circuit.extinguish(clear, [unit for trace in self.traces for unit in trace.units])
        chosen = [circuit.gate("verb_gates", [turn, self._binding]) for turn in ring.turns]
        self.verbs = self._slots("verb", slots, chosen)
        """The slots of each verb instance."""

        self.any_faint = circuit.gate("reading", any_of=[trace.faint for trace in self.traces])
        """On while some verb instance has one unit left, from four cycles after a fade."""
        faults.raise_on(
            circuit.gate("checks/too_many_clauses", [closing, self.any_faint]), "length"
        )

    def _later(self, source: Assembly, cycles: int) -> Assembly:
        return self._circuit.gate("delay", source, cycles=cycles)

    def _nouns(self, slots: Mapping[str, list[Assembly]], nominal: Assembly) -> list[Assembly]:
        """Add the noun instances, and return their heads, which fill a verb's `object` slot."""
        circuit = self._circuit
        ring = Ring(circuit, "noun_ring", self._size, circuit.birth, nominal)
        heads = [
            self._bindings.filler(f"noun.{number}", chosen, self._guard)
            for number, chosen in enumerate(ring.leaving, start=1)
        ]
        instances = self._slots("noun", slots, ring.leaving)
        for head, own in zip(heads, instances, strict=True):
            circuit.reignite(head, own)
        return heads

    def _slots(
        self, kind: str, fillers: Mapping[str, list[Assembly]], chosen: list[Assembly]
    ) -> list[list[Assembly]]:
        """The slots of each instance. They fire when it is `chosen`, and as it rehearses."""
        circuit = self._circuit
        instances = []
        for number, writing in enumerate(chosen, start=1):
            in_use = circuit.latch(f"{kind}s_in_use/{number}")
            circuit.ignite(writing, in_use)
            circuit.extinguish(self._clear, in_use)
            rehearsing = circuit.gate(
                f"{kind}s_rehearsing", in_use, unless=[self._binding, self.reading]
            )
            instances.append(
                [circuit.gate(f"{kind}_instances/{number}.{slot}") for slot in fillers]
            )
            circuit.ignite(rehearsing, instances[-1])
            circuit.reignite(writing, instances[-1])  # however tired they are
        for column, values in enumerate(fillers.values()):
            self._bindings.allow([slots[column] for slots in instances], values)
        return instances
