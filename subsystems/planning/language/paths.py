"""Follow every path from one step of a plan, as far as a single decision can take it.

A path collects tests and assignments until it moves, speaks, calls or comes round a loop. It then
becomes a rule, and the node at which it stopped becomes a step.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from cabot_common.files import InputError, suggest
from subsystems.planning.language.expressions import Path, Scope, UnassignedError
from subsystems.planning.language.flow import UNABLE, Graphs, Node
from subsystems.planning.language.formulas import (
    FALSE,
    TRUE,
    Formula,
    Knowledge,
    Not,
    Some,
    atoms,
    both,
    either,
    lag,
    lag_of_terms,
    negate,
    ordered,
)
from subsystems.planning.language.moves import MOST_MOVES, make_up
from subsystems.planning.language.program import Place
from subsystems.planning.language.rules import OUTCOMES, Act
from subsystems.planning.language.values import Cases, boolean, cases, is_local, joined, lift, text

TEST_LAG, COPY_LAG = 4, 7  # the cycles that gates have to settle in, without slowing every decision
MOST_REPEATED = 2  # rules that are made again for each path that joins, rather than made a step
MOST_COPIES = 8  # the same for the gates that assignments need
LASTING = "memory.", "line.", "queued.", "busy"
"""The beginnings of the facts that outlast a clause."""
GIVE_UP = Act(words=tuple(UNABLE.split()), report="failed")
INSTANT = "assign", "skip", "reset", "count", "change", "end_clause"


@dataclass(frozen=True)
class Trail:
    """A path so far.

    Attributes:
        when: The tests that it has passed. Those that it failed belong to earlier paths.
        changes: Each a verb, such as `count`, and the name of a counter or latch.
        resume: Where each plan that is under way goes on, the caller first.
        ended: The plans that it ends.
    """

    when: Formula = TRUE
    known: Knowledge = field(default_factory=Knowledge)
    pending: dict[str, Any] = field(default_factory=dict)
    changes: tuple[tuple[str, str], ...] = ()
    act: Act = field(default_factory=Act)
    resume: tuple[Node, ...] = ()
    ended: tuple[str, ...] = ()
    places: tuple[Place, ...] = ()
    waits: bool = False

    @property
    def is_idle(self) -> bool:
        """Whether it does nothing but go on."""
        return not (self.pending or self.changes or self.ended or self.waits or self.resume[1:])

    def passing(self, node: Node) -> "Trail":
        return replace(self, places=(*self.places, node.place)) if node.written else self

    def given(self, test: Formula) -> "Trail":
        return replace(self, when=both(self.when, test), known=self.known.assuming(test))


def _conditions(value: Any) -> list[Formula]:
    return [condition for condition, item in cases(value) if item and condition is not TRUE]


def _copies(trail: Trail) -> int:
    return sum(len(_conditions(value)) for value in trail.pending.values())


def _alternatives(test: Formula) -> list[Formula]:
    """A test; or if its gates would be too slow, its options, to have a rule each."""
    return ordered(test.of) if isinstance(test, Some) and lag(test) > TEST_LAG else [test]


class Paths:
    """The paths from one node, in the order in which their rules take precedence."""

    def __init__(self, graphs: Graphs, start: Node) -> None:
        self._graphs, self._evaluator, self._start = graphs, graphs.evaluator, start

    def __iter__(self) -> Iterator[Trail]:
        return self._follow(self._start, Trail(), arrived=False)

    def _follow(
        self, node: Node, trail: Trail, arrived: bool = True, trying: bool = False
    ) -> Iterator[Trail]:
        while True:
            stop = replace(trail, resume=(node,))
            if arrived and node.kind == "head":
                yield stop
                return
            if arrived and node.entries > 1 and not trying:
                falls = trail.when is TRUE and stop.is_idle and node.kind != "return"
                tried = () if falls else self._follow(node, trail, arrived=False, trying=True)
                few = list(islice(tried, MOST_REPEATED + 1))
                yield from few if 0 < len(few) <= MOST_REPEATED else [stop]
                return
            arrived, can_stop = True, not stop.is_idle
            if node.kind == "branch":
                test, yes, no = (
                    self._evaluate(node, trail, "test", self._evaluator.test),
                    *node.followers,
                )
                if lag_of_terms(test) > TEST_LAG and isinstance(test, Not):
                    test, yes, no = test.of, no, yes
                if test is not TRUE and test is not FALSE:
                    options = _alternatives(test)
                    slow = max(map(lag_of_terms, options)) > TEST_LAG
                    if can_stop and (slow or _copies(trail) > MOST_COPIES):
                        yield stop
                        return
                    trail = trail.passing(node)
                    for option in options:
                        yield from self._follow(yes, trail.given(option), trying=trying)
                    trail = replace(trail, known=trail.known.assuming(negate(test)))
                node = yes if test is TRUE else no
            elif node.kind == "head" or node.kind in INSTANT:
                further = self._instant(node, trail)
                if can_stop and self._is_slow(further):
                    yield stop
                    return
                node, trail = _next(node), further
            else:
                yield from self._finish(node, trail, can_stop)
                return

    def _evaluate(self, node: Node, trail: Trail, name: str, how: Any = None) -> Any:
        evaluator = self._evaluator
        evaluator.pending, evaluator.known = trail.pending, trail.known
        with evaluator.at(node.place):
            if how:
                return how(node.args[name], node.scope)
            return evaluator.plain(evaluator.value(node.args[name], node.scope))

    def _is_slow(self, trail: Trail) -> bool:
        return any(
            lag(c) > COPY_LAG for value in trail.pending.values() for c in _conditions(value)
        )

    # What takes no time

    def _instant(self, node: Node, trail: Trail) -> Trail:
        trail = trail.passing(node)
        if node.kind in ("reset", "count"):
            return replace(trail, changes=(*trail.changes, (node.kind, node.name)))
        if node.kind == "change":
            listed = [(v, name) for v in node.args for name in self._evaluate(node, trail, v)]
            return replace(trail, changes=(*trail.changes, *listed))
        if node.kind == "end_clause":
            names = [*self._evaluator.variables.values]
            wiped = dict.fromkeys(n for n in names if not is_local(n) and not n.startswith(LASTING))
            changes = (*trail.changes, ("end_clause", ""))
            return replace(trail, pending=trail.pending | wiped, changes=changes)
        if node.kind == "assign":
            value, pending = self._evaluate(node, trail, "value"), dict(trail.pending)
            with self._evaluator.at(node.place):
                self._assign(node.args["target"], value, node.scope, pending)
            return replace(trail, pending=pending)
        return trail

    def _assign(self, target: ast.expr, value: Any, scope: Scope, pending: dict[str, Any]) -> None:
        if isinstance(target, ast.Tuple):
            if not isinstance(value, tuple) or len(value) != len(target.elts):
                raise InputError(f"this needs {len(target.elts)} values, with commas between")
            for part, item in zip(target.elts, value, strict=True):
                self._assign(part, item, scope, pending)
            return
        names = self._names(target, scope)
        for condition, name in cases(names):
            if name and (not isinstance(names, Cases) or self._exists(name)):
                self._store(name, value, self._evaluator.known.simplify(condition), pending)

    def _exists(self, name: str) -> bool:
        variables = self._evaluator.variables
        return is_local(name) or name in variables.values or name in variables.members

    def _names(self, target: ast.expr, scope: Scope) -> Any:
        """The full name of what is assigned to."""
        match target:
            case ast.Name(name):
                own = name in scope.variables
                return f"{scope.plan}:{name}" if own else "" if name == "fact" else name
            case ast.Attribute(whole, member):
                key = member
            case ast.Subscript(whole, index):
                key = self._evaluator.plain(self._evaluator.value(index, scope))
            case _:
                raise InputError(f"nothing can be assigned to `{ast.unparse(target)}`")

        def dotted(whole: str | None, key: Any) -> str | None:
            return (
                None if whole is None or key is None else f"{whole}.{text(key)}".removeprefix(".")
            )

        return lift(dotted, self._names(whole, scope), key)

    def _store(self, name: str, value: Any, when: Formula, pending: dict[str, Any]) -> None:
        evaluator, variables = self._evaluator, self._evaluator.variables
        variables.asked.add(name)
        if name in evaluator.program.derived:
            raise InputError(f"{name!r} follows from other facts, so no plan can set it")
        if not self._exists(name):
            cure = suggest(name, [n for n in variables.values if not is_local(n)])
            cure = cure or f"; declare it outside the plan, as `{name}: bool`"
            raise InputError(f"there is no fact {name!r} that a plan can set{cure}")
        if isinstance(value, dict) or name in variables.members:
            if value is not None and not isinstance(value, dict):
                raise InputError(f"{name.rpartition(':')[2]!r} is a set or record, so give it one")
            if name not in variables.members and is_local(name):
                variables.members[name] = {}
                variables.grown.add(name)
            for key in {**variables.members.get(name, {}), **(value or {})}:
                self._store(f"{name}.{key}", (value or {}).get(key), when, pending)
            return
        if is_local(name) and "." in name:  # a member of a set, which starts without it
            variables.enter(name)
            variables.allow(name, None)
        value = self._within_limits(name, value)
        if when is not TRUE:
            old = pending[name] if name in pending else evaluator.lookup(name)
            if value is True or value is False:
                on = evaluator.truth(old)
                value = boolean(either(on, when) if value else both(on, negate(when)))
            else:
                value = joined([(when, value), (negate(when), old)])
        pending[name] = value

    def _within_limits(self, name: str, value: Any) -> Any:
        limits, short = self._evaluator.variables.limits.get(name), name.rpartition(":")[2]
        if any(isinstance(item, tuple | dict | Path) for _, item in cases(value)):
            raise InputError(f"{short!r} can hold a word, a number, a truth or a set, and no tuple")
        if limits == (True,) and isinstance(value, Cases):
            return boolean(self._evaluator.truth(value))
        if limits is None or not value:
            return value
        if not isinstance(value, Cases) and value not in limits:
            listed = ", ".join(map(text, limits[:12]))
            cure = suggest(text(value), map(text, limits)) or f"; it may be {listed}"
            raise InputError(f"{short!r} cannot be {text(value)!r}{cure}")
        return lift(lambda item: item if not item or item in limits else None, value)

    # What ends a path

    def _finish(self, node: Node, trail: Trail, can_stop: bool) -> Iterator[Trail]:
        before, trail = trail, trail.passing(node)
        if node.kind == "return":
            yield replace(trail, ended=(node.scope.plan,))
        elif node.kind == "call":
            yield self._call(node, trail)
        else:
            acts = self._acts(node, trail)
            if can_stop and acts[1:] and node.next and _copies(trail) > MOST_COPIES:
                yield replace(before, resume=(node,))
                return
            for number, (condition, act) in enumerate(acts, start=1):
                case = replace(trail.given(condition), act=act, waits=True)
                case = case if number < len(acts) else replace(case, when=trail.when)
                if act.report:
                    yield Trail(case.when, act=act, places=case.places, waits=True)
                else:
                    yield self._run_on(_next(node), case, MOST_COPIES * (2 if acts[1:] else 16))

    def _call(self, node: Node, trail: Trail) -> Trail:
        """The callee's first assignments are made as it is called."""
        after, entry = _next(node), self._graphs[node.name].entry
        while entry.kind in INSTANT and not self._is_slow(further := self._instant(entry, trail)):
            entry, trail = _next(entry), further
        if entry.kind == "wait":  # the call's own decision is that wait
            trail = replace(trail.passing(entry), resume=(_next(entry),))
        elif entry.kind == "return":
            trail = replace(trail.passing(entry), ended=(node.name,))
        else:
            trail = replace(trail, resume=(entry,))
        if after.kind == "return":  # nothing is left for the caller to come back to
            return replace(trail.passing(after), ended=(*trail.ended, node.scope.plan))
        return replace(trail, resume=(after, *trail.resume), waits=True)

    def _run_on(self, node: Node, trail: Trail, most_copies: int) -> Trail:
        """What follows an act is done with it, as long as nothing outside the plan could tell."""
        while node.kind in ("assign", "skip", "reset", "count"):
            try:
                further = self._instant(node, replace(trail, known=Knowledge()))
            except (InputError, UnassignedError):  # it may be a step that is never taken
                break
            new = {n: v for n, v in further.pending.items() if v is not trail.pending.get(n, ...)}
            read = (a.name for v in new.values() for c, _ in cases(v) for a in atoms(c))
            heavy = _copies(further) > max(most_copies, _copies(trail)) or self._is_slow(further)
            if heavy or not all(map(is_local, [*new, *read])):
                break
            node, trail = _next(node), replace(further, known=trail.known)
        if node.kind == "return":
            return replace(trail.passing(node), ended=(node.scope.plan,))
        return replace(trail, resume=(node,))

    def _acts(self, node: Node, trail: Trail) -> list[tuple[Formula, Act]]:
        """What a statement does in each case. A case that makes no sense fails the line."""
        values = [self._evaluate(node, trail, name) for name in node.args]
        faults: list[InputError] = []

        def act(*args: Any) -> Act:
            try:
                return self._act(node.kind, *args)
            except _Senseless as fault:
                faults.append(fault)
                return GIVE_UP

        with self._evaluator.at(node.place):
            each = [(trail.known.simplify(c), a) for c, a in cases(lift(act, *values))]
            unset = any(item is None for value in values for _, item in cases(value))
            if faults and not unset and all(a is GIVE_UP for _, a in each):
                raise faults[0]
        each = [(option, a) for c, a in each if c is not FALSE for option in _alternatives(c)]
        return sorted(each, key=lambda case: case[1] is GIVE_UP)

    def _act(self, kind: str, *args: Any) -> Act:
        match kind, args:
            case "do", (action, int(times), look) if 0 <= times <= MOST_MOVES:
                return Act((self._action(action),) * times, bool(look))
            case "do", _:
                raise _Senseless(f"`times` is a whole number, up to {MOST_MOVES}")
            case "move", (way, amount, look):
                sizes = self._evaluator.lookup("MOVES")
                if way not in sizes:
                    raise _Senseless(f"there is no way {way!r}{suggest(str(way), sizes)}")
                if not isinstance(amount, int | Fraction):
                    raise _Senseless(f"the amount of a move is a number, not {amount!r}")
                moves = make_up(amount, tuple(sizes[way].items()))
                return Act(tuple(map(self._action, moves)), bool(look and moves))
            case "say", (words,):
                return Act(words=_words(words))
            case "report", (status, words):
                if status not in OUTCOMES:
                    raise _Senseless(f"a report is {', '.join(OUTCOMES)}, and not {status!r}")
                return Act(words=_words(words), report=status)
        return Act(look=kind == "look")

    def _action(self, action: Any) -> str:
        actions = self._evaluator.setting.actions
        if action not in actions:
            cure = suggest(str(action), actions) or f"; the body has {', '.join(actions)}"
            raise _Senseless(f"there is no action {action!r}{cure}")
        return str(action)


class _Senseless(InputError):
    """An act with arguments that it cannot take."""


def _words(said: Any) -> tuple[str, ...]:
    if isinstance(said, dict | tuple):
        raise _Senseless("what is said is a text or a number")
    return () if said is None else tuple(text(said).split())


def _next(node: Node) -> Node:
    assert node.next
    return node.next
