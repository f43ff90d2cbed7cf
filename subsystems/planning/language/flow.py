"""Make a graph of each plan: a node for each simple statement or test, and what follows it."""

import ast
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count, pairwise
from typing import Any

from cabot_common.files import InputError, suggest
from subsystems.planning.language.expressions import Evaluator, Scope, counter
from subsystems.planning.language.program import FUNCTIONS, Place, Plan, bind, called, located
from subsystems.planning.language.values import Cases, boolean, lift

FAILING, REASON = ":failing", ":reason"
"""The variables by which a failure passes up from plan to plan."""
MOST_TURNS = 1_000_000
UNABLE = "I do not know how to do that"
NOTHING, YES, NO = ast.Constant(None), ast.Constant(True), ast.Constant(False)
STATEMENTS: dict[str, dict[str, ast.expr | None]] = {
    "do": {"action": None, "times": ast.Constant(1), "look": YES},
    "move": {"way": None, "amount": None, "look": YES},
    "look": {},
    "wait": {},
    "say": {"words": None},
    "reply": {"words": None},
    "report": {"status": None, "words": ast.Constant("")},
    "fail": {"reason": ast.Subscript(ast.Name("fact"), ast.Constant(REASON))},
    "pulse": {"flag": None},
    "attempt": {"call": None},
    "wait_for": {"condition": None, "decisions": None},
    "end_clause": {},
    "run_command": {},
    "tell_command": {},
    "change": {"set": None, "clear": None, "count": None},
}
"""The statements that are built in, with their parameters."""


@dataclass(eq=False)
class Node:
    """One thing to do.

    Attributes:
        kind: `assign`, `branch`, `call`, `return`, `skip`, a loop's `reset`, `head` or `count`, or
            the name of a built-in statement.
        other: Where a branch goes if its test fails.
        body: For the start of a loop that is sure to run, its first statement.
        name: The plan that is called, or the counter of a loop.
        written: Whether it stands for a statement of the file, and is not the compiler's own.
        entries: How many nodes lead to it.
        live: The plan's variables that may still be read from here.
    """

    kind: str
    scope: Scope
    place: Place
    next: "Node | None" = None
    other: "Node | None" = None
    args: dict[str, ast.expr] = field(default_factory=dict)
    body: "Node | None" = None
    name: str = ""
    written: bool = False
    entries: int = 0
    live: frozenset[str] = frozenset()

    @property
    def followers(self) -> list["Node"]:
        return [node for node in (self.next, self.other) if node]


@dataclass
class Graph:
    """A plan's nodes, and all the plans and counters that it may use, however indirectly."""

    entry: Node
    nodes: list[Node]
    callees: list[str]
    counters: set[str]
    can_fail: bool


class Graphs(dict[str, Graph]):
    """The graph of each plan, made when it is first asked for."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self._calling: list[str] = []

    def __missing__(self, name: str) -> Graph:
        if name in self._calling:  # a plan has only one set of assemblies
            chain = [*self._calling[self._calling.index(name) :], name]
            raise InputError(f"a plan cannot call itself: {' calls '.join(chain)}; use a loop")
        self._calling.append(name)
        self[name] = _Builder(self, self.evaluator.program.plans[name]).graph()
        self._calling.pop()
        return self[name]


@dataclass(frozen=True)
class _Context:
    """A statement's names and place, and where `break`, `continue` and a failure lead from it."""

    scope: Scope
    place: Place
    leave: Node | None = None
    again: Node | None = None
    handler: Node | None = None

    def node(self, kind: str, then: Node | None, other: Node | None = None, /, **args: Any) -> Node:
        return Node(kind, self.scope, self.place, then, other, args)

    def assign(self, target: str | ast.expr, value: str | ast.expr, then: Node) -> Node:
        return self.node("assign", then, target=_code(target), value=_code(value))


def _code(source: str | ast.expr) -> ast.expr:
    return ast.parse(source, mode="eval").body if isinstance(source, str) else source


def _named(name: str) -> ast.expr:
    return _code(f"fact[{name!r}]")


