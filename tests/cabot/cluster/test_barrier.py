"""Parts that trade bundles behave exactly as one simulator does."""

import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from cabot import FLIF, Correlational, Network, Random, Simulator
from cabot.cluster import ClusterError, PartLost
from cabot.cluster.board.layout import DEPTH
from cabot.cluster.transport.messages import LAUNCHER, Kind
from cabot.cluster.worker import LEAD
from tests.cabot.cluster.rig import PARTS, exercise, local_digest, network
from tests.cabot.programs import assert_same, events, noisy_networks, perform


@pytest.mark.parametrize("watched", [[], ["hand.palm"], ["hand.palm", "eye.cells", "ear"]])
def test_the_spikes_are_the_local_ones_whatever_is_watched(in_threads, watched):
    sim = in_threads(network())
    sim.watch(sim.net.subnets[name] for name in watched)
    assert exercise(sim) == local_digest()


def test_the_digest_depends_on_the_bundles():
    net = network()
    net.projections.pop()
    assert exercise(Simulator(net)) != local_digest()


@settings(max_examples=12)
@given(
    links=st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.booleans()), max_size=7),
    runs=st.lists(st.integers(0, 100), max_size=4),
    lesions=st.sets(st.sampled_from(["p0", "p3"]), max_size=1),
)
def test_any_network_of_parts_gives_the_local_state(in_threads, links, runs, lesions):
    net = Network(seed=len(links))
    cells = [net.subnet(f"p{i}", 40, FLIF(spontaneous=0.1)) for i in range(4)]
    for i, (source, target, plastic) in enumerate(links):
        rule = Correlational() if plastic else None
        net.connect(cells[source][i:], cells[target], Random(1.0, fan_out=12), rule)
    sims = Simulator(net, lesions), in_threads(net, lesions=lesions)
    for sim in sims:
        for cycles in runs:
            sim.drive(cells[cycles % 4][:20], cycles / 20)
            sim.learning = cycles % 3 > 0
            sim.run(cycles)
    assert_same([sims[0].state()], sims[1].state())


@settings(max_examples=10)
@given(net=noisy_networks, keep=st.booleans())
def test_any_experiment_gives_the_local_state(in_threads, net, keep):
    states = []
    for sim in (Simulator(net), in_threads(net)):
        for turn in range(30):
            if turn == 20:
                sim.reset(keep_weights=keep)
            for event in events(net, sim.cycle):
                perform(sim, *event)
            sim.run(turn % 3 + 1)
        states.append(sim.state())
    assert_same(states[:1], states[1])


def test_everything_that_can_be_read_is_the_same(in_threads):
    net = network()
    eye, palm = net.subnets["eye.cells"], net.subnets["hand.palm"][200:20:-3]

    def readings(sim):
        sim.run(3)
        probe = sim.probe(palm)
        exercise(sim, 10)
        probe.stop()
        sim.run(3)
        return [
            *(sim.weights(projection) for projection in net.projections),
            sim.matrix(eye[5:], palm).toarray(),
            *probe.raster(),
            *(read(group) for group in (eye, palm) for read in (sim.fired, sim.activation)),
            sim.fatigue(palm),
            np.array([sim.spikes, sim.cycle, sim.neurons]),
        ]

    for local, remote in zip(readings(Simulator(net)), readings(in_threads(net)), strict=True):
        assert local.any()
        np.testing.assert_array_equal(local, remote, strict=True)


def test_a_state_moves_either_way_between_one_process_and_several(in_threads):
    local, remote = Simulator(network()), in_threads(network())
    exercise(local)
    remote.run(7)
    remote.restore(local.state())
    assert exercise(remote) == local_digest(times=2)
    local.restore(remote.state())
    assert exercise(local) == local_digest(times=3)


def test_a_state_that_one_part_refuses_changes_no_part(in_threads):
    sim = in_threads(network())
    wrong = sim.state() | {"activation/ear": np.zeros(3, np.float32)}
    exercise(sim)
    with pytest.raises(ValueError, match=r"activation/ear.*another network"):
        sim.restore(wrong)
    assert exercise(sim) == local_digest(times=2)


def test_more_input_than_one_message_holds_is_sent_in_several(in_threads):
    sim = in_threads(network())
    eye = sim.net.subnets["eye.cells"]
    for step in range(3000):
        sim.drive(eye, np.full(eye.size, step))
    assert set(sim.state()["drive/eye.cells"]) == {2999}


