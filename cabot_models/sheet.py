"""The network of Nadh's thesis (2011, chapter 4), and the way in which it is taught and watched."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot import (
    FLIF,
    Compensatory,
    Correlational,
    DistanceBiased,
    Explicit,
    Group,
    Network,
    Simulator,
)
from cabot.connectors import Layout
from cabot_common.files import Strict

Activity = NDArray[np.float64]  # the fraction firing: a row for each cycle, a column for each group

HUSH = -100  # a current that no excitation outweighs
MOST_CYCLES = 100_000


class SheetConfig(Strict):
    rows: int = Field(ge=10, le=200)
    columns: int = Field(ge=10, le=200)
    sparseness: float = Field(ge=0.01)
    radius: int = Field(ge=1, le=10)
    inhibitory: float = Field(ge=0, le=1)
    weight: float = Field(gt=0, le=100)
    neuron: FLIF
    excitation: Compensatory
    inhibition: Compensatory
    compensatory: bool = True

    def rule(self, excitatory: bool) -> Compensatory | Correlational:
        """How one kind of synapse learns."""
        rule = self.excitation if excitatory else self.inhibition
        return rule if self.compensatory else Correlational(rule.rate, rule.ceiling)


class Stimulus(Strict):
    """A share of some neurons, drawn anew in each cycle, is made to fire."""

    share: float = Field(ge=0, le=1)
    cycles: int = Field(ge=1, le=MOST_CYCLES)


class Training(Stimulus):
    """Patterns take turns for some rounds, with a rest after each turn."""

    rounds: int = Field(ge=1, le=1000)
    rest: int = Field(ge=0, le=MOST_CYCLES)


class Sheet:
    """A torus of excitatory and inhibitory neurons, whose synapses all start weak and all learn."""

    def __init__(self, net: Network, name: str, config: SheetConfig) -> None:
        shape, size, rng = (
            (config.rows, config.columns),
            config.rows * config.columns,
            net.rng(name),
        )
        self.cells = net.subnet(name, size, config.neuron)
        self.excites = rng.random(size) >= config.inhibitory

        torus = DistanceBiased(config.weight, shape, config.sparseness, config.radius)
        sources, targets, weights = torus.expand(Layout(size, size, rng))
        for excitatory, sign in (True, 1), (False, -1):
            kind = self.excites[sources] == excitatory
            synapses = Explicit(sources[kind], targets[kind], sign * weights[kind])
            net.connect(self.cells, self.cells, synapses, config.rule(excitatory))

    def blocks(self, count: int) -> list[Group]:
        """The neurons in equal runs."""
        size = len(self.cells) // count
        return [self.cells[n * size : (n + 1) * size] for n in range(count)]


class Experimenter:
    """Runs a network, stimulating some groups and watching others."""

    def __init__(self, net: Network, learning: bool) -> None:
        self.sim = Simulator(net, learning=learning)
        self._rng = net.rng("stimuli")

    def stimulate(
        self, groups: Sequence[Group], stimulus: Stimulus, watched: Sequence[Group] = ()
    ) -> Activity:
        """Stimulate these groups together."""
        watch = self.sim.watch(watched)
        counts = np.empty((stimulus.cycles, len(watched)))
        for cycle in range(stimulus.cycles):
            for group in groups:
                self.sim.clamp(group, self._rng.random(len(group)) < stimulus.share)
            self.sim.step()
            counts[cycle] = watch.counts()
        for group in groups:
            self.sim.clamp(group, False)
        return counts / [len(group) for group in watched]

    def watch(self, watched: Sequence[Group], cycles: int) -> Activity:
        """Let the network run by itself."""
        return self.stimulate([], Stimulus(share=0, cycles=cycles), watched)

    def rest(self, cycles: int) -> None:
        """Put out whatever is active with one pulse of inhibition, and let fatigue wear off."""
        if cycles:
            for current, span in (HUSH, 1), (0, cycles - 1):
                for subnet in self.sim.net.subnets.values():
                    self.sim.drive(subnet, current)
                self.sim.run(span)

    def train(self, patterns: Sequence[Sequence[Group]], training: Training) -> None:
        """Present each pattern, which is some groups at once, in turn."""
        for _ in range(training.rounds):
            for pattern in patterns:
                self.stimulate(pattern, training)
                self.rest(training.rest)
