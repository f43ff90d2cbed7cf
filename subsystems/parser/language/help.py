"""What can be said, for the `help` command."""

import textwrap

from cabot_common.files import Settings
from subsystems.parser.config import MAX_CLAUSES, ParserConfig
from subsystems.parser.language.topics import Topics

_TOPICS = {
    "turn": "Turn",
    "orient": "Turn",
    "walk": "Walk",
    "face": "Face",
    "centre": "Face",
    "go": "Travel",
    "before": "Travel",
    "explore": "Travel",
    "search": "Travel",
    "go_to_wall": "Travel",
    "go_to_middle": "Travel",
    "go_to_doorway": "Rooms",
    "go_through": "Rooms",
    "go_to_last_room": "Rooms",
    "go_to_start": "Rooms",
    "forget_map": "Rooms",
    "stop": "Stop",
    "redo": "Repeat",
    "look_around": "Ask",
    "ask_there": "Ask",
    "ask_place": "Ask",
    "ask_rooms": "Ask",
    "ask_heading": "Ask",
    "ask_see": "Ask",
    "ask_where": "Ask",
    "ask_before": "Ask",
    "ask_after": "Ask",
    "praise": "Teach",
    "blame": "Teach",
    "ask_taught": "Teach",
    "": "Chat",
}


def help_text(settings: Settings) -> str:
    """The examples of the grammar's clauses, by topic, and the limits of a line."""
    examples: dict[str, list[str]] = {}
    for clause in Topics(settings).grammar().clauses.values():
        if clause.example:
            examples.setdefault(_TOPICS.get(clause.act, "Also"), []).append(clause.example)
    max_words = settings.get("parser", ParserConfig).max_words
    topics = sorted(examples, key=[*_TOPICS.values(), "Also"].index)
    lines = [f"{topic + ':':8}{' / '.join(examples[topic])}" for topic in topics]
    lines.append(
        f'{"Words:":8}teach it your own: "zigzag means turn left then move forward" / '
        '"ziggurat means pyramid" / "this room is the kitchen" / '
        '"this is a shoe", before a sign / "forget zigzag"'
    )
    lines.append(
        f'{"Join:":8}up to {MAX_CLAUSES} of these, in {max_words} words: "turn left then go to the '
        'door". Amounts go up to 360 degrees, inches or centimetres, or 30 feet, yards, metres '
        "or steps."
    )
    return "\n".join(textwrap.fill(line, 78, subsequent_indent=" " * 8) for line in lines)
