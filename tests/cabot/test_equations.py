"""The kernels against a slow, plain transcription of the model, on networks drawn at random."""

import copy
import pickle
from dataclasses import dataclass

import numpy as np
from hypothesis import given, settings, strategies as st

from cabot import (
    Correlational,
    ShortTerm,
    Simulator,
)
from cabot.backend.description import pack_network, unpack_network
from cabot.backend.state import combine_hashes
from tests.cabot.programs import (
    SHIPPED,
    Busy,
    assert_same,
    events,
    networks,
    noisy_networks,
    perform,
    plastic_networks,
)

F = np.float32
CYCLES = 36  # more than a window of replayed learning


@dataclass
class Synapse:
    source: tuple[str, int]
    target: tuple[str, int]
    weight: np.float32
    rule: object
    delay: int
    frozen: bool = False


class Plain:
    """One neuron and one synapse at a time, in float32. Nothing is skipped, reused or put off."""

    def __init__(self, net, lesions):
        self.net, self.lesions, self.learning = net, lesions, True
        neurons = [(name, i) for name, subnet in net.subnets.items() for i in range(subnet.size)]
        self.activation = dict.fromkeys(neurons, F(0))
        self.fatigue = dict.fromkeys(neurons, F(0))
        self.drive = dict.fromkeys(neurons, F(0))
        self.clamped = dict.fromkeys(neurons, False)
        self.dead = dict.fromkeys(neurons, False)
        self.played, self.forced = [], set()
        self.history = []  # each cycle's spikes
        self.fired = set()
        self.synapses = {
            p: [
                Synapse(
                    (p.source.subnet.name, s), (p.target.subnet.name, t), w, p.learning, p.delay
                )
                for s, t, w in zip(*p.synapses(), strict=True)
            ]
            for p in net.projections
        }
        self.ordered = sorted(
            (synapse for synapses in self.synapses.values() for synapse in synapses),
            key=lambda s: (
                s.source[0],
                type(s.rule).__name__ if s.rule else "",
                s.delay,
                s.source[1],
            ),
        )

    def give(self, method, subject, *values):
        """Do what the simulator's method of this name should."""
        now = len(self.history)
        if method in ("lesions", "learning"):
            setattr(self, method, subject)
            return
        if method in ("freeze", "thaw"):
            for synapse in self.synapses[subject]:
                synapse.frozen = method == "freeze"
            return
        if method == "set_weights":
            for synapse, weight in zip(self.synapses[subject], *values, strict=True):
                synapse.weight = weight
            return
        name = subject.subnet.name
        cells = [(name, i) for i in subject.indices]
        if method == "heal" and name in self.lesions and cells:
            self.lesions = [each for each in self.lesions if each != name]
            self.give("lesion", subject.subnet)
        if method in ("lesion", "heal"):
            self.dead.update(dict.fromkeys(cells, method == "lesion"))
        elif method == "play":
            rows = enumerate(*values, now)
            self.played += [(t, dict(zip(cells, row, strict=True))) for t, row in rows]
        elif method == "fire_at":
            self.forced |= {(t, cells[i]) for t, i in zip(*values, strict=True)}
        else:
            held = self.drive if method == "drive" else self.clamped
            held.update(zip(cells, *values, strict=True))

    def arrives(self, synapse):
        """Whether the synapse has a spike to deliver in the next cycle."""
        return len(self.history) >= synapse.delay and synapse.source in self.history[-synapse.delay]

    def step(self):
        now = len(self.history)
        summed = dict.fromkeys(self.activation, F(0))
        for synapse in self.ordered:
            if self.arrives(synapse):
                summed[synapse.target] += synapse.weight
        self.fired = set()
        for cell in self.activation:
            dead = cell[0] in self.lesions or self.dead[cell]
            neuron = self.net.subnets[cell[0]].neuron
            external = self.drive[cell]
            for cycle, currents in self.played:
                external += currents.get(cell, F(0)) if cycle == now else F(0)
            external += F(2 * neuron.threshold * neuron.spontaneous)
            a = self.activation[cell] / F(neuron.decay) + summed[cell] + external
            forced = self.clamped[cell] or (now, cell) in self.forced
            if not dead and (a - self.fatigue[cell] >= F(neuron.threshold) or forced):
                self.fired.add(cell)
                self.activation[cell] = F(0)
                self.fatigue[cell] += F(neuron.fatigue)
            else:
                self.activation[cell] = a if abs(a) >= 1e-9 and not dead else F(0)
                self.fatigue[cell] = max(F(0), self.fatigue[cell] - F(neuron.recovery))
        self.history.append(self.fired)
        if self.learning:
            self.learn()

    def learn(self):
        totals = {}
        for s in self.ordered:
            if not isinstance(s.rule, ShortTerm):
                key = s.source, s.target[0].partition(".")[0]
                totals[key] = totals.get(key, 0.0) + float(s.weight)
        for s in self.ordered:
            if s.rule and not s.frozen and s.target[0] not in self.lesions:
                total = abs(totals.get((s.source, s.target[0].partition(".")[0]), 0))
                s.weight = learnt(s.rule, s.weight, self.arrives(s), s.target in self.fired, total)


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


