import math
import threading
import tracemalloc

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


def test_a_spike_arrives_in_the_next_cycle(net, eye, hand):
    sim = Simulator(net)
    sim.clamp(eye[[70, 3]])
    sim.step()
    assert (sim.fired(eye).tolist(), sim.fired(hand).tolist()) == ([3, 70], [])
    sim.clamp(eye, False)
    sim.step()
    assert (sim.fired(eye).tolist(), sim.fired(hand).tolist()) == ([], [3, 70])
    assert sim.fired(hand[[70, 5, 3]]).tolist() == [0, 2]
    assert (sim.cycle, sim.spikes) == (2, 4)


@pytest.mark.parametrize("threads", [1, 2])
def test_spikes_reach_a_subnet_too_large_for_the_cache(threads):
    net = Network(3)
    few, many = net.subnet("few", 100), net.subnet("many", 500_000, FLIF(threshold=100))
    _, targets, _ = net.connect(few, many, Random(0.25, fan_out=500)).synapses()
    with Simulator(net, threads=threads) as sim:
        sim.clamp(few)
        sim.run(2)
        assert np.array_equal(sim.activation(many), np.bincount(targets, minlength=len(many)) / 4)


def test_a_drive_holds_until_replaced_and_outlasts_a_clamp(net, eye):
    sim = Simulator(net)
    sim.drive(eye[:2], [1, -2])
    sim.clamp(eye[0])
    sim.clamp(eye[0], False)
    sim.run(3)
    assert sim.activation(eye[:3]).tolist() == [1.75, -3.5, 0]
    sim.drive(eye, 0)
    sim.step()
    assert sim.activation(eye[:3]).tolist() == [0.875, -1.75, 0]


def test_spontaneous_spikes_come_at_their_rate_and_independently():
    net = Network()
    cells = net.subnet("cells", 1000, FLIF(decay=math.inf, spontaneous=0.03))
    sim = Simulator(net)
    probe = sim.probe(cells)
    sim.run(1000)
    for counts in (probe.counts, np.bincount(probe.raster()[1])):
        assert counts.mean() == pytest.approx(30, rel=0.03)
        assert counts.var() == pytest.approx(30 * 0.97, rel=0.15)


def test_a_probe_records_from_its_making_until_it_is_stopped(net, eye, hand):
    sim = Simulator(net)
    sim.run(5)
    probe = sim.probe(hand[10:14])
    sim.clamp(eye[[11, 13, 50]])
    sim.run(3)
    assert probe.activity.tolist() == [0, 0.5, 0.5]
    assert [each.tolist() for each in probe.raster()] == [[6, 6, 7, 7], [1, 3, 1, 3]]
    probe.clear()
    sim.step()
    probe.stop()
    sim.run(2)
    assert probe.raster()[0].tolist() == [8, 8]


def test_a_watch_counts_the_spikes_of_many_groups(net, eye, hand):
    sim = Simulator(net)
    watch = sim.watch([eye, hand, eye[:0], eye[60:]])
    sim.clamp(eye[50:70])
    sim.step()
    assert watch.counts().tolist() == [20, 0, 0, 10]


@pytest.mark.parametrize(("lesion", "spikes"), [("in", 0), ("in.eye", 0), ("out", 500)])
def test_a_lesioned_subnet_never_fires_even_when_clamped(net, eye, lesion, spikes):
    sim = Simulator(net, lesions=[lesion])
    sim.clamp(eye)
    sim.run(5)
    assert sim.spikes == spikes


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


def test_a_refused_state_changes_nothing(net, eye):
    sim = Simulator(net)
    blank = sim.state()
    sim.drive(eye, 1)
    sim.step()
    with pytest.raises(ValueError, match=r"'fired/out.hand' has index 100"):
        sim.restore(blank | {"fired/out.hand": np.array([100])})
    assert (sim.cycle, sim.activation(eye)[0]) == (1, 1)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda sim, eye: Simulator(eye), "expected a Network"),
        (lambda sim, eye: Simulator(sim.net, lesions=["eye"]), "did you mean 'in.eye'"),
        (lambda sim, eye: Simulator(sim.net, part="ouy"), "did you mean 'out'"),
        (lambda sim, eye: Simulator(sim.net, threads=0), "threads must be at least 1"),
        (lambda sim, eye: Simulator(sim.net, part="out").fired(eye), "not in the part"),
        (lambda sim, eye: sim.run(-1), "cycles must be at least 0"),
        (lambda sim, eye: sim.run(1.5), "cycles must be a whole number"),
        (lambda sim, eye: sim.drive(eye, [1, 2]), "current must be one value or 100"),
        (lambda sim, eye: sim.drive(eye, math.nan), "current must be finite"),
        (lambda sim, eye: sim.drive("in.eye", 1), "expected a subnet"),
        (lambda sim, eye: sim.clamp(eye, [3, 7]), "index the group"),
        (lambda sim, eye: sim.fired(Network().subnet("in.eye", 100)), "not of the network"),
        (lambda sim, eye: sim.fired(eye.grow(1)), "has grown"),
        (lambda sim, eye: sim.weights(sim.net.connect(eye, eye, OneToOne(1))), "made after"),
        (lambda sim, eye: sim.receive(eye, [1]), "runs here"),
        (lambda sim, eye: sim.restore({}), "of another network"),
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
