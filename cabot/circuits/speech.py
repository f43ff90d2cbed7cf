"""Saying things: sequences of word assemblies."""

from collections.abc import Sequence

from cabot.circuits.assembly import Assembly
from cabot.circuits.circuit import Circuit
from cabot.circuits.counting import delay

# A silent cycle between words lets a listener tell a repeated word from a long one.
WORD_CYCLES = 2


class Speech:
    """A part's voice. Each word is one assembly, offered as the output `say.word`.

    Args:
        circuit, subnet: The part to add it to, and the name of its subnet.
    """

    def __init__(self, circuit: Circuit, subnet: str = "speech") -> None:
        self._circuit = circuit
        self._subnet = subnet
        self._words: dict[str, Assembly] = {}

    def say(self, start: Assembly, words: Sequence[str]) -> Assembly:
        """Speak after a pulse of `start`, and return the gate that pulses when all is said.

        Args:
            start, words: The cue, and what to say in turn.
        """
        circuit = self._circuit
        for word in words:
            circuit.ignite(start, self._word(word))
            if circuit.size:  # one slow link does for a chain, with half the neurons
                start = circuit.gate(self._subnet, any_of=start, cycles=WORD_CYCLES)
            else:
                start = delay(circuit, start, WORD_CYCLES, self._subnet)
        return start

    def _word(self, word: str) -> Assembly:
        if word not in self._words:
            gate = self._circuit.gate(f"{self._subnet}/{word}")
            self._words[word] = self._circuit.output(f"say.{word}", gate)
        return self._words[word]
