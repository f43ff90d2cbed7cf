"""Read the lexicon and the grammar from the agent's packs and the user's files."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from cabot_common.files import Settings, validate
from cabot_common.files.merging import Table, merge
from cabot_common.legacy.config import is_old, make_room
from subsystems.declared import has_all_packs, slots_of
from subsystems.parser.language.grammar import Grammar, Key, Language
from subsystems.parser.language.lexicon import NOTHING, Lexicon, LexiconFile
from subsystems.parser.language.notation import replace_names
from subsystems.parser.language.overlaps import Overlaps, fitting


def read_language(settings: Settings) -> Language:
    """The lexicon and the grammar, checked against each other."""
    room = make_room(settings)
    lexicon, grammar = _lexicon(room.settings), room.settings.get("grammar", Grammar)
    slots = {slot: [f"{slot}.{v}" for v in values] for slot, values in slots_of(settings).items()}
    language = Language(lexicon, grammar, slots, yielding=room.later, overrides=room.overrides)
    if is_changed(settings) or not has_all_packs(settings):
        language = _lenient(language, merge("grammar", settings.shipped_layers("grammar")))
    users = [source for source, _ in settings.users_layers("grammar")]

    def locate(*key: str) -> str:
        """A fault in one of our rules comes from a change to another."""
        ours = room.settings.source(*key) not in dict(settings.changes)
        return f"{', '.join(users)}: " * bool(ours and users) + room.settings.locate(*key)

    language.check(locate)
    return _give_way(language, settings) if room.later else language


def read_lexicon(settings: Settings) -> Lexicon:
    """The words alone."""
    return _lexicon(make_room(settings).settings)


def is_changed(settings: Settings) -> bool:
    """Whether the user has any words or rules."""
    return bool(settings.users_layers("lexicon") or settings.users_layers("grammar"))


def shipped_language(settings: Settings, language: Language) -> Language:
    """What a language would be without the user's changes."""
    unchanged = copy(settings)
    unchanged.changes = []
    return replace(read_language(unchanged), yielding=language.yielding)


def _lexicon(settings: Settings) -> Lexicon:
    """The lexicon, without those of our spellings that stand for words which it lacks."""
    given, users = settings.get("lexicon", LexiconFile), settings.users_layers("lexicon")
    words = given.entered.union(given.particles.words.split())
    ours = merge("lexicon", settings.shipped_layers("lexicon")).get("spellings", {})
    spellings = {
        spelling: written
        for spelling, written in given.spellings.items()
        if written != ours.get(spelling) or words.issuperset(written.split())
    }
    sources = ", ".join(source for source, _ in users) or "configs"
    return validate(given.model_dump() | {"spellings": spellings}, Lexicon, sources, ("lexicon",))


def _lenient(language: Language, ours: Table) -> Language:
    """Let the words and names that our rules use, and that this agent lacks, match nothing."""
    grammar, terminals = language.grammar, language.lexicon.terminals
    patterns = [*ours["parts"].values(), *(each["pattern"] for each in ours["phrases"].values())]
    patterns += [shift.get("before", "") for shift in ours.get("shifts", {}).values()]
    absent = {*re.split(r"[\s()|?+]+", " ".join(patterns))} - {*terminals, *grammar.parts}

    def matchable(pattern: str) -> str:
        return replace_names(pattern, lambda name: NOTHING if name in absent else name)

    parts = {name: matchable(part) for name, part in grammar.parts.items()}
    phrases = {
        name: phrase.model_copy(update={"pattern": matchable(phrase.pattern)})
        for name, phrase in grammar.phrases.items()
    }
    conditions = [*ours["groups"].values()] + [
        rule.get(key, "")
        for table in ("splits", "joins", "refusals", "clauses")
        for rule in ours[table].values()
        for key in ("next", "when", "unless", "forgets", "roles", "keeps", "answers")
    ]
    return replace(
        language,
        grammar=grammar.model_copy(update={"parts": parts, "phrases": phrases}),
        spare=frozenset(re.findall(r"[^\s|?]+", " ".join(conditions))),
    )


def _give_way(language: Language, settings: Settings) -> Language:
    """The same without the yielding phrases and clauses that compete with a user's."""
    phrases, clauses = dict(language.grammar.phrases), dict(language.grammar.clauses)
    overrides = list(language.overrides)
    shipped = shipped_language(settings, language)
    users = {  # the rules that a user's old file has added or changed
        table: [
            name
            for name, rule in getattr(language.grammar, table).items()
            if rule != getattr(shipped.grammar, table).get(name)
            and is_old(settings, "grammar", table, name)
        ]
        for table in ("phrases", "clauses")
    }
    rivals = [*_rival_phrases(language, shipped, users["phrases"])] if users["phrases"] else []
    rivals += _rival_clauses(language, users["clauses"])
    for key, name in dict.fromkeys(rivals):
        table = key[1]
        if table == "phrases":
            phrases[name] = phrases[name].model_copy(update={"pattern": NOTHING})
        else:
            clauses.pop(name, None)
        file = settings.source("grammar", table, name)
        overrides.append((key, f"overrides {table}.{name} of {file}, which takes the same lines"))
    grammar = language.grammar.model_copy(update={"phrases": phrases, "clauses": clauses})
    return replace(language, grammar=grammar, overrides=overrides)


def _rival_phrases(
    language: Language, shipped: Language, users: list[str]
) -> Iterator[tuple[Key, str]]:
    """Each of the user's phrases, with each yielding one that matches its words or hides it."""
    for names in sorted(Overlaps(language).clashes() - Overlaps(shipped).clashes()):
        rivals = [name for name in names[:2] if ("phrases", name) in language.yielding]
        # Of three names, the first hides the other two.
        for rival in rivals if len(names) == 2 else {*rivals} & {names[0]}:
            yield from ((("grammar", "phrases", name), rival) for name in names if name in users)


def _rival_clauses(language: Language, users: list[str]) -> Iterator[tuple[Key, str]]:
    """Each of the user's clauses, with each yielding one of its rank that fits the same roles."""
    clauses = language.grammar.clauses
    for name in users:
        for rival, clause in clauses.items():
            if (
                ("clauses", rival) in language.yielding
                and clause.rank == clauses[name].rank
                and fitting(language, clause, clauses[name]) is not None
            ):
                yield ("grammar", "clauses", name), rival
