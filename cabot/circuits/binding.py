"""Variable binding by short-term potentiation, and circuits that hand out and order instances."""

from collections.abc import Mapping, Sequence

import numpy as np

from cabot import Explicit, ShortTerm
from cabot.circuits.assembly import FIRE, THRESHOLD, Assemblies, Assembly
from cabot.circuits.circuit import Circuit
from cabot.learning import Rule

FAN_IN = 12  # the most neurons of one slot that reach one neuron of a filler
RECALL = 4 * FIRE
"""What a slot gives the filler that it has just been bound to."""
FLOOR = 0.01
"""The share of that which it gives any other."""

# The guard holds a filler down against several slots that are bound to it, and a write overrules
# twice the guard, to which a leaky neuron lets it build up, with half of its own neurons dead.
GUARD = -8 * RECALL
WRITE = -4.5 * GUARD
GUARD_CYCLES = 7
"""How long after the guard has fallen silent the fillers can be recalled."""


class Bindings:
    """A subnet of fillers, to which slots are bound by short-term potentiation.

    A slot and a filler that fire in the same cycle are bound. The binding holds while the slot
    fires. Once the slot is silent it fades, by half in `lifetime` cycles and wholly in twice as
    many; nothing else erases it. A slot fires its fillers, except those that are guarded.
    """

    def __init__(self, circuit: Circuit, subnet: str, lifetime: int) -> None:
        self._circuit, self._subnet, self._lifetime = circuit, subnet, lifetime
        circuit.pulsed(subnet)

    def filler(self, name: str, write: Assembly, guard: Assemblies = ()) -> Assembly:
        """A value that fires a cycle after `write`, and that no slot recalls under `guard`."""
        filler = self._circuit.gate(f"{self._subnet}/{name}")
        self._circuit.link(write, filler, WRITE)
        self._circuit.link(guard, filler, GUARD)
        return filler

    def allow(self, slots: Sequence[Assembly], fillers: Sequence[Assembly]) -> None:
        """Let any of these slots, which are gates of one subnet, be bound to any of the fillers."""
        fan_in = min(FAN_IN, len(slots[0].cells))
        bound = RECALL * THRESHOLD / fan_in
        rule = ShortTerm(bound, bound / 2 / self._lifetime, FLOOR * bound, bound)
        connect_plastic(self._circuit, dict.fromkeys(slots, fillers), rule, FLOOR * bound, fan_in)


def connect_plastic(
    circuit: Circuit,
    targets: Mapping[Assembly, Sequence[Assembly]],
    rule: Rule,
    weight: float,
    fan_in: int,
) -> None:
    """Join each source to its targets. The sources are of one subnet, and so are the targets."""
    pairs = [(source, target) for source in targets for target in targets[source]]
    senders = np.stack([source.cells.indices for source, _ in pairs])
    receivers = np.stack([target.entry.indices for _, target in pairs])
    heard = (np.arange(receivers.shape[1])[:, None] + np.arange(fan_in)) % senders.shape[1]
    synapses = Explicit(senders[:, heard].ravel(), receivers.repeat(fan_in), weight)
    source, target = pairs[0]
    circuit.net.connect(source.cells.subnet, target.cells.subnet, synapses, rule)


class Ring:
    """Latches of which one is on. A pulse of `step` passes the turn on, two cycles later."""

    def __init__(
        self, circuit: Circuit, subnet: str, size: int, start: Assemblies, step: Assembly
    ) -> None:
        circuit.pulsed(f"{subnet}_steps")
        self.turns = [circuit.latch(subnet) for _ in range(size)]
        self.leaving = [circuit.gate(f"{subnet}_steps", [turn, step]) for turn in self.turns]
        circuit.ignite(start, self.turns[0])
        for place, leaving in enumerate(self.leaving):
            circuit.extinguish(leaving, self.turns[place])
            circuit.ignite(leaving, self.turns[(place + 1) % size])


class Trace:
    """A self-sustaining assembly whose activity decays in steps, so that it tells its own age.

    It has `levels` units. `ignite` fires them all, and two cycles after each pulse of `fade` the
    last of those still firing is out. A cycle later, `faint` says whether just one is left.
    """

    def __init__(
        self, circuit: Circuit, name: str, levels: int, ignite: Assemblies, fade: Assembly
    ) -> None:
        subnet = name.partition("/")[0]
        circuit.pulsed(f"{subnet}_steps")
        self.units = [circuit.latch(subnet) for _ in range(levels)]
        circuit.ignite(ignite, self.units)
        for rank, unit in enumerate(self.units, start=1):
            above = self.units[rank : rank + 1]
            circuit.extinguish(circuit.gate(f"{subnet}_steps", [unit, fade], unless=above), unit)
        self.alive = self.units[0]
        self.faint = circuit.gate(f"{subnet}_faint", when=self.alive, unless=self.units[1:2])
        cells = np.concatenate([unit.cells.indices for unit in self.units])
        circuit.net.label(f"{circuit.part}.{name}", self.alive.cells.subnet[cells])
