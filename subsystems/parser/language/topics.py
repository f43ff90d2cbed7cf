"""Add the files in configs/topics/ to the lexicon and the grammar, where a user's files leave room.

The topics came after release 1.0.0, so a user may have taken any of their words or names. They are
added last. What a user has taken is left out of them, and a user's list cannot drop what they add.
"""

from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from cabot_common.files import SHIPPED, Settings, validate
from cabot_common.files.reader import read_toml
from subsystems.parser.language.grammar import Grammar, Key
from subsystems.parser.language.lexicon import ENTRY_TABLES, NOTHING, Lexicon, LexiconFile
from subsystems.parser.language.notation import replace_names

FOLDER = SHIPPED / "topics"
_CHOICES = ("parts", "groups")  # the tables to whose texts a topic adds alternatives

Tables = dict[str, Any]


class Topics:
    """The `lexicon` and the `grammar` in full.

    `origins` has the file of each key that a topic supplied, and `overrides` a warning at each of
    the user's keys that took something's place. `sources` names the user's files, if any.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        files = [name for name, table in settings.changes if {"lexicon", "grammar"} & {*table}]
        self.sources = ", ".join(files)
        self.origins: dict[Key, str] = {}
        self.overrides: list[tuple[Key, str]] = []
        self._renamed: dict[str, str] = {}
        self._topics = {
            f"{SHIPPED.name}/{FOLDER.name}/{path.name}": _read(path, path.read_bytes())
            for path in sorted(FOLDER.glob("*.toml"))
        }
        self.lexicon = self._lexicon()

    def grammar(self) -> Grammar:
        """Put the grammar together. Call it once."""
        tables = self._settings.get("grammar", Grammar).model_dump()
        shipped = Settings().get("grammar", Grammar).model_dump() if self.sources else tables
        taken = {
            (table, name)
            for table, entries in tables.items()
            if isinstance(entries, dict)
            for name in entries.keys() - shipped[table].keys()
        }
        parts = {*tables["parts"]}.union(
            *(topic.get("grammar", {}).get("parts", ()) for topic in self._topics.values())
        )
        for file, topic in self._topics.items():
            for table, entries in topic.get("grammar", {}).items():
                for name, entry in entries.items():
                    key = ("grammar", table, name)
                    if (table, name) in taken and not table.endswith("slots"):
                        self._override(key, f"{table}.{name}", file)
                        continue
                    if table == "parts":
                        entry = self._pattern(entry, parts)
                    elif table == "phrases" and "pattern" in entry:
                        entry = entry | {"pattern": self._pattern(entry["pattern"], parts)}
                    self._add(tables[table], key, entry, file)
        for slots in (tables["verb_slots"], tables["noun_slots"]):
            slots |= {slot: " ".join(dict.fromkeys(it.split())) for slot, it in slots.items()}
        return validate(tables, Grammar, self.sources or "configs", within=("grammar",))

    def _lexicon(self) -> Lexicon:
        own = self._settings.get("lexicon", LexiconFile)
        shipped = Settings().get("lexicon", LexiconFile).listed if self.sources else own.listed
        taken = {word: key for word, key in own.listed.items() if word not in shipped}
        tables = own.model_dump()

        def untaken(words: list[str], file: str) -> list[str]:
            for word in filter(taken.__contains__, words):
                self._override(("lexicon", *taken[word]), f"the word {word!r}", file)
                self._renamed |= {word: NOTHING, f"'{word}'": NOTHING}
            return [word for word in words if word not in taken]

        spellings: dict[str, str] = {}
        for file, topic in self._topics.items():
            added = defaultdict(dict, topic.get("lexicon", {}))
            for table in ENTRY_TABLES:
                for head, entry in added[table].items():
                    words = untaken([head, *entry.get("synonyms", "").split()], file)
                    if words:
                        self._renamed[head] = words[0]
                        entry = entry | {"synonyms": " ".join(words[1:])}
                        self._add(tables[table], ("lexicon", table, words[0]), entry, file)
            particles = untaken(added["particles"].get("words", "").split(), file)
            tables["particles"]["words"] += " " + " ".join(particles)
            for spelling in untaken([*added["spellings"]], file):
                spellings[spelling] = added["spellings"][spelling]
                self.origins["lexicon", "spellings", spelling] = file
        if self.sources:
            known = LexiconFile.model_validate(tables | {"spellings": {}}).listed
            spellings = {key: it for key, it in spellings.items() if known.keys() >= {*it.split()}}
        tables["spellings"] |= spellings
        return validate(tables, Lexicon, self.sources or "configs", within=("lexicon",))

    def _pattern(self, text: str, parts: set[str]) -> str:
        """A topic's pattern. Where a user has taken or dropped one of its words, nothing fits."""

        def renamed(name: str) -> str:
            name = self._renamed.get(name, name)
            return name if name in parts or name in self.lexicon.terminals else NOTHING

        return replace_names(text, renamed) if self.sources else text

    def _add(self, table: Tables, key: Key, entry: Any, file: str) -> None:
        """Put an entry in a table. If one of its name is there, add to that one's texts."""
        name = key[-1]
        if name not in table:
            table[name], self.origins[key] = entry, file
        elif isinstance(entry, str):
            table[name] += (" | " if key[1] in _CHOICES else " ") + entry
        else:
            old = table[name]
            table[name] = old | {at: f"{old.get(at, '')} {it}".strip() for at, it in entry.items()}

    def _override(self, key: Key, what: str, file: str) -> None:
        self.overrides.append((key, f"overrides {what} of {file}"))


@lru_cache(maxsize=32)
def _read(path: Path, _content: bytes) -> Tables:
    return read_toml(path)
