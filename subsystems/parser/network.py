"""The parser as a whole."""

from cabot.circuits import Assembly, Circuit, Counter
from cabot_common.files import Settings
from subsystems.parser.clauses import Clauses
from subsystems.parser.config import ParserConfig
from subsystems.parser.faults import Faults
from subsystems.parser.instances import Instances
from subsystems.parser.language.grammar import Language
from subsystems.parser.phrases import Phrases
from subsystems.parser.readout import read_out
from subsystems.parser.reference import track_topic
from subsystems.parser.words import Words

# From Phrases.ending until the line's last verb instance is bound.
_BINDING_CYCLES = 12


def build(circuit: Circuit, settings: Settings) -> None:
    """Read words as they are asked for, and either offer a line's case frames or refuse it."""
    language = Language.read(settings)
    config = settings.get("parser", ParserConfig)
    clear = circuit.input("control.clear")

    faults = Faults(circuit, language.grammar.replies, clear)
    words = Words(circuit, language)
    phrases = Phrases(circuit, language, words, faults, clear)
    clauses = Clauses(circuit, language, phrases, faults, clear)
    instances = Instances(circuit, language, config, clauses.meant, faults, clear)

    _ask_for_words(circuit, words, faults, config.max_words, clear)
    bound, accepted = _judge(circuit, phrases.ending, instances, faults)
    track_topic(circuit, language, phrases, accepted, faults.rejected)
    read_out(circuit, instances, bound, circuit.input("control.set_goal"), clear)


def _ask_for_words(
    circuit: Circuit, words: Words, faults: Faults, max_words: int, clear: Assembly
) -> None:
    """`next` comes on when control starts a parse and after each word, until a fault or the end."""
    parse = circuit.input("control.parse")
    start = circuit.gate("beat", when=parse, unless=circuit.gate("beat", when=parse))
    asking = circuit.output("next", circuit.latch("asking/next"))
    circuit.ignite([start, words.more], asking)
    circuit.extinguish([words.heard, faults.found], asking)

    length = Counter(circuit, "length/too_long", max_words + 1)
    length.wire(count=words.more, reset=clear)
    faults.raise_on(length.full, "length")


def _judge(
    circuit: Circuit, ending: Assembly, instances: Instances, faults: Faults
) -> tuple[Assembly, Assembly]:
    """Gates that pulse when a faultless line is bound, and if a binding can then be recalled."""
    ticks = [ending]
    for _ in range(_BINDING_CYCLES + 3):
        ticks.append(circuit.gate("verdict", when=ticks[-1]))
    circuit.ignite(ticks[_BINDING_CYCLES + 1], instances.probe)
    accepted = circuit.gate("verdict/accepted", when=[ticks[-1], instances.whole])
    circuit.extinguish(faults.found, [*ticks[1:], accepted])
    faults.raise_on(circuit.gate("verdict/unbound", when=ticks[-1], unless=instances.whole))
    return ticks[_BINDING_CYCLES], circuit.output("accepted", accepted)
