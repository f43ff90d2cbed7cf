"""Timing, modulation, rules of one's own and neurons that differ, against plain numpy.

The statement is in float64, and takes each cycle's spikes from the simulator once it has checked
them, so that a rounding error cannot grow.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import cabot
from cabot import (
    FLIF,
    STDP,
    AllToAll,
    Compensatory,
    Correlational,
    Modulated,
    Network,
    OneToOne,
    Pooled,
    Random,
    Rule,
    SaveError,
    ShortTerm,
    Simulator,
)
from cabot.circuits import Winners
from tests.cabot.programs import ANY_RULE, Busy, plastic_networks


class Plain:
    """Every synapse and every pair of spikes, in every cycle."""

    def __init__(self, net):
        self.net, self.learning, self.frozen = net, True, set()
        self.raster = {s: np.zeros((0, s.size), bool) for s in net.subnets.values()}
        self.activation, self.fatigue, self.drive = (
            {s: np.zeros(s.size) for s in self.raster} for _ in range(3)
        )
        self.ends, self.weights, self.eligibility = {}, {}, {}
        for p in net.projections:
            sources, targets, weights = p.synapses()
            self.ends[p] = p.source.indices[sources], p.target.indices[targets]
            self.weights[p], self.eligibility[p] = weights.astype(float), np.zeros(len(weights))

    def arrivals(self, p, cycles):
        """For each cycle from 0 and each synapse, whether a spike arrives."""
        sent = np.arange(cycles)[:, None] - p.delay + np.zeros_like(self.ends[p][0])
        raster = np.vstack([self.raster[p.source.subnet], np.zeros(p.source.subnet.size, bool)])
        return raster[np.maximum(sent, -1), self.ends[p][0]]

    def step(self, sim):
        now = sim.cycle - 1
        summed = {s: self.drive[s].copy() for s in self.raster}
        for p in self.net.projections:
            delivered = self.weights[p] * self.arrivals(p, now + 1)[now]
            np.add.at(summed[p.target.subnet], self.ends[p][1], delivered)
        for subnet in self.raster:
            self.fire(subnet, summed[subnet], sim.fired(subnet))
        plastic = [p for p in self.net.projections if p.learning]
        for p in plastic:
            self.learn(p, now, ["on_arrival"])
        totals = {p: self.totals(p) for p in plastic}
        for p in plastic:
            self.learn(p, now, ["on_target", "on_source", "on_silence"], totals[p])
            if isinstance(rule := p.learning, Modulated):
                level = self.fraction(rule.by, now - 1) - self.fraction(rule.against, now - 1)
                if self.learning and p not in self.frozen:
                    change = level * self.eligibility[p]
                    self.change(p, change, change != 0)
                self.eligibility[p] *= math.exp(-1 / rule.tau)

    def fire(self, subnet, summed, spikes):
        neuron, fired = subnet.neuron, np.isin(subnet.indices, spikes)
        level = self.activation[subnet] / neuron.decay + summed
        level += 2 * neuron.threshold * neuron.spontaneous
        margin = level - self.fatigue[subnet]
        ages = np.arange(len(self.raster[subnet]), 0, -1)[:, None]
        ready = ~(self.raster[subnet] & (ages <= neuron.refractory)).any(axis=0)
        needed = np.broadcast_to(neuron.threshold, subnet.size)
        if len(spikes) >= getattr(neuron, "winners", math.inf):
            assert len(spikes) == neuron.winners
            needed = np.maximum(needed, margin[fired].min())
        assert not (fired & (~ready | (margin < needed - 1e-2))).any()
        assert not (~fired & ready & (margin > needed + 1e-2)).any()
        self.activation[subnet] = np.where(fired, 0, level)
        rested = np.maximum(self.fatigue[subnet] - neuron.recovery, 0)
        self.fatigue[subnet] = np.where(fired, self.fatigue[subnet] + neuron.fatigue, rested)
        self.raster[subnet] = np.vstack([self.raster[subnet], fired])

    def fraction(self, group, cycle):
        return self.raster[group.subnet][cycle, group.indices].mean() if group and cycle >= 0 else 0

    def totals(self, p):
        totals = np.zeros(p.source.subnet.size)
        for q in self.net.projections:
            beside = (q.source.subnet, q.target.subnet.part) == (
                p.source.subnet,
                p.target.subnet.part,
            )
            if beside and not isinstance(getattr(q.learning, "rule", q.learning), ShortTerm):
                np.add.at(totals, self.ends[q][0], self.weights[q])
        return totals[self.ends[p][0]]

    def learn(self, p, now, events, total=None):
        if not self.learning or p in self.frozen:
            return
        *arrived, sent = self.arrivals(p, now + 2)
        arrived, fired = np.array(arrived), self.raster[p.target.subnet][:, self.ends[p][1]]
        ages = now - np.arange(now + 1)
        for event in events:
            own, other = event != "on_arrival", event in ("on_source", "on_silence")
            s = SimpleNamespace(
                weight=self.weights[p],
                fired=fired[now],
                total=total,
                source_trace=lambda tau, own=own: (
                    (np.exp(-ages / tau) * (ages + own > 0)) @ arrived
                ),
                target_trace=lambda tau, o=other: (np.exp(-ages / tau) * (ages + o > 0)) @ fired,
            )
            happens = {"on_arrival": arrived[now], "on_target": fired[now], "on_source": sent}
            change = textbook(getattr(p.learning, "rule", p.learning), event, s)
            happens = happens.get(event, ~sent) & (change is not None)
            if isinstance(p.learning, Modulated):
                self.eligibility[p] += np.where(happens, 0 if change is None else change, 0)
            elif change is not None:
                self.change(p, change, happens)

    def change(self, p, change, where):
        rule, w = getattr(p.learning, "rule", p.learning), self.weights[p]
        if isinstance(rule, Correlational | Compensatory):
            margin, sign = max(getattr(rule, "margin", 0), 1e-20), np.where(w < 0, -1, 1)
            new = sign * np.clip(sign * (w + change), margin, rule.ceiling - margin)
        elif isinstance(rule, ShortTerm):
            new = np.clip(w + change, np.minimum(w, rule.floor), rule.ceiling)
        else:
            new = np.clip(w + change, 0, 2)
        self.weights[p] = np.where(where, new, w)


def textbook(rule, event, s):
    """What a rule adds to a weight, or None."""
    w = s.weight
    match rule, event:
        case Busy(), _:
            return getattr(rule, event)(s)
        case STDP(), "on_arrival":
            return -rule.depression * s.target_trace(rule.tau_minus)
        case STDP(), "on_target":
            return rule.potentiation * s.source_trace(rule.tau_plus)
        case Correlational(), "on_source":
            return rule.rate * (rule.ceiling * (s.fired - 1.0 * (w < 0)) - w)
        case Compensatory(), "on_source":
            k = np.clip(rule.base ** (rule.saturation - abs(s.total)), 1e-18, 1e18)
            growth = np.where(w < 0, -1, 1) * k * (rule.ceiling - w)
            return rule.rate * np.where(s.fired != (w < 0), growth, -w / k)
        case ShortTerm(), "on_source":
            return rule.rate * s.fired
        case ShortTerm(), "on_silence":
            return np.where(w > rule.floor, np.maximum(w - rule.fall, rule.floor) - w, 0)


def follow(net, cycles, drive, threads=1):
    plain, rng = Plain(net), net.rng("experimenter")
    plastic = [p for p in net.projections if p.learning]
    with Simulator(net, threads=threads) as sim:
        for cycle in range(cycles):
            for subnet, currents in drive(cycle, rng):
                plain.drive[subnet] = currents
                sim.drive(subnet, currents)
            sim.learning = plain.learning = cycle % 23 < 20
            if cycle % 29 == 9 and plastic:
                p = plastic[rng.integers(len(plastic))]
                (sim.thaw if p in plain.frozen else sim.freeze)(p)
                plain.frozen ^= {p}
            sim.step()
            plain.step(sim)
            if cycle % 47 == 46 or cycle == cycles - 1:
                for p in plastic:
                    np.testing.assert_allclose(sim.weights(p), plain.weights[p], atol=2e-3)
        return sim, plain


@settings(max_examples=20)
@given(plastic_networks(), st.integers(1, 2))
def test_any_network_follows_the_equations(net, threads):
    def drive(cycle, rng):
        for subnet in net.subnets.values() if cycle % 10 == 0 else ():
            yield subnet, rng.uniform(-1, 4, subnet.size) * rng.integers(2)

    follow(net, 70, drive, threads)


@pytest.mark.parametrize(("rule", "tau"), [(rule, tau) for rule, tau in ANY_RULE if rule])
def test_a_trace_waits_through_long_silences_for_its_modulator(rule, tau):
    net = Network(1)
    a, b, c = (net.subnet(name, 4, FLIF(decay=math.inf)) for name in "abc")
    rule = Modulated(rule, c[:3], c[3:], tau * 20 if tau > 1 else tau) if tau else rule
    projection = net.connect(a, b, Random((0.5, 0.9), fan_out=3), rule)

    def drive(cycle, rng):
        yield from ((each, 5.0 * (rng.random(4) < 0.3) * (cycle % 330 < 8)) for each in (a, b))
        yield c, 5.0 * (rng.random(4) < 0.5) * (cycle in (7, 200, 201, 335))

    sim, _ = follow(net, 400, drive)
    assert abs(sim.weights(projection) - projection.synapses().weights).max() > 0.004


@pytest.mark.parametrize("gap", [-3, -1, 0, 1, 4])
@pytest.mark.parametrize("delay", [1, 5])
def test_one_pair_of_spikes_changes_a_weight_by_the_window(gap, delay):
    net = Network()
    source, target = net.subnet("source", 1), net.subnet("target", 1)
    synapse = net.connect(source, target, OneToOne(0.5), STDP(0.1, 0.2, 2, 3), delay)
    sim = Simulator(net)
    sim.fire_at(source, 10 - delay, 0)
    sim.fire_at(target, 10 + gap, 0)
    sim.run(10 + max(gap, 0))
    assert sim.weights(synapse) == 0.5
    sim.step()
    change = 0.1 * math.exp(-gap / 2) if gap >= 0 else -0.2 * math.exp(gap / 3)
    assert sim.weights(synapse) == pytest.approx(0.5 + change)


def test_an_idle_trace_is_not_visited():
    net = Network()
    cells, reward = net.subnet("cells", 50), net.subnet("reward", 1)
    synapses = net.connect(cells, cells, AllToAll(0), Modulated(STDP(0.1, 0), reward, tau=1000))
    sim = Simulator(net)
    sim.fire_at(cells, [0, 1], [3, 4])
    sim.run(1000)
    assert sim._built.pathways[0]._stamps.max() // 2 < 100
    sim.fire_at(reward, 1000, 0)
    sim.run(2)
    assert sim.weights(synapses).sum() == pytest.approx(0.1 / math.e, rel=1e-5)


@given(st.lists(st.integers(-2, 5), min_size=1, max_size=150), st.integers(1, 150))
def test_the_winners_are_those_with_most_input_and_then_the_first(currents, k):
    net, currents = Network(), np.array(currents)
    cells = Winners(net, "area", len(currents), min(k, len(currents))).cells
    sim = Simulator(net)
    for given_now in (currents, currents[::-1] / 1000, currents * 0):
        sim.drive(cells, given_now)
        best = np.argsort(-given_now, kind="stable")[:k]
        for _ in range(3):
            sim.step()
            assert sim.fired(cells).tolist() == sorted(best[given_now[best] > 0])


def test_equal_parameters_for_each_neuron_are_as_one_for_all():
    numbers = {"threshold": 3, "decay": 1.7, "fatigue": 0.3, "spontaneous": 0.1, "noise": 0.4}
    digests = set()
    for neuron in (FLIF(**numbers), FLIF(**{key: [each] * 99 for key, each in numbers.items()})):
        net = Network()
        net.subnet("cells", 99, neuron)
        sim = Simulator(net)
        sim.run(50)
        digests.add(sim.digest())
    assert len(digests) == 1


def test_a_refractory_neuron_takes_input_and_fires_only_if_forced():
    net = Network()
    cells = net.subnet("cells", 3, FLIF(decay=1, refractory=[0, 5, 5]))
    sim = Simulator(net)
    probe = sim.probe(cells)
    sim.drive(cells, 1)
    sim.fire_at(cells, 5, 2)
    sim.run(12)
    assert np.array(probe.raster()).T.tolist() == [
        [3, 0], [3, 1], [3, 2], [5, 2], [7, 0], [9, 1], [11, 0], [11, 2]
    ]  # fmt: skip


def test_drawn_delays_fill_their_range_and_disturb_no_other_stream():
    def build(delay):
        net = Network(5)
        cells = net.subnet("cells", 40)
        return [net.connect(cells, cells, Random(1, 5), delay=each) for each in (delay, 1)]

    drawn, plain = build((2, 5)), build(1)
    assert set(drawn[0].delay) == {2, 3, 4, 5}
    assert np.array_equal(drawn[0].delay, build((2, 5))[0].delay)
    for one, other in zip(drawn, plain, strict=True):
        assert np.array_equal(one.synapses().targets, other.synapses().targets)


def test_a_file_asks_for_a_rule_of_ones_own_by_name(tmp_path):
    net = Network()
    cells = net.subnet("cells", 2)
    net.connect(cells, cells, AllToAll(1), Busy(0.5))
    Simulator(net).save(tmp_path / "brain")
    with pytest.raises(SaveError, match=r"needs the rule Busy\(rate\).*rules=\[Busy\]"):
        Simulator.load(tmp_path / "brain")
    assert cabot.load(tmp_path / "brain", [Busy]).net.projections[0].learning == Busy(0.5)


def own(**methods):
    return dataclass(frozen=True)(type("Mine", (Rule,), methods))()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda net, a: STDP(0.1, -0.1), "depression must be between 0 and"),
        (lambda net, a: STDP(0.1, 0.1, tau_plus=0), "tau_plus must be above 0"),
        (lambda net, a: Modulated(STDP, a), "expected a rule to modulate"),
        (lambda net, a: Modulated(Modulated(ShortTerm(), a), a), "expected a rule to modulate"),
        (lambda net, a: Modulated(ShortTerm(), "a"), "by must be a subnet or a group"),
        (lambda net, a: Modulated(ShortTerm(), a, a[:0]), "against must have some neurons"),
        (lambda net, a: Modulated(ShortTerm(), a, tau=math.nan), "tau must be between"),
        (lambda net, a: FLIF(decay=[2, 0.5]), "decay must be between 1 and inf, not 0.5"),
        (lambda net, a: FLIF(threshold=[1, math.nan]), "threshold must be between"),
        (lambda net, a: FLIF(threshold=[[1]]), "a flat array of one for each neuron"),
        (lambda net, a: FLIF(threshold=[1, 2], noise=[0]), "2 of threshold, 1 of noise"),
        (lambda net, a: FLIF(refractory=1.5), "refractory must be a whole number"),
        (lambda net, a: FLIF(refractory=[1, -1]), "refractory must be at least 0"),
        (lambda net, a: net.subnet("b", 3, FLIF([1, 2])), "threshold of b must be one value or 3"),
        (lambda net, a: net.subnet("b", 2, FLIF([1, 2])).grow(1), "b cannot grow"),
        (lambda net, a: Winners(net, "b", 5, 6), "k must be at most 5"),
        (lambda net, a: Winners(net, "b", 5, 0), "k must be at least 1"),
    ],
)
def test_a_bad_description_is_refused_with_its_cause(misuse, message):
    net = Network()
    with pytest.raises((TypeError, ValueError), match=message):
        misuse(net, net.subnet("a", 3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"connector": OneToOne(-0.1), "learning": STDP(0, 0)}, "between 0 and 1, not -0.1"),
        ({"connector": OneToOne(1.5), "learning": STDP(0, 0)}, "between 0 and 1, not 1.5"),
        ({"learning": Modulated(ShortTerm(), Network().subnet("a", 1))}, "another network"),
        ({"learning": own()}, "Mine changes no weight"),
        ({"learning": own(on_source=lambda _, s: 1 if s.fired else 0)}, "use np.where"),
        ({"learning": own(on_source=lambda _, s: math.exp(s.weight))}, "np.exp"),
        ({"learning": own(on_source=lambda _, s: np.sin(s.weight))}, "cannot use numpy's sin"),
        ({"learning": own(on_source=lambda _, s: None)}, "return one, not None"),
        ({"learning": own(on_arrival=lambda _, s: s.fired)}, "on_arrival cannot know the 'fired'"),
        ({"learning": own(on_target=lambda _, s: s.source_trace(-1))}, "tau must be above 0"),
        ({"delay": [1, 2]}, "delay must be one value or 3"),
        ({"delay": [1, 0, 2]}, "delay must be at least 1"),
        ({"delay": np.ones(3)}, "delay must be a whole number"),
        ({"delay": (3, 2)}, r"must be \(low, high\)"),
        ({"delay": (1, 2, 3)}, r"must be \(low, high\)"),
        ({"delay": (1, 2), "connector": Pooled(1)}, "share one delay"),
    ],
)
def test_a_bad_connection_is_refused_and_connects_nothing(options, message):
    net = Network()
    cells = net.subnet("a", 3)
    with pytest.raises((TypeError, ValueError), match=message):
        net.connect(cells, cells, **{"connector": OneToOne(1)} | options)
    assert not net.projections
