"""The value-and-explore circuit of Belavkin and Huyck (2011), section 4.

    stimulus ══► response ──► choice          ══► learns
        │           ▲                         ──► excites
        └───────► explore ├── value           ──┤ inhibits

While a stimulus is on, bursts in explore keep handing the lead from one response to another, and
Hebbian learning evens their weights out. Value silences explore, so that the response of the
moment lasts, and the same learning strengthens it. No weight knows of the reward.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from cabot import FLIF, AllToAll, Correlational, Explicit, Group, Network, Projection
from cabot.circuits import WIDTH, Assembly, Circuit
from subsystems.reinforcement.config import MixedModule, ReinforcementConfig

FAN_IN = 20
# Neurons that receive exactly the same would fire in lockstep.
SPREAD = 0.2
# A choice fires once its response has led the others, for a few cycles, by this share of neurons.
LEAD = 0.3
CHOICE = FLIF(threshold=4, decay=1.5, fatigue=0, recovery=0)


@dataclass(frozen=True)
class Learner:
    """The assemblies by which a task meets the circuit, and the synapses that learn."""

    stimuli: dict[str, Group]
    responses: dict[str, Group]
    choices: dict[str, Group]
    value: Group
    explore: Group
    bursts: dict[str, Group]  # the assembly of explore that shakes each response
    rules: dict[tuple[str, str], Projection]


@dataclass(frozen=True)
class _Mixed:
    """An assembly of excitatory and inhibitory neurons."""

    cells: Group
    excitatory: Group
    inhibitory: Group


def build_learner(
    circuit: Circuit, config: ReinforcementConfig, stimuli: Sequence[str], responses: Sequence[str]
) -> Learner:
    """A circuit that learns which of the responses each stimulus calls for."""
    net, strength = circuit.net, config.strength
    rng = net.rng(f"{circuit.part}.wiring")

    def wire(total: float, pairs: Iterable[tuple[Group, Group]], spread: float = 0) -> None:
        _wire_alike(net, rng, list(pairs), total, spread)

    cues = _assemblies(circuit, "stimulus", stimuli, config.stimulus.size, config.stimulus.neuron)
    acts = _mixed(circuit, "response", responses, config.response)
    bursts = _mixed(circuit, "explore", responses, config.explore)
    (value,) = _mixed(circuit, "value", ["value"], config.value)
    rivals = list(permutations(range(len(responses)), 2))

    wire(strength.support, product(cues, (act.cells for act in acts)), SPREAD)
    wire(strength.persistence, ((act.excitatory, act.cells) for act in acts))
    wire(-strength.rivalry, ((acts[one].inhibitory, acts[other].cells) for one, other in rivals))

    wire(strength.arousal, product(cues, (burst.cells for burst in bursts)))
    wire(strength.burst, ((burst.excitatory, burst.cells) for burst in bursts))
    wire(strength.shake, ((b.excitatory, act.cells) for b, act in zip(bursts, acts, strict=True)))
    wire(-strength.unseat, ((bursts[one].inhibitory, acts[other].cells) for one, other in rivals))

    wire(strength.afterglow, [(value.excitatory, value.cells)], SPREAD)
    wire(-strength.calm, ((value.inhibitory, burst.cells) for burst in bursts))

    named_cues = dict(zip(stimuli, cues, strict=True))
    named_acts = {name: act.cells for name, act in zip(responses, acts, strict=True)}
    return Learner(
        stimuli=named_cues,
        responses=named_acts,
        choices=_choices(circuit, named_acts),
        value=value.cells,
        explore=bursts[0].cells.subnet[:],
        bursts={name: burst.cells for name, burst in zip(responses, bursts, strict=True)},
        rules=_rules(net, config, named_cues, named_acts),
    )


def whole(cells: Group) -> Assembly:
    """Neurons that all fire together, as an end of a link."""
    return Assembly(cells.subnet.name, cells, cells, width=len(cells))


def _assemblies(
    circuit: Circuit, subnet_name: str, names: Iterable[str], size: int, neuron: FLIF
) -> list[Group]:
    subnet = circuit.subnet(subnet_name, 0, neuron)
    groups = {name: subnet.grow(size) for name in names}
    for name, cells in groups.items():
        circuit.net.label(f"{subnet.name}/{name}", cells)
    return list(groups.values())


def _mixed(
    circuit: Circuit, subnet: str, names: Iterable[str], module: MixedModule
) -> list[_Mixed]:
    """Assemblies whose inhibitory neurons lie evenly among the others."""
    count = round(module.size * module.inhibitory)
    inhibitory = np.arange(count) * module.size // count
    excitatory = np.setdiff1d(np.arange(module.size), inhibitory)
    groups = _assemblies(circuit, subnet, names, module.size, module.neuron)
    return [_Mixed(cells, cells[excitatory], cells[inhibitory]) for cells in groups]


def _wire_alike(
    net: Network,
    rng: np.random.Generator,
    pairs: Sequence[tuple[Group, Group]],
    total: float,
    spread: float,
) -> None:
    """Give every pair the same random synapses, so that the wiring favours no response."""
    senders, receivers = map(len, pairs[0])
    fan_in = min(FAN_IN, senders)
    sources = rng.random((receivers, senders)).argsort()[:, :fan_in].ravel()
    targets = np.arange(receivers).repeat(fan_in)
    weights = np.linspace(1 - spread, 1 + spread, receivers).repeat(fan_in) * total / fan_in
    for source, target in pairs:
        net.connect(source, target, Explicit(sources, targets, weights))


def _choices(circuit: Circuit, responses: dict[str, Group]) -> dict[str, Group]:
    """For each response, neurons that fire while it is the one alight."""
    choices = _assemblies(circuit, "choice", responses, circuit.size or WIDTH, CHOICE)
    sufficient = CHOICE.threshold * (1 - 1 / CHOICE.decay)
    for own, choice in zip(responses.values(), choices, strict=True):
        weight = sufficient / (LEAD * len(own))
        for response in responses.values():
            circuit.net.connect(response, choice, AllToAll(weight if response is own else -weight))
    return dict(zip(responses, choices, strict=True))


def _rules(
    net: Network,
    config: ReinforcementConfig,
    stimuli: dict[str, Group],
    responses: dict[str, Group],
) -> dict[tuple[str, str], Projection]:
    """Equally weak learning synapses from every stimulus to every response."""
    learning, senders, receivers = config.learning, config.stimulus.size, config.response.size
    targets = np.arange(receivers).repeat(learning.synapses)
    sources = np.arange(len(targets)) % senders
    weights = np.full(len(targets), learning.start * learning.ceiling)
    connector = Explicit(sources, targets, weights)
    rule = Correlational(learning.rate, learning.ceiling)
    return {
        (stimulus, response): net.connect(stimuli[stimulus], responses[response], connector, rule)
        for stimulus, response in product(stimuli, responses)
    }
