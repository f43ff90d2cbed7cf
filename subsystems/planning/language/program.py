"""Read plan files. Their syntax is Python's, and they are never executed."""

import ast
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

from cabot_common.files import InputError, suggest

FUNCTIONS = (
    "abs",
    "all",
    "any",
    "bool",
    "has",
    "int",
    "len",
    "max",
    "min",
    "range",
    "round",
    "which",
)
"""What an expression may call."""


@dataclass(frozen=True)
class Source:
    """A plan file.

    Attributes:
        origins: If it was translated from another notation, where each line came from, and what
            stood there. Its loops then need no bound.
    """

    name: str
    text: str
    shipped: bool = False
    origins: Mapping[int, tuple[str, str]] | None = field(default=None, hash=False)


class Place(NamedTuple):
    source: Source
    line: int

    def __str__(self) -> str:
        return (self.source.origins or {}).get(
            self.line, [f"{self.source.name}: line {self.line}"]
        )[0]

    @property
    def text(self) -> str:
        """What is written there."""
        written = self.source.text.split("\n")[self.line - 1].strip()
        return (self.source.origins or {}).get(self.line, [written])[-1]


class PlanError(InputError):
    """A mistake whose message begins with its place."""


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Give this place to any error that has none yet."""
    try:
        yield
    except PlanError:
        raise
    except InputError as error:
        raise PlanError(f"{place}: {error}") from None
    except RecursionError:
        raise PlanError(f"{place}: this is too long or too deep, or depends on itself") from None


class Definition(NamedTuple):
    """`name = expression`, or `name: expression`."""

    expression: ast.expr
    place: Place
    doc: str


@dataclass(eq=False)
class Plan:
    """A `def`.

    Attributes:
        act: For a command, the parser's act that starts it.
        done: For a command, what to say, or the plan to call, once its whole line is done.
    """

    name: str
    node: ast.FunctionDef
    place: Place
    act: str | None = None
    done: ast.expr | None = None
    reflex: bool = False

    @cached_property
    def doc(self) -> str:
        return ast.get_docstring(self.node) or ""

    @property
    def body(self) -> list[ast.stmt]:
        return self.node.body[bool(self.doc) :]

    @cached_property
    def gives_value(self) -> bool:
        return any(isinstance(node, ast.Return) and node.value for node in ast.walk(self.node))

    @cached_property
    def parameters(self) -> dict[str, ast.expr | None]:
        """Each with its default."""
        names, defaults = self.node.args.args, self.node.args.defaults
        padded = [*[None] * (len(names) - len(defaults)), *defaults]
        return {name.arg: default for name, default in zip(names, padded, strict=True)}


class Program:
    """The definitions of all the files. A later one replaces an earlier one of the same name."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self.plans: dict[str, Plan] = {}
        self.facts: dict[str, Definition] = {}
        self.derived: dict[str, Definition] = {}
        self.formula = cache(self._formula)
        for source in sources:
            defined: set[tuple[bool, str]] = set()
            for node, following in pairwise([*_parse(source), None]):
                assert node
                if not _is_text(node):
                    with located(place := Place(source, node.lineno)):
                        key = self._define(node, place, _is_text(following))
                        if key in defined:
                            raise InputError(f"this file defines {key[1]!r} twice; rename one")
                        defined.add(key)

    @property
    def commands(self) -> dict[str, Plan]:
        """By their acts."""
        return {plan.act: plan for plan in self.plans.values() if plan.act}

    def _formula(self, name: str, within: tuple[str, ...] = ()) -> ast.expr | None:
        """The expression of a `def` that only returns one. It takes no time, and is no plan."""
        plan = self.plans.get(name)
        if plan is None or plan.act or plan.reflex or name in within:
            return None
        match plan.body:
            case [ast.Return(ast.expr() as value)] if not self.calls_plan(value, (*within, name)):
                return value
        return None

    def calls_plan(self, expression: ast.expr, within: tuple[str, ...] = ()) -> bool:
        names = (called(node) for node in ast.walk(expression))
        return any(n and n not in FUNCTIONS and not self.formula(n, within) for n in names)

    def _define(self, node: ast.stmt, place: Place, doc: str) -> tuple[bool, str]:
        match node:
            case ast.FunctionDef(name):
                self.plans[name] = _plan(node, place)
                return True, name
            case ast.Assign([target], expression):
                table, other = self.derived, self.facts
            case ast.AnnAssign(target, expression, None):
                table, other = self.facts, self.derived
            case _:
                kinds = "a plan (`def name():`), a fact (`name: bool`) or a value (`name = ...`)"
                raise InputError(f"outside a plan, a line must define {kinds}")
        name = _dotted(target)
        if ast.unparse(expression) == "latch":  # a rule table's, which may be declared already
            if name in self.derived:
                raise InputError(f"{name!r} follows from other facts, so no rule can set it")
            table.setdefault(name, Definition(expression, place, doc))
            return False, name
        other.pop(name, None)
        table[name] = Definition(expression, place, doc)
        return False, name


