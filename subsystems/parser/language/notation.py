"""The notations of the grammar file: lists of names, patterns of words, and conditions."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import BeforeValidator

_NAME = re.compile(r"[^\s()|?+]+")
_TOKEN = re.compile(rf"[()|?+]|{_NAME.pattern}")


def _spaced(names: object) -> object:
    if isinstance(names, list):
        names = " ".join(map(str, names))
    if isinstance(names, str):
        return " ".join(dict.fromkeys(names.replace(",", " ").split()))
    return names


Names = Annotated[str, BeforeValidator(_spaced)]
"""Names with spaces between them. A list, or commas, will do as well."""
Options = frozenset[str]
"""Features of which any one will do."""


@dataclass(eq=False)
class Position:
    """One place in a pattern: the word that it takes, and the places that may come just before.

    `parts` are those that it lies within.
    """

    terminal: str
    parts: tuple[str, ...] = ()
    after: list["Position"] = field(default_factory=list)


@dataclass(frozen=True)
class Pattern:
    """A pattern as an automaton with one state for each word in it (Glushkov's construction)."""

    positions: list[Position]
    first: list[Position]
    last: list[Position]
    optional: bool = False

    def then(self, other: "Pattern") -> "Pattern":
        for position in other.first:
            position.after += self.last
        return Pattern(
            self.positions + other.positions,
            self.first + (other.first if self.optional else []),
            other.last + (self.last if other.optional else []),
            self.optional and other.optional,
        )

    def otherwise(self, other: "Pattern") -> "Pattern":
        return Pattern(
            self.positions + other.positions,
            self.first + other.first,
            self.last + other.last,
            self.optional or other.optional,
        )

    def perhaps(self) -> "Pattern":
        return Pattern(self.positions, self.first, self.last, optional=True)

    def repeated(self) -> "Pattern":
        for position in self.first:
            position.after += self.last
        return self


def read_pattern(text: str, parts: Mapping[str, str], within: tuple[str, ...] = ()) -> Pattern:
    """The automaton of a pattern, in which the names of `parts` stand for other patterns."""
    tokens = [*_TOKEN.findall(text), ""][::-1]

    def take(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def choice() -> Pattern:
        pattern = sequence()
        return pattern.otherwise(choice()) if take("|") else pattern

    def sequence() -> Pattern:
        pattern = item()
        while tokens[-1] not in ("|", ")", ""):
            pattern = pattern.then(item())
        return pattern

    def item() -> Pattern:
        pattern = atom()
        pattern = pattern.repeated() if take("+") else pattern
        return pattern.perhaps() if take("?") else pattern

    def atom() -> Pattern:
        if take("("):
            pattern = choice()
            if not take(")"):
                raise ValueError(f"a bracket is not closed in {text!r}")
            return pattern
        name = tokens.pop()
        if name in ("|", ")", "?", "+", ""):
            raise ValueError(f"a word is missing before {name or 'the end'!r} in {text!r}")
        if name in within:
            raise ValueError(f"the part {name} contains itself, which would need a stack")
        if name in parts:
            return read_pattern(parts[name], parts, (*within, name))
        position = Position(name, within)
        return Pattern([position], [position], [position])

    pattern = choice()
    if tokens[-1]:
        raise ValueError(f"a bracket is not opened in {text!r}")
    return pattern


def replace_names(pattern: str, replacement: Callable[[str], str]) -> str:
    """The text of a pattern with each of its words, categories and parts replaced."""
    return _NAME.sub(lambda name: replacement(name[0]), pattern)


def read_condition(text: str, expand: Callable[[str], Options]) -> list[Options]:
    """The terms of a condition such as `Turn|Make Side`, all of which must hold."""
    return [frozenset().union(*map(expand, term.split("|"))) for term in split_terms(text)]


def split_terms(condition: str) -> list[str]:
    """The terms of a condition, as written."""
    return re.sub(r"\s*\|\s*", "|", condition).split()


def name_of(options: Options) -> str:
    """The name of the assembly that stands for any of these features."""
    return "|".join(sorted(options))
