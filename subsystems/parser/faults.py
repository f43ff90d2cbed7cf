"""Refusing a line: the first fault stops the reading, and the parser says what was wrong."""

from collections.abc import Mapping

from cabot.circuits import Assembly, Circuit, Speech
from cabot.circuits.speech import WORD_CYCLES


class Faults:
    """A latch for each reason to refuse. Of reasons that come together, the first is spoken.

    `drain` is the cycles for which a word that was already asked for can stay in the pipeline.
    """

    def __init__(
        self, circuit: Circuit, replies: Mapping[str, str], clear: Assembly, drain: int
    ) -> None:
        circuit.pulsed("refusal", "speech", "checks")
        self._circuit = circuit
        self._reasons = {reason: circuit.latch(f"fault/{reason}") for reason in replies}
        self.found = circuit.latch("fault")
        """On from the first fault until the parse is cleared."""
        circuit.extinguish(clear, [self.found, *self._reasons.values()])

        onset = circuit.gate("refusal", self.found, unless=circuit.gate("held", self.found))
        speech = Speech(circuit)
        reasons = list(self._reasons.values())
        for rank, (name, reply) in enumerate(replies.items()):
            label = f"refusal/reply.{name}"
            start = circuit.gate(label, [onset, reasons[rank]], unless=reasons[:rank])
            speech.say(start, reply.split())

        speaking = WORD_CYCLES * max(len(reply.split()) for reply in replies.values())
        self.rejected = circuit.gate("refusal", onset, cycles=max(drain, speaking - 2))
        """Pulses when the pipeline is empty, and the reply all but spoken."""
        circuit.output("rejected", self.rejected)
        circuit.output("outcome.refused", circuit.gate("refusal/refused", [self.found, clear]))

    def raise_on(self, sign: Assembly, reason: str = "syntax") -> None:
        """Refuse the line whenever `sign` fires."""
        self._circuit.ignite(sign, [self.found, self._reasons[reason]])
