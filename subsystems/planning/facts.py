"""What the planner knows: latched facts, signs that follow from them, counters and ports."""

import fnmatch
from collections.abc import Iterable

from cabot.circuits import Assembly, Circuit, Counter
from cabot_common.files import InputError, suggest
from subsystems.planning.language import PlanFile, PlanningConfig, expand, terms

DAMAGED = "own.damaged"
"""What a plan calls the planner's `Circuit.failing`."""


class Facts:
    """Every name that a rule may test. Facts and signs are also outputs, as `planning.name`."""

    def __init__(
        self, circuit: Circuit, config: PlanningConfig, plans: PlanFile, latched: Iterable[str]
    ) -> None:
        self._circuit = circuit
        self._hears = config.hears
        self._definitions: dict[str, dict[str, None]] = {}
        for sign, alternatives in plans.signs.items():
            for alternative in alternatives:
                for name, condition in expand([sign, alternative], config.tables):
                    self._definitions.setdefault(name, {})[condition] = None

        self.counters = {
            name: Counter(circuit, f"counter/{name}", limit)
            for name, limit in plans.counters.items()
        }
        self._known = {name: counter.full for name, counter in self.counters.items()}
        self._depths: dict[str, int] = {name: it.cycles - 1 for name, it in self.counters.items()}
        self.latches: dict[str, Assembly] = {}
        for name in dict.fromkeys(latched):
            if name in self._definitions or name in self.counters or self._is_port(name):
                raise InputError(f"{name!r} is a sign, counter or port, which no rule can set")
            self.latches[name] = circuit.output(name, circuit.latch(f"fact/{name}"))
        self._known |= self.latches
        self.own(DAMAGED, circuit.failing)
        for name in list(self._definitions):
            self[name]

    @property
    def depth(self) -> int:
        """The cycles that the slowest sign takes to follow a change."""
        return max(self._depths.values(), default=0)

    def __getitem__(self, name: str) -> Assembly:
        if name in self._known:
            return self._known[name]
        if name in self._definitions:
            return self._sign(name)
        if self._is_port(name):
            return self._circuit.input(name)
        raise InputError(f"nothing sets or defines {name!r}{suggest(name, self._known)}")

    def own(self, name: str, assembly: Assembly) -> Assembly:
        """Let rules test an assembly of the planner's own circuits."""
        self._known.setdefault(name, assembly)
        return assembly

    def condition(self, text: str) -> tuple[list[Assembly], list[Assembly]]:
        """The assemblies that a condition wants on, and those that it wants off."""
        on, off = terms(text)
        return [self[name] for name in on], [self[name] for name in off]

    def matching(self, text: str) -> list[str]:
        """The latched facts and counters in a list such as `seen.*, not seen.door`."""
        wanted, spared = (
            [n for name in side for n in self._matching(name)] for side in terms(text)
        )
        return [name for name in wanted if name not in spared]

    def _matching(self, pattern: str) -> list[str]:
        clearable = [*self.latches, *self.counters]
        found = fnmatch.filter(clearable, pattern)
        if not found:
            raise InputError(f"no fact or counter {pattern!r}{suggest(pattern, clearable)}")
        return found

    def _is_port(self, name: str) -> bool:
        return name.partition(".")[0] in self._hears

    def _sign(self, name: str) -> Assembly:
        """A gate that is on while any of its alternatives holds."""
        circuit = self._circuit
        # Taking the definition away makes a sign that depends on itself an unknown name.
        conditions = self._definitions.pop(name)
        alternatives, depth = [], 0
        for text in conditions:
            on, off = self.condition(text)
            lag = max(
                (self._depths.get(term, 0) for side in terms(text) for term in side), default=0
            )
            if len(conditions) == 1:
                sign = circuit.gate(f"sign/{name}", when=on or circuit.always, unless=off)
                lag += sign.cycles - 1
            elif len(on) == 1 and not off:
                alternatives.append(on[0])
            else:
                alternatives.append(circuit.gate("sign", when=on or circuit.always, unless=off))
                lag += alternatives[-1].cycles
            depth = max(depth, lag + 1)
        if alternatives:
            sign = circuit.gate(f"sign/{name}", any_of=alternatives)
        self._depths[name] = depth
        self._known[name] = circuit.output(name, sign)
        return sign
