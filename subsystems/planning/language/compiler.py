"""Compile plans to steps and rules.

A variable gets a latch for each value that some rule assigns to it. So a step that reads one is
compiled again whenever it gains a value, until none does.
"""

import fnmatch
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from cabot_common.files import InputError, suggest
from subsystems.planning.language.expressions import Evaluator, Setting, UnassignedError
from subsystems.planning.language.flow import FAILING, Graphs, Node
from subsystems.planning.language.formulas import (
    FALSE,
    TRUE,
    Every,
    Formula,
    Knowledge,
    Some,
    both,
    either,
    negate,
)
from subsystems.planning.language.mistakes import likely_mistakes
from subsystems.planning.language.paths import LASTING, Paths, Trail
from subsystems.planning.language.program import Program, located
from subsystems.planning.language.rules import Compiled, Rule, Step
from subsystems.planning.language.values import cases, is_local

MOST_RULES = 2000  # of one step


def compile_plans(program: Program, setting: Setting) -> Compiled:
    """The rules for every reflex, and for all that those can lead to.

    Raises:
        InputError: For a mistake, with its file and line.
    """
    return _Compiler(program, setting).compiled()


class _Compiler:
    def __init__(self, program: Program, setting: Setting) -> None:
        self._program, self._evaluator = program, Evaluator(program, setting)
        self._variables, self._graphs = self._evaluator.variables, Graphs(self._evaluator)
        self._variables.values[FAILING] = {True: None, False: None}
        self._trails: dict[Node, list[Trail]] = {}
        self._names: dict[Node, str] = {}
        self._latches: dict[str, None] = {}

    def compiled(self) -> Compiled:
        program, evaluator, variables = self._program, self._evaluator, self._variables
        for name, plan in program.plans.items():
            if not (plan.place.source.shipped or program.formula(name)):
                self._graphs[name]
        roots = [self._graphs[name].entry for name, plan in program.plans.items() if plan.reflex]
        self._explore(roots)
        read = {*evaluator.used}
        derived = dict(self._derived())
        read |= {name for name in evaluator.used if name not in program.derived}

        starts = list(roots)
        for start in starts:
            found = (node for trail in self._trails[start] for node in trail.resume)
            starts += [node for node in dict.fromkeys(found) if node not in starts]
        self._name([start for start in starts[len(roots) :] if self._own(start)])
        self._latches = {
            a.name: None for v in variables.values for a in variables.latches(v).values()
        }
        self._latches |= dict.fromkeys(evaluator.latches)
        reflexes = [rule for root in roots for rule in self._reflex(root)]
        steps = {
            name: Step(start.scope.plan, self._rules(name, start), self._goals(start)[1:])
            for start, name in self._names.items()
        }
        visited = {place for start in starts for t in self._trails[start] for place in t.places}
        used = {start.scope.plan for start in starts} | {
            plan for start in starts for trail in self._trails[start] for plan in trail.ended
        }
        graphs = {name: graph for name, graph in self._graphs.items() if name in used}
        facts = program.facts | {n: d for n, d in program.derived.items() if not n.isupper()}
        return Compiled(
            program,
            reflexes,
            steps,
            {name: graph.callees for name, graph in graphs.items()},
            list(self._latches),
            [
                f"{slot}.{value}"
                for slot, values in evaluator.setting.slots.items()
                for value in values
            ],
            evaluator.counters,
            derived,
            evaluator.ports,
            {n.place: name for name, graph in graphs.items() for n in graph.nodes if n.written},
            list(likely_mistakes(self._graphs, used, visited)),
            {name: fact.place for name, fact in facts.items() if not _is_among(name, read)},
        )

    def _explore(self, roots: list[Node]) -> None:
        """Find the paths from every step. An error stands only if no later value mends it."""
        variables, fresh, stale = self._variables, dict.fromkeys(roots), dict[Node, None]()
        readers: dict[str, dict[Node, None]] = defaultdict(dict)
        errors: dict[Node, InputError] = {}
        unassigned: dict[Node, str] = {}
        while queue := fresh or stale or ({} if errors else unassigned):
            start = next(iter(queue))
            if queue is unassigned:  # such as the result of a plan that always fails
                variables.allow(unassigned[start], None)
            for waiting in (fresh, stale, errors, unassigned):
                waiting.pop(start, None)
            variables.asked, variables.grown, self._trails[start] = set(), set(), []
            try:
                with located(start.place):
                    for trail in Paths(self._graphs, start):
                        self._trails[start].append(self._kept(trail))
                        if len(self._trails[start]) > MOST_RULES:
                            raise InputError(f"this needs over {MOST_RULES} rules; divide it")
            except InputError as error:
                errors[start] = error
            except UnassignedError as error:
                unassigned[start] = error.args[0]
            for name in variables.asked:
                readers[name][start] = None
            for name in sorted(variables.grown):
                stale |= readers[name]
            fresh |= {
                n: None for t in self._trails[start] for n in t.resume if n not in self._trails
            }
        if errors:
            raise next(iter(errors.values()))

    def _kept(self, trail: Trail) -> Trail:
        """The trail with only the assignments that matter, whose values are then allowed for."""
        live = {node.scope.plan: node.live for node in trail.resume}
        live |= dict.fromkeys(trail.ended, frozenset())
        pending: dict[str, Any] = {}
        for variable, value in trail.pending.items():
            plan, _, name = variable.partition(":")
            name = name.partition(".")[0]
            if name and name != "return" and name not in live.get(plan, [name]):
                pending[variable] = {}
                continue
            each = ((trail.known.simplify(condition), item) for condition, item in cases(value))
            pending[variable] = {item: when for when, item in each if when is not FALSE}
            for item in pending[variable] if is_local(variable) else ():
                self._variables.allow(variable, item)
        return replace(trail, pending=pending)

    def _derived(self) -> Iterator[tuple[str, Formula]]:
        evaluator = self._evaluator
        evaluator.pending, evaluator.known = {}, Knowledge()

        def flags(name: str, value: Any) -> Iterator[tuple[str, Formula]]:
            if isinstance(value, dict):
                for key, item in value.items():
                    yield from flags(f"{name}.{key}", item)
            elif all(item is None or isinstance(item, bool) for _, item in cases(value)):
                yield name, evaluator.truth(value)

        for name, definition in self._program.derived.items():
            if not name.isupper():
                yield from flags(name, evaluator.lookup(name))
            elif not definition.place.source.shipped:
                evaluator.lookup(name)

    # Steps

    def _fallback(self, start: Node) -> Node | None:
        """The step that takes over, in the same decision, if none of this one's rules applies."""
        last = self._trails[start][-1]
        return last.resume[0] if last.is_idle and last.resume else None

    def _own(self, start: Node) -> list[Trail]:
        trails, fallback = list(self._trails[start]), self._fallback(start)
        while trails and trails[-1].is_idle and trails[-1].resume == (fallback,):
            trails.pop()
        return trails

    def _goals(self, start: Node) -> list[str]:
        fallback = self._fallback(start)
        later = self._goals(fallback) if fallback and fallback is not start else []
        return [self._names[start], *later] if start in self._names else later

    def _name(self, starts: list[Node]) -> None:
        taken: Counter[str] = Counter()
        for start in sorted(starts, key=lambda start: (start.scope.plan, start.place.line)):
            name = f"{start.scope.plan}:{start.place.line}"
            self._names[start] = name + "'" * taken[name]
            taken[name] += 1

    # Rules

    def _reflex(self, root: Node) -> Iterator[Rule]:
        plan = root.scope.plan
        idle: Formula = FALSE
        for number, trail in enumerate(self._trails[root], start=1):
            if any(node.scope.plan == plan for node in trail.resume):
                cure = "move the rest into a plan, and call that last"
                with located(trail.resume[0].place):
                    raise InputError(f"a reflex tests and acts in one decision; {cure}")
            if replace(trail, ended=()).is_idle and not trail.resume:
                idle = either(idle, trail.when)
            else:
                trail = replace(trail, when=both(trail.when, negate(idle)))
                yield self._rule(f"{plan}:{root.place.line}.{number}", root, trail)

    def _rules(self, name: str, start: Node) -> list[Rule]:
        numbered = enumerate(self._own(start), start=1)
        return [self._rule(f"{name}.{number}", start, trail) for number, trail in numbered]

    def _rule(self, name: str, start: Node, trail: Trail) -> Rule:
        goals = [goal for node in trail.resume for goal in self._goals(node)]
        rule = Rule(name, trail.places or (start.place,), trail.when, trail.act, goals)
        variables = self._variables
        pending: dict[str, dict[Any, Formula]] = {
            variable: {}
            for plan in trail.ended
            for variable in variables.values
            if variable.startswith(f"{plan}:") and not variable.startswith(f"{plan}:return")
        } | trail.pending
        for variable, values in pending.items():
            for value, latch in (
                variables.latches(variable).items() if variable in variables.values else ()
            ):
                _assign(rule, latch, values.get(value, FALSE))
        with located(rule.places[0]):
            for verb, target in trail.changes:
                self._change(rule, verb, target)
        rule.clear = [latch for latch in rule.clear if latch not in rule.set]
        return rule

    def _change(self, rule: Rule, verb: str, target: str) -> None:
        counters = [name for name in self._evaluator.counters if name in self._program.facts]
        if verb == "end_clause":
            rule.reset += [name for name in counters if not name.startswith(LASTING)]
            rule.clear += [name for name in self._latches if ":return" in name]
            rule.clear += [name for name in self._evaluator.latches if not name.startswith(LASTING)]
        elif verb == "clear":
            facts = [name for name in self._latches if not is_local(name)]
            cleared = matching(target, [*facts, *counters])
            rule.reset += [name for name in cleared if name in counters]
            rule.clear += [name for name in cleared if name not in counters]
        else:
            known = self._latches if verb == "set" else self._evaluator.counters
            if target not in known:
                what = "fact that a rule can set named" if verb == "set" else "counter"
                raise InputError(f"there is no {what} {target!r}{suggest(target, known)}")
            getattr(rule, verb).append(target)