class _Builder:
    """Works backward through a plan, so that what follows each statement is already made."""

    def __init__(self, graphs: Graphs, plan: Plan) -> None:
        self._graphs, self._plan, self._evaluator = graphs, plan, graphs.evaluator
        self._program = self._evaluator.program
        self._callees: dict[str, None] = {}
        self._counters: set[str] = set()
        self._can_fail = False
        self._result = _named(f"{plan.name}:return")
        self._after_call = cache(self._check_failure)

    def graph(self) -> Graph:
        plan = self._plan
        at = _Context(Scope(plan.name, _variables(plan)), plan.place)
        with located(plan.place):
            for parameter in plan.node.args.args:
                self._limit(parameter.arg, parameter.annotation)
            end = self._return(None, replace(at, place=self._at(plan.node.end_lineno or 0)))
            entry = self._block(plan.body, end, at)
        nodes = _trace_variables(entry)
        for name in sorted(entry.live - {*plan.parameters}):
            if early := _read_unassigned(entry, name):
                with located(early.place):
                    raise InputError(f"{name!r} may have no value here; give it one before")
        return Graph(entry, nodes, list(self._callees), self._counters, self._can_fail)

    def _at(self, line: int) -> Place:
        return Place(self._plan.place.source, line)

    def _limit(self, name: str, annotation: ast.expr | None) -> None:
        if annotation:
            limits = self._evaluator.limits(annotation)
            self._evaluator.variables.limits[f"{self._plan.name}:{name}"] = limits

    def _block(self, statements: list[ast.stmt], then: Node, at: _Context) -> Node:
        for statement, following in pairwise(statements):
            if _never_ends(statement):
                with located(self._at(following.lineno)):
                    cause = f"line {statement.lineno} always leaves first"
                    raise InputError(f"this can never be reached, as {cause}; move or drop it")
        for statement in reversed(statements):
            with self._evaluator.at(place := self._at(statement.lineno)):
                first = self._statement(statement, then, replace(at, place=place))
            first.written |= first is not then and not hasattr(statement, "body")
            then = first
        return then

    def _statement(self, statement: ast.stmt, then: Node, at: _Context) -> Node:
        match statement:
            case ast.Pass() | ast.Global() | ast.Expr(ast.Constant(str())):
                return then
            case ast.Assign([target], value):
                return self._assign(target, value, then, at)
            case ast.AnnAssign(ast.Name(name) as target, annotation, ast.expr() as value):
                self._limit(name, annotation)
                return self._assign(target, value, then, at)
            case ast.AugAssign(target, sign, value):
                return at.assign(target, ast.BinOp(target, sign, value), then)
            case ast.Expr(ast.Call(ast.Attribute(target, "clear"), [], [])):
                return at.assign(target, NOTHING, then)
            case ast.Expr(ast.Call(ast.Attribute(target, "update"), [value], [])):
                return at.assign(target, ast.BinOp(target, ast.BitOr(), value), then)
            case ast.Expr(ast.Call(ast.Attribute(target, "add"), [key], [])):
                return at.assign(ast.Subscript(target, key), YES, then)
            case ast.Expr(ast.Call(ast.Name()) as call):
                return self._perform(call, then, at)
            case ast.If(test, yes, no):
                block = partial(self._block, then=then, at=at)
                return self._branch(test, partial(block, yes), partial(block, no), at)
            case ast.For():
                return self._for(statement, then, at)
            case ast.While(ast.Constant(True), body) if self._plan.place.source.origins is not None:
                head = at.node("head", None)
                head.next = self._block(body, head, at)
                return head
            case ast.While(test):
                cure = f"`for _ in range(100):`, and in it `if not ({ast.unparse(test)}): break`"
                raise InputError(f"a loop must have a bound; write {cure}")
            case ast.Break() | ast.Continue():
                if not at.leave:
                    raise InputError("`break` and `continue` belong in a loop; use `return`")
                return at.node("skip", at.leave if isinstance(statement, ast.Break) else at.again)
            case ast.Return(value):
                return self._return(value, at)
            case ast.Try(body, [ast.ExceptHandler(None | ast.Name("Failure")) as catch], rest, []):
                handler = self._block(catch.body, then, at)
                handler = at.assign(catch.name, _named(REASON), handler) if catch.name else handler
                return self._block(body, self._block(rest, then, at), replace(at, handler=handler))
            case ast.Try() | ast.Raise():
                raise InputError('a plan fails with `fail("why")`, and has one `except Failure:`')
        raise InputError(f"a plan cannot use `{ast.unparse(statement).splitlines()[0]}`")

    def _assign(self, target: ast.expr, value: ast.expr, then: Node, at: _Context) -> Node:
        if not self._program.calls_plan(value) or self._fixed(value) is not None:
            return at.assign(target, value, then)
        if isinstance(value, ast.Call) and self._is_plan(called(value)):
            return self._call(value, at.assign(target, self._result_of(value), then), at)
        if isinstance(value, ast.Compare | ast.UnaryOp | ast.BoolOp) or called(value) in STATEMENTS:
            yes, no = at.assign(target, YES, then), at.assign(target, NO, then)
            return self._branch(value, lambda: yes, lambda: no, at)
        return at.assign(target, value, then)  # which is refused, with a reason

    def _return(self, value: ast.expr | None, at: _Context) -> Node:
        end = at.node("return", None)
        return (
            self._assign(self._result, value or NOTHING, end, at) if self._plan.gives_value else end
        )

    def _is_plan(self, name: str) -> bool:
        return name not in (*STATEMENTS, *FUNCTIONS) and not self._program.formula(name)

    def _result_of(self, call: ast.Call) -> ast.expr:
        if (
            called(call) in self._program.plans
            and not self._program.plans[called(call)].gives_value
        ):
            cure = f"to see whether it fails, write `attempt({ast.unparse(call)})`"
            raise InputError(f"{called(call)} returns nothing; {cure}")
        return _named(f"{called(call)}:return")

    # Tests

    def _branch(
        self, test: ast.expr, yes: Callable[[], Node], no: Callable[[], Node], at: _Context
    ) -> Node:
        """What is ruled out by `has` is never made, and so may name what the agent lacks."""
        if (fixed := self._fixed(test)) is not None:
            return yes() if fixed else no()
        if not self._program.calls_plan(test):
            return at.node("branch", yes(), no(), test=test)
        yes, no = cache(yes), cache(no)
        match test:
            case ast.UnaryOp(ast.Not(), inner):
                return self._branch(inner, no, yes, at)
            case ast.BoolOp(sign, [first, *others]):
                second = ast.BoolOp(sign, others) if others[1:] else others[0]
                rest = partial(self._branch, second, yes, no, at)
                if isinstance(sign, ast.And):
                    return self._branch(first, rest, no, at)
                return self._branch(first, yes, rest, at)
            case ast.Call(ast.Name("attempt")):
                inner = bind(test, STATEMENTS["attempt"])["call"]
                if not (isinstance(inner, ast.Call) and self._is_plan(called(inner))):
                    raise InputError("attempt takes a call of a plan, as in attempt(find(thing))")
                return self._call(inner, yes(), replace(at, handler=no()))
            case ast.Call(ast.Name("wait_for")):
                condition, limit = bind(test, STATEMENTS["wait_for"]).values()
                met, turns = yes(), self._constant(limit, at)
                return self._count(
                    turns, lambda on: at.node("branch", met, on, test=condition), no(), at
                )
            case ast.Call(ast.Name(name)) if self._is_plan(name):
                return self._call(
                    test, at.node("branch", yes(), no(), test=self._result_of(test)), at
                )
            case ast.Compare(ast.Call(ast.Name(name)) as call, signs, rights) if self._is_plan(
                name
            ):
                compared = ast.Compare(self._result_of(call), signs, rights)
                return self._call(call, at.node("branch", yes(), no(), test=compared), at)
        return at.node("branch", yes(), no(), test=test)  # which is refused, with a reason

    def _fixed(self, test: ast.expr) -> bool | None:
        match test:
            case ast.Call(ast.Name("has")):
                return bool(self._evaluator.value(test, Scope()))
            case ast.UnaryOp(ast.Not(), inner):
                return None if (fixed := self._fixed(inner)) is None else not fixed
            case ast.BoolOp(sign, [first, *_]) if self._fixed(first) is isinstance(sign, ast.Or):
                return isinstance(sign, ast.Or)
        return None

    def _constant(self, expression: ast.expr, at: _Context) -> Any:
        """Its value, or None if that depends on the neurons."""
        if _reads(expression, at.scope):
            return None
        value = self._evaluator.value(expression, at.scope)
        return None if isinstance(value, Cases) else value

    # Loops

    def _for(self, loop: ast.For, then: Node, at: _Context) -> Node:
        name, ended = ast.unparse(loop.target), self._block(loop.orelse, then, at)

        def body(again: Node, scope: Scope = at.scope) -> Node:
            return self._block(loop.body, again, replace(at, scope=scope, leave=then, again=again))

        if not isinstance(loop.target, ast.Name):
            raise InputError("a loop has one variable")
        if (limit := _range(loop)) is None:  # each item gets assemblies of its own
            for item in reversed(self._evaluator.constants(self._constant(loop.iter, at))):
                ended = body(ended, at.scope.binding(**{name: item}))
            return ended
        turns, head = self._constant(limit, at), at.node("head", None)
        if name == "_" and turns is not None:
            return self._count(turns, body, ended, at)
        if name == "_":
            at.scope.variables.add(name := f"left_{loop.lineno}")
            again = at.assign(name, f"max({name} - 1, 0)", head)
            head.next = at.node("branch", ended, body(again), test=_code(f"not {name}"))
            return at.assign(name, _code(f"max(int({ast.unparse(limit)}), 0)"), head)
        if turns is None:
            raise InputError("a loop whose length varies is written `for _ in range(...)`")
        self._limit(name, _code(f"range({_turns(turns)} + 1)"))
        again = at.assign(name, f"{name} + 1", head)
        head.next = at.node("branch", ended, body(again), test=_code(f"{name} == {turns}"))
        start = at.assign(name, "0", at.node("skip", head))
        assert start.next
        start.next.body = head.next.other if turns else None
        return start

    def _count(self, turns: Any, body: Callable[[Node], Node], ended: Node, at: _Context) -> Node:
        """A loop with a counter, which loops that cannot run together share."""
        if not _turns(turns):
            return ended
        outer, self._counters = self._counters, set()
        head = at.node("head", None)
        reset, again = at.node("reset", head), at.node("count", head)
        first = body(again)
        source = self._plan.place.source
        owner = "" if source.shipped else f"{self._plan.name}."  # a reflex may start it at any time
        name = next(n for k in count(1) if (n := f"{owner}{turns}.{k}") not in self._counters)
        self._evaluator.counters[name] = turns
        self._counters |= {name, *outer}
        reset.name, again.name, reset.body = name, name, first
        test = replace(at, scope=at.scope.binding(full=boolean(counter(name))))
        head.next = test.node("branch", ended, first, test=_code("full"))
        return reset

    # Calls

    def _perform(self, call: ast.Call, then: Node, at: _Context) -> Node:
        name = called(call)
        if self._is_plan(name):
            return self._call(call, then, at)
        if name not in STATEMENTS:
            raise InputError(f"{name} only gives a value; test it with `if`, or assign it")
        args = bind(call, STATEMENTS[name])
        match name:
            case "attempt" | "wait_for":
                return self._branch(call, lambda: then, lambda: then, at)
            case "reply":
                return at.node("say", at.assign(_named("answered"), YES, then), **args)
            case "pulse":
                off = at.assign(args["flag"], NO, then)
                return at.assign(args["flag"], YES, at.node("wait", off))
            case "fail":
                self._can_fail |= not at.handler
                passed = at.assign(_named(FAILING), YES, at.node("return", None))
                return at.assign(_named(REASON), args["reason"], at.handler or passed)
            case "run_command" | "tell_command":
                return self._dispatch(name == "run_command", then, at)
        return at.node(name, None if name == "report" else then, **args)

    def _call(self, call: ast.Call, then: Node, at: _Context) -> Node:
        name, plans = called(call), self._program.plans
        if name not in plans or plans[name].reflex:
            known = [*(plan for plan in plans if plan != name), *STATEMENTS]
            raise InputError(f"there is no plan {name!r}{suggest(name, known)}")
        args, graph = bind(call, plans[name].parameters), self._graphs[name]
        self._callees |= dict.fromkeys([name, *graph.callees])
        self._counters |= graph.counters
        if graph.can_fail:
            self._can_fail |= not at.handler
            then = self._after_call(then, at.handler, at.place)
        node = at.node("call", then)
        node.name = name
        for parameter, argument in reversed(args.items()):
            node = at.assign(_named(f"{name}:{parameter}"), argument, node)
        return node

    def _check_failure(self, then: Node, handler: Node | None, place: Place) -> Node:
        if then.kind == "return" and not handler:
            return then
        at = _Context(then.scope, place)
        failed = at.assign(_named(FAILING), NO, handler) if handler else at.node("return", None)
        return at.node("branch", failed, then, test=_named(FAILING))

    def _dispatch(self, running: bool, then: Node, at: _Context) -> Node:
        """Start the command that the clause's act names, or say what it did."""
        evaluator, unable = (
            self._evaluator,
            {"status": _code("'failed'"), "words": _code(repr(UNABLE))},
        )
        node = at.node("report", None, **unable) if running else at.node("skip", then)
        for act, plan in reversed(self._program.commands.items()):
            if act not in evaluator.setting.slots["act"]:
                continue
            with evaluator.at(plan.place):
                self._graphs[plan.name]
                slots = {name: self._slot(plan, name) for name in plan.parameters}
                inside = replace(at, scope=Scope(at.scope.plan, bound=slots))
                if running:
                    call = ast.Call(ast.Name(plan.name), [*map(_code, slots)], [])
                    first = self._call(call, then, inside)
                else:
                    first = self._tell(plan, then, replace(inside, place=plan.place))
            node = at.node("branch", first, node, test=_code(f"fact['act'] == {act!r}"))
        return node

    def _tell(self, plan: Plan, then: Node, at: _Context) -> Node:
        """`done` is a text or a call, or a tuple of those."""
        assert plan.done
        for piece in reversed(plan.done.elts if isinstance(plan.done, ast.Tuple) else [plan.done]):
            if isinstance(piece, ast.Call) and called(piece) and self._is_plan(called(piece)):
                then = self._call(piece, then, at)
            else:
                then = at.node("say", then, words=piece)
        return then

    def _slot(self, plan: Plan, name: str) -> Callable[[], Any]:
        """What gives a command's parameter its value: the slot or fact of that name."""
        evaluator, default = self._evaluator, plan.parameters[name]
        variables, slots = evaluator.variables, evaluator.setting.slots
        if name in (*variables.values, *variables.members, *self._program.derived):
            limits = variables.limits.get(f"{plan.name}:{name}")

            def allowed(value: Any) -> Any:
                return value if not limits or not value or value in limits else None

            given = ast.BoolOp(ast.Or(), [_named(name), default]) if default else _named(name)
            return lambda: lift(allowed, evaluator.plain(evaluator.value(given, Scope())))
        if default is None:
            cure = suggest(name, slots) or f"; the slots are {', '.join(slots)}"
            raise InputError(f"a command's parameter is a slot, and there is no {name!r}{cure}")
        return partial(evaluator.value, default, Scope())


