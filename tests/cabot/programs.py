"""Networks drawn at random, and an experimenter who does all that can be done to them."""

import math

import numpy as np
from hypothesis import strategies as st

from cabot import FLIF, Compensatory, Correlational, Explicit, Network, ShortTerm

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


noisy_networks = networks(
    neurons
    | st.sampled_from([FLIF(4, 2, 0.5, 0.5, spontaneous=0.1), FLIF(spontaneous=0.02, noise=0.5)])
)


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
    elif method == "set_weights":
        sim.finish_learning()
    elif method == "heal":
        sim.lesions = [name for name in sim.lesions if name != subject.subnet.name]


def assert_same(states, expected):
    merged = {key: array for state in states for key, array in state.items()}
    assert merged.keys() == expected.keys()
    for key, array in expected.items():
        np.testing.assert_array_equal(merged[key], array, err_msg=key, strict=True)
