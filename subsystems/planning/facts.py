"""What the planner knows: latches, counters, ports, and the gates that combine them."""

from collections.abc import Iterable

from cabot.circuits import Assembly, Circuit, Counter
from cabot_common.files import InputError, suggest
from subsystems.planning.language.compiler import matching
from subsystems.planning.language.expressions import counter
from subsystems.planning.language.formulas import Atom, Formula, Some, ordered, terms
from subsystems.planning.language.rules import Compiled
from subsystems.planning.language.values import is_local

DAMAGED, HAS_MOVED = "own.damaged", "own.has_moved"
OWN = {
    DAMAGED: "The planner is too badly damaged to be trusted.",
    HAS_MOVED: 'There is a line for "again" to repeat.',
}
"""The planner's own assemblies that plans may test."""


class Facts:
    """The assembly for each name and formula. Facts are also outputs, as `planning.name`."""

    def __init__(self, circuit: Circuit, plans: Compiled) -> None:
        self._circuit, self._plans = circuit, plans
        self.latches = {
            name: circuit.latch(f"variable/{name}")
            if is_local(name)
            else circuit.output(name, circuit.latch(f"fact/{name}"))
            for name in plans.latches
        }
        counted = {name for rule in plans.rules for name in (*rule.count, *rule.reset)}
        self.counters = {
            name: Counter(circuit, f"counter/{name}", limit)
            for name, limit in plans.counters.items()
            if name in counted or name in plans.program.facts
        }
        self.ports: dict[str, Assembly] = {}
        self._named = self.latches | {counter(n).name: c.full for n, c in self.counters.items()}
        self._named |= {DAMAGED: circuit.failing, HAS_MOVED: circuit.latch("banks/has_moved")}
        self._gates: dict[Formula, Assembly] = {}
        self._labels = {formula: name for name, formula in reversed(plans.derived.items())}
        for name, formula in plans.derived.items():
            circuit.output(name, self.gate(formula))

    def __getitem__(self, name: str) -> Assembly:
        if name not in self._named:
            self._named[name] = self.ports[name] = self._port(name)
        return self._named[name]

    def matching(self, patterns: str) -> list[str]:
        """The facts in a list such as `seen.*, not seen.door`."""
        return matching(patterns, self.latches)

    def condition(self, formula: Formula, widest: int) -> tuple[list[Assembly], list[Assembly]]:
        """At most so many assemblies that a formula needs on, and those that it needs off."""
        on, off = (ordered(side) for side in terms(formula))
        if len(on) > widest:
            return [self.gate(formula)], []
        return [*map(self.gate, on)], [*map(self.gate, off)]

    def gate(self, formula: Formula) -> Assembly:
        """An assembly that is on while a formula holds."""
        if isinstance(formula, Atom):
            return self[formula.name]
        if formula not in self._gates:
            circuit, label = self._circuit, self._labels.get(formula)
            name = f"derived/{label}" if label else "derived"
            if isinstance(formula, Some):
                gate = circuit.gate(name, any_of=[*map(self.gate, ordered(formula.of))])
            else:
                on, off = self.condition(formula, widest=len(terms(formula)[0]))
                gate = circuit.gate(name, when=on or circuit.always, unless=off)
            self._gates[formula] = gate
        return self._gates[formula]

    def _port(self, name: str) -> Assembly:
        place, offered = self._plans.ports.get(name), self._circuit.offered(name.partition(".")[0])
        if place is None:
            raise InputError(f"the planner needs the fact {name!r}, which no plan file declares")
        if offered is not None and name not in offered and not place.source.shipped:
            raise InputError(f"{place}: there is no port {name!r}{self._cure(name, offered)}")
        return self._circuit.input(name, where=str(place))

    def _cure(self, name: str, offered: Iterable[str]) -> str:
        within = [port for port in offered if port.startswith(f"{name}.")]
        if (anywhere := f"in_view.{name.partition('.')[2]}") in self._plans.derived:
            return f"; did you mean {anywhere!r}?"
        return f"; test one of {', '.join(within[:6])}" if within else suggest(name, offered)
