"""What can be said, for the `help` command."""

import textwrap

from cabot_common.files import Settings
from subsystems.parser.config import MAX_CLAUSES, ParserConfig
from subsystems.parser.language.grammar import Grammar

_TOPICS = {
    "turn": "Turn",
    "walk": "Walk",
    "face": "Face",
    "centre": "Face",
    "go": "Travel",
    "before": "Travel",
    "explore": "Travel",
    "stop": "Stop",
    "ask_see": "Ask",
    "ask_where": "Ask",
    "ask_before": "Ask",
    "ask_after": "Ask",
    "praise": "Teach",
    "blame": "Teach",
}


def help_text(settings: Settings) -> str:
    """The examples of the grammar's clauses, by topic, and the limits of a line."""
    examples: dict[str, list[str]] = {}
    for clause in settings.get("grammar", Grammar).clauses.values():
        if clause.example:
            examples.setdefault(_TOPICS.get(clause.act, "Also"), []).append(clause.example)
    max_words = settings.get("parser", ParserConfig).max_words
    lines = [f"{topic + ':':8}{' / '.join(said)}" for topic, said in examples.items()]
    lines.append(
        f'{"Join:":8}up to {MAX_CLAUSES} of these, in {max_words} words: "turn left then go to the '
        'door". Amounts are whole numbers, up to 360 degrees or 30 feet, metres or steps.'
    )
    return "\n".join(textwrap.fill(line, 78, subsequent_indent=" " * 8) for line in lines)
