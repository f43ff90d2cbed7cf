"""A rule's methods, called once with stand-ins, become the formulas that its kernel computes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from cabot import checks
from cabot.learning import SHIPPED, Modulated, Rule, ShortTerm, unmodulated
from cabot.terms import Node, Synapse, Term, node_of

EVENTS = "on_arrival", "on_target", "on_source", "on_silence"
UNKNOWN = {"on_arrival": {"fired", "total"}, "on_source": set()}  # the others lack the total


class Formulas(NamedTuple):
    """All that a kernel is compiled from. Rules that differ only in their numbers share one.

    Attributes:
        events: For each that changes something, its name, the new weight and the new eligibility.
        scalars: The terms that a whole row shares. Events name them by their places here.
        source_traces: How many there are, one for each time constant.
        target_traces: Likewise.
        modulated: Whether there is an eligibility.
        brief: Whether that fades too quickly to be kept scaled.
        replayed: Whether synapses may change in a cycle in which their source is silent.
        always: Whether they may do so with no trace of the source, and no modulator.
        recalls: Whether an event but `on_arrival` reads a trace of the target.
        totals: Whether the source's total weight is read.
    """

    events: tuple[tuple[str, Node, Node], ...]
    scalars: tuple[Node, ...]
    source_traces: int
    target_traces: int
    modulated: bool
    brief: bool
    replayed: bool
    always: bool
    recalls: bool
    totals: bool


class Equations(NamedTuple):
    """A rule's formulas and their numbers. `bounds` is None if they depend on the weight."""

    formulas: Formulas
    constants: tuple[float, ...]
    source_taus: tuple[float, ...]
    target_taus: tuple[float, ...]
    bounds: tuple[float, float] | None


def equations(rule: Rule) -> Equations:
    """Raises `TypeError` or `ValueError` if the rule cannot be run."""
    base: Any = unmodulated(rule)
    if vars(base).keys() != {field.name for field in fields(base)}:
        raise TypeError(f"{type(base).__name__} must be a @dataclass(frozen=True) of its numbers")
    for name, value in vars(base).items():
        checks.number(name, value, -np.inf, np.inf)
    return _traced(base, base is not rule, isinstance(rule, Modulated) and rule.brief)


def shipped_kind(rule: Rule | None) -> type[Rule] | None:
    """The shipped rule whose equations this one has, if there is one."""
    own = type(rule)
    for kind in SHIPPED.values():
        if all(getattr(own, name, None) is getattr(kind, name) for name in (*EVENTS, "bounds")):
            return kind
    return None


def check_weights(rule: Rule, weights: Any) -> None:
    """Refuse weights outside a rule's bounds, if those are plain numbers."""
    if (bounds := equations(rule).bounds) and np.size(weights):
        for weight in np.array([np.min(weights), np.max(weights)], np.float32):
            if not np.float32(bounds[0]) <= weight <= np.float32(bounds[1]):
                raise ValueError(
                    f"under {rule} a weight must be between {bounds[0]:g} and {bounds[1]:g}, "
                    f"not {weight:g}"
                )


@lru_cache(maxsize=1024)
def _traced(rule: Rule, modulated: bool, brief: bool) -> Equations:
    synapse = Synapse()
    changes = {event: node_of(getattr(rule, event)(synapse)) for event in EVENTS}
    changes = {event: node for event, node in changes.items() if node != ("constant", 0)}
    if shipped_kind(rule) is ShortTerm and not modulated:
        changes.pop("on_silence", None)  # the kernels take a whole silence's fall in one step
    if not changes and not shipped_kind(rule):
        raise TypeError(f"{type(rule).__name__} changes no weight: give it one of {EVENTS}")
    reads = defaultdict(set, {event: set(_names(node)) for event, node in changes.items()})
    for event in changes:
        if unknown := reads[event] & UNKNOWN.get(event, {"total"}):
            raise ValueError(f"{type(rule).__name__}.{event} cannot know the {min(unknown)!r}")

    low, high = rule.bounds(synapse)
    if {*_names(node_of(low)), *_names(node_of(high))} & {"total", "source_trace", "target_trace"}:
        raise ValueError(f"{type(rule).__name__}.bounds cannot depend on a trace or the total")
    plain = not (isinstance(low, Term) or isinstance(high, Term))
    if plain:
        checks.number("the upper bound", high, low, np.inf)
    numbered = _Numbering()
    events = tuple(
        (event, numbered(weight.node), numbered(eligibility.node))
        for event, (weight, eligibility) in _outcomes(rule, changes, modulated)
    )
    sources, targets = (tuple(numbered.taus[name]) for name in ("source_trace", "target_trace"))
    formulas = Formulas(
        events,
        tuple(numbered.scalars),
        len(sources),
        len(targets),
        modulated,
        brief,
        replayed=bool(modulated or sources or targets or changes.keys() - {"on_source"}),
        always="on_silence" in changes or not _vanishes(changes.get("on_target", ("constant", 0))),
        recalls=any("target_trace" in reads[event] for event in EVENTS[1:]),
        totals="total" in reads["on_source"],
    )
    bounds = (low, high) if plain else None
    return Equations(formulas, tuple(numbered.constants), sources, targets, bounds)


