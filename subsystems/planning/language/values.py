"""What an expression stands for as a plan is compiled: a constant, or several possible ones."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from cabot_common.files import InputError
from subsystems.planning.language.formulas import FALSE, TRUE, Atom, Formula, both, either, negate

MOST_VALUES = 128
Case = tuple[Formula, Any]


@dataclass(frozen=True)
class Cases:
    """A value that depends on the neurons. Exactly one of the conditions holds at any time."""

    each: tuple[Case, ...]


def cases(value: Any) -> tuple[Case, ...]:
    return value.each if isinstance(value, Cases) else ((TRUE, value),)


def boolean(formula: Formula) -> Cases:
    options = (formula, True), (negate(formula), False)
    return Cases(tuple(case for case in options if case[0] is not FALSE))


def joined(options: Iterable[Case]) -> Cases:
    """One value from several, each under its condition."""
    groups: dict[Hashable, tuple[list[Formula], Any]] = {}
    for outer, option in options:
        for inner, value in cases(option):
            if (condition := both(outer, inner)) is not FALSE:
                key = id(value) if isinstance(value, dict | tuple) else value
                groups.setdefault(key, ([], value))[0].append(condition)
    if len(groups) == 1:
        return Cases(tuple((TRUE, value) for _, value in groups.values()))
    if len(groups) == 2:  # the one with fewer conditions needs fewer gates, and implies the other
        (few, one), (_, other) = sorted(groups.values(), key=lambda group: len(group[0]))
        return Cases(((either(*few), one), (negate(either(*few)), other)))
    return Cases(tuple((either(*conditions), value) for conditions, value in groups.values()))


def lift(function: Callable[..., Any], *values: Any) -> Any:
    """Apply a function to every combination of these values' cases."""
    if not any(isinstance(value, Cases) for value in values):
        return function(*values)

    def results() -> Iterator[Case]:
        for combination in product(*map(cases, values)):
            if (condition := both(*(case[0] for case in combination))) is not FALSE:
                yield condition, function(*(case[1] for case in combination))

    return joined(results())


def exact(value: Any) -> Any:
    """A value with fractions for its floats, so that 0.3 is three times 0.1."""
    if isinstance(value, list | tuple):
        return tuple(map(exact, value))
    value = Fraction(str(value)) if isinstance(value, float) else value
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value


def text(value: Any) -> str:
    return f"{float(value):g}" if isinstance(value, Fraction) else str(value)


def key_of(name: str) -> str | int:
    """The value that the end of an assembly's name stands for."""
    return int(name) if name.isdecimal() and not name.startswith("0") else name


def is_local(variable: str) -> bool:
    """A plan's own variable is named `plan:name`. All others are facts, which plans share."""
    return ":" in variable


def latch(variable: str, value: Any) -> Atom:
    """The assembly for one value. An assignment may reach it a cycle after its rule has fired."""
    sign = "=" if is_local(variable) else "."
    return Atom(variable if value is True else f"{variable}{sign}{text(value)}", variable, lag=1)


class Variables:
    """The values that each variable can hold. None, False and 0 are held by no latch being on.

    Attributes:
        values: For each variable, those that have been found so far.
        limits: The only ones that it may have, if it says so.
        members: The names that follow a dot after each name.
        asked: The variables that have been read, for whoever wants to know when they grow.
        grown: Those that have gained a value or a member.
    """

    def __init__(self) -> None:
        self.values: dict[str, dict[Any, None]] = {}
        self.limits: dict[str, tuple[Any, ...]] = {}
        self.members: dict[str, dict[str | int, None]] = {}
        self.asked: set[str] = set()
        self.grown: set[str] = set()
        self._read: dict[tuple[str, int], Cases] = {}

    def declare(self, variable: str, values: Iterable[Any]) -> None:
        """Make a fact with all its values."""
        self.limits[variable] = tuple(values)
        is_flag = any(value is True for value in self.limits[variable])
        self.values[variable] = dict.fromkeys([*self.limits[variable], False if is_flag else None])
        self.enter(variable)

    def enter(self, name: str) -> None:
        """Let a dotted name be found from its beginning."""
        whole, dot, member = name.rpartition(".")
        if dot and key_of(member) not in self.members.setdefault(whole, {}):
            self.members[whole][key_of(member)] = None
            self.grown.add(whole)
            self.enter(whole)

    def allow(self, variable: str, value: Any) -> None:
        held = self.values.setdefault(variable, {})
        if value not in held:
            if len(held) >= MOST_VALUES:
                name = variable.partition(":")[2]
                cure = f"bound it, as in `{name}: range(10) = 0`"
                raise InputError(f"{name!r} could hold over {MOST_VALUES} values; {cure}")
            held[value] = None
            self.grown.add(variable)

    def latches(self, variable: str) -> dict[Any, Atom]:
        return {value: latch(variable, value) for value in self.values[variable] if value}

    def empty(self, variable: str) -> Any:
        """What it holds when no latch is on."""
        values = self.values.get(variable, {})
        return next((value for value in values if value is not None and not value), None)

    def read(self, variable: str) -> Cases:
        key = variable, len(self.values[variable])
        if key not in self._read:
            self._read[key] = self._cases(variable)
        return self._read[key]

    def _cases(self, variable: str) -> Cases:
        options: list[Case] = [(atom, value) for value, atom in self.latches(variable).items()]
        if len(options) < len(self.values[variable]):
            options.append((negate(either(*(atom for atom, _ in options))), self.empty(variable)))
        return Cases(tuple(options) if options[1:] else ((TRUE, options[0][1]),))
