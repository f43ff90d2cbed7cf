"""Likely mistakes in the words and plans of an agent that has been described without error."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache

from cabot import Network
from cabot_common.files import InputError, Settings, suggest
from subsystems.parser.language.grammar import Language
from subsystems.parser.language.mistakes import grammar_mistakes
from subsystems.parser.language.reading import read_language
from subsystems.planning.listing import Listing
from subsystems.planning.mistakes import plan_mistakes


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

    def heard(fact: str, shipped: bool) -> bool:
        # A shipped plan may be speaking to a subsystem that is left out, or has been replaced.
        if shipped and built != subsystems.keys():
            return True
        listeners = sorted(subsystems, key=lambda name: name not in net.parts)
        try:
            return any(f"planning.{fact}" in heard_by(name) for name in listeners)
        except InputError:  # in a subsystem that is left out, and so no concern of this run
            return True

    listing = None
    if "planning" in ours and built & {"parser", "planning"}:
        with suppress(InputError):  # likewise, when the parser runs alone
            listing = Listing(settings)
    if "parser" in built:
        language = read_language(settings)
        yield from grammar_mistakes(settings, language)
        if listing:
            yield from _ignored_by_planning(settings, language, listing)
    if listing and "planning" in built:
        yield from plan_mistakes(listing, heard)


def _ignored_by_planning(settings: Settings, language: Language, listing: Listing) -> Iterator[str]:
    """The acts and values that the parser can put in a case frame, and planning cannot hear."""
    grammar, plans = language.grammar, listing.merged.plan
    commands = [name for name, plan in plans.items() if plan.command]
    for name, clause in grammar.clauses.items():
        if clause.act and clause.act not in commands:
            cure = suggest(clause.act, commands) or "; write one, with command = true"
            if clause.act in plans:
                cure = f"; give the plan {clause.act!r} command = true"
            where = settings.locate("grammar", "clauses", name, "act")
            yield f"{where}: no plan carries out the act {clause.act!r}{cure}"
    for table in ("verb_slots", "noun_slots"):
        for slot, values in getattr(grammar, table).items():
            known = listing.config.slots.get(slot, [])
            if lost := [value for value in values.split() if value not in known]:
                yield (
                    f"{settings.locate('grammar', table, slot)}: plans never learn of "
                    f"{', '.join(map(repr, lost))}; add to the list planning.slots.{slot}"
                )
