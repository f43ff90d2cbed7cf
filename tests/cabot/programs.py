"""Networks drawn at random, and an experimenter who does all that can be done to them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st

from cabot import (
    FLIF,
    STDP,
    Compensatory,
    Correlational,
    Explicit,
    Modulated,
    Network,
    Rule,
    ShortTerm,
)
from cabot.circuits import Winners

NAMES = ["a.one", "a.two", "b"]

neurons = st.builds(
    FLIF,
    threshold=st.sampled_from([1, 4, 4.5]),
    decay=st.sampled_from([1, 1.2, 2, 3, math.inf]),
    fatigue=st.sampled_from([0, 0.3, 1]),
    recovery=st.sampled_from([0, 0.1, 2]),
    spontaneous=st.sampled_from([0, 0, 0, 1]),
)
# The short-term figures are dyadic, so that many small falls come to exactly one large one.
rules = st.sampled_from(
    [None, Correlational(0.1, 2), Compensatory(0.2, 3, 2), ShortTerm(0.5, 1 / 16, 1 / 8, 3)]
)
delays = st.sampled_from([1, 1, 2, 5])
routes = st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES), rules, delays)


@st.composite
def networks(draw, neurons=neurons):
    net = Network(draw(st.integers(0, 2**32)))
    rng = net.rng("test")
    for name in NAMES:
        net.subnet(name, draw(st.sampled_from([1, 5, 64, 70, 131])), draw(neurons))
    for source, target, rule, delay in draw(st.lists(routes, min_size=2, max_size=8, unique=True)):
        source, target = net.subnets[source], net.subnets[target]
        senders = min(source.size, draw(st.sampled_from([9, 131])))  # rows long or short
        pairs = rng.integers([senders, target.size], size=(150, 2))
        weights = (
            rng.integers(0, 8, 150) / 16 if isinstance(rule, ShortTerm) else rng.normal(0.5, 2, 150)
        )
        net.connect(source, target, Explicit(*pairs.T, weights), rule, delay)
    return net


@dataclass(frozen=True)
class Busy(Rule):
    """A rule of one's own that uses every event and quantity."""

    rate: float = 0.02

    def on_arrival(self, s):
        return -self.rate * s.target_trace(3) * np.sqrt(s.weight) * (1 + s.source_trace(9) / 9)

    def on_target(self, s):
        return self.rate * (s.source_trace(2) * s.target_trace(7) - s.weight**2)

    def on_source(self, s):
        return np.where(s.fired | (s.weight > 1), -self.rate, self.rate) * np.exp(-abs(s.total) / 9)

    def on_silence(self, s):
        return self.rate * (0.5 - s.weight) / (8 + s.target_trace(3))

    def bounds(self, s):
        return 0, 2


TIMED = STDP(0.11, 0.13, 3, 1.5, ceiling=2)
HEBBIAN = [Correlational(0.1, 2), Compensatory(0.2, 3, 2), ShortTerm(0.5, 1 / 16, 1 / 8, 3)]
# Each is a rule, and the `tau` of its modulated form if it is to have one.
SHIPPED = [(TIMED, None), (TIMED, 20), (TIMED, 0.5), *((rule, 7) for rule in HEBBIAN)]
SHIPPED += [(rule, None) for rule in (None, *HEBBIAN)]
ANY_RULE = [(Busy(), None), *SHIPPED]