def _outcomes(rule: Rule, changes: dict[str, Node], modulated: bool) -> Iterator[tuple[str, Any]]:
    """Each event, with the weight and the eligibility that it leaves."""
    terms: list[Any] = [Term(name) for name in ("weight", "eligibility", "scale", "fired")]
    weight, eligibility, scale, fired = terms

    def changed(change: Any, event: str) -> Any:
        synapse = Synapse()
        if event != "on_source":
            synapse.fired = Term("constant", 1.0)
        return np.clip(weight + change, *rule.bounds(synapse))

    for event, node in changes.items():
        old = eligibility if modulated else weight
        new = eligibility + Term(*node) * scale if modulated else changed(Term(*node), event)
        new = np.where(fired, new, old) if event == "on_target" else new
        yield event, (weight, new) if modulated else (new, eligibility)
    if modulated:
        change = eligibility * scale
        new = changed(change, "on_modulator")
        if any(isinstance(bound, Term) for bound in rule.bounds(Synapse())):
            new = np.clip(new, -rule.ceiling, rule.ceiling)  # a negative modulator repels from it
        yield "on_modulator", (np.where(change != 0, new, weight), eligibility)


class _Numbering:
    """Takes the numbers out of formulas, and lists them."""

    def __init__(self) -> None:
        self.scalars: list[Node] = []
        self.constants: list[float] = []
        self.taus: dict[str, list[float]] = {"source_trace": [], "target_trace": []}
        self._done: dict[int, tuple[Node, Node]] = {}  # so that a term used twice is computed once

    def __call__(self, node: Node) -> Node:
        if id(node) not in self._done:
            self._done[id(node)] = node, self._number(node)
        return self._done[id(node)][1]

    def _number(self, node: Node) -> Node:
        name, *operands = node
        if set(_names(node)) <= {"constant", "total"}:
            self.scalars.append(self._scalar(node))
            return "scalar", len(self.scalars) - 1
        if name == "less" and operands[1] == ("constant", 0):  # so that like tests become one
            return name, self(operands[0]), ("zero",)
        if name in self.taus:
            self.taus[name] += [tau for tau in operands if tau not in self.taus[name]]
            return name, self.taus[name].index(*operands)
        return name, *map(self, operands)

    def _scalar(self, node: Node) -> Node:
        if node[0] != "constant":
            return node[0], *map(self._scalar, node[1:])
        self.constants.append(node[1])
        return "constant", len(self.constants) - 1


def _names(node: Node) -> Iterator[str]:
    """The quantities that a term is made from."""
    operands = [each for each in node[1:] if isinstance(each, tuple)]
    yield from (name for each in operands for name in _names(each)) if operands else node[:1]


def _vanishes(node: Node) -> bool:
    """Whether a term is sure to be 0 when the source's traces are."""
    match node:
        case ("multiply", *factors):
            return any(map(_vanishes, factors))
        case ("add" | "subtract" | "negative", *terms) | ("where", _, *terms):
            return all(map(_vanishes, terms))
        case ("divide", dividend, _):
            return _vanishes(dividend)
    return node[0] == "source_trace" or node == ("constant", 0)
