"""Likely mistakes in the words and plans of an agent that has been described without error."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache

from cabot import Network
from cabot_common.files import InputError, Settings, suggest
from subsystems.parser.language.grammar import Language
from subsystems.parser.language.mistakes import grammar_mistakes
from subsystems.parser.language.reading import read_language
from subsystems.planning.language.program import Program
from subsystems.planning.reading import read_plans, read_sources


def find_mistakes(
    settings: Settings,
    net: Network,
    subsystems: Mapping[str, str],
    ports_heard_by: Callable[[str], Collection[str]],
) -> Iterator[str]:
    """A line for each, with its file, its key and a cure. `net` may hold only some subsystems."""
    ours = {name for name, builder in subsystems.items() if builder == f"subsystems.{name}:build"}
    built = ours.intersection(net.parts)
    heard_by = cache(ports_heard_by)

    def heard(fact: str) -> bool:
        listeners = sorted(subsystems, key=lambda name: name not in net.parts)
        try:
            ports = (port for name in listeners for port in heard_by(name))
            return any(f"{port}.".startswith(f"planning.{fact}.") for port in ports)
        except InputError:  # in a subsystem that is left out, and so no concern of this run
            return True

    if "parser" in built:
        language = read_language(settings)
        yield from grammar_mistakes(settings, language)
        if "planning" in ours:
            with suppress(InputError):  # in the plans, which are no concern of the parser alone
                yield from _unplanned(settings, language, Program(read_sources(settings)[0]))
    if "planning" in built:
        plans = read_plans(settings)
        yield from read_sources(settings)[1]
        yield from (f"{place}: {text}" for place, text in plans.warnings)
        read = [
            n
            for n, fact in plans.program.facts.items()
            if n not in plans.unread or fact.place.source.shipped
        ]
        for name, place in plans.unread.items():
            if not place.source.shipped and not heard(name):
                cure = suggest(name, read) or "; test it in an `if`, or drop it"
                state = "set and never tested" if name in plans.program.facts else "never tested"
                yield f"{place}: the fact {name!r} is {state}{cure}"


def _unplanned(settings: Settings, language: Language, program: Program) -> Iterator[str]:
    """The acts that the parser can put in a case frame, and no command carries out."""
    for name, clause in language.grammar.clauses.items():
        if clause.act and clause.act not in program.commands:
            cure = suggest(clause.act, program.commands) or "; write one, and mark it @command"
            if clause.act in program.plans:
                cure = f"; mark the plan {clause.act!r} @command"
            where = settings.locate("grammar", "clauses", name, "act")
            yield f"{where}: no plan carries out the act {clause.act!r}{cure}"
