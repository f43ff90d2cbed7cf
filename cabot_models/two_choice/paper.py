"""The four modules of Belavkin and Huyck (2011), as their figure 1 and table 1 give them.

    stimuli ══► responses ◄── explore ├── value          ══► learns   ──► excites   ──┤ inhibits

Explore fires at random, and so keeps either response from settling. Value silences it, the response
of the moment settles, and Hebbian learning gives that response the stimulus's weight.
"""

import numpy as np
from pydantic import Field

from cabot import FLIF, Compensatory, Explicit, Group, Network, Random
from cabot.connectors import Layout
from cabot_common.files import Strict


class Module(Strict):
    """A column of table 1. `cells` counts those of one assembly."""

    cells: int = Field(ge=10, le=2000)
    connectivity: float = Field(ge=0, le=1)
    inhibitory: float = Field(ge=0, le=0.9)
    strength: float = Field(ge=0, le=100)
    neuron: FLIF


class Link(Strict):
    fan_out: int = Field(ge=0, le=1000)
    weight: float = Field(gt=0, le=100)


class PaperConfig(Strict):
    stimuli: Module
    responses: Module
    value: Module
    explore: Module
    ignited: float = Field(gt=0, le=1)
    within_response: float = Field(ge=0, le=100)
    between_responses: float = Field(ge=0, le=100)
    stimulus_to_response: Link
    explore_to_responses: Link
    value_to_explore: Link
    learning: Compensatory


class Assemblies:
    """One module: assemblies side by side, among whose cells the synapses fall at random."""

    def __init__(
        self,
        net: Network,
        name: str,
        module: Module,
        count: int = 1,
        within: float | None = None,
        between: float | None = None,
    ) -> None:
        """`within` is for excitation inside an assembly, and `between` for inhibition of others."""
        size = count * module.cells
        self.cells = net.subnet(name, size, module.neuron)
        owner, place = np.divmod(np.arange(size), module.cells)
        inhibits = place < round(module.inhibitory * module.cells)
        self.groups = [self.cells[owner == n] for n in range(count)]
        self.excitatory, self.inhibitory = self.cells[~inhibits], self.cells[inhibits]

        pairs = Random(1, probability=module.connectivity)
        sources, targets, _ = pairs.expand(Layout(size, size, net.rng(name)))
        sources, targets = sources[sources != targets], targets[sources != targets]
        negative, inside = inhibits[sources], owner[sources] == owner[targets]
        sizes = np.full(len(sources), module.strength)
        for weight, chosen in (within, inside & ~negative), (between, ~inside & negative):
            if weight is not None:
                sizes[chosen] = weight
        net.connect(
            self.cells, self.cells, Explicit(sources, targets, np.where(negative, -sizes, sizes))
        )


class PaperCircuit:
    """The modules, and the three pathways between them."""

    def __init__(self, net: Network, config: PaperConfig, stimuli: int, responses: int) -> None:
        cues = Assemblies(net, "stimuli", config.stimuli, stimuli)
        weights = config.within_response, config.between_responses
        acts = Assemblies(net, "responses", config.responses, responses, *weights)
        value = Assemblies(net, "value", config.value)
        explore = Assemblies(net, "explore", config.explore)
        self.stimuli, self.responses = cues.groups, acts.groups
        self.value, self.explore = value.cells[:], explore.cells[:]

        for response in self.responses:
            synapses = _random(config.stimulus_to_response, response)
            net.connect(cues.excitatory, response, synapses, config.learning)
            net.connect(
                explore.excitatory, response, _random(config.explore_to_responses, response)
            )
        net.connect(
            value.inhibitory, self.explore, _random(config.value_to_explore, self.explore, -1)
        )


def _random(link: Link, target: Group, sign: int = 1) -> Random:
    return Random(sign * link.weight, min(link.fan_out, len(target)))
