"""The laboratory of Belavkin and Huyck (2011): show a stimulus, and reward one of two responses."""

import warnings
from typing import Protocol, Self

from pydantic import Field, model_validator

from cabot import Group, Network, Simulator
from cabot.circuits import Circuit
from cabot_common.files import InputWarning, Strict
from cabot_models.base import Setup
from cabot_models.two_choice.paper import PaperCircuit, PaperConfig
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


class TaskConfig(Strict):
    """What the tasks share. With no `paper` table, the subject has the agent's circuit."""

    presentation: Presentation
    paper: PaperConfig | None = None


class Subject(Protocol):
    """A network that has learnt nothing yet, with its stimuli numbered from 1."""

    sim: Simulator
    value: Group
    explore: Group

    def present(self, stimulus: int, rewarded: int) -> int | None:
        """Show a stimulus and return the first response to ignite, if any does.

        Value is driven for as long as the rewarded response is the latest to have ignited.
        """


def new_subject(
    setup: Setup, task: TaskConfig, stimuli: int, ceiling: float | None = None
) -> Subject:
    """The subject that the settings describe. `ceiling` replaces that of the agent's circuit."""
    if task.paper is None:
        circuit = setup.settings.get("reinforcement", ReinforcementConfig)
        circuit = circuit if ceiling is None else circuit.with_ceiling(ceiling)
        return AgentSubject(setup, circuit, task.presentation, stimuli)
    for source, change in setup.settings.changes:
        if "reinforcement" in change or "ceiling" in change.get("matching", {}):
            warnings.warn(
                f"{source}: is for the agent's circuit, which this run does not use; "
                "the paper's is set by rules.paper and matching.paper",
                InputWarning,
                stacklevel=2,
            )
    return PaperSubject(setup, task.paper, task.presentation, stimuli)


class AgentSubject:
    """The circuit with which the agent learns to centre, whose choice is read from neurons."""

    def __init__(
        self, setup: Setup, config: ReinforcementConfig, timing: Presentation, stimuli: int
    ) -> None:
        net = Network(setup.seed)
        names = [str(number) for number in range(1, stimuli + 1)]
        circuit = Circuit(net, "reinforcement")
        learner = build_learner(circuit, config, names, [str(each) for each in RESPONSES])
        self.sim = Simulator(net, learning=setup.learning)
        self.value, self.explore = learner.value, learner.explore
        self._timing, self._stimuli = timing, learner.stimuli
        self._choices = self.sim.watch(learner.choices.values())

    def present(self, stimulus: int, rewarded: int) -> int | None:
        sim, timing, cue = self.sim, self._timing, self._stimuli[str(stimulus)]
        first = latest = None
        sim.clamp(cue)
        for _ in range(timing.cycles - timing.blank_cycles):
            sim.step()
            for response, spikes in zip(RESPONSES, self._choices.counts().tolist(), strict=True):
                if spikes and response != latest:
                    first, latest = first or response, response
                    sim.drive(self.value, timing.reward if response == rewarded else 0)
        sim.clamp(cue, False)
        sim.drive(self.value, 0)
        sim.run(timing.blank_cycles)
        return first


class PaperSubject:
    """The paper's circuit, whose choice is the more active of the responses that have ignited."""

    def __init__(
        self, setup: Setup, config: PaperConfig, timing: Presentation, stimuli: int
    ) -> None:
        net = Network(setup.seed)
        circuit = PaperCircuit(net, config, stimuli, len(RESPONSES))
        self.sim = Simulator(net, learning=setup.learning)
        self.value, self.explore = circuit.value, circuit.explore
        self._timing, self._stimuli = timing, circuit.stimuli
        self._responses = self.sim.watch(circuit.responses)
        self._ignited = config.ignited * config.responses.cells
        # As in the authors' program, a stimulated neuron gets from one to two thresholds.
        spread = net.rng("currents").uniform(1, 2, config.stimuli.cells)
        self._currents = config.stimuli.neuron.threshold * spread

    def present(self, stimulus: int, rewarded: int) -> int | None:
        sim, timing, cue = self.sim, self._timing, self._stimuli[stimulus - 1]
        first = latest = None
        sim.drive(self.value, 0)  # which has stood for the last choice until now
        sim.drive(cue, self._currents)
        for _ in range(timing.cycles - timing.blank_cycles):
            sim.step()
            one, two = self._responses.counts().tolist()
            response = RESPONSES[two > one]
            if one != two and max(one, two) >= self._ignited and response != latest:
                first, latest = first or response, response
                sim.drive(self.value, timing.reward if response == rewarded else 0)
        sim.drive(cue, 0)
        sim.run(timing.blank_cycles)
        return first
