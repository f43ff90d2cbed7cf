"""Read the whole language from the settings, and let a user's rules prevail over the topics'."""

from collections.abc import Iterator
from dataclasses import replace

from cabot_common.files import InputError, Settings
from subsystems.parser.language.grammar import Key, Language
from subsystems.parser.language.lexicon import NOTHING
from subsystems.parser.language.overlaps import Overlaps, fitting
from subsystems.parser.language.topics import Topics


def read_language(settings: Settings) -> Language:
    """The lexicon and the grammar, with the topics, checked against each other."""
    topics = Topics(settings)
    language = Language(topics.lexicon, topics.grammar(), topics.origins, topics.overrides)
    if topics.sources:
        shipped = read_language(Settings())
        language = replace(language, spare=shipped.features)
    try:
        language.check()
    except InputError as error:
        raise InputError(f"{topics.sources or 'configs'}: {error}") from error
    return _give_way(language, shipped) if topics.sources else language


def _give_way(language: Language, shipped: Language) -> Language:
    """The same without the topics' phrases and clauses that compete with a user's."""
    phrases, clauses = dict(language.grammar.phrases), dict(language.grammar.clauses)
    overrides = list(language.overrides)
    rivals = [*_rival_phrases(language, shipped), *_rival_clauses(language, shipped)]
    for key, name in dict.fromkeys(rivals):
        table = key[1]
        if table == "phrases":
            phrases[name] = phrases[name].model_copy(update={"pattern": NOTHING})
        else:
            clauses.pop(name, None)
        file = language.origins["grammar", table, name]
        overrides.append((key, f"overrides {table}.{name} of {file}, which takes the same lines"))
    grammar = language.grammar.model_copy(update={"phrases": phrases, "clauses": clauses})
    return replace(language, grammar=grammar, overrides=overrides)


def _users(language: Language, shipped: Language, table: str) -> list[str]:
    """The rules of a table that a user has added or changed."""
    return [
        name
        for name, rule in getattr(language.grammar, table).items()
        if rule != getattr(shipped.grammar, table).get(name)
        and ("grammar", table, name) not in language.origins
    ]


def _rival_phrases(language: Language, shipped: Language) -> Iterator[tuple[Key, str]]:
    """Each of the user's phrases, with each of the topics' that matches its words or hides it."""
    users = _users(language, shipped, "phrases")
    if not users:
        return
    clashes, meant = (Overlaps(it).clashes() for it in (language, shipped))
    for names in sorted(clashes - meant):
        rivals = [name for name in names[:2] if ("grammar", "phrases", name) in language.origins]
        # Of three names, the first hides the other two.
        for rival in rivals if len(names) == 2 else {*rivals} & {names[0]}:
            yield from ((("grammar", "phrases", it), rival) for it in names if it in users)


def _rival_clauses(language: Language, shipped: Language) -> Iterator[tuple[Key, str]]:
    """Each of the user's clauses, with each of the topics' commands that fits the same roles."""
    clauses = language.grammar.clauses
    for name in _users(language, shipped, "clauses"):
        for rival, clause in clauses.items():
            if (
                ("grammar", "clauses", rival) in language.origins
                and clause.rank == clauses[name].rank
                and fitting(language, clause, clauses[name]) is not None
            ):
                yield ("grammar", "clauses", name), rival
