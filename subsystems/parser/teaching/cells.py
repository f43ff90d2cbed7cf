"""The assemblies that stand for taught words, and what each has learnt."""

from itertools import groupby, product

from cabot.circuits import FIRE, Assembly, Circuit
from cabot.circuits.memory import SPARSE_FAN_IN, Memory
from subsystems.parser.language.lexicon import SIGNALS
from subsystems.parser.teaching.letters import Letters, hold_down
from subsystems.parser.words import Words

GATES = "teaching"
SIDE = range(1, 7)
"""The cells lie in a square, so that a case frame can name one by its row and its column."""
HALVES = [f"{half}.{number}" for half in ("row", "column") for number in SIDE]
MEANINGS = ("synonym", "routine", "room", "sight")
FORGOTTEN = "forgotten"

# A fifth of this, from half of a cue's neurons, must outweigh the muting of the letters.
RECALL = 200 * FIRE


class Cells:
    """Each cell is two cues. One learns a spelling and a kind, the other a word of the lexicon.

    Attributes:
        selected: A latch for each row and each column.
        reading: Two cycles after this fires, so does the first cue of the selected cell.
        meaning: Likewise for the second.
        cues: The first cue of every cell, by its row and its column.
        kinds: What a cell is. One that was never used recalls none of them.
        echo: One more cue, which holds the word after "means" until the lesson is complete.
        erasing_spelling: While this fires, the cues of spellings unlearn them.
        erasing_meaning: Likewise for the cues of words.
    """

    def __init__(self, circuit: Circuit, words: Words) -> None:
        circuit.pulsed(GATES, "taught")
        self._circuit, self._memory = circuit, Memory(circuit, "kinds", strength=RECALL)
        self.reading, self.meaning, self.writing = (circuit.gate(GATES) for _ in range(3))
        self.erasing_spelling, self.erasing_meaning = circuit.gate(GATES), circuit.gate(GATES)
        self.letters = Letters(circuit, self.writing)
        self.selected = {half: circuit.latch(f"selected/{half}") for half in HALVES}

        self.cues: dict[tuple[str, str], Assembly] = {}
        meanings = []
        for row, column in product(SIDE, SIDE):
            halves = f"row.{row}", f"column.{column}"
            name, chosen = f"taught/{row}.{column}", [self.selected[half] for half in halves]
            self.cues[halves] = circuit.gate(name, [*chosen, self.reading], cycles=2)
            meanings.append(circuit.gate(f"{name}.meaning", [*chosen, self.meaning], cycles=2))
        self.echo = circuit.gate("taught/echo")

        cues = list(self.cues.values())
        self._learnable(cues, self.letters.recalled, self.erasing_spelling)
        self.words = [latch for name, latch in words.access.items() if name not in SIGNALS]
        by_subnet = sorted(self.words, key=lambda latch: latch.cells.subnet.name)
        for _, latches in groupby(by_subnet, key=lambda latch: latch.cells.subnet):
            self._learnable([*meanings, self.echo], list(latches), self.erasing_meaning)

        self.kinds = {kind: circuit.gate(f"kinds/{kind}") for kind in (*MEANINGS, FORGOTTEN)}
        self._memory.bind(cues, list(self.kinds.values()))

    def keep(self, kind: str, when: Assembly) -> None:
        """Make the cell that is being read of this kind, and of no other."""
        self._circuit.ignite(when, self.kinds[kind])
        self._memory.forget(when, [value for name, value in self.kinds.items() if name != kind])

    def _learnable(self, cues: list[Assembly], values: list[Assembly], guard: Assembly) -> None:
        self._memory.bind(cues, values, SPARSE_FAN_IN)
        hold_down(self._circuit, guard, values, RECALL)