def add_subnet(draw, net, name, size, neuron):
    """Its neurons may differ, be refractory, or compete."""
    rng, kind = net.rng(name), draw(st.sampled_from(["plain", "refractory", "varied", "winners"]))
    if kind == "refractory":
        neuron = replace(neuron, refractory=draw(st.sampled_from([1, 3, 11])))
    if kind == "varied":
        choices = {"threshold": [1, 2.2, 4], "decay": [1.3, 2, math.inf], "fatigue": [0, 0.7]}
        choices |= {"recovery": [0.1, 1], "refractory": [0, 1, 4], "noise": [0, neuron.noise]}
        choices |= {"spontaneous": [0, 0, 0, neuron.spontaneous]}
        neuron = FLIF(**{key: rng.choice(values, size) for key, values in choices.items()})
    if kind == "winners":
        return Winners(net, name, size, 1 + size // 9, neuron).cells
    return net.subnet(name, size, neuron)


@st.composite
def plastic_networks(draw, neurons=neurons, rules=ANY_RULE):
    """They have all that a network can have. Some projections share a pathway."""
    net = Network(draw(st.integers(0, 2**32)))
    rng, sizes = net.rng("test"), st.sampled_from([3, 64, 70, 200])
    subnets = st.sampled_from([add_subnet(draw, net, n, draw(sizes), draw(neurons)) for n in NAMES])
    links = st.tuples(subnets, subnets, st.sampled_from(rules))
    for source, target, (rule, tau) in draw(st.lists(links, min_size=2, max_size=5, unique=True)):
        if tau:
            by, against = draw(subnets)[::2], draw(st.none() | subnets)
            rule = Modulated(rule, by, against, tau)
        delay, senders = draw(st.sampled_from([1, 1, 4, (1, 3)])), draw(st.sampled_from([1, 70]))
        for half in (source[::2], source[1::2]):
            pairs = rng.integers([min(len(half), senders), target.size], size=(150, 2))
            pairs = np.unique(pairs, axis=0).T
            low = -1 if getattr(rule, "rule", rule) in (None, *HEBBIAN[:2]) else 0
            weights = rng.uniform(low, 2, pairs.shape[1])
            net.connect(half, target, Explicit(*pairs, weights), rule, delay)
    return net


noisy_neurons = neurons | st.sampled_from(
    [FLIF(4, 2, 0.5, 0.5, spontaneous=0.1), FLIF(spontaneous=0.02, noise=0.5)]
)
noisy_networks = plastic_networks(noisy_neurons)


def events(net, cycle):
    """Calls that come only now and then, so that subnets have time to settle in between."""
    rng = net.rng(f"events {cycle}")
    yield "learning", cycle % 11 < 8
    if rng.random() < 0.1:
        yield "lesions", [name for name in NAMES if rng.random() < 0.2]
    for projection in net.projections:
        if rng.random() < 0.04:
            weights = rng.integers(0, 32, len(projection.synapses().weights)) / 16
            yield "set_weights", projection, weights.astype(np.float32)
        if projection.learning and rng.random() < 0.06:
            yield ("freeze" if rng.random() < 0.4 else "thaw"), projection
    for subnet in net.subnets.values():
        some = subnet[rng.permutation(subnet.size)[: 1 + subnet.size // 3]]
        if cycle == 0 or rng.random() < 0.1:
            currents = rng.uniform(-1, 5, subnet.size) * rng.integers(4) / 2
            yield "drive", subnet, currents.astype(np.float32)
        if rng.random() < 0.1:
            yield "clamp", subnet, rng.random(subnet.size) < 0.2 * rng.integers(2)
        if rng.random() < 0.1:
            yield "play", some, rng.normal(2, 3, (rng.integers(8), len(some))).astype(np.float32)
        if rng.random() < 0.1:
            yield "fire_at", some, cycle + rng.integers(9, size=6), rng.integers(len(some), size=6)
        if rng.random() < 0.05:
            yield "lesion", some
        if rng.random() < 0.05:
            yield "heal", some


def perform(sim, method, subject, *values):
    """Do an event to a simulator of the whole network, or of one part."""
    if method in ("learning", "lesions"):
        setattr(sim, method, subject)
    elif sim.part in (None, getattr(subject, "target", subject).subnet.part):
        getattr(sim, method)(subject, *values)
    elif method in ("set_weights", "freeze", "thaw"):
        sim.finish_learning()
    elif method == "heal":
        sim.lesions = [name for name in sim.lesions if name != subject.subnet.name]


def assert_same(states, expected):
    merged = {key: array for state in states for key, array in state.items()}
    assert merged.keys() == expected.keys()
    for key, array in expected.items():
        np.testing.assert_array_equal(merged[key], array, err_msg=key, strict=True)
