"""The assemblies that stand for taught words, and what each has learnt."""

from itertools import groupby, product

from cabot.circuits import FIRE, Assembly, Circuit
from cabot.circuits.memory import associate
from subsystems.parser.language.lexicon import SIGNALS
from subsystems.parser.teaching.letters import Letters
from subsystems.parser.teaching.pulses import GATES, inhibit_briskly
from subsystems.parser.words import Words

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
        hushing: While this fires, the cues of spellings unlearn them.
        silencing: Likewise for the cues of words.
    """

    def __init__(self, circuit: Circuit, words: Words) -> None:
        circuit.pulsed(GATES, "taught", "kinds")
        self._circuit = circuit
        self.reading, self.meaning, self.writing, self.hushing, self.silencing = (
            circuit.gate(GATES) for _ in range(5)
        )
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
        self._learnable(cues, self.letters.recalled, self.hushing)
        self.words = [latch for name, latch in words.access.items() if name not in SIGNALS]
        by_subnet = sorted(self.words, key=lambda latch: latch.cells.subnet.name)
        for _, latches in groupby(by_subnet, key=lambda latch: latch.cells.subnet):
            self._learnable([*meanings, self.echo], list(latches), self.silencing)

        self.kinds = {kind: circuit.gate(f"kinds/{kind}") for kind in (*MEANINGS, FORGOTTEN)}
        associate(circuit, cues, list(self.kinds.values()), RECALL, sparse=False)

    def keep(self, kind: str, when: Assembly) -> None:
        """Make the cell that is being read of this kind, and of no other."""
        self._circuit.ignite(when, self.kinds[kind])
        self._circuit.link(
            when, [it for name, it in self.kinds.items() if name != kind], -2 * RECALL
        )

    def _learnable(self, cues: list[Assembly], values: list[Assembly], guard: Assembly) -> None:
        associate(self._circuit, cues, values, RECALL, sparse=True)
        inhibit_briskly(self._circuit, guard, values, RECALL)
