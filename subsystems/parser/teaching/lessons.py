"""Reading a line that holds a word outside the lexicon, which may be a lesson.

The comments count cycles from the one in which a word is clamped, as in `Words`.
"""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.faults import Faults
from subsystems.parser.language.lexicon import (
    END,
    MEANING,
    NEW_WORD,
    ROOM,
    ROUTINE,
    SIGHT,
    SYNONYM,
    UNKNOWN,
)
from subsystems.parser.teaching.cells import GATES, Cells
from subsystems.parser.teaching.lookup import Lookup
from subsystems.parser.teaching.sharing import HELD, share
from subsystems.parser.words import Words


class Lessons:
    """Looks up each unknown word, and follows "WORD means".

    Attributes:
        begun: On from "means" until the line is cleared.
        one_word: On while just one word has followed it.
        restart: Pulses if the line then ends. That word is no phrase, but a meaning.
        changing: A latch to ignite if the line changes what is taught.
        waiting: On while the planner completes a lesson, and the next line must wait.
    """

    def __init__(self, circuit: Circuit, words: Words, faults: Faults, clear: Assembly) -> None:
        circuit.pulsed("search")
        self._circuit, self._words, self._faults = circuit, words, faults
        self._latches: list[Assembly] = []
        self._cells = cells = Cells(circuit, words)
        self._new, self.begun, self.one_word = map(self._latch, ("new", "begun", "one_word"))

        lookup = Lookup(circuit, cells, words, faults, self._start())
        circuit.ignite(lookup.missed, [self._new, faults.reasons["word"]])
        circuit.ignite(circuit.gate(HELD, [faults.found, faults.spelt]), cells.reading, cycles=2)
        circuit.ignite(circuit.gate(GATES, self._heard(NEW_WORD)), faults.spelt)
        for half, latch in cells.selected.items():
            named = [words.access[name] for name in (ROUTINE, ROOM, SIGHT)]
            words.add_feature(f"word_{half}", latch, named)
        self._hold_subject(lookup.ended)

        head = self._head()
        about_new = self._latch("about_new")
        circuit.ignite(circuit.gate(GATES, [head, faults.spelt]), about_new)
        circuit.extinguish(circuit.gate(GATES, any_of=head), [self._new, faults.spelt])
        circuit.extinguish(head, faults.reasons["word"])
        itself = circuit.gate("checks/itself", [lookup.tentative, about_new])
        faults.raise_on(itself, "itself")
        circuit.extinguish(itself, faults.reasons["word"])
        self.restart = self._synonym(head)
        self.changing = self._latch("changing")
        circuit.ignite(head, self.changing)
        self.waiting = self._hand_over(lookup.missed)
        circuit.extinguish(clear, [*self._latches, *cells.letters.latches])

    def _latch(self, name: str) -> Assembly:
        self._latches.append(self._circuit.latch(f"lesson/{name}"))
        return self._latches[-1]

    def _heard(self, word: str) -> list[Assembly]:
        return [self._words.heard, self._words.access[word]]

    def _start(self) -> Assembly:
        """A gate that pulses when a spelling can be looked up. A line may hold one new word."""
        circuit, spelt = self._circuit, self._cells.letters.any_heard
        unknown = circuit.gate(GATES, self._heard(UNKNOWN))
        unspelt = circuit.gate("checks/unspelt_word", unknown, unless=spelt)
        for fault in (unspelt, circuit.gate(GATES, [unknown, self._new])):
            self._faults.raise_on(fault, "word")
        wanted, owned = self._latch("wanted"), self._latch("owned")
        circuit.ignite(circuit.gate(GATES, [unknown, spelt], unless=self._new), [wanted, owned])
        shared = share(circuit, self._cells, owned)
        start = circuit.gate(
            GATES, circuit.gate(GATES, any_of=wanted, cycles=3), unless=[shared, self._faults.found]
        )
        circuit.extinguish(start, wanted)
        circuit.extinguish(start, start, cycles=5)
        return start

    def _hold_subject(self, looked_up: Assembly) -> None:
        """Offer `subject.row.N` and `subject.column.N`: the last word looked up before "means"."""
        circuit = self._circuit
        wipe = circuit.gate(GATES, looked_up, unless=self.begun, cycles=2)
        for half, selected in self._cells.selected.items():
            latch = circuit.output(f"subject.{half}", circuit.latch(f"subject/{half}"))
            circuit.extinguish(wipe, latch)
            circuit.reignite(circuit.gate(GATES, [wipe, selected]), latch)

    def _head(self) -> Assembly:
        """A gate that pulses in cycle 4 of "means", if that follows a first word that can learn."""
        circuit, words = self._circuit, self._words
        started, teachable = self._latch("started"), self._latch("teachable")
        signals = [words.access[name] for name in (NEW_WORD, SYNONYM, ROUTINE, ROOM, SIGHT)]
        first = circuit.gate(GATES, words.heard, signals, unless=started, cycles=2)
        circuit.ignite(words.beat, started)
        circuit.extinguish(words.beat, teachable)
        circuit.reignite(first, teachable)
        means = [words.beat, words["Means"]]
        self._faults.raise_on(circuit.gate("checks/redefined", means, unless=teachable), "known")
        head = circuit.gate(f"{GATES}/means", [*means, teachable], cycles=2)
        circuit.ignite(head, self.begun)
        return head

    def _synonym(self, head: Assembly) -> Assembly:
        """Echo the word after "means". If it ends the line, hear the signal `a_meaning` instead."""
        circuit, words = self._circuit, self._words
        awaiting = self._latch("awaiting")
        circuit.extinguish(words.beat, [awaiting, self.one_word])
        circuit.reignite(head, awaiting)
        heard = circuit.gate(GATES, [words.heard, awaiting], unless=words.passed_over)
        circuit.ignite(heard, self._cells.echo)
        no_meaning = [words[name] for name in (END, "comma", NEW_WORD, ROUTINE, ROOM, SIGHT)]
        circuit.reignite(circuit.gate(GATES, heard, unless=no_meaning), self.one_word)

        endings = [port for name, port in words.ports.items() if name in (END, "period")]
        ending, *stops = (circuit.gate(GATES, [port, self.one_word]) for port in endings)
        circuit.extinguish([ending, *stops], words.beat)
        circuit.extinguish(ending, [self.one_word, self.begun])
        for turn, name in enumerate((MEANING, END), start=1):
            circuit.ignite(ending, words.ports[name], delay=turn * words.cycles)
        return ending

    def _hand_over(self, missed: Assembly) -> Assembly:
        """Offer `lesson` while the frames that the planner has are a routine's, to be kept."""
        circuit = self._circuit
        set_goal = circuit.input("control.set_goal")
        waiting, lesson = circuit.latch("handed_over/waiting"), circuit.latch("handed_over/lesson")
        handing = circuit.gate(HELD, [set_goal, self.changing])
        circuit.ignite(handing, waiting)
        # Once the planner lets the parser go, the next new word takes the same free cell.
        overwritten = circuit.output("taught.overwritten", circuit.latch("handed_over/overwritten"))
        circuit.ignite(missed, overwritten)
        circuit.extinguish(handing, overwritten)
        circuit.ignite(circuit.gate(HELD, [set_goal, self.begun]), lesson)
        finished = [circuit.input("control.parse"), circuit.input("planning.idle")]
        circuit.extinguish(circuit.gate(HELD, finished), [waiting, lesson])
        circuit.extinguish(circuit.input("planning.taught.release"), waiting)
        circuit.output("lesson", lesson)
        return waiting
