"""Lexical access: from a word's input assembly to its meaning and its categories.

The stages of the parser form a pipeline, timed from the cycle in which a word is clamped. That is
cycle 0 in the comments here and in the stages that follow; the next word comes in `Words.cycles`.
"""

from cabot.circuits import Assembly, Circuit, delay
from subsystems.parser.language.grammar import Language
from subsystems.parser.language.lexicon import END, MEANING, UNKNOWN


class Words:
    """The `input` subnet, the three of access, `semantics` and `categories`.

    Access assemblies are on in cycles 1 to 4, and those that they excite in cycles 2 to 5.
    """

    def __init__(self, circuit: Circuit, language: Language, cycles: int) -> None:
        circuit.pulsed("input", "semantics", "categories", "spoken")
        self.cycles = cycles
        """The least time between two words."""
        self._circuit = circuit
        self._terminals = language.lexicon.terminals
        words = language.lexicon.words

        self.ports = {
            word: circuit.input(f"body.word.{word}", circuit.gate("input")) for word in words
        }
        self.access: dict[str, Assembly] = {}
        for name, word in words.items():
            self.access[name] = circuit.latch(f"{word.kind}_access/{name}")
            circuit.reignite(self.ports[name], self.access[name])

        self.heard = circuit.gate("beat", any_of=self.ports.values())
        """Pulses in cycle 1."""
        last = [self.access[name] for name in (END, UNKNOWN, MEANING)]
        self.more = circuit.gate("beat", self.heard, unless=last, cycles=cycles - 3)
        """Pulses two cycles before the next word is due, unless the body is not to give one."""
        asides = [self.access[name] for name in self._terminals[language.grammar.aside]]
        self.passed_over = [*asides, self.access[UNKNOWN]]
        self.beat = circuit.gate("beat/word", when=self.heard, unless=self.passed_over)
        """Pulses in cycle 2, unless the word is one that the grammar passes over."""
        self.aside = circuit.gate("beat", when=self.heard, any_of=asides, cycles=2)
        """Pulses in cycle 3 if it is one of those."""
        circuit.extinguish(delay(circuit, self.heard, 3, "beat"), self.access.values())

        # A word's meaning is its sense, its hypernyms and its features together, so synonyms
        # share all of their semantic neurons, and "pyramid" and "stalactite" some.
        self._excited: dict[str, Assembly] = {}
        self._spoken: dict[str, Assembly] = {}
        meaning: dict[str, list[str]] = {}
        for name, word in words.items():
            for feature in word.entry.means.split():
                meaning.setdefault(feature, []).append(name)
        self.features = {
            feature: self._after(f"semantics/+{feature}", names)
            for feature, names in meaning.items()
        }
        senses = {word.sense for word in words.values()}
        for terminal, names in self._terminals.items():
            if terminal in senses or terminal.startswith("<"):
                self._excited[terminal] = self._after(f"semantics/{terminal}", names)

    def __getitem__(self, terminal: str) -> Assembly:
        """The assembly of a sense, a hypernym, a category or one very word."""
        if terminal not in self._excited:
            names = self._terminals[terminal]
            self._excited[terminal] = self._after(f"categories/{terminal}", names)
        return self._excited[terminal]

    def add_feature(self, feature: str, when: Assembly, words: list[Assembly]) -> None:
        """Let the words of these access assemblies mean a feature while `when` is on."""
        self.features[feature] = self._circuit.gate(f"semantics/+{feature}", when, words)

    def spoken(self, terminal: str) -> Assembly:
        """A gate that pulses in cycle 3 of such a word, unless the grammar passes it over."""
        if terminal not in self._spoken:
            self._spoken[terminal] = self._circuit.gate("spoken", [self.beat, self[terminal]])
        return self._spoken[terminal]

    def _after(self, name: str, words: list[str]) -> Assembly:
        return self._circuit.gate(name, any_of=[self.access[word] for word in words])
