"""What every back end must do. Each test runs on a `Simulator` and on a real `Cluster`."""

import copy
import io
import math
import pickle
import signal
import warnings
from contextlib import ExitStack

import numpy as np
import pytest

from cabot import (
    FLIF,
    STDP,
    Correlational,
    Modulated,
    Network,
    OneToOne,
    Random,
    Simulator,
    to_brian2,
)
from cabot.circuits import Winners
from cabot.cluster import Cluster, Runtime
from tests.cabot.programs import Busy, assert_same


def network():
    net = Network(1)
    eye, hand = net.subnet("in.eye", 100), net.subnet("out.hand", 100)
    foot = net.subnet("out.foot", 100)
    ear = net.subnet("in.ear", 100, FLIF(fatigue=0.5, recovery=0.2, noise=0.5))
    gut = net.subnet("out.gut", 100, FLIF(spontaneous=0.05))
    net.connect(eye, hand, OneToOne(4))
    net.connect(eye, foot, OneToOne(4), delay=100)
    net.connect(ear, gut, Random(0.5, fan_out=20), Correlational(), delay=3)
    mood = Winners(net, "self.mood", 10, 3, FLIF(np.arange(1, 11), noise=1, refractory=2)).cells
    rewarded = Modulated(STDP(0.02, 0.01), by=mood[::2], against=ear[:9], tau=20)
    net.connect(gut, gut, Random((0, 1), fan_out=5), rewarded, delay=(1, 3))
    net.connect(ear, mood, Random(0.5, fan_out=1), STDP(0.1, 0.1))
    return net


NET = network()
EYE, HAND, FOOT, EAR, GUT, _ = NET.subnets.values()
FIXED, _, PLASTIC, REWARDED, _ = NET.projections


@pytest.fixture(scope="module", params=[Simulator, Cluster])
def shared(request):
    """One for all the tests, since a cluster is slow to start."""
    with ExitStack() as stack:
        if request.param is Cluster:
            stack.enter_context(Runtime(actors=6)).connect()
        sim = stack.enter_context(request.param(NET, profile=True))
        yield sim, sim.state()


@pytest.fixture
def sim(shared):
    sim, blank = shared
    sim.reset()
    assert_same([sim.state()], blank)
    yield sim
    for recorder in sim._recorders:
        recorder.stop()


def listed(arrays):
    return [each.tolist() for each in arrays]


def meddle(sim):
    """Leave something of every kind in the state."""
    sim.drive(EAR, 1)
    sim.clamp(EYE[:9])
    sim.lesion(EYE[:3])
    sim.set_weights(FIXED, 5)
    sim.play(EAR[:50], np.ones((40, 1)))
    sim.fire_at(EYE, [15, 30], [50, 60])
    sim.run(20)
    sim.freeze(PLASTIC)
    sim.lesions = ["out.hand"]


def test_a_cluster_offers_every_call_of_a_simulator(sim):
    offered = {name for name in dir(Simulator) if not name.startswith("_")}
    assert offered <= set(dir(sim))
    synapses = 2300 + len(REWARDED.delay)
    assert (sim.neurons, sim.synapses, sim.threads, sim.part) == (510, synapses, 1, None)


def test_a_spike_arrives_after_its_delay(sim):
    hand, foot = sim.probe(HAND), sim.probe(FOOT)
    sim.clamp(EYE[[70, 3]])
    sim.step()
    assert sim.fired(EYE[[70, 5, 3]]).tolist() == [0, 2]
    sim.clamp(EYE, False)
    sim.run(250)
    assert listed(hand.raster()) == [[1, 1], [3, 70]]
    assert listed(foot.raster()) == [[100, 100], [3, 70]]


def test_a_drive_holds_until_replaced_and_outlasts_a_clamp(sim):
    sim.drive(EYE[:2], [1, -2])
    sim.clamp(EYE[0])
    sim.clamp(EYE[0], False)
    sim.run(3)
    assert sim.activation(EYE[:3]).tolist() == [1.75, -3.5, 0]
    sim.drive(EYE, 0)
    sim.step()
    assert sim.activation(EYE[:3]).tolist() == [0.875, -1.75, 0]


def test_played_currents_add_to_the_drive_until_they_run_out(sim):
    sim.run(2)
    currents = np.array([[1.0, 0], [0, -2]])
    sim.drive(EYE[5], 0.5)
    sim.play(EYE[[5, 1]], currents)
    currents[:] = 99
    trace = sim.trace(EYE[[5, 1]], "activation")
    sim.run(3)
    assert trace.cycles.tolist() == [2, 3, 4]
    assert trace.values.tolist() == [[1.5, 0], [1.25, -2], [1.125, -1]]


