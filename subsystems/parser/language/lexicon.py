"""The lexicon file: what words there are, and what they mean."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from cabot_common.files import FieldError, Lower, Strict, suggest
from subsystems.parser.language.notation import Names

UNKNOWN = "unknown"
END = "end"
"""The body's two signals. They have ports as words do, but cannot be typed."""
NEW_WORD, MEANING = "new_word", "a_meaning"
SYNONYM, ROUTINE, ROOM, SIGHT = "taught_synonym", "taught_routine", "taught_room", "taught_sight"
"""The parser's own, which it hears in place of the words of a lesson, or of one that was taught."""
OWN_SIGNALS = (NEW_WORD, MEANING, SYNONYM, ROUTINE, ROOM, SIGHT)
SIGNALS = (UNKNOWN, END, *OWN_SIGNALS)
NOTHING = "∅"
"""The terminal that no word fits."""
ENTRY_TABLES = ("nouns", "verbs", "numbers", "others")


class Entry(Strict):
    synonyms: Annotated[Names, AfterValidator(str.casefold)] = ""
    like: Lower = ""
    category: Names = ""
    means: Names = ""
    hypernyms: Names = ""


class Particles(Strict):
    words: Names


@dataclass(frozen=True)
class Word:
    """A word of one `kind`: noun, verb or word. Synonyms have the same `sense` and `entry`."""

    kind: str
    sense: str
    entry: Entry


class LexiconFile(Strict):
    """The section `lexicon`, before its words are checked against each other."""

    nouns: dict[Lower, Entry] = {}
    verbs: dict[Lower, Entry] = {}
    numbers: dict[Lower, Entry] = {}
    others: dict[Lower, Entry] = {}
    particles: Particles
    spellings: dict[Lower, Lower] = {}

    @cached_property
    def entered(self) -> set[str]:
        """The words that have an entry, or are synonyms in one."""
        entries = [pair for table in ENTRY_TABLES for pair in getattr(self, table).items()]
        return {word for head, entry in entries for word in (head, *entry.synonyms.split())}


class Lexicon(LexiconFile):
    """All the words, which agree with each other."""

    @cached_property
    def words(self) -> dict[str, Word]:
        """Every word that has an input assembly."""
        words = {signal: Word("word", signal, Entry()) for signal in SIGNALS}
        words[SIGHT] = Word("noun", SIGHT, Entry(means="shape.sign"))
        tables: dict[str, dict[str, Entry]] = {name: getattr(self, name) for name in ENTRY_TABLES}
        # A particle is only a word with no entry, so any pack may give it one.
        particles = [word for word in self.particles.words.split() if word not in self.entered]
        tables["particles"] = dict.fromkeys(particles, Entry())
        listed = [(table, *pair) for table in tables for pair in tables[table].items()]
        for table, head, entry in sorted(listed, key=lambda item: bool(item[2].like)):
            word = Word({"nouns": "noun", "verbs": "verb"}.get(table, "word"), head, entry)
            if entry.like:
                word = _word_like(entry, words, (table, head, "like"))
            for name in (head, *entry.synonyms.split()):
                if not re.fullmatch("[a-z]+", name):
                    rule = f"{name!r} is not one word of small letters; list it under spellings"
                    raise FieldError((table, head), rule)
                if name in words:
                    raise FieldError((table, head), f"{name!r} is in the lexicon already")
                words[name] = word
        return words

    @cached_property
    def terminals(self) -> dict[str, list[str]]:
        """Every name that a pattern may use, with the words that it stands for."""
        terminals: dict[str, list[str]] = {NOTHING: [], "Means": []}
        for name, word in self.words.items():
            hypernyms = [f"<{hypernym}>" for hypernym in word.entry.hypernyms.split()]
            for terminal in (f"'{name}'", word.sense, *word.entry.category.split(), *hypernyms):
                terminals.setdefault(terminal, []).append(name)
        return terminals

    @model_validator(mode="after")
    def _check(self) -> Self:
        words = self.words
        for spelling, written in self.spellings.items():
            for word in written.split() or [""]:
                if word not in words or word in SIGNALS[1:]:
                    rule = f"{word!r} is not in the lexicon{suggest(word, words)}"
                    raise FieldError(("spellings", spelling), rule)
        return self


def _word_like(entry: Entry, words: dict[str, Word], field: tuple[str, ...]) -> Word:
    """The word that an entry is like."""
    if entry.category or entry.means or entry.hypernyms:
        raise FieldError(field, "a word that is like another has no meaning of its own")
    if entry.like not in words or entry.like in SIGNALS[1:]:
        raise FieldError(field, f"{entry.like!r} is not in the lexicon{suggest(entry.like, words)}")
    return words[entry.like]