def test_one_picture_for_many_sheets_is_sent_once(in_threads):
    net = Network()
    sheets = [net.subnet(f"eye.{n}", 2500)[:] for n in range(26)]
    sim, picture, sizes = in_threads(net), np.linspace(0, 1, 2500, dtype=np.float32), []
    post = sim.transports[LAUNCHER].post
    sim.transports[LAUNCHER].post = lambda to, data: (sizes.append(len(data)), post(to, data))
    for sheet in sheets:
        sim.drive(sheet, picture)
    sim.step()
    assert picture.nbytes < sum(sizes) < 1.2 * picture.nbytes
    picture[0] = 5
    sim.drive(sheets[0], picture)
    assert [sim.state()[f"drive/eye.{n}"][[0, -1]].tolist() for n in (0, 25)] == [[5, 1], [0, 1]]


@pytest.mark.parametrize("in_threads", ["board"], indirect=True)
def test_on_a_board_a_part_runs_ahead_of_a_slow_reader_until_its_slots_are_full(in_threads):
    sim, go_on = in_threads(network()), threading.Event()
    sim.run(500)
    sim.digest()  # which waits for every part
    step = sim.sims["hand"].step
    sim.sims["hand"].step = lambda: (go_on.wait(30), step())
    sim._coordinator._lead, sim._coordinator._batch = 0, LEAD
    sim.run(2 * DEPTH)
    deadline = time.monotonic() + 30
    while sim.sims["ear"].cycle < 500 + DEPTH - 1 and time.monotonic() < deadline:
        time.sleep(0.01)
    ahead = sim.sims["ear"].cycle - sim.sims["hand"].cycle
    go_on.set()
    assert ahead == DEPTH - 1
    local = Simulator(network())
    local.run(500 + 2 * DEPTH)
    assert sim.digest() == local.digest()


def test_a_request_that_fails_between_cycles_is_reported(in_threads):
    sim = in_threads(network())
    sim._coordinator.queue("ear", ["nonsense"])
    with pytest.raises(PartLost, match=r"^ear could not carry out a command"):
        sim.run(200)


def test_only_the_neurons_that_project_to_a_part_are_sent_to_it(in_threads):
    net = Network()
    source, target = net.subnet("source", 1000), net.subnet("target", 10)
    net.connect(source[:5], target, Random(1.0, fan_out=2))
    sim = in_threads(net)
    sim.clamp(source)
    sim.run(100)
    assert 100 * 5 * 4 < sim.traffic()["source"] < 100 * 50
    assert sim.traffic()["target"] == 0


@pytest.fixture
def short_ping(monkeypatch):
    monkeypatch.setattr("cabot.cluster.coordinator.PING_SECONDS", 0.4)


@pytest.mark.usefixtures("short_ping")
@pytest.mark.parametrize("part", PARTS)
def test_a_frozen_part_is_named_and_not_those_that_wait_for_it(in_threads, part):
    sim, thaw = in_threads(network()), threading.Event()
    sim._coordinator._deadline = 0.3
    sim.sims[part].step = thaw.wait
    with pytest.raises(PartLost, match=f"^{part} is frozen or cut off: no answer in 0.3 s$"):
        sim.run(1000)
    with pytest.raises(ClusterError, match="restart from a state"):
        sim.step()
    thaw.set()


@pytest.mark.parametrize(
    ("in_threads", "sender", "name"),
    [
        ("messages", "ear", "ear"),
        ("messages", LAUNCHER, "the launcher"),
        ("board", LAUNCHER, "the launcher"),
    ],
    indirect=["in_threads"],
)
@pytest.mark.usefixtures("short_ping")
def test_a_cut_link_is_named_by_both_ends(in_threads, sender, name):
    sim = in_threads(network())
    sim._coordinator._deadline = 0.3
    send = sim.transports[sender].send

    def lossy(to, kind, *rest):
        return 0 if to == "hand" and kind in (Kind.BUNDLE, Kind.COMMAND) else send(to, kind, *rest)

    sim.transports[sender].send = lossy
    sim.drive(sim.net.subnets["hand.palm"], 1)
    with pytest.raises(PartLost, match=f"^hand has heard nothing from {name} "):
        sim.run(1000)