def test_a_raster_can_be_fired_again(sim):
    heard, seen = sim.probe(EAR), sim.probe(EYE[::-1])
    sim.run(50)
    raster = heard.raster()
    sim.reset()
    seen.clear()
    sim.fire_at(EYE[::-1], *raster)
    sim.run(60)
    assert len(raster[0]) > 50
    assert listed(seen.raster()) == listed(raster)


def test_a_lesioned_neuron_never_fires_until_it_is_healed(sim):
    sim.clamp(EYE[:4])
    sim.step()
    sim.lesion(EYE[1:3])
    sim.fire_at(EYE, 1, 2)
    sim.step()
    assert listed([sim.fired(EYE), sim.fired(HAND)]) == [[0, 3], [0, 1, 2, 3]]
    sim.heal(EYE[2])
    sim.step()
    assert sim.fired(EYE).tolist() == [0, 2, 3]
    assert sim.lesioned(EYE[:3]).tolist() == [False, True, False]


def test_lesions_can_be_assigned_and_healed_in_part(sim):
    sim.clamp(EYE)
    sim.lesions = ["in", "out.gut", "self"]
    sim.run(5)
    assert (sim.spikes, sim.lesions) == (0, ["in.ear", "in.eye", "out.gut", "self.mood"])
    assert sim.lesioned(EYE).all()
    sim.heal(EYE[7])
    sim.step()
    assert (sim.fired(EYE).tolist(), sim.lesions) == ([7], ["in.ear", "out.gut", "self.mood"])


def test_set_weights_are_read_back_and_delivered(sim):
    sim.clamp(EYE)
    sim.run(20)
    sim.set_weights(FIXED, np.arange(100) / 100)
    sim.set_weights(PLASTIC, 0.25)
    assert set(sim.weights(PLASTIC)) == {0.25}
    sim.step()
    assert sim.activation(HAND) == pytest.approx(np.arange(100) / 100)
    assert sim.matrix(EYE[50], HAND).sum() == 0.5
    assert set(FIXED.synapses().weights) == {4}


def test_a_frozen_projection_rests_while_another_learns_from_a_third_part(sim):
    local, changes = Simulator(NET), []
    for act in ("freeze", "thaw"):
        before = [sim.weights(each) for each in (REWARDED, PLASTIC)]
        for each in (sim, local):
            getattr(each, act)(REWARDED)
            each.run(50)
        after = [sim.weights(each) for each in (REWARDED, PLASTIC)]
        changes += [(old != new).any() for old, new in zip(before, after, strict=True)]
    assert changes == [False, True, True, True]
    assert_same([sim.state()], local.state())


def test_a_rule_of_ones_own_runs_wherever_the_network_does(sim):
    net = Network()
    cells = net.subnet("cells", 20, FLIF(spontaneous=0.1))
    net.connect(cells, cells, Random(1, fan_out=5), Busy())
    with type(sim)(net) as other, Simulator(net) as local:
        for each in (other, local):
            each.run(40)
        assert_same([other.state()], local.state())


def test_traces_hold_what_could_have_been_read_and_change_nothing(sim):
    plain, expected = Simulator(NET), []
    for _ in range(4):
        plain.run(5)
        expected.append((plain.weights(PLASTIC), plain.fatigue(EAR)))
    traces = sim.trace(PLASTIC, "weights", every=5), sim.trace(EAR, "fatigue", every=5)
    assert traces[0].values.shape == (0, 2000)
    sim.run(20)
    for trace, rows in zip(traces, zip(*expected, strict=True), strict=True):
        assert trace.cycles.tolist() == [4, 9, 14, 19]
        assert np.array_equal(trace.values, rows)
        assert np.ptp(trace.values, axis=0).any()
    assert sim.digest() == plain.digest()


def test_a_probe_records_from_its_making_until_it_is_stopped(sim):
    sim.run(5)
    probe = sim.probe(HAND[10:14])
    sim.clamp(EYE[[11, 13, 50]])
    sim.run(3)
    assert probe.activity.tolist() == [0, 0.5, 0.5]
    assert listed(probe.raster()) == [[6, 6, 7, 7], [1, 3, 1, 3]]
    probe.clear()
    sim.step()
    probe.stop()
    sim.run(2)
    assert (probe.start, probe.raster()[0].tolist()) == (8, [8, 8])


