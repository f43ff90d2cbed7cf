"""The network of Nadh's thesis (2011, chapter 4), and the way in which it is taught and watched."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from cabot import (
    FLIF,
    Compensatory,
    Correlational,
    DistanceBiased,
    Explicit,
    Group,
    Network,
    Random,
    Simulator,
)
from cabot.connectors import Layout, Synapses
from cabot_common.files import FieldError, Strict

Cycles = Annotated[int, Field(ge=0, le=100_000)]
Activity = NDArray[np.float64]  # the fraction firing: a row for each cycle, a column for each group

SILENCING = -100  # a current that no excitation outweighs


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
    autapses: bool = True
    long_axon: Literal["patch", "synapse"] = "patch"
    equations: Literal["program", "printed"] = "program"

    @model_validator(mode="after")
    def _suits_the_equations(self) -> Self:
        try:
            self.rule(excitatory=True)
        except (ValueError, ZeroDivisionError):
            raise FieldError(
                ("excitation",),
                "the printed equations need a base above 1, a ceiling of at least 4 margins, "
                "and a rate and a saturation that are in range once scaled by the axonal median",
            ) from None
        return self

    def rule(self, excitatory: bool) -> Compensatory | Correlational:
        """How one kind of synapse learns.

        The thesis prints no rule for inhibition, so with its equations that follows the
        correlational rule of its author's papers.
        """
        rule = self.excitation if excitatory else self.inhibition
        if self.compensatory and self.equations == "program":
            return rule
        if self.compensatory and excitatory:
            return _as_printed(rule)
        return Correlational(rule.rate, rule.ceiling)

    def synapses(self, rng: np.random.Generator) -> Synapses:
        """Each neuron's synapses: near itself, and at the end of its long axon."""
        size, patch = self.rows * self.columns, self.long_axon == "patch"
        layout, shape = Layout(size, size, rng), (self.rows, self.columns)
        torus = DistanceBiased(self.weight, shape, self.sparseness, self.radius, patch)
        sources, targets, _ = torus.expand(layout)
        if not patch:
            far = Random(self.weight, fan_out=1).expand(layout)
            sources, targets = np.append(sources, far.sources), np.append(targets, far.targets)
        kept = (sources != targets) | self.autapses
        return Synapses(sources[kept], targets[kept], np.full(kept.sum(), self.weight, np.float32))


def _as_printed(rule: Compensatory) -> Compensatory:
    """The thesis's equation 4.6, whose gain is 1 - w / χ where the program's is 2χ - w.

    That is the engine's rule with a ceiling of χ, and with gains, but not losses, divided by χ.
    """
    median = rule.ceiling / 2
    return replace(
        rule,
        ceiling=median,
        rate=rule.rate / math.sqrt(median),
        saturation=rule.saturation - math.log(median, rule.base) / 2,
    )


class Stimulus(Strict):
    """A share of some neurons, drawn anew in each cycle, is made to fire."""

    share: float = Field(ge=0, le=1)
    cycles: int = Field(ge=1, le=100_000)


class Training(Stimulus):
    """Patterns take turns for some rounds, with a rest after each turn."""

    rounds: int = Field(ge=1, le=1000)
    rest: Cycles


class Sheet:
    """A torus of excitatory and inhibitory neurons, whose synapses all start weak and all learn."""

    def __init__(self, net: Network, name: str, config: SheetConfig) -> None:
        size, rng = config.rows * config.columns, net.rng(name)
        self.cells = net.subnet(name, size, config.neuron)
        self.excites = rng.random(size) >= config.inhibitory

        sources, targets, weights = config.synapses(rng)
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
            if watched:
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
            for current, span in (SILENCING, 1), (0, cycles - 1):
                for subnet in self.sim.net.subnets.values():
                    self.sim.drive(subnet, current)
                self.sim.run(span)

    def train(self, patterns: Sequence[Sequence[Group]], training: Training) -> None:
        """Present each pattern, which is some groups at once, in turn."""
        for _ in range(training.rounds):
            for pattern in patterns:
                self.stimulate(pattern, training)
                self.rest(training.rest)
