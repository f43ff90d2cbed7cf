"""Latches and gates as cell assemblies: many leaky, fatiguing neurons, of which some may be dead.

docs/assemblies.md explains the design. Strengths are multiples of the threshold, delivered by a
source with all its neurons alive; one with a share s of them alive delivers s times as much.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import cycle

import numpy as np

from cabot import FLIF, Group, Network, Subnet
from cabot.circuits.assembly import EXACT, FIRE, THRESHOLD, WIDTH, Assembly, Response, link, pooled
from cabot.circuits.elements import Elements
from cabot.connectors import Connector, Explicit

LATCH = FLIF(THRESHOLD, decay=2, fatigue=0.05, recovery=3)
GATE = FLIF(THRESHOLD, decay=2, fatigue=0.03, recovery=3)
PULSED = FLIF(THRESHOLD, decay=2, fatigue=0.02, recovery=3)
"""A gate that is never on for long, and so needs no rest."""
TONIC = FLIF(THRESHOLD, decay=2, fatigue=0, recovery=0, spontaneous=1)
GAUGE = FLIF(THRESHOLD, decay=math.inf)  # with no leak to add up, its threshold is sharp

PHASES = 8
"""The rhythm rests each neuron in one cycle of so many, before fatigue can silence them all."""
REST = -64 * FIRE  # outweighs any drive
SMALLEST = PHASES

# A latch hears a sample of its own neurons, and is held down by the tonic ones. At rest the leak
# doubles that inhibition, so that it takes over a third of the latch to fire the rest. A spike
# wipes it out, so that a quarter is enough to keep the latch on.
FAN_IN = 0.75
RECURRENCE = 8 * FIRE
DAMPING = -1 * FIRE
WIRINGS = 64  # different samples; more would only take longer to build

# Latches and ORs add up their input. A third of a source fires them, and half of a source's veto
# outweighs an igniter and a latch's recurrence together. The leak halves a veto in each later
# cycle, so `ignite` works again in the fifth, and `reignite` in the first.
LATCHING = Response(ignite=9 * FIRE, reignite=48 * FIRE, extinguish=-32 * FIRE)
SUMMING = Response(ignite=3 * FIRE, reignite=16 * FIRE, extinguish=-12 * FIRE)
# A neuron of an OR that rests while it is driven would otherwise fire a cycle late.
SUMMING_DEFICIT = 1.25 * FIRE

# Every other gate detects a coincidence of one or two conditions, of a vote each. It needs all but
# SLACK of their votes, which is midway between too few and enough when a third of the neurons are
# dead. Inhibition by the tonic neurons sets that threshold, so it falls as neurons die, in step
# with the votes, and noise is small beside it.
VOTE = 16 * FIRE
SLACK = 0.6
HOLD = 0.2 * VOTE  # from a gate to itself: it stays on while its conditions' neurons take turns
COINCIDENT = {
    1: Response(VOTE, VOTE, -2.5 * VOTE, fast=True),
    2: Response(2.5 * VOTE, 2.5 * VOTE, -2.5 * VOTE, fast=True),
}
MARGIN = 3  # standard deviations
MOST_STRAYS = 0.01  # the share of idle neurons that, fired by noise, cancel a threshold of health
TONIC_ASSEMBLIES = 16  # so many that the share of them alive is that of the whole part

Term = tuple[Assembly, int]
"""A condition, and the cycles by which it lags behind the gate's own conditions."""


def is_population(subnet: Subnet) -> bool:
    """Whether a subnet holds the assemblies of a circuit with a size."""
    return _quiet(subnet) in (LATCH, GATE, PULSED)


def is_latch(subnet: Subnet) -> bool:
    """Whether it holds that circuit's latches."""
    return _quiet(subnet) == LATCH