def _turns(turns: Any) -> int:
    if not isinstance(turns, int) or not 0 <= turns <= MOST_TURNS:
        raise InputError(f"a loop's bound is a fixed whole number, up to {MOST_TURNS:,}")
    return turns


def _range(loop: ast.For) -> ast.expr | None:
    match loop.iter:
        case ast.Call(ast.Name("range"), [limit], []):
            return limit
    return None


def _variables(plan: Plan) -> set[str]:
    """As in Python, a name that a plan assigns is its own, unless it says `global`."""
    assigned, shared = {*plan.parameters}, set()
    for node in ast.walk(plan.node):
        match node:
            case ast.Global(names):
                shared |= {*names}
            case ast.ExceptHandler(name=str(name)):
                assigned.add(name)
            case ast.For(target) if _range(node):
                assigned |= _assigned(target)
            case ast.Assign([target]) | ast.AugAssign(target) | ast.AnnAssign(target):
                assigned |= _assigned(target)
    return assigned - shared - {"_"}


def _assigned(target: ast.expr) -> set[str]:
    items = target.elts if isinstance(target, ast.Tuple) else [target]
    return {item.id for item in items if isinstance(item, ast.Name)}


def _never_ends(statement: ast.stmt) -> bool:
    match statement:
        case ast.Return() | ast.Break() | ast.Continue():
            return True
        case ast.If(_, [*_, yes], [*_, no]):
            return _never_ends(yes) and _never_ends(no)
    return isinstance(statement, ast.Expr) and called(statement.value) in ("fail", "report")


