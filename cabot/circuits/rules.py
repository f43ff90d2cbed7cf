"""Rules that ignite and extinguish assemblies, and what is made of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from cabot.circuits.assembly import Assemblies, Assembly, each
from cabot.circuits.circuit import Circuit
from cabot.circuits.counting import timer

_Index = dict[Assembly, list[Assembly]]


class Rules:
    """A subnet of rule assemblies. Conditions in cycle t fire a rule in t+1, and it acts in t+2.

    While it fires, a rule holds back every rule, itself included, whose conditions it is about
    to spoil. So a rule that consumes a condition fires once, and a state is left by one way
    only, provided that no two of its rules come true in the very same cycle.

    Args:
        circuit, subnet: The part to add them to, and the name of their subnet.
    """

    def __init__(self, circuit: Circuit, subnet: str = "rules") -> None:
        self._circuit = circuit
        self._subnet = subnet
        self._needs_on: _Index = defaultdict(list)
        self._needs_off: _Index = defaultdict(list)
        self._turns_on: _Index = defaultdict(list)
        self._turns_off: _Index = defaultdict(list)

    def add(
        self,
        name: str = "",
        *,
        when: Assemblies = (),
        any_of: Assemblies = (),
        unless: Assemblies = (),
        ignite: Assemblies = (),
        extinguish: Assemblies = (),
    ) -> Assembly:
        """Add a rule and return its assembly. What it ignites, it does not also extinguish.

        Args:
            name: Its label, if it is to have one.
            when, any_of, unless: Its conditions, as for `Circuit.gate`.
            ignite, extinguish: What it turns on, and off.
        """
        circuit = self._circuit
        when, unless, ignite = each(when), each(unless), each(ignite)
        extinguish = [target for target in each(extinguish) if target not in ignite]
        rule = circuit.gate(
            f"{self._subnet}/{name}" if name else self._subnet, when, any_of, unless
        )
        circuit.reignite(rule, ignite)
        circuit.extinguish(rule, extinguish)

        _hold_back(circuit, _find(self._turns_off, when) + _find(self._turns_on, unless), [rule])
        for index, keys in (
            (self._needs_on, when),
            (self._needs_off, unless),
            (self._turns_on, ignite),
            (self._turns_off, extinguish),
        ):
            for key in keys:
                index[key].append(rule)
        spoilt = _find(self._needs_on, extinguish) + _find(self._needs_off, ignite)
        _hold_back(circuit, [rule], spoilt)
        return rule


def _find(index: _Index, keys: Iterable[Assembly]) -> list[Assembly]:
    return [rule for key in keys for rule in index.get(key, ())]


def _hold_back(circuit: Circuit, sources: list[Assembly], gates: list[Assembly]) -> None:
    """Silence each gate for as long as it would still answer to conditions that have passed."""
    for cycles in sorted({gate.cycles for gate in gates}):
        circuit.extinguish(sources, [gate for gate in gates if gate.cycles == cycles], cycles)


def first_of(
    circuit: Circuit, candidates: Sequence[Assembly], names: Iterable[str]
) -> list[Assembly]:
    """Winner takes all, by rank: a gate for each candidate, and only the first one on fires.

    Args:
        circuit: The part to add the gates to.
        candidates: In order of rank.
        names: For the gates, one each.
    """
    return [
        circuit.gate(name, when=candidate, unless=candidates[:rank])
        for rank, (candidate, name) in enumerate(zip(candidates, names, strict=True))
    ]


class StateMachine:
    """A subnet of latches of which exactly one is on, from the third cycle.

    A transition takes three cycles. Of two that come true together, the one added first is taken.
    In a circuit with a size, one with several conditions takes as much longer as its gate does.

    Args:
        circuit, subnet: The part to add it to, and the name of its subnet.
        states, start: The names of all the states, and of the first.
    """

    def __init__(self, circuit: Circuit, subnet: str, states: Iterable[str], start: str) -> None:
        self._circuit = circuit
        self._subnet = subnet
        self._states = {name: circuit.latch(f"{subnet}/{name}") for name in states}
        self._wishes: dict[str, list[Assembly]] = defaultdict(list)
        self._exits: dict[str, list[Assembly]] = defaultdict(list)
        circuit.ignite(circuit.birth, self[start])

    def __getitem__(self, state: str) -> Assembly:
        return self._states[state]

    def on(self, state: str, goto: str, when: Assemblies = (), unless: Assemblies = ()) -> Assembly:
        """Add a transition to another state, and return the gate that fires once as it is taken.

        Args:
            state, goto: The states that it leaves and enters.
            when, unless: All of the first must be on, and none of the second.
        """
        circuit, gates = self._circuit, f"{self._subnet}_rules"
        wishes, exits = self._wishes[state], self._exits[state]
        wish = circuit.gate(gates, when=[self[state], *each(when)], unless=unless)
        taken = circuit.gate(gates, when=wish, unless=wishes)
        # The state stays on for two cycles after a wish, in which it must not be left again.
        _hold_back(circuit, exits, [wish, taken])
        wishes.append(wish)
        exits.append(taken)
        _hold_back(circuit, [taken], [self[state], *wishes, *exits])
        circuit.reignite(taken, self[goto])
        return taken

    def after(self, cycles: int, state: str, goto: str) -> Assembly:
        """Add a transition that is taken once the state has lasted about `cycles`.

        Args:
            cycles: How long to wait.
            state, goto: The states that it leaves and enters.
        """
        elapsed = timer(self._circuit, f"{self._subnet}_timer", self[state], cycles - 3)
        return self.on(state, goto, when=elapsed)
