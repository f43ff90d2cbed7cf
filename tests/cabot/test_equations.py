"""The kernels against a slow, plain transcription of the model, on networks drawn at random."""

import math
from dataclasses import dataclass

import numpy as np
from hypothesis import given, settings, strategies as st

from cabot import (
    FLIF,
    Compensatory,
    Correlational,
    Explicit,
    Network,
    ShortTerm,
    Simulator,
)
from cabot.backend.state import combine_hashes

F = np.float32
NAMES = ["a.one", "a.two", "b"]
CYCLES = 24


@dataclass
class Synapse:
    source: tuple[str, int]
    target: tuple[str, int]
    weight: np.float32
    rule: object


class Plain:
    """One neuron and one synapse at a time, in float32. Nothing is skipped, reused or put off."""

    def __init__(self, net, lesions):
        self.net, self.lesions, self.learning = net, lesions, True
        neurons = [(name, i) for name, subnet in net.subnets.items() for i in range(subnet.size)]
        self.activation = dict.fromkeys(neurons, F(0))
        self.fatigue = dict.fromkeys(neurons, F(0))
        self.drive = dict.fromkeys(neurons, F(0))
        self.clamped = dict.fromkeys(neurons, False)
        self.fired = set()
        self.synapses = {
            p: [
                Synapse((p.source.subnet.name, s), (p.target.subnet.name, t), w, p.learning)
                for s, t, w in zip(*p.synapses(), strict=True)
            ]
            for p in net.projections
        }
        self.ordered = sorted(
            (synapse for synapses in self.synapses.values() for synapse in synapses),
            key=lambda s: (s.source[0], type(s.rule).__name__ if s.rule else "", s.source[1]),
        )

    def step(self):
        summed = dict.fromkeys(self.activation, F(0))
        for synapse in self.ordered:
            if synapse.source in self.fired:
                summed[synapse.target] += synapse.weight
        self.fired = set()
        for cell in self.activation:
            if cell[0] in self.lesions:
                continue
            neuron = self.net.subnets[cell[0]].neuron
            external = self.drive[cell] + F(2 * neuron.threshold * neuron.spontaneous)
            a = self.activation[cell] / F(neuron.decay) + summed[cell] + external
            if a - self.fatigue[cell] >= F(neuron.threshold) or self.clamped[cell]:
                self.fired.add(cell)
                self.activation[cell] = F(0)
                self.fatigue[cell] += F(neuron.fatigue)
            else:
                self.activation[cell] = a if abs(a) >= 1e-9 else F(0)
                self.fatigue[cell] = max(F(0), self.fatigue[cell] - F(neuron.recovery))
        if self.learning:
            self.learn()

    def learn(self):
        totals = {}
        for s in self.ordered:
            if not isinstance(s.rule, ShortTerm):
                key = s.source, s.target[0].partition(".")[0]
                totals[key] = totals.get(key, 0.0) + float(s.weight)
        for s in self.ordered:
            if s.rule and s.target[0] not in self.lesions:
                total = abs(totals.get((s.source, s.target[0].partition(".")[0]), 0))
                s.weight = learnt(
                    s.rule, s.weight, s.source in self.fired, s.target in self.fired, total
                )


def learnt(rule, w, pre, post, total):
    rate, top = F(rule.rate), F(rule.ceiling)
    if isinstance(rule, ShortTerm):
        if not pre:
            return max(w - F(rule.fall), F(rule.floor)) if w > rule.floor else w
        return min(w + rate, top) if post else w
    if not pre:
        return w
    if isinstance(rule, Correlational):
        if w >= 0:
            return max(w + rate * (top - w) if post else w - rate * w, F(1e-20))
        return min(w - rate * w if post else w + rate * (-top - w), F(-1e-20))
    factor = rule.base ** (rule.saturation - total)
    up, down, m = F(float(rate) * factor), F(float(rate) / factor), abs(w)
    if w >= 0:
        m = m + up * (top - m) if post else m - down * m
    else:
        m = m - down * m if post else m + up * (top + m)
    m = min(max(m, F(rule.margin)), F(rule.ceiling - rule.margin))
    return m if w >= 0 else -m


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
routes = st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES), rules)