def width_of(cells: Group) -> int:
    """How many of an assembly's neurons fire in a cycle in which it is on."""
    if not is_population(cells.subnet):
        return WIDTH
    return len(cells) - (0 if _quiet(cells.subnet) == PULSED else len(cells) // PHASES)


def response_of(cells: Group) -> Response:
    """What turns on and off a latch, or a gate that has no conditions of its own."""
    return LATCHING if is_latch(cells.subnet) else SUMMING if is_population(cells.subnet) else EXACT


def quorum(cells: Group) -> int:
    """The spikes in one cycle that show an assembly to be on. Fewer are strays."""
    return len(cells) // 5 + 1 if is_population(cells.subnet) else 1


def gate_cycles(conditions: int) -> int:
    """How long a gate takes to combine so many conditions, two at a time."""
    return max(math.ceil(math.log2(max(conditions, 1))), 1)


def least_alive(size: int) -> float:
    """The share of neurons below which more than about one gate in a thousand errs.

    With a share s alive and w firing, a gate's two votes exceed its threshold by SLACK·s·w spikes
    on average, give or take √(2w·s·(1 − s)). This solves for a margin of MARGIN such deviations.
    """
    odds = 2 * (MARGIN / SLACK) ** 2 / (size - size // PHASES)
    return max(odds / (1 + odds), 0.5)  # the strengths above allow for half


def _quiet(subnet: Subnet) -> FLIF:
    return replace(subnet.neuron, noise=0) if subnet.neuron.noise else subnet.neuron


class Populations(Elements):
    """Every latch and gate has `size` neurons. A wide gate is a tree of narrow ones."""

    def __init__(self, net: Network, part: str, size: int) -> None:
        super().__init__(net, part)
        self.size = size
        self.pulsed |= {"rhythm", "terms"}
        self._recurrence = cycle(_recurrent(size, net.rng(f"{part} latches")))
        self._shared: dict[frozenset[Term] | frozenset[Assembly], Assembly] = {}

    def latch(self, name: str) -> Assembly:
        latch = self._assembly(name, LATCH, LATCHING)
        link(self.net, [self.always], [latch], DAMPING)
        self.net.connect(latch.cells, latch.cells, next(self._recurrence))
        return latch

    def gate(
        self,
        name: str,
        when: list[Assembly],
        any_of: list[Assembly],
        unless: list[Assembly],
        cycles: int | None,
    ) -> Assembly:
        if not when and not (any_of and unless):
            gate = self._assembly(name, self._gate_neuron(name), SUMMING, cycles or 1)
            link(self.net, any_of, [gate], SUMMING.ignite, gate.cycles)
        else:
            terms = self._narrowed(when, any_of)
            least = max(lag for _, lag in terms) + 1
            if cycles is not None and cycles < least:
                raise ValueError(f"{name}: its conditions take {least} cycles, not {cycles}")
            gate = self._coincidence(name, terms, cycles or least)
        link(self.net, unless, [gate], gate.response.extinguish, gate.cycles)
        return gate

    def two_of(self, name: str, sources: list[Assembly]) -> Assembly:
        return self._coincidence(name, [(source, 0) for source in sources], 1, needed=2)

    @cached_property
    def always(self) -> Assembly:
        cells = self.allocate("tonic", TONIC_ASSEMBLIES * self.size, TONIC)
        return Assembly("tonic", cells, cells, len(cells))

    @cached_property
    def healthy(self) -> Assembly:
        cells = self.allocate("health", self.size, GAUGE)
        gauge = Assembly("health", cells, cells, self.size)
        link(self.net, [self.always], [gauge], FIRE / least_alive(self.size))
        idle = self.allocate(
            "strays", TONIC_ASSEMBLIES * self.size, PULSED
        )  # only noise fires them
        link(self.net, [Assembly("strays", idle, idle, len(idle))], [gauge], -FIRE / MOST_STRAYS)
        return gauge

    @cached_property
    def _rhythm(self) -> Group:
        """A ring of gates, of which the first fires whenever none of the others is due to."""
        ring = [self.gate("rhythm", [self.always], [], [], None)]
        for _ in range(PHASES - 1):
            ring.append(self.gate("rhythm", ring[-1:], [], [], None))
        self.switch(ring[:-1], ring[:1], "extinguish")
        return ring[0].cells.subnet[:]

    def _narrowed(self, when: list[Assembly], any_of: list[Assembly]) -> list[Term]:
        """At most two terms that are on when all the conditions were. Gates share such terms."""
        terms = [(0, rank, condition) for rank, condition in enumerate(when)]
        if len(any_of) == 1 and any_of[0] not in when:
            terms.append((0, len(when), any_of[0]))
        elif len(any_of) > 1:
            terms.append((1, len(when), self._either(any_of)))
        while len(terms) > 2:
            (early, rank, one), (late, _, other) = heapq.heappop(terms), heapq.heappop(terms)
            heapq.heappush(terms, (late + 1, rank, self._both((one, 0), (other, late - early))))
        return [(term, lag) for lag, _, term in terms]

    def _either(self, options: list[Assembly]) -> Assembly:
        key = frozenset(options)
        if key not in self._shared:
            subnet = "terms" if all(map(_is_pulsed, options)) else "held_terms"
            self._shared[key] = self.gate(subnet, [], options, [], None)
        return self._shared[key]

    def _both(self, one: Term, other: Term) -> Assembly:
        key = frozenset([one, other])
        if key not in self._shared:
            subnet = "terms" if _is_pulsed(one[0]) or _is_pulsed(other[0]) else "held_terms"
            self._shared[key] = self._coincidence(subnet, [one, other], other[1] + 1)
        return self._shared[key]

    def _coincidence(self, name: str, terms: list[Term], cycles: int, needed: int = 0) -> Assembly:
        needed = needed or len(terms)
        gate = self._assembly(name, self._gate_neuron(name), COINCIDENT[needed], cycles)
        link(self.net, [self.always], [gate], FIRE - (needed - SLACK) * VOTE)
        self.net.connect(gate.cells, gate.cells, pooled(HOLD * THRESHOLD / gate.width))
        for term, lag in terms:
            link(self.net, [term], [gate], VOTE, cycles - lag)
        return gate

    def _gate_neuron(self, name: str) -> FLIF:
        return PULSED if name.partition("/")[0] in self.pulsed else GATE

    def _assembly(self, name: str, neuron: FLIF, response: Response, cycles: int = 1) -> Assembly:
        cells, width = self.allocate(name, self.size, neuron), self.size
        if neuron is not PULSED:
            width -= self.size // PHASES
            rebound = -REST / neuron.decay - (SUMMING_DEFICIT if response is SUMMING else 0)
            for delay, strength in enumerate((REST, rebound), start=1):
                by_phase = pooled(strength * THRESHOLD / self.size, PHASES)
                self.net.connect(self._rhythm, cells, by_phase, delay=delay)
        return Assembly(name, cells, cells, width, response, cycles)


def _recurrent(size: int, rng: np.random.Generator) -> Iterator[Connector]:
    """The synapses of a latch onto itself, drawn in several ways."""
    fan_in = round(FAN_IN * size)
    weight = RECURRENCE * THRESHOLD / (FAN_IN * (size - size // PHASES))
    for _ in range(WIRINGS):
        draws = rng.random((size, size)) + np.eye(size)  # so that no neuron hears itself
        sources = draws.argsort()[:, :fan_in].ravel()
        yield Explicit(sources, np.arange(size).repeat(fan_in), weight).fit(size, size)


def _is_pulsed(assembly: Assembly) -> bool:
    return assembly.cells.subnet.neuron is PULSED
