"""What "it" means: the last thing named, in this line or in an earlier one that was accepted."""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.language.grammar import Language
from subsystems.parser.phrases import Phrases


def track_topic(
    circuit: Circuit, language: Language, phrases: Phrases, accepted: Assembly, rejected: Assembly
) -> None:
    """`focus` follows the phrases as they arrive; `topic` is the focus of the last good line."""
    circuit.pulsed("topic_rules")
    if not (slots := language.grammar.referents.split()):
        return
    values = [value for slot in slots for value in language.slots[slot]]
    named = phrases.arriving(frozenset(values))
    # The cell of a taught word goes with a thing that it names, but not with a routine or a room.
    cells = [value for slot in ("word_row", "word_column") for value in language.slots[slot]]
    for value in values + cells:
        focus, topic = circuit.latch(f"focus/{value}"), circuit.latch(f"topic/{value}")
        circuit.extinguish(named, focus)
        arriving = [phrases.arriving(frozenset([value])), *[named] * (value in cells)]
        circuit.reignite(circuit.gate("topic_rules", arriving), focus)
        _copy(circuit, accepted, focus, topic)
        _copy(circuit, rejected, topic, focus)
        phrases.resolve(value, focus)


def _copy(circuit: Circuit, now: Assembly, source: Assembly, target: Assembly) -> None:
    circuit.ignite(circuit.gate("topic_rules", when=[now, source]), target)
    circuit.extinguish(circuit.gate("topic_rules", when=now, unless=source), target)