def test_recorders_follow_the_clock_back_and_forth(sim):
    sim.run(7)
    later, recorders = sim.state(), (sim.probe(EYE), sim.trace(EYE, "fatigue"))
    sim.step()
    sim.reset()
    sim.run(2)
    sim.restore(later)
    sim.step()
    assert listed(each.cycles for each in recorders) == [[7, 0, 1, 7]] * 2


def test_each_watch_counts_its_own_groups(sim):
    first, second = sim.watch([EYE, HAND, EYE[:0], EYE[60:]]), sim.watch(HAND[:55])
    sim.clamp(EYE[50:70])
    sim.step()
    assert listed([first.counts(), second.counts()]) == [[20, 0, 0, 10], [0]]
    sim.step()
    assert listed([first.counts(), second.counts()]) == [[20, 20, 0, 10], [5]]


def test_a_profile_reads_as_numbers_and_as_pairs(sim):
    sim.run(50)
    assert list(sim.profile()) == NET.parts
    for timing in sim.profile().values():
        computing, waiting = timing
        assert 0 < timing == computing == timing.computing
        assert 0 < waiting == timing.waiting


def test_a_reset_may_keep_the_weights(sim):
    meddle(sim)
    learnt = sim.weights(PLASTIC)
    sim.reset(keep_weights=True)
    assert (sim.cycle, sim.spikes, sim.lesions, sim.lesioned(EYE).any()) == (0, 0, [], False)
    assert np.array_equal(sim.weights(PLASTIC), learnt)
    assert np.ptp(learnt) > 0
    assert set(sim.weights(FIXED)) == {5}


def test_an_export_is_that_of_a_local_run(sim, tmp_path):
    folders = tmp_path / "ours", tmp_path / "local"
    for each, folder in zip([sim, Simulator(NET)], folders, strict=True):
        meddle(each)
        to_brian2(each, folder)
    with np.load(folders[0] / "arrays.npz") as ours, np.load(folders[1] / "arrays.npz") as local:
        assert len(local["in_flight/axon"]) > 100
        assert_same([ours], local)  # which includes the checksum of model.py


@pytest.mark.slow
def test_a_saved_run_goes_on_as_a_local_one_does(sim, tmp_path):
    local = Simulator(NET)
    for each in (local, sim):
        meddle(each)
    sim.save(tmp_path / "brain")
    with type(sim).load(tmp_path / "brain") as loaded:
        for each in (local, loaded):
            each.run(120)
        assert_same([loaded.state()], local.state())


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
@pytest.mark.slow
def test_a_copy_takes_its_recorders_and_watches_along(sim, clone):
    watch, probe, trace = sim.watch(EAR), sim.probe(EAR), sim.trace(EAR, "activation")
    meddle(sim)
    before = sim.state(), watch.counts()
    its_watch, its_probe, its_trace, twin = clone((watch, probe, trace, sim))
    with twin:
        twin.run(30)
        assert_same([sim.state()], before[0])
        assert watch.counts() == before[1] != its_watch.counts()
        sim.run(30)
        assert_same([twin.state()], sim.state())
        assert its_watch.counts() == watch.counts()
    assert listed(its_probe.raster()) == listed(probe.raster())
    assert np.array_equal(its_trace.values, trace.values)