def called(node: ast.AST | None) -> str:
    """The plain name that a node calls, if it does."""
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


def bind(call: ast.Call, parameters: Mapping[str, ast.expr | None]) -> dict[str, ast.expr]:
    """The argument for each parameter, in their order."""
    name, usage = called(call), f"{called(call)}({', '.join(parameters)})"
    if len(call.args) > len(parameters):
        raise InputError(f"{name} is given too many arguments; write {usage}")
    given = dict(zip(parameters, call.args, strict=False))
    for keyword in call.keywords:
        if keyword.arg in given:
            raise InputError(f"{name} is given {keyword.arg!r} twice; write {usage}")
        if keyword.arg not in parameters:
            cure = suggest(keyword.arg or "", parameters) or f"; write {usage}"
            raise InputError(f"{name} has no parameter {keyword.arg!r}{cure}")
        given[str(keyword.arg)] = keyword.value
    bound = {}
    for parameter, default in parameters.items():
        if (argument := given.get(parameter, default)) is None:
            raise InputError(f"{name} needs its argument {parameter!r}; write {usage}")
        bound[parameter] = argument
    return bound


def _parse(source: Source) -> list[ast.stmt]:
    try:
        return ast.parse(source.text).body
    except SyntaxError as error:
        raise PlanError(f"{Place(source, error.lineno or 1)}: {error.msg}") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise PlanError(f"{source.name}: cannot be read as plans ({error})") from None


def _plan(node: ast.FunctionDef, place: Place) -> Plan:
    plan, given = Plan(node.name, node, place), node.args
    if given.vararg or given.kwarg or given.kwonlyargs or given.posonlyargs:
        raise InputError("a plan's parameters are plain names, such as `def go(thing, fast=False)`")
    for mark in node.decorator_list:
        name = called(mark) or ast.unparse(mark)
        if name == "command":
            call = mark if isinstance(mark, ast.Call) else ast.Call(mark, [], [])
            done = ast.Constant(f"I did {node.name.replace('_', ' ')}")
            options = bind(call, {"done": done, "act": ast.Constant(node.name)})
            plan.done, plan.act = options["done"], str(getattr(options["act"], "value", node.name))
        elif name == "reflex" and not given.args:
            plan.reflex = True
        else:
            cure = suggest(name, {"command", "reflex"} - {name})
            raise InputError(f"a plan may be a @command, or a @reflex with no parameters{cure}")
    return plan


def _dotted(target: ast.expr) -> str:
    match target:
        case ast.Name(name) | ast.Subscript(ast.Name("fact"), ast.Constant(str(name))):
            return name
        case ast.Attribute(whole, member):
            return f"{_dotted(whole)}.{member}"
    raise InputError(f"{ast.unparse(target)} is no name; define one thing on each line")


def _is_text(node: ast.stmt | None) -> str:
    match node:
        case ast.Expr(ast.Constant(str(text))):
            return text or " "
    return ""
