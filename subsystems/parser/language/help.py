"""What can be said, for the `help` command."""

import textwrap

from cabot_common.files import Settings
from subsystems.parser.config import MAX_CLAUSES, ParserConfig
from subsystems.parser.language.reading import read_language


def help_text(settings: Settings) -> str:
    """The examples of each pack's clauses, under its title, and the limits of a line."""
    packs = settings.agent.packs.values()
    titles = {file: pack.title or pack.name.capitalize() for file, pack in packs}
    examples: dict[str, list[str]] = {title: [] for title in (*titles.values(), "Also")}
    for name, clause in read_language(settings).grammar.clauses.items():
        if clause.example:
            source = settings.source("grammar", "clauses", name, "example")
            examples[titles.get(source, "Also")].append(clause.example)
    for file, pack in packs:
        examples[titles[file]] += [pack.help] * bool(pack.help)
    max_words = settings.get("parser", ParserConfig).max_words
    examples["Join"] = [f'up to {MAX_CLAUSES} of these with "then", in {max_words} words']
    lines = [f"{title + ':':9} {' / '.join(each)}" for title, each in examples.items() if each]
    return "\n".join(textwrap.fill(line, 78, subsequent_indent=" " * 10) for line in lines)
