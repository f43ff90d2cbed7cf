import math
import threading
import tracemalloc
import warnings

import numpy as np
import pytest

from cabot import FLIF, Compensatory, Correlational, Network, OneToOne, Random, Simulator


@pytest.fixture
def net():
    net = Network(1)
    eye, hand = net.subnet("in.eye", 100), net.subnet("out.hand", 100)
    net.connect(eye, hand, OneToOne(4))
    return net


@pytest.fixture
def eye(net):
    return net.subnets["in.eye"]


@pytest.fixture
def hand(net):
    return net.subnets["out.hand"]


def busy_network(neurons=3000, rule=None):
    net = Network(2)
    cells = net.subnet("cells", neurons, FLIF(fatigue=1, recovery=0.2, spontaneous=0.05))
    net.connect(cells, cells, Random((-0.5, 1), fan_out=60), rule)
    return net


@pytest.mark.parametrize("threads", [1, 2])
def test_spikes_reach_a_subnet_too_large_for_the_cache(threads):
    net = Network(3)
    few, many = net.subnet("few", 100), net.subnet("many", 500_000, FLIF(threshold=100))
    _, targets, _ = net.connect(few, many, Random(0.25, fan_out=500)).synapses()
    with Simulator(net, threads=threads) as sim:
        sim.clamp(few)
        sim.run(2)
        assert np.array_equal(sim.activation(many), np.bincount(targets, minlength=len(many)) / 4)


def test_spontaneous_spikes_come_at_their_rate_and_independently():
    net = Network()
    cells = net.subnet("cells", 1000, FLIF(decay=math.inf, spontaneous=0.03))
    sim = Simulator(net)
    probe = sim.probe(cells)
    sim.run(1000)
    for counts in (probe.counts, np.bincount(probe.raster()[1])):
        assert counts.mean() == pytest.approx(30, rel=0.03)
        assert counts.var() == pytest.approx(30 * 0.97, rel=0.15)


def test_the_digest_tells_which_neuron_fired_when(net, eye):
    def digest(neuron, cycle):
        sim = Simulator(net, lesions=["out"])
        for now in range(3):
            sim.clamp(eye[neuron], now == cycle)
            sim.step()
        return sim.digest()

    assert digest(0, 0) == digest(0, 0)
    assert len({digest(0, 0), digest(0, 1), digest(1, 0)}) == 3


@pytest.mark.parametrize("rule", [None, Correlational(), Compensatory(saturation=10)])
def test_threads_share_a_long_run_without_changing_it_and_then_end(rule):
    net, before = busy_network(rule=rule), threading.active_count()
    alone = Simulator(net)
    alone.run(200)
    with Simulator(net, threads=3) as shared:
        shared.run(200)
        assert threading.active_count() == before + 2
    assert shared.digest() == alone.digest()
    assert np.array_equal(*(sim.weights(net.projections[0]) for sim in (alone, shared)))
    assert threading.active_count() == before


def test_ctrl_c_as_the_threads_set_out_leaves_none_waiting(monkeypatch):
    net = busy_network()
    alone, shared = Simulator(net), Simulator(net, threads=3)
    execute = shared._built._threads._execute

    def interrupted(cycles, stages, thread, *span):
        if thread == 0:
            raise KeyboardInterrupt
        execute(cycles, stages, thread, *span)

    with monkeypatch.context() as patch:
        patch.setattr(shared._built._threads, "_execute", interrupted)
        with pytest.raises(KeyboardInterrupt):
            shared.run(10)
    for sim in (alone, shared):
        with sim:
            sim.run(10)
    assert shared.digest() == alone.digest()


@pytest.mark.parametrize("rule", [None, Correlational()])
def test_a_running_synapse_takes_at_most_ten_bytes(rule):
    Simulator(Network())  # loads the kernels
    tracemalloc.start()
    try:
        sim = Simulator(busy_network(20_000, rule))
        sim.run(5)
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held / sim.synapses <= 10


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda sim, eye: Simulator(eye), "expected a Network"),
        (lambda sim, eye: Simulator(sim.net, lesions=["eye"]), "did you mean 'in.eye'"),
        (lambda sim, eye: Simulator(sim.net, part="ouy"), "did you mean 'out'"),
        (lambda sim, eye: Simulator(sim.net, threads=0), "threads must be at least 1"),
        (lambda sim, eye: Simulator(sim.net, part="out").fired(eye), "not in the part"),
        (lambda sim, eye: sim.profile(), "profile=True"),
        (lambda sim, eye: [sim.close(), sim.step()], "closed"),
    ],
)
def test_misuse_is_refused_with_its_cause(net, eye, misuse, message):
    with pytest.raises((RuntimeError, TypeError, ValueError), match=message):
        misuse(Simulator(net), eye)


@pytest.mark.parametrize("spikes", [[100], [-1], [2, 1], [1, 1], [0.5], [[1]], [2**63]])
def test_bad_spikes_from_elsewhere_never_reach_a_kernel(net, eye, hand, spikes):
    sim = Simulator(net, part="out")
    sim.receive(eye, [4])
    with pytest.raises(ValueError, match="rising indices below 100"):
        sim.receive(eye, spikes)
    sim.step()
    assert sim.fired(hand).tolist() == [4]


@pytest.mark.parametrize(
    "change",
    [
        lambda net, eye: net.connect(eye, eye, OneToOne(1)),
        lambda net, eye: net.subnet("more", 1),
        lambda net, eye: net.set_noise(0.1, "in"),
        lambda net, eye: eye.grow(1),
        lambda net, eye: setattr(eye, "neuron", FLIF(threshold=1)),
        lambda net, eye: setattr(net, "seed", 5),
        lambda net, eye: setattr(net.projections[0], "learning", Correlational()),
    ],
)
def test_changing_a_network_warns_only_while_a_simulator_has_built_it(net, eye, change):
    with Simulator(net), pytest.warns(UserWarning, match="already built"):
        change(net, eye)
    net.subnets.pop("more", None)
    Simulator(net)  # and dropped
    with warnings.catch_warnings(action="error"):
        change(net, eye)


@pytest.mark.filterwarnings("ignore:.*already built")
def test_what_was_added_after_the_build_is_refused(net, eye):
    sim = Simulator(net)
    with pytest.raises(ValueError, match="made after"):
        sim.weights(net.connect(eye, eye, OneToOne(1)))
    with pytest.raises(ValueError, match="has grown"):
        sim.fired(eye.grow(1))