def _reads(expression: ast.expr, scope: Scope) -> set[str]:
    nodes = list(ast.walk(expression))
    names = {node.id for node in nodes if isinstance(node, ast.Name)} & scope.variables
    own = {ast.unparse(node.target) for node in nodes if isinstance(node, ast.comprehension)}
    return names - own - scope.bound.keys()


def _uses(node: Node) -> tuple[set[str], set[str]]:
    """The variables that a node reads, and those that it writes whole."""
    args = dict(node.args)
    written = _assigned(args["target"]) if node.kind == "assign" else set()
    if written:
        del args["target"]
    return set().union(*(_reads(arg, node.scope) for arg in args.values())), written


def _trace_variables(entry: Node) -> list[Node]:
    """List a plan's nodes, and fill in their `entries` and `live`."""
    nodes = [entry]
    for follower in (follower for node in nodes for follower in node.followers):
        nodes += [] if follower.entries or follower is entry else [follower]
        follower.entries += 1
    uses = {node: _uses(node) for node in nodes}
    changed = True
    while changed:
        changed = False
        for node in reversed(nodes):
            later = frozenset[str]().union(*(follower.live for follower in node.followers))
            live = later - uses[node][1] | uses[node][0]
            changed, node.live = changed or live != node.live, live
    return nodes


def _read_unassigned(entry: Node, name: str) -> Node | None:
    """A node that may read a variable before any has written it."""
    nodes = [entry]
    for node in nodes:
        reads, writes = _uses(node)
        if name in reads:
            return node
        later = [node.body] if node.body else node.followers
        nodes += [other for other in later if other not in nodes and name not in writes]
    return None