def play(sims, net, cycles):
    """Run simulators of the whole or of its parts, passing spikes between the parts."""
    for cycle in cycles:
        for sim in sims:
            for event in events(net, cycle):
                perform(sim, *event)
            sim.step()
        for sender in sims:
            for receiver in sims:
                for subnet in net.subnets.values():
                    if subnet.part == sender.part != receiver.part:
                        receiver.receive(subnet, sender.fired(subnet))


@settings(max_examples=40)
@given(networks(), st.sampled_from([(), (), ("a.two",)]))
def test_the_kernels_follow_the_equations(net, lesions):
    sim, plain = Simulator(net, lesions), Plain(net, lesions)
    for cycle in range(CYCLES):
        for event in events(net, cycle):
            plain.give(*event)
        play([sim], net, [cycle])
        plain.step()
        for name, subnet in net.subnets.items():
            cells = [(name, i) for i in range(subnet.size)]
            assert sim.fired(subnet).tolist() == [c[1] for c in cells if c in plain.fired]
            assert sim.activation(subnet).tolist() == [plain.activation[c] for c in cells]
            assert sim.fatigue(subnet).tolist() == [plain.fatigue[c] for c in cells]
        if cycle % 8 == 7:
            for projection, synapses in plain.synapses.items():
                assert sim.weights(projection).tolist() == [s.weight for s in synapses]


@given(noisy_networks, st.integers(2, 3))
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


@given(noisy_networks, st.integers(0, CYCLES))
def test_a_run_resumes_from_its_state_however_it_is_split(net, pause):
    whole = Simulator(net)
    play([whole], net, range(pause))
    state, lesions = whole.state(), whole.lesions
    play([whole], net, range(pause, CYCLES))
    expected = whole.state()
    with Simulator(net, threads=2) as threaded:
        for sims in ([whole], [threaded], [Simulator(net, part=part) for part in net.parts]):
            for sim in sims:
                sim.lesions = lesions
                sim.restore(state)
            play(sims, net, range(pause, CYCLES))
            assert_same([sim.state() for sim in sims], expected)


@given(noisy_networks, st.integers(0, CYCLES), st.integers(1, 2), st.booleans())
def test_a_copy_goes_on_alike_and_leaves_its_original_alone(net, pause, threads, pickled):
    with Simulator(net, threads=threads) as sim:
        play([sim], net, range(pause))
        before = sim.state()
        with pickle.loads(pickle.dumps(sim, 5)) if pickled else copy.deepcopy(sim) as twin:
            play([twin], twin.net, range(pause, CYCLES))
        assert_same([sim.state()], before)
        play([sim], net, range(pause, CYCLES))
    assert_same([twin.state()], sim.state())


@given(noisy_networks, st.integers(0, CYCLES))
def test_a_saved_run_goes_on_alike(tmp_path, net, pause):
    sim = Simulator(net)
    play([sim], net, range(pause))
    sim.save(tmp_path / "brain")
    loaded = Simulator.load(tmp_path / "brain", rules=[Busy])
    for each in (sim, loaded):
        each.run(CYCLES)
    assert_same([loaded.state()], sim.state())


@settings(max_examples=10)
@given(plastic_networks(rules=SHIPPED))
def test_a_cached_description_runs_alike(net):
    sims = [Simulator(each) for each in (net, unpack_network(pack_network(net)))]
    for sim in sims:
        play([sim], sim.net, range(9))
    assert_same([sims[0].state()], sims[1].state())


@given(noisy_networks, st.booleans())
def test_a_reset_simulator_is_a_new_one_but_for_the_weights_that_it_keeps(net, keep):
    sim, new = Simulator(net), Simulator(net)
    play([sim], net, range(CYCLES))
    for projection in net.projections if keep else ():
        new.set_weights(projection, sim.weights(projection))
    sim.reset(keep_weights=keep)
    for each in (sim, new):
        each.run(CYCLES)
    assert sim.digest() == new.digest()
    for projection in net.projections:
        assert np.array_equal(sim.weights(projection), new.weights(projection))