def matching(patterns: str, names: Iterable[str], strict: bool = True) -> list[str]:
    """The names that fit a list such as `seen.*, not seen.door`. If `strict`, each must fit."""
    names = list(names)
    wanted: dict[bool, list[str]] = {True: [], False: []}
    for term in filter(None, map(str.strip, patterns.split(","))):
        pattern = term.removeprefix("not ").strip()
        if not (found := fnmatch.filter(names, pattern)) and strict:
            raise InputError(f"there is no fact or counter {pattern!r}{suggest(pattern, names)}")
        wanted[pattern == term] += found
    return [name for name in wanted[True] if name not in wanted[False]]


def _assign(rule: Rule, latch: Any, new: Formula) -> None:
    """Have a latch be on after the rule just if `new` held before it."""
    if new is TRUE:
        rule.set.append(latch.name)
    elif isinstance(new, Some) and latch in new.of:
        rule.copies.append((either(*new.of - {latch}), latch.name, True))
    elif isinstance(new, Every) and latch in new.on:
        stays = both(*new.on - {latch}, *map(negate, new.off))
        rule.copies.append((negate(stays), latch.name, False))
    elif new != latch:
        rule.clear.append(latch.name)
        rule.copies += [] if new is FALSE else [(new, latch.name, True)]


def _is_among(name: str, names: set[str]) -> bool:
    """Whether it, or any member of it, is one of these."""
    return name in names or any(other.startswith(f"{name}.") for other in names)
