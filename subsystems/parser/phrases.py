"""From words to phrases, with no stack.

Every place in every phrase's pattern is an assembly, and all those that fit the words so far are
on together. A word that continues none of them ends the phrase: its rule fires, what its words
meant is passed on, and the word starts the next phrase.
"""

from collections import defaultdict

from cabot.circuits import Assembly, Circuit, delay
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import END_ROLE, PRONOUN, Language
from subsystems.parser.language.lexicon import END, UNKNOWN
from subsystems.parser.language.notation import Options, Position
from subsystems.parser.words import Words

WORD_CYCLES = 4
"""The least time between two words."""


class Phrases:
    """Recognises phrases. One that a word ends *arrives* in that word's cycle 6."""

    def __init__(
        self, circuit: Circuit, language: Language, words: Words, faults: Faults, clear: Assembly
    ) -> None:
        self._circuit = circuit
        self._language = language
        self._words = words
        self._sources: dict[str, list[Assembly]] = defaultdict(list)
        self._arriving: dict[Options, Assembly] = {}

        positions = language.places
        self._places = {place: circuit.latch(f"places/{name}") for place, name in positions.items()}
        circuit.extinguish([words.beat, clear], self._places.values())

        self._continuing = {place: self._continue(place) for place in positions if place.after}
        tried = circuit.gate("beat", when=words.beat)
        self._taken = circuit.gate("beat", when=tried)  # cycle 4
        self._break = circuit.gate("beat/break", tried, unless=self._continuing.values())  # cycle 4

        self.ending = circuit.gate("starts", when=[self._break, words[END]])
        """Pulses in cycle 5 of the word `end`."""
        # The end of the line arrives as if it were a phrase, one word after the last one.
        self._sources[END_ROLE].append(delay(circuit, self.ending, WORD_CYCLES, "beat"))
        starts = [*self._start(), self.ending]
        complete = {name: self._reduce(name) for name in language.patterns}
        idioms = [complete[name] for name, it in language.grammar.phrases.items() if it.idiom]
        self._held = self._hold(idioms, clear)

        begun = circuit.latch("begun")
        circuit.ignite(self._break, begun)
        circuit.extinguish(clear, begun)
        faults.raise_on(circuit.gate("checks/unknown_word", [words.beat, words[UNKNOWN]]), "word")
        unfinished = circuit.gate("checks/partial", [self._break, begun], unless=complete.values())
        faults.raise_on(unfinished)
        stray = circuit.gate("checks/stray", circuit.gate("beat", when=self._break), unless=starts)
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
            when = [self._words.features[PRONOUN], self._taken, referent]
            self._circuit.ignite(self._circuit.gate("uptake", when), self._held[feature])

    def _continue(self, position: Position) -> Assembly:
        """The gate that fires in cycle 3 if the word takes a phrase on to this place."""
        when = [self._words.beat, self._words[position.terminal]]
        gate = self._circuit.gate("matches", when, [self._places[one] for one in position.after])
        self._circuit.ignite(gate, self._places[position])
        return gate

    def _start(self) -> list[Assembly]:
        """The gates that fire in cycle 5 if the word starts a phrase."""
        places = defaultdict(list)
        for pattern in self._language.patterns.values():
            for position in pattern.first:
                places[position.terminal].append(self._places[position])
        gates = []
        for terminal, started in places.items():
            gates.append(self._circuit.gate("starts", [self._break, self._words[terminal]]))
            self._circuit.ignite(gates[-1], started)
        return gates

    def _reduce(self, name: str) -> Assembly:
        """Add a phrase's rule, and return the gate that fires in cycle 4 if it could apply."""
        circuit, language = self._circuit, self._language
        last = [self._places[position] for position in language.patterns[name].last]
        complete = circuit.gate("matches", circuit.gate("matches", self._words.beat, last))
        rule = circuit.gate(f"phrase_rules/{name}", when=[complete, self._break])
        for feature in language.roles_of(name) + language.grammar.phrases[name].means.split():
            self._sources[feature].append(rule)
        return complete

    def _hold(self, idioms: list[Assembly], clear: Assembly) -> dict[str, Assembly]:
        """Latches that keep what the words of the open phrase mean, until it ends."""
        circuit, language = self._circuit, self._language
        shifted = [value for slot in language.grammar.shifts for value in language.slots[slot]]
        features = dict.fromkeys([*self._words.features, *shifted])
        held = {feature: circuit.latch(f"meaning/{feature}") for feature in features}
        circuit.extinguish([self._break, clear], held.values())
        uptake = {}
        for feature, semantics in self._words.features.items():
            uptake[feature] = circuit.gate("uptake", when=[semantics, self._taken])
            circuit.ignite(uptake[feature], held[feature])
        for feature, latch in held.items():
            passed = circuit.gate("uptake", when=[latch, self._break], unless=idioms)
            self._sources[feature].append(passed)
        for slot in language.grammar.shifts:
            self._shift(slot, held, uptake)
        return held

    def _shift(self, slot: str, held: dict[str, Assembly], uptake: dict[str, Assembly]) -> None:
        """Compose numbers: in "two hundred", move the two from the ones to the hundreds."""
        circuit, language = self._circuit, self._language
        shift, terminals = language.grammar.shifts[slot], language.lexicon.terminals
        before = language.pattern(shift.before).first
        words = {word for position in before for word in terminals[position.terminal]}
        triggers = [
            gate
            for position, gate in self._continuing.items()
            if words.issuperset(terminals[position.terminal])
        ]
        overruled = [uptake[value] for value in language.slots[slot] if value in uptake]
        for source in language.slots[shift.slot] if triggers else ():
            if source in held:
                rule = circuit.gate("number_rules", held[source], any_of=triggers)
                circuit.extinguish(rule, [held[source], *overruled])
                target = slot + source.removeprefix(shift.slot)
                circuit.ignite(rule, [held[target]] if target in held else [])
