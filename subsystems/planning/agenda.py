"""The agenda: the clauses of the line in hand, and those of the last line that made a move.

The parser's bindings fade long before a line has been obeyed, so each case frame is learnt as it
is read out. There are two banks of frames. A new line is written over the bank that is free, and
its first move makes the other one free.
"""

from collections.abc import Sequence

from cabot.circuits import Assembly, Circuit, Memory
from subsystems.planning.facts import HAS_MOVED, Facts
from subsystems.planning.routines import PUSH, SAVED, hold_routines

REPLAY = "agenda.replay"
"""The fact that queues the last line that made a move, in place of the line in hand."""
FORGET = "agenda.forget"
"""The fact after which there is no such line."""
FETCH_CYCLES = 3
"""From `fetch.N` until the frame's facts are on."""
BANKS = ("a", "b")


class Agenda:
    """Learns the frames that the parser reads out, and recalls them as facts."""

    def __init__(
        self, circuit: Circuit, facts: Facts, clauses: int, features: Sequence[str]
    ) -> None:
        circuit.pulsed("copy", "agenda")
        self._circuit = circuit
        self._free = {bank: circuit.latch(f"banks/{bank}.free") for bank in BANKS}
        self._in_hand = {bank: circuit.latch(f"banks/{bank}.in_hand") for bank in BANKS}
        self._has_moved = facts[HAS_MOVED]
        circuit.extinguish(facts[FORGET], self._has_moved)
        circuit.ignite(circuit.birth, self._free[BANKS[0]])

        reading = [circuit.input(f"parser.clause.{number + 1}") for number in range(clauses)]
        storing = circuit.gate("copy", any_of=reading)
        memory = Memory(circuit, "recalled", storing)
        for feature in features:
            value = memory.value(feature, circuit.input(f"parser.frame.{feature}"))
            circuit.ignite(value, facts[feature])
        # The values fire as they are learnt, too, but are no facts then.
        circuit.extinguish(storing, [facts[feature] for feature in features], cycles=3)
        cues = [cue for bank in BANKS for cue in self._bank(bank, reading, facts)]
        memory.bind(cues)
        self._fed = [facts[name] for name in features]
        if PUSH in facts.latches:
            circuit.extinguish(hold_routines(circuit, facts, memory, clauses), cues)
            self._fed += [facts[name] for name in facts.matching(SAVED)]

        queued = [facts[f"queued.{number + 1}"] for number in range(clauses)]
        for port, fact in zip(reading, queued, strict=True):
            circuit.ignite(port, fact)

    def wire(self, moved: Assembly, ended: Assembly) -> None:
        """Say what marks the line in hand as one to repeat, and what ends it."""
        circuit = self._circuit
        circuit.ignite(moved, self._has_moved)
        for bank in BANKS:
            self._choose(
                circuit.gate("copy", [moved, self._in_hand[bank]]), self._free, _other(bank)
            )
        circuit.extinguish(ended, self._fed, cycles=6)  # until what was being recalled has gone

    def _bank(self, bank: str, reading: list[Assembly], facts: Facts) -> list[Assembly]:
        """The cue of each of a bank's clauses."""
        circuit = self._circuit
        writing = [circuit.gate("copy", [port, self._free[bank]]) for port in reading]
        replaying = circuit.gate("copy", [facts[REPLAY], self._free[_other(bank)]])
        self._choose([writing[0], replaying], self._in_hand, bank)
        cues = []
        for number, write in enumerate(writing, start=1):
            held = circuit.latch(f"banks/{bank}.{number}")
            circuit.reignite(write, held)
            circuit.extinguish(writing[:1] if number > 1 else [], held)
            circuit.ignite(circuit.gate("copy", [replaying, held]), facts[f"queued.{number}"])
            fetching = [facts[f"fetch.{number}"], self._in_hand[bank]]
            cues.append(circuit.gate(f"agenda/{bank}.{number}", when=fetching))
            circuit.ignite(write, cues[-1])
        return cues

    def _choose(
        self, when: Assembly | list[Assembly], latches: dict[str, Assembly], bank: str
    ) -> None:
        self._circuit.ignite(when, latches[bank])
        self._circuit.extinguish(when, latches[_other(bank)])


def _other(bank: str) -> str:
    return BANKS[bank == BANKS[0]]
