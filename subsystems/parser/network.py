"""The parser as a whole."""

from cabot.circuits import Assembly, Circuit, Counter, delay
from cabot_common.files import Settings
from subsystems.panels import WHOLE_LINE, Row, shows
from subsystems.parser.clauses import Clauses, word_cycles
from subsystems.parser.config import ParserConfig
from subsystems.parser.faults import Faults
from subsystems.parser.instances import Instances
from subsystems.parser.language.reading import read_language
from subsystems.parser.phrases import Phrases
from subsystems.parser.readout import read_out
from subsystems.parser.reference import track_topic
from subsystems.parser.teaching.lessons import Lessons
from subsystems.parser.words import Words


@shows(
    Row("words", "parser/in/body.word.", WHOLE_LINE),
    Row("grammar", ("parser.phrase_rules/", "parser.clause_rules/", "parser.fault/"), WHOLE_LINE),
    Row("case frame", "parser/out/frame.", WHOLE_LINE),
    Row("reply", "parser/out/say.", WHOLE_LINE),
)
def build(circuit: Circuit, settings: Settings) -> None:
    """Read words as they are asked for, and either offer a line's case frames or refuse it."""
    language = read_language(settings)
    config = settings.get("parser", ParserConfig)
    clear = circuit.input("control.clear")

    circuit.pulsed("beat", "delay", "readout", "verdict")
    cycles = word_cycles(language)

    faults = Faults(circuit, language, clear, drain=3 * cycles + 2)
    words = Words(circuit, language, cycles)
    lessons = Lessons(circuit, words, faults, clear)
    phrases = Phrases(circuit, language, words, lessons, faults, clear)
    clauses = Clauses(circuit, language, phrases, faults, lessons.begun, clear)
    teaching = {
        f"act.{clause.act}" for clause in language.grammar.clauses.values() if clause.teaches
    }
    circuit.ignite([clauses.meant[act] for act in sorted(teaching)], lessons.changing)
    instances = Instances(circuit, language, config, clauses.meant, faults, clear)

    # The sentinels are called when the words stop coming, and have answered six cycles later.
    pause = circuit.gate("checks", words.heard, cycles=cycles + 2)
    circuit.extinguish(words.heard, pause, cycles=cycles + 1)
    checked = [words.heard, circuit.gate("checks", pause, cycles=6)]
    faults.raise_on(circuit.gate("checks/damaged", circuit.failing, checked), "damage")
    _ask_for_words(circuit, words, faults, config.max_words, lessons.waiting, clear)
    # The end arrives as a phrase and closes the last clause, which is bound three cycles later.
    # Two more, and the verb instances' activity has settled.
    binding = cycles + 1 + clauses.cycles + 3 + 2
    bound, accepted = _judge(circuit, phrases.ending, binding, instances, faults)
    circuit.extinguish(circuit.failing, accepted)
    track_topic(circuit, language, phrases, accepted, faults.rejected)
    read_out(circuit, instances, bound, circuit.input("control.set_goal"), clear)
    circuit.monitor(pause)


def _ask_for_words(
    circuit: Circuit,
    words: Words,
    faults: Faults,
    max_words: int,
    waiting: Assembly,
    clear: Assembly,
) -> None:
    """`next` comes on when control starts a parse and after each word, until a fault or the end."""
    parse = circuit.gate("held", circuit.input("control.parse"), unless=waiting)
    start = circuit.gate("beat", when=parse, unless=circuit.gate("held", when=parse))
    asking = circuit.output("next", circuit.latch("asking/next"))
    circuit.reignite([start, words.more], asking)
    circuit.extinguish(faults.found, words.more)
    circuit.extinguish([words.heard, faults.found], asking)

    length = Counter(circuit, "length/too_long", max_words + 1)
    length.wire(count=words.more, reset=clear)
    faults.raise_on(length.full, "length")


def _judge(
    circuit: Circuit, ending: Assembly, binding: int, instances: Instances, faults: Faults
) -> tuple[Assembly, Assembly]:
    """Gates that pulse when a faultless line is bound, and if a binding is then recalled."""
    bound = circuit.gate("verdict", when=ending, cycles=binding)
    due = circuit.gate("verdict", when=bound)
    # The filler may have fired for long enough to miss a cycle.
    recalled = circuit.gate("held", any_of=[instances.whole, delay(circuit, instances.whole, 1)])
    accepted = circuit.gate("verdict/accepted", when=[due, recalled])
    circuit.extinguish(faults.found, [bound, due, accepted])
    faults.raise_on(circuit.gate("verdict/unbound", when=due, unless=recalled))
    return bound, circuit.output("accepted", accepted)
