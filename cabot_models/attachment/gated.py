"""The default network: features gated by the preposition, and lessons gated by doubt.

A clock of neurons takes every quadruple through the same steps. The features fire once, and their
evidence waits in the two attachment assemblies. Arousal rises until one of them ignites and puts
out the other. If a neuron of the assembly that the teacher does not name has fired, the answer
was wrong or weak, and the features fire again together with the right assembly. That is the only
cycle in which both sides of a learning synapse fire, so nothing else changes a weight.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from cabot import FLIF, AllToAll, Compensatory, Explicit, Group, Network, OneToOne, Simulator
from cabot_models.attachment.config import AttachmentConfig, GatedConfig
from cabot_models.attachment.words import (
    ATTACHMENTS,
    SLOTS,
    Pattern,
    WordInput,
    check_size,
    neurons,
)

RELAY = FLIF(threshold=1, decay=math.inf)  # keeps nothing from one cycle to the next
FIRE, HALF, VETO = 1, 0.5, -10  # weights onto a relay

# The cycles of a presentation. The gates fire in 1 and the features in 2.
LOOK, RACE = 0, 3
LESSON_CYCLES = 4  # after the race: wipe, cue, lesson, wipe

# How far the compensatory rule starts below saturation, as the factor on its gains. So far below,
# what a weight loses when its source fires alone is too small for a float32 to hold.
HEADROOM = 1e9

PREPOSITION = SLOTS.index("preposition")
ANY = 0  # the gate that opens whatever the preposition; a preposition's own is its block + 1

Feature = tuple[int, tuple[tuple[int, int], ...]]
"""A gate, and the slot and block of each concept that must be active as well."""


def build(
    config: AttachmentConfig,
    seed: int,
    blocks: Mapping[str, int],
    examples: Sequence[tuple[Pattern, str]],
) -> Network:
    """A blank network, with a feature for each conjunction in the examples."""
    own, width = config.gated, config.neurons_per_word
    steps = own.steps.model_dump()
    found = _recruit((pattern for pattern, _ in examples), [kind for kind in steps if steps[kind]])
    check_size(sum(map(len, found.values())) * 2 * (own.size + width))

    net = Network(seed)
    for slot in SLOTS:
        net.subnet(slot, blocks[slot] * width, RELAY)
    ticks = _verdict(own) + LESSON_CYCLES
    clock = net.subnet("clock", ticks, RELAY)
    net.connect(clock, clock[np.roll(np.arange(ticks), -1)], OneToOne(FIRE))
    assemblies = _race(net, own, clock)
    lesson = _value(net, own, clock, assemblies)
    gates = _gates(net, width, openers=[clock[LOOK], lesson])
    for kind, features in found.items():
        cells = _conjunctions(net, f"features.{kind}", features, gates, width)
        for assembly in assemblies:
            net.connect(cells, assembly, AllToAll(0), _rule(own, steps[kind]))
    return net


class Presenter:
    """Shows quadruples to the network, and counts spikes. It never switches learning."""

    def __init__(self, config: AttachmentConfig, sim: Simulator) -> None:
        self.sim = sim
        subnets = sim.net.subnets
        self._input = WordInput(sim, config.neurons_per_word)
        self._teacher = {label: subnets["value.teacher"][n] for n, label in enumerate(ATTACHMENTS)}
        self._doubt = subnets["value.doubt"]
        self._watch = sim.watch([subnets[name] for name in ATTACHMENTS.values()])
        self._size, self._verdict = config.gated.size, _verdict(config.gated)
        if sim.cycle == 0:
            last_tick = subnets["clock"][-1]
            sim.clamp(last_tick)
            sim.step()
            sim.clamp(last_tick, False)

    def teach(self, pattern: Pattern, label: str) -> bool:
        """Present a quadruple with its attachment; return whether that was a lesson."""
        self._input.show(pattern)
        self.sim.clamp(self._teacher[label])
        self.sim.run(self._verdict)
        doubted = len(self.sim.fired(self._doubt)) > 0
        self.sim.run(LESSON_CYCLES)
        self.sim.clamp(self._teacher[label], False)
        return doubted

    def finish(self) -> None:
        """End the training."""
        self._input.show()

    def respond(self, pattern: Pattern) -> np.ndarray:
        """For each cycle of the race, the fraction of each attachment subnet that fires."""
        self._input.show(pattern)
        self.sim.run(RACE)
        counts = []
        for _ in range(RACE, self._verdict):
            self.sim.step()
            counts.append(self._watch.counts())
        self.sim.run(LESSON_CYCLES)
        self._input.show()
        return np.array(counts) / self._size


def _verdict(config: GatedConfig) -> int:
    """The first cycle after the race, which has one more than arousal for the winner to ignite."""
    return RACE + config.race_cycles + 1


def _recruit(patterns: Iterable[Pattern], kinds: list[str]) -> dict[str, list[Feature]]:
    found: dict[str, dict[Feature, None]] = {kind: {} for kind in kinds}
    for pattern in patterns:
        for kind, feature in _features(pattern):
            if kind in found:
                found[kind][feature] = None
    return {kind: list(features) for kind, features in found.items() if features}


def _features(pattern: Pattern) -> Iterator[tuple[str, Feature]]:
    gate = pattern[PREPOSITION][0] + 1
    content = [(slot, blocks) for slot, blocks in enumerate(pattern) if slot != PREPOSITION]
    yield "preposition", (gate, ())
    for slot, (word, *hypernyms) in content:
        yield "word", (gate, ((slot, word),))
        yield "alone", (ANY, ((slot, word),))
        for hypernym in hypernyms:
            yield "hypernym", (gate, ((slot, hypernym),))
    for pair in combinations([(slot, blocks[0]) for slot, blocks in content], 2):
        yield "pair", (gate, pair)


def _share(inputs: int) -> float:
    """The weight at which a relay needs all of its inputs, with room for rounding."""
    return FIRE / (inputs - 0.25)


def _gates(net: Network, width: int, openers: Sequence[Group]) -> Group:
    """A cell for each preposition, which fires when that is active and an opener has fired."""
    words = net.subnets["preposition"]
    gates = net.subnet("gates", len(words) // width + 1, RELAY)
    each = np.arange(len(words))
    net.connect(words, gates[1:], Explicit(each, each // width, _share(2) / width))
    for opener in openers:
        net.connect(opener, gates[ANY], AllToAll(FIRE))
        net.connect(opener, gates[1:], AllToAll(_share(2)))
    return gates


def _conjunctions(
    net: Network, name: str, features: Sequence[Feature], gates: Group, width: int
) -> Group:
    """A cell for each feature, which fires when its gate and all of its concepts do."""
    cells = net.subnet(name, len(features), RELAY)
    share = _share(1 + len(features[0][1]))
    net.connect(gates, cells, Explicit([gate for gate, _ in features], cells.indices, share))
    inputs = [(*concept, cell) for cell, (_, needs) in enumerate(features) for concept in needs]
    slots, blocks, targets = np.array(inputs, np.int32).reshape(-1, 3).T
    for slot in np.unique(slots):
        own = slots == slot
        synapses = Explicit(neurons(blocks[own], width), targets[own].repeat(width), share / width)
        net.connect(net.subnets[SLOTS[slot]], cells, synapses)
    return cells


def _race(net: Network, config: GatedConfig, clock: Group) -> list[Group]:
    """The two attachment assemblies. Their neurons do not leak, so evidence waits for arousal."""
    size, verdict = config.size, _verdict(config)
    neuron = FLIF(threshold=config.arousal * config.race_cycles, decay=1)
    verb, noun = (net.subnet(name, size, neuron) for name in ATTACHMENTS.values())
    # With graded head starts, how many fire in the first cycle measures the evidence.
    head_starts = config.arousal * (np.arange(size) + 0.5) / size
    # A lead of one spike decides. The weight is whole, so that a draw cancels exactly.
    ignite = _ignition(config)
    # A wipe outweighs all the inhibition of a race. Both then fire, which empties them: a draw.
    wipe = 2 * ignite * size * verdict
    for own, rival in ((verb, noun), (noun, verb)):
        net.connect(clock[LOOK], own, Explicit(np.zeros(size, int), own.indices, head_starts))
        net.connect(clock[RACE - 1 : verdict - 2], own, AllToAll(config.arousal))
        net.connect(own, own, AllToAll(ignite))
        net.connect(own, rival, AllToAll(-ignite))
        net.connect(clock[[verdict - 1, -2]], own, AllToAll(wipe))
    return [verb, noun]


def _ignition(config: GatedConfig) -> int:
    """A weight that fires an empty attachment neuron."""
    return math.ceil(config.arousal * config.race_cycles) + 1


def _value(net: Network, config: GatedConfig, clock: Group, assemblies: Sequence[Group]) -> Group:
    """The circuit that gates learning; each subnet has a cell for V and one for N."""
    teacher, doubt, lesson, cue = (
        net.subnet(f"value.{name}", 2, RELAY) for name in ("teacher", "doubt", "lesson", "cue")
    )
    last = _verdict(config) - 1
    # Doubt needs the teacher and any one spike of the rival, and then holds until the race is over.
    spike = HALF / config.size
    net.connect(teacher, doubt, OneToOne(FIRE if config.always_teach else FIRE - spike / 2))
    net.connect(doubt, doubt, OneToOne(FIRE))
    net.connect(clock[last:], doubt, AllToAll(VETO))
    net.connect(doubt, lesson, OneToOne(HALF))
    net.connect(clock[last], lesson, AllToAll(HALF))
    # The cue keeps step with the gates, so that the assembly fires with the features.
    net.connect(lesson, cue, OneToOne(FIRE))
    for side, assembly in enumerate(assemblies):
        net.connect(assembly, doubt[1 - side], AllToAll(spike))
        net.connect(cue[side], assembly, AllToAll(_ignition(config)))
    return lesson


def _rule(config: GatedConfig, step: float) -> Compensatory:
    """The compensatory rule whose first lesson adds `step`, and whose later ones add less."""
    saturation = math.log(HEADROOM, config.base)
    rate = step / config.ceiling / HEADROOM
    return Compensatory(rate, saturation, config.ceiling, config.base, 0)
