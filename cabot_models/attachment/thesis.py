"""The network of the thesis: random learning synapses from words to two large attachment sheets."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from cabot import DistanceBiased, Explicit, Group, Network, Random, Simulator
from cabot.connectors import Layout, Matrix
from cabot_models.attachment.config import AttachmentConfig, SheetParameters, ThesisConfig
from cabot_models.attachment.words import (
    ATTACHMENTS,
    SLOTS,
    Pattern,
    WordInput,
    check_size,
    neurons,
)

REACHES = {"verb": "V", "noun1": "N", "preposition": "VN", "noun2": "VN"}  # figure 5.22
LOCAL_SYNAPSES = 34  # of a neuron, divided by the sparseness


def build(
    config: AttachmentConfig,
    seed: int,
    blocks: Mapping[str, int],
    examples: Sequence[tuple[Pattern, str]],
) -> Network:
    """A blank network, each attachment subnet with room for the commoner kind of example."""
    own, width = config.thesis, config.neurons_per_word
    rows = max(Counter(label for _, label in examples).values())
    cells = width * sum(blocks.values()) + 2 * rows * own.size
    long = width * own.fan_out * sum(blocks[slot] * len(REACHES[slot]) for slot in SLOTS)
    local = cells * LOCAL_SYNAPSES / own.sparseness if own.local_weight else 0
    check_size(long * (1 - own.words.inhibitory) + local)

    net = Network(seed)
    for name in ATTACHMENTS.values():
        _sheet(net, name, (rows, own.size), own.attachments, own)
    for slot in SLOTS:
        excitatory = _sheet(net, slot, (blocks[slot], width), own.words, own)
        for label in REACHES[slot]:
            target = net.subnets[ATTACHMENTS[label]]
            synapses = Random(own.weight, fan_out=min(own.fan_out, len(target)))
            net.connect(excitatory, target, synapses, own.words.learning)
    return net


class Presenter:
    """Shows quadruples to the network in the thesis's two modes, training and test."""

    def __init__(self, config: AttachmentConfig, sim: Simulator) -> None:
        self._config = config
        self._taught: Counter[str] = Counter()
        self._use(sim)

    def teach(self, pattern: Pattern, label: str) -> bool:
        """Stimulate a quadruple with the next block of its attachment subnet: always a lesson."""
        own, sheet = self._config.thesis, self.sim.net.subnets[ATTACHMENTS[label]]
        decision = sheet[neurons([self._taught[label]], own.size) % len(sheet)]
        self._taught[label] += 1
        self._input.show(pattern)
        self.sim.clamp(decision)
        self.sim.run(own.cycles)
        self.sim.clamp(decision, False)
        return True

    def finish(self) -> None:
        """End the training: go on with a resting copy of the network whose weights are fixed."""
        learnt, net = self.sim.net, Network(self.sim.net.seed)
        for name, subnet in learnt.subnets.items():
            net.subnet(name, len(subnet), subnet.neuron)
        for projection in learnt.projections:
            source, target = projection.source.subnet, projection.target.subnet
            weights = Matrix(self.sim.matrix(source, target))
            net.connect(net.subnets[source.name], net.subnets[target.name], weights)
        self._use(Simulator(net))

    def respond(self, pattern: Pattern) -> np.ndarray:
        """For each cycle, the fraction of each attachment subnet that fires, starting from rest."""
        sheets = [self.sim.net.subnets[name] for name in ATTACHMENTS.values()]
        rest = self.sim.state()
        self._input.show(pattern)
        activity = []
        for _ in range(self._config.thesis.cycles):
            self.sim.step()
            activity.append([len(self.sim.fired(sheet)) / len(sheet) for sheet in sheets])
        self.sim.restore(rest)
        return np.array(activity)

    def _use(self, sim: Simulator) -> None:
        self.sim = sim
        self._input = WordInput(sim, self._config.neurons_per_word)


def _sheet(
    net: Network,
    name: str,
    shape: tuple[int, int],
    parameters: SheetParameters,
    config: ThesisConfig,
) -> Group:
    """A torus with a row for each block, as in chapter 4; return its excitatory neurons."""
    size, rng = shape[0] * shape[1], net.rng(name)
    sheet = net.subnet(name, size, parameters.neuron)
    inhibitory = rng.random(size) < parameters.inhibitory
    if config.local_weight:
        torus = DistanceBiased(config.local_weight, shape, config.sparseness)
        sources, targets, weights = torus.expand(Layout(size, size, rng))
        weights[inhibitory[sources]] *= -1
        net.connect(sheet, sheet, Explicit(sources, targets, weights), parameters.learning)
    return sheet[~inhibitory]
