"""The laboratory of Belavkin and Huyck (2011): show a stimulus, and reward one of two responses."""

from typing import Self

from pydantic import Field, model_validator

from cabot import Network, Simulator
from cabot.circuits import Circuit
from cabot_common.files import Strict
from cabot_models.base import Setup
from subsystems.reinforcement import ReinforcementConfig, build_learner

RESPONSES = (1, 2)


class Presentation(Strict):
    cycles: int = Field(ge=1)
    blank_cycles: int = Field(ge=0)
    reward: float = Field(ge=0)

    @model_validator(mode="after")
    def _shows_the_stimulus(self) -> Self:
        if self.blank_cycles >= self.cycles:
            raise ValueError("blank_cycles must be less than cycles")
        return self


class Subject:
    """A network that has learnt nothing yet, with its stimuli numbered from 1."""

    def __init__(
        self, setup: Setup, config: ReinforcementConfig, timing: Presentation, stimuli: int
    ) -> None:
        net = Network(setup.seed)
        names = [str(number) for number in range(1, stimuli + 1)]
        circuit = Circuit(net, "reinforcement")
        self.learner = build_learner(circuit, config, names, [str(each) for each in RESPONSES])
        self.sim = Simulator(net, learning=setup.learning)
        self._timing = timing
        self._choices = self.sim.watch(self.learner.choices.values())

    def present(self, stimulus: int, rewarded: int) -> int | None:
        """Show a stimulus and return the first response to ignite, if any does.

        Value is driven for as long as the rewarded response is the latest to have ignited.
        """
        sim, timing, value = self.sim, self._timing, self.learner.value
        cue = self.learner.stimuli[str(stimulus)]
        first = latest = None
        sim.clamp(cue)
        for _ in range(timing.cycles - timing.blank_cycles):
            sim.step()
            for response, spikes in zip(RESPONSES, self._choices.counts().tolist(), strict=True):
                if spikes and response != latest:
                    first, latest = first or response, response
                    sim.drive(value, timing.reward if response == rewarded else 0)
        sim.clamp(cue, False)
        sim.drive(value, 0)
        sim.run(timing.blank_cycles)
        return first
