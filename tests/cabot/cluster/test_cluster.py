"""Real actors on a private Ray, which these tests share because it is slow to start."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from cabot import Network, Simulator
from cabot.cluster import Cluster, ClusterError, PartLost, Runtime
from cabot_common.files import InputError
from tests.cabot.cluster.rig import PARTS, exercise, local_digest, network


@pytest.fixture(scope="module")
def runtime():
    environment, handler = dict(os.environ), signal.getsignal(signal.SIGTERM)
    with Runtime(actors=len(PARTS)) as runtime:
        runtime.connect()
        assert signal.getsignal(signal.SIGTERM) == handler
        yield runtime
    assert os.environ.get("RAY_AUTH_TOKEN") == environment.get("RAY_AUTH_TOKEN")


@pytest.fixture(scope="module")
def shared(runtime):
    net = network()
    with Cluster(net, runtime=runtime, watch=[net.subnets["hand.palm"]], deadline=5) as sim:
        yield sim, sim.state()
    with pytest.raises(ClusterError, match="closed"):
        sim.step()


@pytest.fixture
def sim(shared):
    sim, blank = shared
    sim.restart(blank)
    return sim


def pids(sim):
    return {part: process["pid"] for part, process in sim.processes.items()}


def test_each_part_has_a_process_and_the_spikes_are_the_local_ones(sim):
    assert len({os.getpid(), *pids(sim).values()}) == 1 + len(PARTS)
    assert sim.synapses == Simulator(network()).synapses
    assert exercise(sim) == local_digest()
    assert all(min(timing) > 0 for timing in sim.profile().values())


def test_only_this_user_can_reach_the_sockets(sim, runtime):
    assert len(list(runtime.private_folder.glob("socket-*"))) == 1 + len(PARTS)
    assert runtime.private_folder.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize(
    ("part", "blow", "message"),
    [("ear", signal.SIGKILL, "has died"), ("hand", signal.SIGSTOP, "is frozen")],
)
def test_a_lost_part_is_named_and_replaced(sim, capfd, part, blow, message):
    exercise(sim)
    checkpoint, before = sim.state(), pids(sim)
    lost = psutil.Process(before[part])
    sim.run(10)
    lost.send_signal(blow)
    with pytest.raises(PartLost, match=f"^{part} {message}") as error:
        sim.run(1000)
    assert error.value.part == part

    sim.restart(checkpoint)
    assert exercise(sim) == local_digest(times=2)
    assert [name for name, pid in pids(sim).items() if pid != before[name]] == [part]
    assert not psutil.wait_procs([lost], timeout=15)[1]
    assert capfd.readouterr() == ("", "")


def test_a_restart_keeps_the_lesions_and_takes_up_the_timed_input(sim):
    local = Simulator(sim.net)
    for each in (local, sim):
        each.lesions = ["ear"]
        each.lesion(sim.net.subnets["eye.cells"][:100])
        each.play(sim.net.subnets["hand.palm"], [[3]] * 20)
        each.run(10)
    checkpoint = sim.state()
    psutil.Process(pids(sim)["ear"]).kill()
    with pytest.raises(PartLost):
        sim.run(1000)
    sim.restart(checkpoint)
    assert exercise(sim) == exercise(local)
    sim.reset()


def test_a_placement_that_cannot_be_met_is_refused(runtime):
    with pytest.raises(InputError, match="eye needs a node with room=lab"):
        Cluster(network(), runtime=runtime, placement={"eye": {"room": "lab"}})


def test_a_node_with_another_numpy_is_refused(runtime, monkeypatch):
    monkeypatch.setattr("cabot.cluster.actor_pool.versions", lambda: {"numpy": "1.0"})
    net = Network()
    net.subnet("alone", 1)
    with pytest.raises(InputError, match=r"127.0.0.1.* has numpy 2\.\d+ and this machine has 1.0"):
        Cluster(net, runtime=runtime)


def test_a_node_with_another_ray_is_refused(runtime):
    """Ray compares its releases on joining, so another process must do the joining."""
    import ray

    program = (
        "import sys, ray; from cabot.cluster import Runtime; ray.__version__ = '2.0.0'\n"
        "Runtime(sys.argv[1]).connect()"
    )
    command = [sys.executable, "-c", program, ray.get_runtime_context().gcs_address]
    errors = subprocess.run(command, capture_output=True, text=True, timeout=60).stderr
    assert "InputError" in errors.splitlines()[-1]
    assert "Version mismatch" in errors.splitlines()[-1]
    assert "Ray: 2.0.0" in errors.splitlines()[-1]


def test_mistakes_are_found_before_ray_is_started(monkeypatch):
    monkeypatch.delattr("cabot.cluster.cluster.Runtime")
    with pytest.raises(ValueError, match="did you mean 'hand'"):
        Cluster(network(), lesions=["hnad"])
    with pytest.raises(InputError, match="did you mean 'hand'"):
        Cluster(network(), placement={"hnad": {}})
    with pytest.raises(ValueError, match="no subnets"):
        Cluster(Network())
