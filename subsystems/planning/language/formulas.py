"""Conditions on assemblies, in the forms that gates can compute: all of some, or any of some."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from cabot.circuits.populations import gate_cycles


@dataclass(frozen=True)
class Atom:
    """One assembly is on. Of those that stand for the values of one `variable`, at most one is."""

    name: str
    variable: str = ""
    lag: int = 0


@dataclass(frozen=True)
class Every:
    """All of `on` hold, and none of `off`."""

    on: frozenset["Formula"]
    off: frozenset["Formula"]


@dataclass(frozen=True)
class Some:
    """At least one of these holds."""

    of: frozenset["Formula"]


@dataclass(frozen=True)
class Not:
    of: "Formula"


Formula = Atom | Every | Some | Not
TRUE, FALSE = Every(frozenset(), frozenset()), Some(frozenset())


def negate(formula: Formula) -> Formula:
    if formula is TRUE or formula is FALSE:
        return FALSE if formula is TRUE else TRUE
    return formula.of if isinstance(formula, Not) else Not(formula)


def terms(formula: Formula) -> tuple[frozenset[Formula], frozenset[Formula]]:
    """What a formula needs on, and what it needs off."""
    if isinstance(formula, Every):
        return formula.on, formula.off
    if isinstance(formula, Not):
        return TRUE.on, formula.of.of if isinstance(formula.of, Some) else frozenset([formula.of])
    return frozenset([formula]), TRUE.off


def both(*formulas: Formula) -> Formula:
    """A formula that holds when all of these do."""
    needed = [formula for formula in formulas if formula is not TRUE]
    if len(needed) < 2:
        return needed[0] if needed else TRUE
    on, off = (TRUE.on.union(*side) for side in zip(*map(terms, needed), strict=True))
    fixed = [term.variable for term in on if isinstance(term, Atom) and term.variable]
    if FALSE in on or on & off or len({*fixed}) < len(fixed):
        return FALSE
    off = frozenset(term for term in off if not (isinstance(term, Atom) and term.variable in fixed))
    if not on:
        return negate(either(*off))
    return Every(on, off) if off or len(on) > 1 else next(iter(on))


def either(*formulas: Formula) -> Formula:
    """A formula that holds when any of these does."""
    options = FALSE.of.union(*(f.of if isinstance(f, Some) else [f] for f in formulas))
    if TRUE in options:
        return TRUE
    if len(options) < 2:
        return next(iter(options), FALSE)
    if any(isinstance(option, Not) for option in options):
        return negate(both(*map(negate, options)))
    return Some(options)


def parts(formula: Formula) -> frozenset[Formula]:
    """The formulas that this one is made of."""
    if isinstance(formula, Some):
        return formula.of
    return frozenset() if isinstance(formula, Atom) else TRUE.on.union(*terms(formula))


def atoms(formula: Formula) -> Iterator[Atom]:
    if isinstance(formula, Atom):
        yield formula
    for part in parts(formula):
        yield from atoms(part)


@lru_cache(maxsize=4096)
def lag(formula: Formula) -> int:
    """The cycles that a formula's gates take to follow a change."""
    if isinstance(formula, Atom):
        return formula.lag
    cycles = gate_cycles(len(formula.on)) if isinstance(formula, Every) else 1
    return max(map(lag, parts(formula)), default=0) + cycles


def lag_of_terms(formula: Formula) -> int:
    """The same for its terms, where a rule's own gate combines them."""
    return max((lag(term) for side in terms(formula) for term in side), default=0)


def ordered(formulas: Iterable[Formula]) -> list[Formula]:
    """In an order that is the same in every process, as that of a set is not."""
    return sorted(formulas, key=_spelling)


@lru_cache(maxsize=4096)
def _spelling(formula: Formula) -> str:
    if isinstance(formula, Atom):
        return formula.name
    sides = (formula.of,) if isinstance(formula, Some) else terms(formula)
    return "!".join(f"({' '.join(sorted(map(_spelling, side)))})" for side in sides)


@dataclass(frozen=True)
class Knowledge:
    """What the tests on one path through a plan have shown.

    Attributes:
        truths: Whether each of these formulas holds.
        options: For a variable, the only values that it may have.
    """

    truths: dict[Formula, bool] = field(default_factory=dict)
    options: dict[str, frozenset[Formula]] = field(default_factory=dict)

    def assuming(self, formula: Formula) -> "Knowledge":
        if formula is TRUE:
            return self
        on, off = terms(formula)
        truths = self.truths | dict.fromkeys(on, True) | dict.fromkeys(off, False)
        options = dict(self.options)
        for term in on:
            values = term.of if isinstance(term, Some) else frozenset([term])
            owners = {value.variable if isinstance(value, Atom) else "" for value in values}
            if len(owners) == 1 and (owner := owners.pop()):
                options[owner] = values & options.get(owner, values)
        return Knowledge(truths, options)

    def simplify(self, formula: Formula) -> Formula:
        if not self.truths:
            return formula
        if formula in self.truths:
            return TRUE if self.truths[formula] else FALSE
        if isinstance(formula, Atom):
            return formula if formula in self.options.get(formula.variable, [formula]) else FALSE
        if isinstance(formula, Not):
            return negate(self.simplify(formula.of))
        if isinstance(formula, Some):
            simpler = either(*map(self.simplify, formula.of))
            return TRUE if self.truths.get(simpler) else simpler
        off = (negate(self.simplify(term)) for term in formula.off)
        return both(*map(self.simplify, formula.on), *off)
