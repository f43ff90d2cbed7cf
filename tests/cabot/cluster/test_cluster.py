"""Real actors on a private Ray, which these tests share because it is slow to start."""

import os
import re
import signal
import subprocess
import sys
from argparse import Namespace

import psutil
import pytest

from cabot import Network, Simulator
from cabot.cluster import Cluster, ClusterError, PartLost, Runtime
from cabot.cluster.board.coordinator import BoardCoordinator
from cabot.cluster.board.memory import Board, kernel_folder
from cabot.cluster.tasks import run_tasks
from cabot_common.files import InputError, InputWarning
from cabot_common.system import FUTEX
from cabot_models.base import Setup
from launch.evaluation.spread import spread_seeds
from tests.cabot.cluster.rig import PARTS, exercise, local_digest, network


@pytest.fixture(scope="module")
def runtime():
    environment, handler = dict(os.environ), signal.getsignal(signal.SIGTERM)
    with Runtime(actors=len(PARTS)) as runtime:
        runtime.connect()
        assert signal.getsignal(signal.SIGTERM) == handler
        os.environ["SET_MEANWHILE"] = "kept"
        yield runtime
    assert os.environ.pop("SET_MEANWHILE") == "kept"
    assert os.environ.get("RAY_AUTH_TOKEN") == environment.get("RAY_AUTH_TOKEN")


@pytest.fixture(scope="module")
def shared(runtime):
    net = network()
    with Cluster(net, runtime=runtime, watch=[net.subnets["hand.palm"]], deadline=30) as sim:
        yield sim, sim.state()
    with pytest.raises(ClusterError, match="closed"):
        sim.step()


@pytest.fixture
def sim(shared):
    sim, blank = shared
    sim.restart(blank)
    return sim


@pytest.fixture(scope="module")
def replaced(runtime):
    """Processes that must end. Ray takes seconds over a frozen one, so other tests go first."""
    yield (processes := [])
    assert not psutil.wait_procs(processes, timeout=15)[1]


def pids(sim):
    return {part: process["pid"] for part, process in sim.processes.items()}


def test_each_part_has_a_process_and_the_spikes_are_the_local_ones(sim):
    assert len({os.getpid(), *pids(sim).values()}) == 1 + len(PARTS)
    assert sim.synapses == Simulator(network()).synapses
    assert exercise(sim) == local_digest()
    assert all(min(timing) > 0 for timing in sim.profile().values())
    assert FUTEX is None or (kernel_folder() / "ready").exists()


@pytest.mark.skipif(FUTEX is None, reason="this system has no board")
def test_on_one_machine_the_parts_share_a_board_that_has_no_file(sim):
    boards = [
        [each.path for each in psutil.Process(pid).memory_maps() if "memfd:cabot" in each.path]
        for pid in pids(sim).values()
    ]
    assert set.intersection(*map(set, boards))
    assert isinstance(sim._coordinator, BoardCoordinator)


@pytest.mark.skipif(FUTEX is None, reason="this system has no board")
def test_the_board_needs_nothing_that_conda_s_python_lacks(sim, monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    sim.restart(sim.state())
    assert isinstance(sim._coordinator, BoardCoordinator)


@pytest.mark.skipif(FUTEX is None, reason="this system has no board")
def test_parts_that_cannot_open_the_board_use_messages_and_say_so(sim, monkeypatch):
    create, state = Board.create, sim.state()

    def elsewhere(layout):
        board = create(layout)
        board.handle = board.handle._replace(name="another")
        return board

    monkeypatch.setattr(Board, "create", elsewhere)
    with pytest.warns(InputWarning, match=r"cannot share memory.*slower.*--local"):
        sim.restart(state)
    assert not isinstance(sim._coordinator, BoardCoordinator)
    assert exercise(sim) == local_digest()


@pytest.mark.parametrize(
    ("part", "blow", "message"),
    [("ear", signal.SIGKILL, "has died"), ("hand", signal.SIGSTOP, "is frozen")],
)
def test_a_lost_part_is_named_and_replaced(sim, replaced, capfd, part, blow, message):
    exercise(sim)
    checkpoint, before = sim.state(), pids(sim)
    lost = psutil.Process(before[part])
    sim.run(10)
    lost.send_signal(blow)
    if blow == signal.SIGSTOP:
        sim._coordinator._deadline = 1
    with pytest.raises(PartLost, match=f"^{part} {message}") as error:
        sim.run(1000)
    assert error.value.part == part

    sim.restart(checkpoint)
    assert exercise(sim) == local_digest(times=2)
    assert [name for name, pid in pids(sim).items() if pid != before[name]] == [part]
    replaced.append(lost)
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
    assert "start a second cluster beside that one" in errors.splitlines()[-1]


def test_tasks_come_back_by_name_and_a_lost_one_is_tried_again(runtime, tmp_path):
    def square(number):
        print("a notice", file=sys.stderr)
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return number**2

    items, said = {f"seed {n}": n for n in range(5)}, []
    results = dict(run_tasks(runtime, square, items, (), 1, said.append))
    assert results == {name: n**2 for name, n in items.items()}
    assert said == [
        "a notice",
        "note: the process or node that had seed 3 is lost; trying it again",
    ]


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        (InputError("bad file"), InputError, "^bad file$"),
        (KeyError("bug"), ClusterError, "^seed 0 failed on 127.0.0.1: KeyError: 'bug'$"),
        (None, ClusterError, "^seed 0 has been given up: .* lost 2 times$"),
    ],
)
def test_a_task_that_cannot_be_done_ends_them_all(runtime, monkeypatch, fault, error, message):
    def fail(number):
        if fault is None:
            os._exit(1)
        raise fault

    monkeypatch.setattr("cabot.cluster.tasks.ATTEMPTS", 2)
    with pytest.raises(error, match=message):
        list(run_tasks(runtime, fail, {"seed 0": 0}, (), None, print))


def test_a_model_s_files_go_to_the_node_and_its_errors_name_them_as_the_user_did(runtime, tmp_path):
    def read(setup):
        if setup.seed == 9:
            raise InputError(f"{setup.options.train}: is wrong")
        return [setup.seed, setup.options.train.read_text(), setup.options.train != path]

    (path := tmp_path / "data").write_text("words")
    options = Namespace(train=path)
    results = spread_seeds(read, Setup(4, options=options), 2, None, None)
    assert results == [[4, "words", True], [5, "words", True]]
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}: is wrong$"):
        spread_seeds(read, Setup(9, options=options), 1, None, None)


def test_mistakes_are_found_before_ray_is_started(monkeypatch):
    monkeypatch.delattr("cabot.cluster.cluster.Runtime")
    with pytest.raises(ValueError, match="did you mean 'hand'"):
        Cluster(network(), lesions=["hnad"])
    with pytest.raises(InputError, match="did you mean 'hand'"):
        Cluster(network(), placement={"hnad": {}})
    with pytest.raises(ValueError, match="no subnets"):
        Cluster(Network())
