"""The grammar file, and its checks against the lexicon."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from cabot_common.files import FieldError, InputError, Strict, suggest
from subsystems.parser.language.lexicon import ENTRY_TABLES, Lexicon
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

Key = tuple[str, ...]


class Phrase(Strict):
    pattern: str
    role: str | None = None
    means: Names = ""
    idiom: bool = False


class Shift(Strict):
    slot: str
    before: str = ""
    within: str = ""
    drop: bool = False


class Rule(Strict):
    next: str = Field(pattern=r"\S")
    when: str = ""
    unless: str = ""


class Boundary(Rule):
    marks: Names = ""
    forgets: Names = ""


class Refusal(Rule):
    reply: str = "syntax"


class Clause(Strict):
    """A command has an `act`, an incomplete one `asks`, and to a remark the parser `says`."""

    act: str = Field("", pattern=r"^[a-z_]*$")
    asks: str = ""
    says: str = ""
    roles: Names = ""
    when: str = ""
    unless: str = ""
    means: Names = ""
    alone: bool = False
    teaches: bool = False
    keeps: Names = ""
    answers: Names = ""
    example: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.act, self.asks, self.says].count("") != 2:
            raise FieldError(("act",), "a clause needs just one of act, asks and says")
        if not (self.roles.strip() or self.when.strip()):
            raise FieldError(("roles",), "a clause needs roles, or a mark under `when`")
        return self

    @property
    def rank(self) -> int:
        """An answer prevails over a command, and that over the rest."""
        return 0 if self.answers else 1 if self.act else 2

    @property
    def required(self) -> list[str]:
        return [role for role in self.roles.split() if not role.endswith("?")]

    @property
    def allowed(self) -> list[str]:
        return [role.removesuffix("?") for role in self.roles.split()]


class Grammar(Strict):
    aside: str
    referents: Names
    verb_slots: dict[str, Names]
    noun_slots: dict[str, Names] = {}
    parts: dict[str, str]
    phrases: dict[str, Phrase]
    shifts: dict[str, Shift] = {}
    groups: dict[str, str]
    splits: dict[str, Boundary]
    joins: dict[str, Boundary]
    refusals: dict[str, Refusal]
    clauses: dict[str, Clause]
    replies: dict[str, str]


class Reply(NamedTuple):
    """What the parser itself says to a line, and whether that refuses it."""

    text: str
    refuses: bool = True


def reply_of(clause: str) -> str:
    """The name of the reply that a clause asks or says."""
    return f"clause.{clause}"


@dataclass(frozen=True)
class Language:
    """A lexicon and a grammar that agree.

    A *feature* is a role (`Side`), a slot's value (`way.left`) or a mark (`abrupt`).

    Attributes:
        slots: The values of each slot of a case frame, as features.
        spare: Names that rules may use though nothing has them, since their pack is left out.
        yielding: The phrases and clauses that give way to a user's own, each as (table, name).
        overrides: The warnings for a user's keys that displaced something.
    """

    lexicon: Lexicon
    grammar: Grammar
    slots: Mapping[str, list[str]]
    spare: frozenset[str] = frozenset()
    yielding: frozenset[Key] = frozenset()
    overrides: Sequence[tuple[Key, str]] = ()

    @cached_property
    def replies(self) -> dict[str, Reply]:
        """All that the parser can say, the most telling first."""
        grammar = self.grammar
        general = ("incomplete", "syntax")
        replies = {
            name: Reply(text) for name, text in grammar.replies.items() if name not in general
        }
        for name, clause in grammar.clauses.items():
            if not clause.act:
                replies[reply_of(name)] = Reply(clause.asks or clause.says, not clause.says)
        return replies | {name: Reply(grammar.replies[name]) for name in general}

    @cached_property
    def values(self) -> list[str]:
        return [value for values in self.slots.values() for value in values]

    @cached_property
    def patterns(self) -> dict[str, Pattern]:
        return {name: self.pattern(phrase.pattern) for name, phrase in self.grammar.phrases.items()}

    @cached_property
    def places(self) -> dict[Position, str]:
        """Every place in every pattern, named by its phrase and its number there: `Turn.4`.

        Places that the same words always lead to are one, and have the name of the first.
        """
        names = {
            position: f"{name}.{number}"
            for name, pattern in self.patterns.items()
            for number, position in enumerate(pattern.positions, start=1)
        }
        first = {position for pattern in self.patterns.values() for position in pattern.first}
        shifting = frozenset(shift.within for shift in self.grammar.shifts.values())
        # Start with places alike, and tell them apart until those of one name follow the same.
        places = dict.fromkeys(names, "")
        while True:
            kinds: dict[object, str] = {}
            refined = {}
            for position, name in names.items():
                own = position.terminal, position in first, shifting.intersection(position.parts)
                after = frozenset(places[before] for before in position.after)
                refined[position] = kinds.setdefault((own, places[position], after), name)
            if refined == places:
                return places
            places = refined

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
    def features(self) -> frozenset[str]:
        grammar = self.grammar
        texts = [word.entry.means for word in self.lexicon.words.values()]
        texts += [phrase.means for phrase in grammar.phrases.values()]
        texts += [rule.marks for rule in (*grammar.splits.values(), *grammar.joins.values())]
        return self.spare | {END_ROLE, *self.roles, *self.values, *" ".join(texts).split()}

    def _expand(self, name: str, within: tuple[str, ...] = ()) -> Options:
        """The features that a name in a condition stands for."""
        if name in within:
            raise ValueError(f"the group {name} contains itself")
        if name in self.grammar.groups:
            members = self.grammar.groups[name].replace("|", " ").split()
            return frozenset().union(*(self._expand(one, (*within, name)) for one in members))
        if name in self.slots:
            return frozenset(self.slots[name])
        _require(name, self.features, "role, group, slot, value or mark")
        return frozenset([name])

    def check(self, locate: Callable[..., str]) -> None:
        """Raise `InputError` at the first name that stands for nothing, where `locate` says."""
        grammar = self.grammar

        @contextmanager
        def blaming(*key: str) -> Iterator[None]:
            try:
                yield
            except ValueError as error:
                raise InputError(f"{locate(*key)}: {error}") from error

        for table in ENTRY_TABLES:
            for name, entry in getattr(self.lexicon, table).items():
                with blaming("lexicon", table, name, "means"):
                    self._check_values(entry.means, marks=True)
        for name, phrase in grammar.phrases.items():
            with blaming("grammar", "phrases", name, "pattern"):
                self.pattern(phrase.pattern)
            with blaming("grammar", "phrases", name, "means"):
                self._check_values(phrase.means, marks=True)
        with blaming("grammar", "aside"):
            _require(grammar.aside, self.lexicon.terminals, "category")
        with blaming("grammar", "referents"):
            for slot in grammar.referents.split():
                _require(slot, grammar.noun_slots, "noun slot")
        for name, shift in grammar.shifts.items():
            with blaming("grammar", "shifts", name):
                if shift.within:
                    _require(shift.within, grammar.parts, "part")
                else:
                    self.pattern(shift.before)
                for slot in (shift.slot,) if shift.drop else (name, shift.slot):
                    _require(slot, self.slots, "slot")
        for table in ("splits", "joins", "refusals"):
            for name, rule in getattr(grammar, table).items():
                with blaming("grammar", table, name):
                    self.condition(f"{rule.next} {rule.when} {rule.unless}")
                    if isinstance(rule, Refusal):
                        _require(rule.reply, grammar.replies, "reply")
                    else:
                        self.condition(rule.forgets)
        for name, clause in grammar.clauses.items():
            with blaming("grammar", "clauses", name):
                self.condition(f"{clause.when} {clause.unless}")
                self._check_values(clause.means, marks=False)
                for role in clause.allowed:
                    _require(role, self.spare.union(self.roles), "role")
                for slot in clause.keeps.split():
                    _require(slot, self.spare.union(self.slots), "slot")
                for question in clause.answers.split():
                    _require(question, self.spare.union(grammar.clauses), "clause")

    def _check_values(self, means: str, marks: bool) -> None:
        for feature in means.split():
            if "." in feature or not marks:
                _require(feature, self.values[len(self.slots["act"]) :], "slot value")


def _require(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise ValueError(f"{name!r} is no {kind}{suggest(name, known)}")
