"""The grammar file, and its checks against the lexicon."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from pydantic import Field

from cabot_common.files import InputError, Settings, Strict, suggest
from subsystems.parser.language.lexicon import Lexicon
from subsystems.parser.language.notation import (
    Names,
    Options,
    Pattern,
    Position,
    read_condition,
    read_pattern,
)

END_ROLE = "End"
PRONOUN = "pronoun"


class Phrase(Strict):
    pattern: str
    role: str | None = None
    means: Names = ""
    idiom: bool = False


class Shift(Strict):
    slot: str
    before: str


class Rule(Strict):
    next: str = Field(pattern=r"\S")
    when: str = ""
    unless: str = ""


class Boundary(Rule):
    marks: Names = ""


class Refusal(Rule):
    reply: str = "syntax"


class Clause(Strict):
    act: str = Field(pattern=r"^[a-z_]+$")
    roles: Names = Field(pattern=r"\S")
    when: str = ""
    unless: str = ""
    means: Names = ""
    example: str = ""

    @property
    def required(self) -> list[str]:
        return [role for role in self.roles.split() if not role.endswith("?")]

    @property
    def allowed(self) -> list[str]:
        return [role.removesuffix("?") for role in self.roles.split()]


class Grammar(Strict):
    aside: str
    referents: str
    verb_slots: dict[str, Names]
    noun_slots: dict[str, Names]
    parts: dict[str, str]
    phrases: dict[str, Phrase]
    shifts: dict[str, Shift]
    groups: dict[str, str]
    splits: dict[str, Boundary]
    joins: dict[str, Boundary]
    refusals: dict[str, Refusal]
    clauses: dict[str, Clause]
    replies: dict[str, str]


@dataclass(frozen=True)
class Language:
    """A lexicon and a grammar that agree.

    A *feature* is a role (`Side`), a slot's value (`way.left`) or a mark (`abrupt`).
    """

    lexicon: Lexicon
    grammar: Grammar

    @classmethod
    def read(cls, settings: Settings) -> "Language":
        language = cls(settings.get("lexicon", Lexicon), settings.get("grammar", Grammar))
        try:
            language._check()
        except InputError as error:
            files = [name for name, table in settings.changes if {"lexicon", "grammar"} & {*table}]
            raise InputError(f"{', '.join(files) or 'configs'}: {error}") from error
        return language

    @cached_property
    def slots(self) -> dict[str, list[str]]:
        """The values of each slot of a case frame."""
        grammar = self.grammar
        acts = " ".join(dict.fromkeys(clause.act for clause in grammar.clauses.values()))
        slots = {"act": acts} | grammar.verb_slots | grammar.noun_slots
        return {slot: [f"{slot}.{value}" for value in text.split()] for slot, text in slots.items()}

    @cached_property
    def values(self) -> list[str]:
        return [value for values in self.slots.values() for value in values]

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        return {name: self.pattern(it.pattern) for name, it in self.grammar.phrases.items()}

    @cached_property
    def places(self) -> dict[Position, str]:
        """Every place in every pattern, named by its phrase and its number there: `Turn.4`."""
        return {
            position: f"{name}.{number}"
            for name, pattern in self.patterns.items()
            for number, position in enumerate(pattern.positions, start=1)
        }

    def roles_of(self, phrase: str) -> list[str]:
        role = self.grammar.phrases[phrase].role
        return [phrase] if role is None else role.split()

    @cached_property
    def roles(self) -> list[str]:
        return sorted({role for name in self.grammar.phrases for role in self.roles_of(name)})

    def pattern(self, text: str) -> Pattern:
        pattern = read_pattern(text, self.grammar.parts)
        if pattern.optional:
            raise ValueError("a pattern needs at least one word that is not optional")
        terminals = self.lexicon.terminals
        for name in (position.terminal for position in pattern.positions):
            if name not in terminals and name in self.lexicon.words:
                sense = self.lexicon.words[name].sense
                raise ValueError(f"{name} is a synonym: write {sense}, or '{name}' for it alone")
            _require(name, terminals, "word, category or part")
        return pattern

    def condition(self, text: str) -> list[Options]:
        return read_condition(text, self._expand)

    @cached_property
    def _features(self) -> set[str]:
        grammar = self.grammar
        texts = [word.entry.means for word in self.lexicon.words.values()]
        texts += [phrase.means for phrase in grammar.phrases.values()]
        texts += [rule.marks for rule in (*grammar.splits.values(), *grammar.joins.values())]
        return {END_ROLE, *self.roles, *self.values, *" ".join(texts).split()}

    def _expand(self, name: str, within: tuple[str, ...] = ()) -> Options:
        """The features that a name in a condition stands for."""
        if name in within:
            raise ValueError(f"the group {name} contains itself")
        if name in self.grammar.groups:
            members = self.grammar.groups[name].replace("|", " ").split()
            return frozenset().union(*(self._expand(one, (*within, name)) for one in members))
        if name in self.slots:
            return frozenset(self.slots[name])
        _require(name, self._features, "role, group, slot, value or mark")
        return frozenset([name])

    def _check(self) -> None:
        grammar = self.grammar
        for name, word in self.lexicon.words.items():
            with _blaming(f"lexicon: {name}.means"):
                self._check_values(word.entry.means, marks=True)
        for name, phrase in grammar.phrases.items():
            with _blaming(f"grammar.phrases.{name}.pattern"):
                self.pattern(phrase.pattern)
            with _blaming(f"grammar.phrases.{name}.means"):
                self._check_values(phrase.means, marks=True)
        with _blaming("grammar.aside"):
            _require(grammar.aside, self.lexicon.terminals, "category")
        with _blaming("grammar.referents"):
            for slot in grammar.referents.split():
                _require(slot, grammar.noun_slots, "noun slot")
        for name, shift in grammar.shifts.items():
            with _blaming(f"grammar.shifts.{name}"):
                self.pattern(shift.before)
                for slot in (name, shift.slot):
                    _require(slot, self.slots, "slot")
        for table in ("splits", "joins", "refusals"):
            for name, rule in getattr(grammar, table).items():
                with _blaming(f"grammar.{table}.{name}"):
                    self.condition(f"{rule.next} {rule.when} {rule.unless}")
                    if isinstance(rule, Refusal):
                        _require(rule.reply, grammar.replies, "reply")
        for name, clause in grammar.clauses.items():
            with _blaming(f"grammar.clauses.{name}"):
                self.condition(f"{clause.when} {clause.unless}")
                self._check_values(clause.means, marks=False)
                for role in clause.allowed:
                    _require(role, self.roles, "role")

    def _check_values(self, means: str, marks: bool) -> None:
        for feature in means.split():
            if "." in feature or not marks:
                _require(feature, self.values[len(self.slots["act"]) :], "slot value")


def _require(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise ValueError(f"{name!r} is no {kind}{suggest(name, known)}")


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{field}: {error}") from error