@st.composite
def networks(draw, neurons=neurons):
    net = Network(draw(st.integers(0, 2**32)))
    rng = net.rng("test")
    for name in NAMES:
        net.subnet(name, draw(st.sampled_from([1, 5, 64, 70, 131])), draw(neurons))
    for source, target, rule in draw(st.lists(routes, min_size=2, max_size=8, unique=True)):
        source, target = net.subnets[source], net.subnets[target]
        senders = min(source.size, draw(st.sampled_from([9, 131])))  # rows long or short
        pairs = rng.integers([senders, target.size], size=(150, 2))
        weights = (
            rng.integers(0, 8, 150) / 16 if isinstance(rule, ShortTerm) else rng.normal(0.5, 2, 150)
        )
        net.connect(source, target, Explicit(*pairs.T, weights), rule)
    return net


def events(net, cycle):
    """Input that changes now and then, so that subnets have time to settle in between."""
    rng = net.rng(f"events {cycle}")
    for subnet in net.subnets.values():
        if cycle == 0 or rng.random() < 0.1:
            yield "drive", subnet, (rng.uniform(-1, 5, subnet.size) * rng.integers(4) / 2).astype(F)
        if rng.random() < 0.1:
            yield "clamp", subnet, rng.random(subnet.size) < 0.2 * rng.integers(2)


def play(sims, net, cycles):
    """Run simulators of the whole or of its parts, passing spikes between the parts."""
    for cycle in cycles:
        for sim in sims:
            for method, subnet, values in events(net, cycle):
                if sim.part in (None, subnet.part):
                    getattr(sim, method)(subnet, values)
            sim.learning = cycle % 11 < 8
            sim.step()
        for sender in sims:
            for receiver in sims:
                for subnet in net.subnets.values():
                    if subnet.part == sender.part != receiver.part:
                        receiver.receive(subnet, sender.fired(subnet))


@settings(max_examples=60)
@given(networks(), st.sampled_from([(), (), ("a.two",)]))
def test_the_kernels_follow_the_equations(net, lesions):
    sim, plain = Simulator(net, lesions), Plain(net, lesions)
    for cycle in range(CYCLES):
        for method, subnet, values in events(net, cycle):
            held = plain.drive if method == "drive" else plain.clamped
            held.update({(subnet.name, i): value for i, value in enumerate(values)})
        play([sim], net, [cycle])
        plain.learning = sim.learning
        plain.step()
        for name, subnet in net.subnets.items():
            cells = [(name, i) for i in range(subnet.size)]
            assert sim.fired(subnet).tolist() == [c[1] for c in cells if c in plain.fired]
            assert sim.activation(subnet).tolist() == [plain.activation[c] for c in cells]
            assert sim.fatigue(subnet).tolist() == [plain.fatigue[c] for c in cells]
        if cycle % 8 == 7:
            for projection, synapses in plain.synapses.items():
                assert sim.weights(projection).tolist() == [s.weight for s in synapses]


noisy = networks(neurons | st.just(FLIF(fatigue=0.5, recovery=0.5, spontaneous=0.1)))


def assert_same(states, expected):
    merged = {key: array for state in states for key, array in state.items()}
    assert merged.keys() == expected.keys()
    for key, array in expected.items():
        assert np.array_equal(merged[key], array), key


@settings(max_examples=40)
@given(noisy, st.integers(2, 3))
def test_parts_threads_probes_and_timing_change_nothing(net, threads):
    whole = Simulator(net)
    play([whole], net, range(CYCLES))
    probed = Simulator(net, profile=True)
    probed.probe(net.subnets["b"])
    with Simulator(net, threads=threads) as threaded:
        for sims in ([probed], [threaded], [Simulator(net, part=part) for part in net.parts]):
            play(sims, net, range(CYCLES))
            assert_same([sim.state() for sim in sims], whole.state())
            assert (
                combine_hashes({k: v for s in sims for k, v in s.hashes.items()}) == whole.digest()
            )


@settings(max_examples=40)
@given(noisy, st.integers(0, CYCLES))
def test_a_run_resumes_from_its_state_however_it_is_split(net, pause):
    whole = Simulator(net)
    play([whole], net, range(pause))
    state = whole.state()
    play([whole], net, range(pause, CYCLES))
    expected = whole.state()
    with Simulator(net, threads=2) as threaded:
        for sims in ([whole], [threaded], [Simulator(net, part=part) for part in net.parts]):
            for sim in sims:
                sim.restore(state)
            play(sims, net, range(pause, CYCLES))
            assert_same([sim.state() for sim in sims], expected)
