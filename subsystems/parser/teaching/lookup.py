"""Looking a spelling up among the taught words.

A pulse runs down a chain, and has each cell in turn recall its spelling. The search ends at a match
or at the first cell that was never used. The parser then hears a signal in place of the word. A new
spelling is first written into a free cell, which stays free unless a lesson gives it a kind.
"""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.faults import Faults
from subsystems.parser.language.lexicon import NEW_WORD
from subsystems.parser.teaching.cells import FORGOTTEN, GATES, MEANINGS, Cells
from subsystems.parser.words import Words

PERIOD = 5  # cycles from one cell to the next, and from a cell's turn until the verdict on it


class Lookup:
    """Searches after each pulse of `start`.

    Attributes:
        ended: Pulses when the search has ended. The cell is selected two cycles later.
        missed: Pulses a cycle before that, if nothing matched.
        tentative: Pulses if the spelling is the last new one, which has no kind yet.
    """

    def __init__(
        self, circuit: Circuit, cells: Cells, words: Words, faults: Faults, start: Assembly
    ) -> None:
        self._circuit, self._cells, self._words, self._faults = circuit, cells, words, faults
        turns = [circuit.gate("search", any_of=start)]
        for cue in cells.cues.values():
            circuit.ignite(turns[-1], cue, cycles=2)
            turns.append(circuit.gate("search", any_of=turns[-1], cycles=PERIOD))
        over, spare = circuit.latch("searched/over"), circuit.latch("searched/spare")
        circuit.extinguish(words.heard, [over, spare])
        circuit.extinguish([over, faults.found], turns)

        # The cell's values fire two cycles after its turn, and are judged two later.
        due = circuit.gate(GATES, any_of=turns, cycles=PERIOD - 1)
        meant = [cells.kinds[kind] for kind in MEANINGS]
        named = circuit.gate(GATES, any_of=meant, cycles=2)
        used = circuit.gate(GATES, any_of=[*meant, cells.kinds[FORGOTTEN]], cycles=2)
        differs = cells.letters.differs
        matched = circuit.gate(f"{GATES}/matched", [due, named], unless=[differs, over])
        vacant = circuit.gate(GATES, due, unless=[named, over, spare])
        self.tentative = circuit.gate(GATES, due, unless=[named, over, spare, differs])
        self.missed = circuit.gate("checks/unknown_word", due, unless=[used, over])
        self.ended = circuit.gate(GATES, any_of=[matched, self.missed])
        circuit.ignite(vacant, spare)
        circuit.ignite([matched, self.missed], over)

        circuit.extinguish([matched, vacant], cells.selected.values())
        for halves, later in zip(cells.cues, turns[1:], strict=True):
            taken = circuit.gate("search", later, any_of=[matched, vacant], cycles=2)
            circuit.reignite(taken, [cells.selected[half] for half in halves])

        circuit.ignite(start, cells.erasing_meaning, cycles=9)
        circuit.ignite(start, cells.echo, cycles=8, delay=2)
        self._present(matched)
        self._write()

    def _present(self, matched: Assembly) -> None:
        """Have the parser hear what kind of word it is, and with a synonym its meaning."""
        circuit, cells = self._circuit, self._cells
        for kind in MEANINGS:
            recalled = circuit.gate(GATES, cells.kinds[kind], cycles=3)
            found = self._signal([matched, recalled], f"taught_{kind}", 8)
            if kind == "synonym":
                circuit.ignite(found, cells.meaning, cycles=2)

    def _write(self) -> None:
        """Have the free cell unlearn its old spelling, and learn this one."""
        circuit, cells = self._circuit, self._cells
        circuit.ignite(self.missed, cells.reading, cycles=11, delay=3)
        circuit.ignite(self.missed, cells.erasing_spelling, cycles=7, delay=5)
        circuit.ignite(self.missed, cells.writing, cycles=3, delay=11)
        self._signal([self.missed], NEW_WORD, 14)

    def _signal(self, when: list[Assembly], signal: str, cycles: int) -> Assembly:
        """A gate that pulses so many cycles after `when`, and three before the signal is heard."""
        circuit = self._circuit
        due = circuit.gate(GATES, when, cycles=cycles)
        circuit.extinguish(self._faults.found, due)
        circuit.ignite(circuit.gate(GATES, any_of=due, cycles=2), self._words.ports[signal])
        circuit.extinguish(due, self._cells.letters.latches)
        return due
