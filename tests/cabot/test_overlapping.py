"""Projections between the same neurons run as one, and each keeps its own weights."""

import copy

import numpy as np
import pytest
from hypothesis import given, strategies as st

from cabot import AllToAll, Correlational, Network, OneToOne, Pooled, Simulator

GROUPS = st.lists(st.integers(0, 5), min_size=1, max_size=4)
EIGHTHS = st.integers(-8, 8).map(lambda count: count / 8)


def overlapping(rule=None):
    net = Network()
    a, b = net.subnet("a", 2), net.subnet("b", 2)
    return net, net.connect(a, b, AllToAll(3), rule), net.connect(a, b, OneToOne(-1), rule)


def test_setting_one_projection_spares_another():
    net, excite, inhibit = overlapping()
    sim = Simulator(net)
    assert sim.weights(inhibit).tolist() == [-1, -1]
    before = sim.state()
    sim.set_weights(inhibit, [0, -5])
    assert sim.weights(excite).tolist() == [3, 3, 3, 3]
    assert sim.matrix(*net.subnets.values()).toarray().tolist() == [[3, 3], [3, -2]]
    after = sim.state()
    for state, expected in (before, [-1, -1]), (after, [0, -5]):
        sim.restore(state)
        assert sim.weights(inhibit).tolist() == expected
    for keep, expected in (True, [0, -5]), (False, [-1, -1]):
        sim.reset(keep_weights=keep)
        assert sim.weights(inhibit).tolist() == expected


@given(
    st.lists(st.tuples(GROUPS, GROUPS, EIGHTHS, st.none() | EIGHTHS), min_size=1, max_size=4),
    st.sampled_from([AllToAll, Pooled]),
)
def test_set_weights_are_as_if_they_had_been_built(tmp_path, links, connector):
    def build(weights):
        net = Network()
        a, b = net.subnet("a", 6), net.subnet("b", 6)
        for (sources, targets, *_), weight in zip(links, weights, strict=True):
            net.connect(a[sources], b[targets], connector(weight or 2))
        return Simulator(net)

    wanted = [first if second is None else second for *_, first, second in links]
    sim, expected = build([link[2] for link in links]), build(wanted)
    for projection, (*_, second) in zip(sim.net.projections, links, strict=True):
        if second is not None:
            sim.set_weights(projection, second or 2)
    twin = copy.deepcopy(sim)
    for projection, weight in zip(twin.net.projections, wanted, strict=True):
        assert set(twin.weights(projection)) == {weight or 2}
    sim.save(tmp_path / "brain")
    matrices = [
        each.matrix(*each.net.subnets.values()).toarray()
        for each in (sim, Simulator.load(tmp_path / "brain"), expected)
    ]
    assert np.ptp(matrices, axis=0).max() == 0


def test_shares_that_learning_has_mixed_are_refused():
    net, excite, inhibit = overlapping(Correlational())
    sim = Simulator(net)
    assert sim.weights(inhibit).tolist() == [-1, -1]
    sim.clamp(net.subnets["a"])
    sim.run(2)
    for misuse in (lambda: sim.weights(excite), lambda: sim.set_weights(inhibit, 0)):
        with pytest.raises(ValueError, match="learnt as one synapse"):
            misuse()
    with pytest.raises(ValueError, match="cannot be frozen alone"):
        sim.freeze(excite)


def test_only_synapses_of_one_delay_are_shared():
    net = Network()
    a, b = net.subnet("a", 2), net.subnet("b", 2)
    varied = net.connect(a, b, AllToAll(3), delay=[1, 2, 2, 3])
    plain = net.connect(a, b, AllToAll(-1), delay=2)
    sim = Simulator(net)
    sim.set_weights(varied, [4, 5, 6, 7])
    assert (sim.weights(varied).tolist(), set(sim.weights(plain))) == ([4, 5, 6, 7], {-1})
    assert sim.matrix(a, b).toarray().tolist() == [[3, 4], [5, 6]]
    sim.reset()
    assert set(sim.weights(varied)) == {3}
