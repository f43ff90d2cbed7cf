"""Minimal latches and gates: a few neurons each, exact, and with no margin for damage."""

import math
from functools import cached_property

from cabot import FLIF, AllToAll
from cabot.circuits.assembly import FIRE, THRESHOLD, VETO, WIDTH, Assembly, link
from cabot.circuits.elements import Elements

# These neurons keep no activation from cycle to cycle, so what they do depends on the last cycle
# alone.
GATE = FLIF(threshold=THRESHOLD, decay=math.inf, fatigue=0, recovery=0)
TONIC = FLIF(threshold=THRESHOLD, decay=math.inf, fatigue=0, recovery=0, spontaneous=1)
# One spike tires a latch's neuron for exactly one cycle, which keeps its halves alternating.
_TIRED = -VETO * THRESHOLD
LATCH = FLIF(threshold=THRESHOLD, decay=math.inf, fatigue=_TIRED, recovery=_TIRED)


class Minimal(Elements):
    """A gate is `WIDTH` neurons that count votes, and a latch is two halves that alternate."""

    def latch(self, name: str) -> Assembly:
        cells = self.allocate(name, 2 * WIDTH, LATCH)
        first, second = cells[:WIDTH], cells[WIDTH:]
        keep_going = AllToAll(FIRE * LATCH.threshold / WIDTH)
        self.net.connect(first, second, keep_going)
        self.net.connect(second, first, keep_going)
        return Assembly(name, cells, first)

    def gate(
        self,
        name: str,
        when: list[Assembly],
        any_of: list[Assembly],
        unless: list[Assembly],
        cycles: int | None,
    ) -> Assembly:
        cells = self.allocate(name, WIDTH, GATE)
        gate = Assembly(name, cells, cells, cycles=cycles or 1)
        # One required input outweighs all the options, and half a vote is the margin of error.
        votes = max(len(any_of), 1)
        needed = votes * len(when) + bool(any_of) - 0.5
        link(self.net, when, [gate], FIRE * votes / needed, gate.cycles)
        link(self.net, any_of, [gate], FIRE / needed, gate.cycles)
        link(self.net, unless, [gate], VETO, gate.cycles)
        return gate

    def two_of(self, name: str, sources: list[Assembly]) -> Assembly:
        gate = self.gate(name, [], [], [], None)
        link(self.net, sources, [gate], FIRE / 1.5)
        return gate

    @cached_property
    def always(self) -> Assembly:
        cells = self.allocate("tonic", WIDTH, TONIC)
        return Assembly("tonic", cells, cells)

    @cached_property
    def healthy(self) -> Assembly:
        gate = self.gate("health", [], [], [], None)
        link(self.net, [self.always], [gate], FIRE)  # which takes every one of its neurons
        return gate
