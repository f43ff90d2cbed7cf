"""Work out what an expression stands for, as conditions on assemblies."""

import ast
import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial, reduce
from itertools import product
from typing import Any

from cabot_common.files import InputError, suggest
from subsystems.planning.language.formulas import (
    FALSE,
    TRUE,
    Atom,
    Formula,
    Knowledge,
    both,
    either,
    negate,
)
from subsystems.planning.language.program import (
    FUNCTIONS,
    Place,
    PlanError,
    Program,
    bind,
    called,
    located,
)
from subsystems.planning.language.values import (
    Cases,
    Variables,
    boolean,
    cases,
    exact,
    is_local,
    joined,
    key_of,
    lift,
    text,
)

LONGEST = 1000  # of a range that is spelt out
OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: Fraction(a) * Fraction(b),
    ast.Div: lambda a, b: Fraction(a) / b,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: lambda a, b: Fraction(a) % b,
    ast.USub: operator.neg,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
PURE: dict[str, Callable[..., Any]] = {
    **{function.__name__: function for function in (abs, len, max, min, round)},
    "int": int,
    "range": lambda *bounds: tuple(range(*bounds)[: LONGEST + 1]),
}


class UnassignedError(Exception):
    """A variable has been read before any rule that assigns to it has been found."""


@dataclass(frozen=True)
class Setting:
    """What plans may know of their agent.

    Attributes:
        constants: Those of the body, as `body.NAME`, and others.
        slots: The values of each slot of a case frame.
        actions: What the body can do.
        parts: Whose ports may be tested.
        packs: The packs that are loaded.
        own: The planner's own assemblies that may be tested.
    """

    constants: Mapping[str, Any]
    slots: Mapping[str, Collection[str]]
    actions: Collection[str]
    parts: Collection[str]
    packs: Collection[str]
    own: Collection[str]


@dataclass(frozen=True)
class Path:
    """A dotted name that may go on: a port, or a set or record with members."""

    name: str


@dataclass(frozen=True, eq=False)
class Scope:
    """The names of one plan.

    Attributes:
        variables: Those that latches hold.
        bound: Those that stand for a value, or for a function that gives one.
    """

    plan: str = ""
    variables: set[str] = field(default_factory=set)
    bound: Mapping[str, Any] = field(default_factory=dict)

    def binding(self, **names: Any) -> "Scope":
        return replace(self, bound={**self.bound, **names})


