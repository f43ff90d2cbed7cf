"""Verb and noun instances, whose slots hold the case frames of a line.

A slot is bound to a value by firing with it. It then keeps firing, which keeps the binding, but
pauses whenever another instance is bound or read. When the parse is cleared it falls silent, and
the binding decays. Instances are taken in turn from two rings, so no line waits for that.
"""

from collections.abc import Mapping

from cabot.circuits import Assembly, Circuit, delay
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
        self._bindings = Bindings(circuit, "fillers", config.binding_cycles)
        self.reading = circuit.gate("readout")
        """While this is on, no instance rehearses."""
        self.recall = circuit.gate("readout")
        """While this is on, slots fire the values that they are bound to."""
        self.probe = circuit.gate("readout")
        """Asks whether the line has left any case frame. If so, `whole` fires next."""
        self.fade = circuit.gate("readout/fade")
        """Each pulse takes one step of activity from every verb instance."""

        self.fillers = {value: self._bindings.filler(value, self.recall) for value in meant}
        for value, filler in self.fillers.items():
            circuit.ignite(delay(circuit, meant[value], 2), filler)
        self.whole = self._bindings.filler("whole", self.probe)

        def any_value(*slots: str) -> Assembly:
            values = [meant[value] for slot in slots for value in language.slots[slot]]
            return circuit.gate("meant", any_of=values)

        def fillers_of(*slots: str) -> dict[str, list[Assembly]]:
            return {slot: [self.fillers[it] for it in language.slots[slot]] for slot in slots}

        grammar = language.grammar
        self._binding = any_value(*language.slots)
        nouns = self._nouns(fillers_of(*grammar.noun_slots), any_value(*grammar.noun_slots))

        slots = fillers_of("act", *grammar.verb_slots) | {"object": nouns}
        slots["act"].append(self.whole)
        closing = any_value("act")
        circuit.ignite(delay(circuit, closing, 1), self.whole)
        circuit.ignite(closing, self.fade)
        # A refused line may leave an instance half bound, so that one too is passed over.
        ring = Ring(circuit, "verb_ring", self._size, circuit.birth, [closing, faults.rejected])
        self.traces = [
            Trace(circuit, f"verb_activity/{number}", MAX_CLAUSES, leaving, self.fade)
            for number, leaving in enumerate(ring.leaving, start=1)
        ]
        """Each verb instance's activity, which decays as later clauses close."""
        circuit.extinguish(clear, [unit for trace in self.traces for unit in trace.units])
        chosen = [circuit.gate("verb_gates", [turn, self._binding]) for turn in ring.turns]
        self.verbs = self._slots("verb", slots, chosen)
        """The slots of each verb instance."""

        any_faint = circuit.gate("readout", any_of=[trace.faint for trace in self.traces])
        faults.raise_on(circuit.gate("checks/too_many_clauses", [closing, any_faint]), "length")

    def _nouns(self, slots: Mapping[str, list[Assembly]], nominal: Assembly) -> list[Assembly]:
        """Add the noun instances, and return their heads, which fill a verb's `object` slot."""
        circuit = self._circuit
        ring = Ring(circuit, "noun_ring", self._size, circuit.birth, nominal)
        heads = [self._bindings.filler(f"noun.{n + 1}", self.recall) for n in range(self._size)]
        instances = self._slots("noun", slots, ring.leaving)
        for chosen, head, own in zip(ring.leaving, heads, instances, strict=True):
            circuit.ignite(chosen, head)
            circuit.ignite(head, own)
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
            rehearsing = circuit.gate(f"{kind}_gates", in_use, unless=[self._binding, self.reading])
            instances.append([circuit.gate(f"{kind}_instances/{number}.{it}") for it in fillers])
            circuit.ignite([writing, rehearsing], instances[-1])
        for column, values in enumerate(fillers.values()):
            self._bindings.allow([slots[column] for slots in instances], values)
        return instances
