"""Config files of format 1, which were written before most of the packs' words and rules.

Such a file may have taken any later word or name for its own. So what it has taken is left out of
the packs before the two are merged.
"""

import re
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cabot_common.files import Settings, fold
from cabot_common.files.changes import shipped_table
from cabot_common.files.merging import Table, merge

Key = tuple[str, ...]

_ENTRIES = ("nouns", "verbs", "numbers", "others")
_NO_WORD = "∅"


@dataclass(frozen=True)
class Room:
    """Settings whose packs have made room for the user's old files.

    Attributes:
        settings: The settings to read the words and grammar from.
        later: Our phrases and clauses that those files cannot have known, and which give way.
        overrides: For each key of the user's that took something's place, a warning.
    """

    settings: Settings
    later: frozenset[Key] = frozenset()
    overrides: tuple[tuple[Key, str], ...] = ()


def first_names() -> dict[str, set[str]]:
    """The `words`, and the rules of each table, that a file of format 1 can have known."""
    tables = shipped_table(Path(__file__).with_name("format1.toml"))
    return {table: {*names.split()} for table, names in tables.items()}


def is_old(settings: Settings, *key: str) -> bool:
    """Whether a file of format 1, or a `--set`, gave this key."""
    return "format" not in dict(settings.changes).get(settings.source(*key), {"format": None})


def make_room(settings: Settings) -> Room:
    """Take out of the packs the later words and rules that files of format 1 define."""
    old = [(source, change) for source, change in settings.changes if "format" not in change]
    if not any({"lexicon", "grammar"} & change.keys() for _, change in old):
        return Room(settings)
    lexicon, grammar = (
        _tables(merge(section, (), [(at, each[section]) for at, each in old if section in each]))
        for section in ("lexicon", "grammar")
    )
    known = first_names()
    words = {word: key for word, key in _listed(lexicon).items() if word not in known["words"]}
    shipped = deepcopy(settings.agent.shipped)
    later: set[Key] = set()
    overrides: list[tuple[Key, str]] = []
    renamed: dict[str, str] = {}
    for file, pack in shipped:
        for word in _drop_words(pack.get("lexicon", {}), words, renamed):
            overrides.append((("lexicon", *words[word]), f"overrides the word {word!r} of {file}"))
    for file, pack in shipped:
        for table, rules in pack.get("grammar", {}).items():
            for name in [name for name in rules if table in known and name not in known[table]]:
                if fold(name) in map(fold, grammar.get(table, ())):
                    del rules[name]
                    overrides.append(
                        (("grammar", table, name), f"overrides {table}.{name} of {file}")
                    )
                else:
                    later.add((table, name))
        _rename(pack.get("grammar", {}), renamed)
    settings = copy(settings)
    settings.agent = replace(settings.agent, shipped=shipped)
    return Room(settings, frozenset(later), tuple(overrides))


def _tables(table: Any) -> dict[str, Table]:
    """The tables within a table. Whatever else is there is a mistake, for the reader to report."""
    return {fold(name): inner for name, inner in table.items() if isinstance(inner, dict)}


def _split(table: Any, key: str) -> list[str]:
    """The words under a key, however a user has written it and them."""
    texts = [table[name] for name in table if fold(name) == key] if isinstance(table, dict) else []
    return re.findall(r"[^\W\d_]+", " ".join(map(str, texts)).lower())


def _listed(lexicon: dict[str, Table]) -> dict[str, Key]:
    """Every word and spelling of a lexicon, with the table and the key that list it."""
    listed: dict[str, Key] = {}
    for table, entries in lexicon.items():
        for head, entry in entries.items():
            words = [head.lower(), *_split(entry, "synonyms")]
            words = _split(entries, "words") if table == "particles" else words
            listed |= dict.fromkeys(words, (table, head.lower()))
    return listed


def _drop_words(lexicon: Table, taken: dict[str, Key], renamed: dict[str, str]) -> list[str]:
    """Take words out of a pack's lexicon, and return those that it had."""
    dropped = [word for word in _listed(lexicon) if word in taken]
    renamed |= {name: _NO_WORD for word in dropped for name in (word, f"'{word}'")}
    for table in _ENTRIES:
        entries = lexicon.get(table, {})
        for head in list(entries):
            entry = entries.pop(head)
            sign = "+ " * entry.get("synonyms", "").startswith("+")
            if words := [word for word in (head, *_split(entry, "synonyms")) if word not in taken]:
                entries[words[0]] = entry | {"synonyms": sign + " ".join(words[1:])}
                renamed |= {head: words[0]}
    if particles := lexicon.get("particles"):
        kept = [word for word in _split(particles, "words") if word not in taken]
        particles["words"] = f"+ {' '.join(kept)}"
    for word in dropped:
        lexicon.get("spellings", {}).pop(word, None)
    return dropped


def _rename(grammar: Table, renamed: dict[str, str]) -> None:
    def rewritten(pattern: str) -> str:
        return re.sub(r"[^\s()|?+]+", lambda name: renamed.get(name[0], name[0]), pattern)

    for name, part in grammar.get("parts", {}).items():
        grammar["parts"][name] = rewritten(part)
    for phrase in grammar.get("phrases", {}).values():
        phrase |= {"pattern": rewritten(phrase["pattern"])} if "pattern" in phrase else {}
