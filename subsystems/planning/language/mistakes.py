"""What a user's plans may say, but to no effect."""

import ast
from collections.abc import Collection, Iterator

from cabot_common.files import suggest
from subsystems.planning.language.flow import Graph, Graphs
from subsystems.planning.language.program import Place, Plan

Finding = tuple[Place, str]


def likely_mistakes(
    graphs: Graphs, used: set[str], visited: Collection[Place]
) -> Iterator[Finding]:
    """Plans that nothing calls, statements that no path reaches, and variables never read.

    Args:
        graphs: Those of the plans.
        used: The plans that some path enters.
        visited: The statements that some path passes.
    """
    plans = graphs.evaluator.program.plans
    for name, graph in graphs.items():
        plan = plans[name]
        if plan.place.source.shipped:
            continue
        if name not in used:
            if not any(name in other.callees for other in graphs.values()):
                near = suggest(name, sorted(used)).replace(";", ", or", 1)
                yield plan.place, f"nothing calls this plan; call it, or make it a command{near}"
        elif plan.place.source.origins is None:
            yield from _never_run(graph, visited)
            yield from _never_read(plan, graph, graphs)


def _never_run(graph: Graph, visited: Collection[Place]) -> Iterator[Finding]:
    missed = {node.place for node in graph.nodes if node.written and node.place not in visited}
    for place in sorted(missed, key=lambda place: place.line)[:1]:
        yield place, "this never runs, whatever is sensed; check the tests and values before it"


def _never_read(plan: Plan, graph: Graph, graphs: Graphs) -> Iterator[Finding]:
    read = frozenset[str]().union(*(node.live for node in graph.nodes))
    unread = {
        target.id: node.place
        for node in reversed(graph.nodes)
        if isinstance(target := node.args.get("target"), ast.Name)
        and target.id in node.scope.variables - read
    }
    for name, place in unread.items():
        cure = suggest(name, sorted(read)) or "; test it, or drop it"
        if name in graphs.evaluator.variables.values:
            cure = f"; to set the fact of that name, begin {plan.name} with `global {name}`"
        yield place, f"the variable {name!r} is never read{cure}"