@pytest.mark.parametrize("recorded", [False, True])
def test_a_run_that_ctrl_c_stops_again_and_again_is_the_same_run(sim, recorded):
    plain = Simulator(NET)
    probes = [each.probe(GUT) for each in (sim, plain) if recorded]
    alarm = signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    ctrl_c = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for turn in range(20):
            with pytest.raises(KeyboardInterrupt):  # noqa: PT012
                signal.setitimer(signal.ITIMER_REAL, 0.002 + turn / 7000)
                sim.run(10**9)
    finally:
        signal.signal(signal.SIGALRM, alarm)
        assert signal.signal(signal.SIGINT, ctrl_c) is signal.default_int_handler
    plain.run(sim.cycle)
    assert sim.digest() == plain.digest()
    if recorded:
        assert listed(probes[0].raster()) == listed(probes[1].raster())


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_drawn_only_on_a_terminal(sim, monkeypatch, terminal):
    class Errors(io.StringIO):
        def isatty(self):
            return terminal

    monkeypatch.setattr("sys.stderr", errors := Errors())
    sim.run(300, progress=True)
    assert sim.cycle == 300
    assert "300/300" in errors.getvalue() if terminal else not errors.getvalue()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda sim: sim.run(-1), "cycles must be at least 0"),
        (lambda sim: setattr(sim, "learning", "off"), "learning must be True or False"),
        (lambda sim: setattr(sim, "learning", 0.01), "learning must be True or False"),
        (lambda sim: setattr(sim, "learning", {"in": False}), "learning must be True or False"),
        (lambda sim: setattr(sim, "lesions", {"in": False}), "expected a list of parts"),
        (lambda sim: sim.reset(keep_weights=[FIXED]), "keep_weights must be True or False"),
        (lambda sim: sim.run(1.5), "cycles must be a whole number"),
        (lambda sim: sim.drive(EYE, [1, 2]), "current must be one value or 100"),
        (lambda sim: sim.drive(EYE, math.nan), "current must be finite"),
        (lambda sim: sim.drive("in.eye", 1), "expected a subnet"),
        (lambda sim: sim.clamp(EYE, [3, 7]), "index the group"),
        (lambda sim: sim.fired(network().subnets["in.eye"]), "not of the network"),
        (lambda sim: sim.lesion("in.eye"), "expected a subnet"),
        (lambda sim: sim.heal(None), "expected a subnet"),
        (lambda sim: setattr(sim, "lesions", ["out", "eye"]), "did you mean 'in.eye'"),
        (lambda sim: sim.lesions.append("out"), "assign the whole list"),
        (lambda sim: sim.play(EYE, np.ones(100)), "a row for each cycle"),
        (lambda sim: sim.play(EYE, np.ones((100, 3))), "each of 100 neurons"),
        (lambda sim: sim.play(EYE[0], [[1], [math.inf]]), "currents must be finite"),
        (lambda sim: sim.fire_at(EYE, [9, 2], [0, 0]), "cycle 2 is past: the next cycle is 3"),
        (lambda sim: sim.fire_at(EYE, [9], [0, 1]), "1 cycles but 2 neurons"),
        (lambda sim: sim.fire_at(EYE[:5], [9], [5]), "outside the range 0 to 4"),
        (lambda sim: sim.fire_at(EYE, [9.5], [5]), "cycles must be whole"),
        (lambda sim: sim.set_weights(PLASTIC, [1, 2]), "one value or 2000"),
        (lambda sim: sim.set_weights(FIXED, math.nan), "must be finite"),
        (lambda sim: sim.set_weights(REWARDED, -1), "a weight must be between 0 and 1"),
        (lambda sim: sim.freeze(FIXED), "has no learning rule"),
        (lambda sim: sim.thaw(EYE), "expected a projection"),
        (lambda sim: sim.set_weights(EYE, 1), "expected a projection"),
        (lambda sim: sim.trace(EYE, "fatige"), "did you mean 'fatigue'"),
        (lambda sim: sim.trace(EYE, "weights"), "expected a projection"),
        (lambda sim: sim.trace(FIXED, "fatigue"), "expected a subnet"),
        (lambda sim: sim.trace(EYE, "fatigue", every=0), "every must be at least 1"),
        (lambda sim: sim.watch([EYE, 3]), "expected a subnet"),
        (lambda sim: sim.receive(EYE, [1]), "runs here"),
        (lambda sim: sim.restore({}), "of another network"),
        (lambda sim: sim.restore(None), "expected what"),
        (lambda sim: sim.restore(sim.state() | {"fired/out.hand": np.array([100])}), "index 100"),
        (lambda sim: sim.restore(sim.state() | {"forced_cycles/in.eye": [9]}), "timed input"),
    ],
)
def test_misuse_is_refused_with_its_cause_and_changes_nothing(sim, misuse, message):
    sim.run(3)
    before = sim.state()
    with pytest.raises((TypeError, ValueError), match=message):
        misuse(sim)
    assert_same([sim.state()], before)


def test_an_assignment_that_would_do_nothing_is_not_silent(sim):
    for name in ("threads", "cycle", "net", "neurons"):
        with pytest.raises(AttributeError):
            setattr(sim, name, 2)
    for name in ("lesion", "learnig", "weights"):
        with pytest.warns(UserWarning, match=f"assigning to '{name}' does not change"):
            setattr(sim, name, False)
        delattr(sim, name)
    with warnings.catch_warnings(action="error"):
        sim.my_own_note = 1