class Evaluator:
    """Evaluates expressions part of the way along a path through a plan.

    Attributes:
        pending: What has been assigned on the path. The latches do not hold it yet.
        known: What the path's tests have shown.
        ports: Where each port of another part is tested.
        latches: Those that rule tables set by name.
        used: The facts and derived values that have been looked at.
    """

    def __init__(self, program: Program, setting: Setting) -> None:
        self.program, self.setting, self.variables = program, setting, Variables()
        self.pending: dict[str, Any] = {}
        self.known = Knowledge()
        self.place: Place | None = None
        self.ports: dict[str, Place | None] = {}
        self.used: set[str] = set()
        self.counters: dict[str, int] = {}
        self.latches: list[str] = []
        self._fixed = {name: exact(value) for name, value in setting.constants.items()}
        self._fixed |= {name: boolean(Atom(name)) for name in setting.own}
        self._reads = 0
        for name in (*self._fixed, *program.derived):
            self.variables.enter(name)
        for slot, values in setting.slots.items():
            self.variables.declare(slot, map(key_of, values))
        for name, definition in program.facts.items():
            with self.at(definition.place):
                self._declare(name, definition.expression)

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        outer, self.place = self.place, place
        try:
            with located(place):
                yield
        finally:
            self.place = outer

    def _declare(self, name: str, kind: ast.expr) -> None:
        if isinstance(kind, ast.Call) and called(kind) == "flags":
            axes = self.value(ast.Tuple(kind.args), Scope())
            axes = [axes] if all(isinstance(axis, str) for axis in axes) else axes
            for keys in product(*map(self.constants, axes)):
                self.variables.declare(".".join([name, *map(text, keys)]), [True])
        elif isinstance(kind, ast.Call) and called(kind) == "counter" and kind.args:
            self.counters[name] = self.value(kind.args[0], Scope())
            self._fixed[name] = boolean(counter(name))
        elif ast.unparse(kind) != "latch":
            self.variables.declare(name, self.limits(kind))
        elif name not in self.variables.values:
            if self._is_port(name):
                raise InputError(f"{name!r} is a port, so no rule can set it")
            self.latches.append(name)
            self._fixed[name] = boolean(Atom(name))

    def limits(self, annotation: ast.expr) -> tuple[Any, ...]:
        """The values that an annotation allows."""
        if ast.unparse(annotation) == "bool":
            return (True,)
        return self.constants(self.value(annotation, Scope()))

    def constants(self, value: Any) -> tuple[Any, ...]:
        """The items of a tuple, or the names in a set."""
        items = self.record(value) if isinstance(value, Path) else value
        if not isinstance(items, tuple | list | dict) or len(items) > LONGEST:
            raise InputError(f"expected a fixed tuple of up to {LONGEST} values, such as SIDES")
        return tuple(items)

    # Names

    def lookup(self, name: str) -> Any:
        """What a full dotted name stands for."""
        variables = self.variables
        if name in self.program.derived:
            return self._derive(name)
        if name in self._fixed:
            self.used.add(name)
            return self._fixed[name]
        variables.asked.add(name)
        if name in variables.members or self._is_port(name):
            return Path(name)
        if name in self.pending or name in variables.values:
            return self._read(name)
        whole, dot, member = name.rpartition(".")
        if key_of(member) in variables.limits.get(whole, ()):
            return lift(operator.eq, self._read(whole), key_of(member))
        if dot and name.partition(".")[0] in self.program.derived:
            return self.member(self.lookup(whole), key_of(member))
        if is_local(name):
            raise UnassignedError(name)
        raise InputError(f"there is no fact or value {name!r}{suggest(name, self._names())}")

    def _is_port(self, name: str) -> bool:
        return name.partition(".")[0] in self.setting.parts

    def _names(self) -> list[str]:
        variables = self.variables
        names = [
            latch.name for name in variables.values for latch in variables.latches(name).values()
        ]
        names += [*variables.values, *variables.members, *self.program.derived]
        return [name for name in (*names, *self._fixed, *self.setting.parts) if not is_local(name)]

    def _derive(self, name: str) -> Any:
        self.used.add(name)
        if name not in self._fixed:
            definition, reads = self.program.derived[name], self._reads
            known, self.known = self.known, Knowledge()
            with self.at(definition.place):
                value = self.plain(self.value(definition.expression, Scope()))
            self.known = known
            if self._reads > reads:
                return value
            self._fixed[name] = value
        return self._fixed[name]

    def _read(self, name: str) -> Cases:
        self._reads += 1
        self.used.add(name)
        value = self.pending[name] if name in self.pending else self.variables.read(name)
        if name in self.pending and not is_local(name):
            value = lift(lambda held: held or self.variables.empty(name), value)
        return self._possible(value if isinstance(value, Cases) else Cases(cases(value)))

    def _possible(self, value: Any) -> Any:
        if not isinstance(value, Cases):
            return value
        left = [case for case in value.each if self.known.simplify(case[0]) is not FALSE]
        return Cases(((TRUE, left[0][1]),) if len(left) == 1 else tuple(left) or value.each)

    def member(self, whole: Any, key: Any) -> Any:
        """`whole[key]`, or `whole.key`. Only a key that is written out has to be there."""
        written = not isinstance(key, Cases)

        def one(whole: Any, key: Any) -> Any:
            if isinstance(whole, Path):
                name = f"{whole.name}.{text(key)}".removeprefix(".")
                members = self.variables.members.get(whole.name, ())
                needed = self._is_port(name) or (written and not is_local(whole.name))
                self.variables.asked.add(name)
                return self.lookup(name) if needed or key in members else None
            if isinstance(whole, dict):
                if written and key not in whole:
                    cure = suggest(text(key), map(text, whole))
                    raise InputError(f"that has no member {text(key)!r}{cure}")
                return whole.get(key)
            if isinstance(whole, tuple) and isinstance(key, int):
                return whole[key] if -len(whole) <= key < len(whole) else None
            raise InputError(f"{text(whole)!r} has no members; compare it with == instead")

        return lift(
            lambda whole, key: None if key is None else whole and one(whole, key), whole, key
        )

    def record(self, path: Path) -> dict[Any, Any]:
        if self._is_port(path.name):
            raise InputError(f"{path.name} is no set; name one of its ports")
        keys = self.variables.members.get(path.name, ())
        return {key: self.plain(self.lookup(f"{path.name}.{key}")) for key in list(keys)}

    def plain(self, value: Any) -> Any:
        """The value with its ports as true or false, and its sets as dictionaries."""
        if isinstance(value, Path):
            return boolean(self.truth(value)) if self._is_port(value.name) else self.record(value)
        if isinstance(value, dict):
            return {key: self.plain(item) for key, item in value.items()}
        if isinstance(value, Cases) and any(
            isinstance(item, Path | dict) for _, item in value.each
        ):
            each = [(condition, self.plain(item)) for condition, item in value.each]
            keys = [key for _, item in each if isinstance(item, dict) for key in item]
            if not keys:
                return boolean(self.truth(value))
            return {key: joined((c, (item or {}).get(key)) for c, item in each) for key in keys}
        return value

    def truth(self, value: Any) -> Formula:
        """When a value counts as true. A set does if it has any member."""
        if isinstance(value, Path) and self._is_port(value.name):
            first = self.ports.get(value.name)
            if first is None or first.source.shipped:
                self.ports[value.name] = self.place
            return Atom(value.name)
        if isinstance(value, Path | dict):
            return either(*map(self.truth, self.plain(value).values()))
        if not isinstance(value, Cases):
            return TRUE if value else FALSE
        truths = [(condition, self.truth(item)) for condition, item in value.each]
        false = [condition for condition, truth in truths if truth is FALSE]
        if 2 * len(false) < len(truths) and all(truth in (TRUE, FALSE) for _, truth in truths):
            return negate(either(*false))
        return either(*(both(*case) for case in truths))

    # Expressions

    def test(self, node: ast.expr, scope: Scope) -> Formula:
        return self.known.simplify(self.truth(self.value(node, scope)))

    def value(self, node: ast.expr, scope: Scope) -> Any:
        """A constant, a `Cases`, a `Path`, or a tuple or dictionary of those."""

        def plain(part: ast.expr) -> Any:
            return self.plain(self.value(part, scope))

        match node:
            case ast.Constant(None | bool() | int() | float() | str() as constant):
                return _apply(exact, constant)
            case ast.Name(name):
                return self._name(name, scope)
            case ast.Attribute(whole, member):
                return self.member(self.value(whole, scope), member)
            case ast.Subscript(whole, key):
                return self.member(self.value(whole, scope), plain(key))
            case ast.Tuple(items) | ast.List(items):
                return tuple(item for part in items for item in self._spread(part, scope))
            case ast.Dict(keys, values):
                pairs = zip(keys, map(plain, values), strict=True)
                pieces = ({self._key(key, scope): item} if key else item for key, item in pairs)
                return _apply(lambda each: reduce(operator.or_, each, {}), list(pieces))
            case ast.GeneratorExp(item, loops) | ast.ListComp(item, loops):
                return tuple(self.value(item, inner) for inner in self._scopes(loops, scope))
            case ast.DictComp(key, item, loops):
                scopes = self._scopes(loops, scope)
                return {self._key(key, s): self.plain(self.value(item, s)) for s in scopes}
            case ast.JoinedStr(pieces):
                return compute(lambda *each: "".join(map(text, each)), *map(plain, pieces))
            case ast.FormattedValue(inner, -1, None):
                return plain(inner)
            case ast.UnaryOp(ast.Not(), operand):
                return _flag(negate(self.truth(inner := self.value(operand, scope))), inner)
            case ast.UnaryOp(ast.USub() as sign, operand):
                return compute(OPERATORS[type(sign)], plain(operand))
            case ast.BoolOp(sign, operands):
                return self._and_or(isinstance(sign, ast.And), operands, scope)
            case ast.IfExp(condition, yes, no):
                return self._choose(
                    self.value(condition, scope), partial(plain, yes), partial(plain, no)
                )
            case ast.BinOp(left, sign, right):
                return self._arithmetic(sign, plain(left), plain(right))
            case ast.Compare(left, signs, rights):
                sides = [*map(plain, [left, *rights])]
                results = [*map(self._compare, signs, sides, sides[1:])]
                return _flag(both(*map(self.truth, results)), *results)
            case ast.Call(ast.Attribute(whole, "replace"), [old, new], []):
                return compute(str.replace, plain(whole), plain(old), plain(new))
            case ast.Call(ast.Name(name)):
                return self._call(name, node, scope)
        raise InputError(f"a plan cannot use `{ast.unparse(node)}`")

    def _name(self, name: str, scope: Scope) -> Any:
        if name in scope.bound:
            bound = scope.bound[name]
            return self._possible(bound() if callable(bound) else bound)
        if name in scope.variables:
            return self.lookup(f"{scope.plan}:{name}")
        if name == "fact":  # fact["a.b"] is a.b, for names that Python's syntax does not allow
            return Path("")
        try:
            return self.lookup(name)
        except InputError as error:
            if isinstance(error, PlanError) or not (near := suggest(name, scope.variables)):
                raise
            raise InputError(f"there is no variable {name!r}{near}") from None

    def _key(self, node: ast.expr, scope: Scope) -> Any:
        if not isinstance(key := self.value(node, scope), str | int):
            raise InputError(f"the key `{ast.unparse(node)}` must be a fixed word or number")
        return key

    def _spread(self, node: ast.expr, scope: Scope) -> tuple[Any, ...]:
        if isinstance(node, ast.Starred):
            return self.constants(self.value(node.value, scope))
        return (self.plain(self.value(node, scope)),)

    def _scopes(self, loops: list[ast.comprehension], scope: Scope) -> Iterator[Scope]:
        if not loops:
            yield scope
            return
        for item in self.constants(self.value(loops[0].iter, scope)):
            inner = scope.binding(**{ast.unparse(loops[0].target): item})
            wanted = both(*(self.truth(self.value(test, inner)) for test in loops[0].ifs))
            if wanted not in (TRUE, FALSE):
                raise InputError("the `if` of a comprehension must be fixed; use `and` instead")
            yield from self._scopes(loops[1:], inner) if wanted is TRUE else ()

    def _assuming(self, condition: Formula, work: Callable[[], Any]) -> Any:
        known, self.known = self.known, self.known.assuming(condition)
        try:
            return work()
        finally:
            self.known = known

    def _choose(self, test: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        condition = self.known.simplify(self.truth(test))
        if not isinstance(test, Cases) and condition in (TRUE, FALSE):
            return yes() if condition is TRUE else no()
        sides = (condition, yes), (negate(condition), no)
        return joined(
            (when, self._assuming(when, side)) for when, side in sides if when is not FALSE
        )

    def _and_or(self, is_and: bool, operands: list[ast.expr], scope: Scope) -> Any:
        first = self.plain(self.value(operands[0], scope))
        truth = self.truth(first)
        goes_on = truth if is_and else negate(truth)
        if len(operands) == 1 or goes_on is FALSE:
            return first
        rest = self._assuming(goes_on, partial(self._and_or, is_and, operands[1:], scope))
        if _is_flag(rest) and (is_and or _is_flag(first)):
            return _flag((both if is_and else either)(truth, self.truth(rest)), first, rest)
        if is_and:
            return self._choose(first, lambda: rest, lambda: None)
        return self._choose(first, lambda: self._possible(first), lambda: rest)

    def _arithmetic(self, sign: ast.operator, left: Any, right: Any) -> Any:
        if not (isinstance(left, dict) and isinstance(right, dict)):
            if type(sign) not in OPERATORS:
                raise InputError("a plan has + - * / // % for numbers, and | & - for sets")
            return compute(OPERATORS[type(sign)], left, right)
        if not isinstance(sign, ast.BitOr | ast.BitAnd | ast.Sub):
            raise InputError("sets are combined with |, & and -")

        def combine(key: Any) -> Cases:
            one, other = self.truth(left.get(key)), self.truth(right.get(key))
            other = negate(other) if isinstance(sign, ast.Sub) else other
            return boolean((either if isinstance(sign, ast.BitOr) else both)(one, other))

        return {
            key: combine(key) for key in (left | right if isinstance(sign, ast.BitOr) else left)
        }

    def _compare(self, sign: ast.cmpop, left: Any, right: Any) -> Any:
        if isinstance(sign, ast.In | ast.NotIn) and isinstance(right, dict):
            result = lift(right.get, left)
        elif isinstance(sign, ast.In | ast.NotIn):
            result = self._among(left, right)
        elif type(sign) in OPERATORS:
            return compute(OPERATORS[type(sign)], left, right)
        else:
            result = lift(operator.eq, left, right)
        wanted = isinstance(sign, ast.In | ast.Eq | ast.Is)
        return result if wanted else _flag(negate(self.truth(result)), result)

    def _among(self, value: Any, items: Any) -> Any:
        items = self.constants(items)
        return lift(lambda value, *items: value in items, value, *items)

    def _call(self, name: str, node: ast.Call, scope: Scope) -> Any:
        if formula := self.program.formula(name):
            plan = self.program.plans[name]
            given = {key: self.value(a, scope) for key, a in bind(node, plan.parameters).items()}
            self.used.add(f"{name}()")
            with self.at(self.place if plan.place.source.shipped and self.place else plan.place):
                return self.value(formula, Scope(bound=given))
        if name not in FUNCTIONS:
            cure = f"; write `result = {name}(...)` first, or `if {name}(...):`"
            if name not in self.program.plans:
                cure = suggest(name, [*FUNCTIONS, *self.program.plans])
                raise InputError(f"there is no plan or function {name!r}{cure}")
            raise InputError(f"a plan cannot be called inside an expression{cure}")
        values = [self.value(argument, scope) for argument in node.args]
        if name in PURE and not node.keywords:
            return compute(PURE[name], *map(self.plain, values))
        if name == "which":
            return self._which(*values[: 1 + len(bind(node, {"set": None, "values": node}))])
        bind(node, {"value": None})
        if name == "has":
            return values[0] in (*self.setting.packs, *self.setting.parts, *self.setting.slots)
        items = values if name == "bool" else self.constants(values[0])
        return _flag((both if name == "all" else either)(*map(self.truth, items)), *items)

    def _which(self, family: Any, keys: Any = None) -> Cases:
        """The first of these keys whose member is on, or None."""
        options = []
        none: Formula = TRUE
        for key in self.constants(family if keys is None else keys):
            on = self.truth(self.member(family, key))
            options.append((both(on, none), key))
            none = both(none, negate(on))
        return Cases(tuple(case for case in (*options, (none, None)) if case[0] is not FALSE))


def counter(name: str) -> Atom:
    """Whether a counter is full."""
    return Atom(f"counter {name}", lag=2)


def compute(function: Callable[..., Any], *values: Any) -> Any:
    """A function of values, which is None if any of them is."""
    return lift(lambda *each: None if None in each else _apply(function, *each), *values)


def _apply(function: Callable[..., Any], *values: Any) -> Any:
    try:
        return exact(function(*values))
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"this cannot be worked out: {error}") from None


def _is_flag(value: Any) -> bool:
    return all(item is None or isinstance(item, bool | dict) for _, item in cases(value))


def _flag(formula: Formula, *sources: Any) -> Any:
    """True or false. It is a constant only if all that it came from was."""
    fixed = formula in (TRUE, FALSE) and not any(isinstance(source, Cases) for source in sources)
    return formula is TRUE if fixed else boolean(formula)
