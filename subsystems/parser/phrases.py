"""From words to phrases, with no stack.

Every place in every phrase's pattern is an assembly, and all those that fit the words so far are
on together. A word that continues none of them ends the phrase: its rule fires, what its words
meant is passed on, and the word starts the next phrase.
"""

from collections import defaultdict
from collections.abc import Iterable

from cabot.circuits import Assembly, Circuit
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import END_ROLE, PRONOUN, Language
from subsystems.parser.language.lexicon import END
from subsystems.parser.language.notation import Options, Position
from subsystems.parser.teaching.lessons import Lessons
from subsystems.parser.words import Words


class Phrases:
    """Recognises phrases. One that a word ends *arrives* in that word's cycle 7."""

    def __init__(
        self,
        circuit: Circuit,
        language: Language,
        words: Words,
        lessons: Lessons,
        faults: Faults,
        clear: Assembly,
    ) -> None:
        circuit.pulsed("matches", "starts", "phrase_rules", "number_rules", "uptake", "phrase")
        circuit.pulsed("reached")
        self._circuit = circuit
        self._language = language
        self._words = words
        self._sources: dict[str, list[Assembly]] = defaultdict(list)
        self._arriving: dict[Options, Assembly] = {}
        self._any_place: dict[frozenset[Assembly], Assembly] = {}

        positions = {name: position for position, name in language.places.items()}
        latches = {name: circuit.latch(f"places/{name}") for name in positions}
        self._places = {position: latches[name] for position, name in language.places.items()}
        circuit.extinguish([words.beat, clear], latches.values())

        self._continuing = {
            place: self._continue(place) for place in positions.values() if place.after
        }
        self._trying = circuit.gate("beat", when=words.beat)  # cycle 3
        tried = circuit.gate("beat", when=self._trying)
        self._taken = circuit.gate("beat", when=tried)  # cycle 5
        self._break = circuit.gate("beat/break", tried, unless=self._continuing.values())  # cycle 5

        self.ending = circuit.gate("starts", when=[self._break, words[END]])
        """Pulses in cycle 6 of the word `end`."""
        # The end of the line arrives as if it were a phrase, one word after the last one.
        self._sources[END_ROLE].append(circuit.gate("beat", self.ending, cycles=words.cycles))
        starts = [*self._start(), self.ending]
        complete = {name: self._reduce(name) for name in language.patterns}
        idioms = [
            complete[name] for name, phrase in language.grammar.phrases.items() if phrase.idiom
        ]
        self._held = self._hold(idioms, clear)
        self._pass_asides()

        begun = circuit.latch("begun")
        circuit.ignite(self._break, begun)
        circuit.extinguish(clear, begun)
        circuit.extinguish(lessons.restart, [begun, *latches.values(), *self._held.values()])
        unfinished = circuit.gate("checks/partial", [self._break, begun], unless=complete.values())
        faults.raise_on(unfinished)
        stray = circuit.gate("checks/stray", circuit.gate("beat", when=self._break), unless=starts)
        circuit.extinguish(lessons.one_word, stray)  # any word may be what another means
        faults.raise_on(stray)

    def arriving(self, options: Options) -> Assembly:
        """A gate that pulses as a phrase with any of these features arrives."""
        if options not in self._arriving:
            names = sorted(options)
            sources = [source for name in names for source in self._sources[name]]
            label = f"phrase/{names[0]}" if len(names) == 1 else "phrase"
            self._arriving[options] = self._circuit.gate(label, any_of=sources)
        return self._arriving[options]

    def resolve(self, feature: str, referent: Assembly) -> None:
        """Let a pronoun mean `feature` while `referent` is on."""
        if PRONOUN in self._words.features and feature in self._held:
            circuit = self._circuit
            means = circuit.gate("uptake", [self._words.features[PRONOUN], referent])
            circuit.reignite(circuit.gate("uptake", [means, self._taken]), self._held[feature])

    def _continue(self, position: Position) -> Assembly:
        """The gate that fires in cycle 4 if the word takes a phrase on to this place."""
        when = [self._words.spoken(position.terminal), self._reached(position.after)]
        gate = self._circuit.gate("matches", when)
        self._circuit.reignite(gate, self._places[position])
        return gate

    def _reached(self, positions: Iterable[Position]) -> Assembly:
        """A gate that is on in cycle 3 if the words before took a phrase to one of these places."""
        places = tuple(self._places[position] for position in positions)
        key = frozenset(places)
        if key not in self._any_place:
            self._any_place[key] = self._circuit.gate("reached", any_of=places)
        return self._any_place[key]

    def _start(self) -> list[Assembly]:
        """The gates that fire in cycle 6 if the word starts a phrase."""
        places = defaultdict(list)
        for pattern in self._language.patterns.values():
            for position in pattern.first:
                places[position.terminal].append(self._places[position])
        gates = []
        for terminal, started in places.items():
            gates.append(self._circuit.gate("starts", [self._break, self._words[terminal]]))
            self._circuit.reignite(gates[-1], started)
        return gates

    def _reduce(self, name: str) -> Assembly:
        """Add a phrase's rule, and return the gate that fires in cycle 5 if it could apply."""
        circuit, language = self._circuit, self._language
        last = self._reached(language.patterns[name].last)
        complete = circuit.gate("matches", [self._trying, last], cycles=2)
        rule = circuit.gate(f"phrase_rules/{name}", when=[complete, self._break])
        for feature in language.roles_of(name) + language.grammar.phrases[name].means.split():
            self._sources[feature].append(rule)
        return complete

    def _hold(self, idioms: list[Assembly], clear: Assembly) -> dict[str, Assembly]:
        """Latches that keep what the words of the open phrase mean, until it ends."""
        circuit, language = self._circuit, self._language
        shifted = [
            value for slot in language.grammar.shifts for value in language.slots.get(slot, ())
        ]
        features = dict.fromkeys([*self._words.features, *shifted])
        held = {feature: circuit.latch(f"meaning/{feature}") for feature in features}
        circuit.extinguish([self._break, clear], held.values())
        uptake = {}
        for feature, semantics in self._words.features.items():
            uptake[feature] = circuit.gate("uptake", when=[semantics, self._taken])
            circuit.reignite(uptake[feature], held[feature])
        for feature, latch in held.items():
            passed = circuit.gate("uptake", when=[latch, self._break], unless=idioms)
            self._sources[feature].append(passed)
        for slot, shift in language.grammar.shifts.items():
            (self._divert if shift.within else self._shift)(slot, held, uptake)
        return held

    def _pass_asides(self) -> None:
        """A word that is passed over is in no phrase, so its marks arrive by themselves."""
        lexicon = self._language.lexicon
        asides = (lexicon.words[name] for name in lexicon.terminals[self._language.grammar.aside])
        for mark in dict.fromkeys(
            feature for word in asides for feature in word.entry.means.split()
        ):
            if mark not in self._language.values:
                when = [self._words.aside, self._words.features[mark]]
                self._sources[mark].append(self._circuit.gate("uptake", when, cycles=3))

    def _divert(self, slot: str, held: dict[str, Assembly], uptake: dict[str, Assembly]) -> None:
        """In "one point five", take the five up as tenths and not as ones."""
        circuit, language = self._circuit, self._language
        shift = language.grammar.shifts[slot]
        within = [gate for at, gate in self._continuing.items() if shift.within in at.parts]
        diverting = circuit.gate("number_rules", any_of=within)  # cycle 5
        for source in filter(uptake.__contains__, language.slots[shift.slot]):
            circuit.extinguish(diverting, uptake[source])
            if (target := slot + source.removeprefix(shift.slot)) in held:
                rule = circuit.gate("number_rules", [self._words.features[source], diverting])
                circuit.reignite(rule, held[target])

    def _shift(self, slot: str, held: dict[str, Assembly], uptake: dict[str, Assembly]) -> None:
        """Compose numbers: in "two hundred", move the two from the ones to the hundreds."""
        circuit, language = self._circuit, self._language
        shift, terminals = language.grammar.shifts[slot], language.lexicon.terminals
        before = language.pattern(shift.before).first
        words = {word for position in before for word in terminals[position.terminal]}
        reaching: dict[str, list[Position]] = defaultdict(list)
        for position in self._continuing:
            if (fitting := terminals[position.terminal]) and words.issuperset(fitting):
                reaching[position.terminal] += position.after
        triggers = [  # in cycle 4, as such a word continues any phrase
            circuit.gate("matches", [self._words.spoken(terminal), self._reached(after)])
            for terminal, after in reaching.items()
        ]
        overruled = [uptake[value] for value in language.slots[slot] if value in uptake]
        for source in language.slots[shift.slot]:
            if source in held:
                rules = [
                    circuit.gate("number_rules", [held[source], trigger]) for trigger in triggers
                ]
                circuit.extinguish(rules, [held[source], *overruled])
                target = slot + source.removeprefix(shift.slot)
                circuit.reignite(rules, [held[target]] if target in held else [])
