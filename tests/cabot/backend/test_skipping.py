"""Blocks that sleep or are deferred end as they would have if every cycle had been computed."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from cabot import FLIF, Explicit, Modulated, Network, Pooled, Simulator
from cabot.circuits import Circuit
from tests.cabot.programs import NAMES, TIMED, assert_same, events, perform, rules

CYCLES = 200
neurons = st.builds(
    FLIF,
    decay=st.sampled_from([1, 1.5, 2, 2, math.inf, math.inf]),
    fatigue=st.sampled_from([0, 0.25]),
    recovery=st.just(3),
    refractory=st.sampled_from([0, 0, 0, 2]),
    noise=st.sampled_from([0, 0, 0.02, 0.05, 0.2]),
)
names = st.sampled_from(NAMES)
routes = st.tuples(
    names, names, st.just("pooled") | st.just(TIMED) | rules, st.sampled_from([1, 2, 9])
)


@st.composite
def rhythmic_networks(draw):
    """Local links between subnets of several blocks, under a ring that has no end."""
    net = Network(draw(st.integers(0, 2**32)))
    rng, phases = net.rng("test"), draw(st.sampled_from([8, 8, 4, 3]))
    ring = net.subnet("a.ring", phases, FLIF(decay=math.inf))
    net.connect(ring, ring, Explicit(np.arange(phases), np.roll(np.arange(phases), 1), 4))
    for name in NAMES:
        subnet = net.subnet(name, draw(st.sampled_from([64, 300, 521])), draw(neurons))
        for first in range(0, subnet.size * draw(st.booleans()), 48):
            net.connect(ring, subnet[first : first + 40], Pooled(rng.normal(-1, 3), phases))
    for source, target, rule, delay in draw(st.lists(routes, min_size=2, max_size=6)):
        source, target = net.subnets[source], net.subnets[target]
        if rule is TIMED and draw(st.booleans()):
            rule = Modulated(rule, net.subnets["b"][:40], tau=30)
        for _ in range(6):
            ends = [g[rng.integers(g.size) :][: rng.integers(1, 150)] for g in (source, target)]
            if rule == "pooled":
                net.connect(*ends, Pooled(rng.normal(0.1, 0.2)), delay=delay)
            else:
                pairs = np.unique(rng.integers([len(end) for end in ends], size=(60, 2)), axis=0)
                net.connect(*ends, Explicit(*pairs.T, rng.random(len(pairs)) * 2), rule, delay)
    return net


def rare_events(net, cycle):
    """Long quiet spells, in which a few neurons are disturbed now and then."""
    rng = net.rng(f"rare events {cycle}")
    if cycle == 0:
        yield "fire_at", net.subnets["a.ring"], 0, 0
    if cycle in (150, 151):
        for event in events(net, cycle):
            if event[0] not in ("set_weights", "freeze", "thaw"):
                yield event
    if rng.random() < 0.04:
        subnet = net.subnets[NAMES[rng.integers(3)]]
        some = subnet[rng.integers(subnet.size) :][:30]
        yield [
            ("drive", some, rng.uniform(-1, 4)),
            ("fire_at", some, cycle, np.arange(len(some))),
            ("lesion", some[::3]),
        ][rng.integers(3)]


@settings(max_examples=40)
@given(rhythmic_networks(), st.integers(1, 2), st.integers(0, CYCLES))
def test_skipping_changes_no_spike_and_no_state(net, threads, pause):
    lazy, eager = Simulator(net, threads=threads), Simulator(net)
    eager._built.subnets["leeway"] = eager._built.subnets["memoryless"] = 0
    for cycle in range(CYCLES):
        if cycle == pause:
            with lazy as original:
                lazy = copy.deepcopy(original, {id(each): each for each in shared_by_copies(net)})
        if cycle == CYCLES - pause:
            for sim in (lazy, eager):
                sim.finish_learning()
            assert_same([lazy.state()], eager.state())
        for population in eager._built.own.values():
            eager._built.input_changed(population)
        eager._built.weights_changed()
        for sim in (lazy, eager):
            for event in rare_events(net, cycle):
                perform(sim, *event)
            sim.step()
    with lazy, eager:
        assert_same([lazy.state()], eager.state())


def shared_by_copies(net):
    return [net, *net.subnets.values(), *net.projections]


@pytest.mark.parametrize("noise", [0, 0.05])
def test_idle_assemblies_are_not_computed(noise):
    net = Network()
    circuit = Circuit(net, "memory", size=32)
    latches = [circuit.latch("thoughts") for _ in range(40)]
    net.set_noise(noise)
    with Simulator(net) as sim:
        sim.fire_at(latches[7].cells, 20, range(32))
        sim.run(200)
        assert len(sim.fired(latches[7].cells)) == 28
        awake = sim._built.own["memory.thoughts"]._awake
        assert awake.nonzero()[0].tolist() == ([3] if noise else [])
