"""Ending a line in the parser: the first fault stops the reading, and the parser says what it was.

A question about an incomplete line, and the reply to a greeting, end their lines in the same way.
The planner hears of none of them, so a running command goes on.
"""

from cabot.circuits import Assembly, Circuit, Speech
from cabot.circuits.speech import WORD_CYCLES
from subsystems.parser.language.grammar import Language
from subsystems.parser.language.spelling import SPELT

_NAMING = [":", SPELT]


class Faults:
    """A latch for each reason to end a line. Of reasons that come together, the first is spoken.

    `drain` is the cycles for which a word that was already asked for can stay in the pipeline.
    """

    def __init__(self, circuit: Circuit, language: Language, clear: Assembly, drain: int) -> None:
        circuit.pulsed("refusal", "speech", "checks")
        self._circuit = circuit
        replies = language.replies
        self.reasons = {reason: circuit.latch(f"fault/{reason}") for reason in replies}
        self.found = circuit.latch("fault")
        """On from the first fault until the parse is cleared."""
        self.spelt = circuit.latch("verdicts/spelt")
        """On while there is an unknown word that can be named."""
        lengthy, content = circuit.latch("verdicts/lengthy"), circuit.latch("verdicts/content")
        circuit.extinguish(
            clear, [self.found, self.spelt, lengthy, content, *self.reasons.values()]
        )

        self.onset = circuit.gate("refusal", self.found, unless=circuit.gate("held", self.found))
        """Pulses once, after the first fault."""
        drained = circuit.gate("refusal", self.onset, cycles=drain - 2)
        self.rejected = circuit.gate(
            "refusal", any_of=circuit.gate("refusal", drained, (), lengthy)
        )
        """Pulses when the pipeline is empty, and the reply all but spoken."""
        self.speaking: dict[str, Assembly] = {}
        """For each reason, a gate that pulses as its reply begins."""
        speech, reasons = Speech(circuit), list(self.reasons.values())
        for rank, (name, reply) in enumerate(replies.items()):
            start = self.speaking[name] = circuit.gate(
                f"refusal/reply.{name}", [self.onset, reasons[rank]], unless=reasons[:rank]
            )
            words = reply.text.split()
            said = speech.say(start, words)
            if name == "word":
                speech.say(circuit.gate("speech", [said, self.spelt]), _NAMING)
                words += _NAMING
            if (cycles := WORD_CYCLES * len(words)) > drain:
                circuit.ignite(start, lengthy)
                circuit.ignite(circuit.gate("refusal", start, cycles=cycles - 2), self.rejected)
            if not reply.refuses:
                circuit.ignite(start, content)

        circuit.output("rejected", self.rejected)
        refused = circuit.gate("refusal/refused", [self.found, clear], unless=content)
        circuit.output("outcome.refused", refused)
        done = circuit.gate("refusal/done", [content, clear], unless=circuit.failing)
        circuit.output("outcome.done", done)

    def raise_on(self, fault: Assembly, reason: str = "syntax") -> None:
        """End the line whenever `fault` fires."""
        self._circuit.ignite(fault, [self.found, self.reasons[reason]])
