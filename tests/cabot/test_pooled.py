"""Pooled synapses act as the all-to-all ones that they stand for."""

import copy

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot import FLIF, AllToAll, Correlational, Network, Pooled, Simulator

SIZE = 150
GROUPS = st.one_of(
    st.builds(slice, st.integers(0, SIZE), st.integers(0, SIZE)),
    st.lists(st.integers(0, SIZE - 1), max_size=12),
)
# Eighths add up exactly, in whatever order.
LINKS = st.lists(
    st.tuples(GROUPS, GROUPS, st.integers(-8, 8), st.integers(1, 3), st.integers(1, 4)), max_size=8
)


def network(links, pooled):
    net = Network(seed=3)
    source = net.subnet("a.cells", SIZE, FLIF(spontaneous=0.2))
    target = net.subnet("b.cells", SIZE, FLIF(fatigue=1, recovery=1))
    for senders, receivers, eighths, pools, delay in links:
        ends = source[senders], target[receivers]
        if pooled:
            net.connect(*ends, Pooled(eighths / 8, pools), delay=delay)
            continue
        for n in range(pools):
            parts = (g[n * len(g) // pools : (n + 1) * len(g) // pools] for g in ends)
            net.connect(*parts, AllToAll(eighths / 8), delay=delay)
    return net, source, target


@given(links=LINKS, threads=st.integers(1, 2))
def test_they_give_the_spikes_and_weights_of_all_to_all_synapses(links, threads):
    results = []
    for pooled in (True, False):
        net, source, target = network(links, pooled)
        with Simulator(net, threads=threads) as sim:
            sim.run(30)
            weights = sim.matrix(source, target).toarray().tolist()
            results.append((sim.digest(), sim.activation(target).tolist(), weights))
    assert results[0] == results[1]


@given(links=LINKS)
def test_spikes_in_flight_survive_a_save_a_copy_and_a_reset(links, tmp_path_factory):
    path = tmp_path_factory.mktemp("pooled") / "net.brain"
    net, _, target = network(links, pooled=True)
    with Simulator(net) as sim:
        sim.run(13)
        sim.save(path)
        with Simulator.load(path) as loaded, copy.deepcopy(sim) as twin:
            assert loaded.synapses == sim.synapses
            for each in (sim, loaded, twin):
                each.run(13)
            assert loaded.digest() == twin.digest() == sim.digest()
            before = sim.activation(target)
            assert np.array_equal(loaded.activation(loaded.net.subnets["b.cells"]), before)
        sim.reset()
        sim.run(26)
        assert np.array_equal(sim.activation(target), before)


def test_they_share_one_weight_and_cannot_learn():
    net = Network()
    source, target = net.subnet("source", 3), net.subnet("target", 2, FLIF(threshold=100))
    with pytest.raises(ValueError, match="cannot learn"):
        net.connect(source, target, Pooled(1), Correlational())
    projection = net.connect(source, target, Pooled(1))
    with Simulator(net) as sim:
        assert sim.synapses == 6
        with pytest.raises(ValueError, match="one number"):
            sim.set_weights(projection, range(6))
        sim.set_weights(projection, 2)
        assert sim.weights(projection).tolist() == [2] * 6
        sim.clamp(source)
        sim.run(2)
        assert sim.activation(target).tolist() == [6, 6]
