"""Three real Ray nodes, each in a network namespace. `three_machines.py` sets the scene."""

import json
import subprocess
import sys

import pytest

from benchmarks.tools.namespaces import isolated, obstacle
from cabot_common.files import Settings
from launch.cli import main
from launch.session import Session
from tests.cabot.cluster.rig import WayOut, environment_of_a_user, local_digest
from tests.cabot.cluster.three_machines import HEAD, LAB, LINE, SHED, SWEEPS, TOY

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def seen(home):
    if obstacle():
        pytest.skip(obstacle())
    command = isolated([sys.executable, "-m", "tests.cabot.cluster.three_machines"])
    environment = environment_of_a_user(home)
    return json.loads(subprocess.check_output(command, cwd=home, env=environment, timeout=900))


def test_parts_go_where_they_are_placed_and_the_rest_are_spread(seen):
    assert seen["placed"] == {"hand": HEAD, "eye": LAB, "ear": SHED}


def test_the_digest_is_the_local_one(seen):
    assert seen["digest"] == local_digest()


def test_the_agent_on_three_machines_with_its_world_elsewhere_does_as_a_local_one(seen):
    status, errors, log, world_pid, world_status = seen["agent"]
    assert (status, world_status) == (0, 0), errors
    assert log[0]["processes"]["world"]["pid"] == world_pid
    with Session(settings=Settings([TOY])) as local:
        assert local.say(LINE).status == "done"
        assert (log[1:-1], log[-1]["digest"]) == (local.events, local.sim.digest())


def test_the_run_goes_on_without_a_node_that_is_cut_off(seen):
    assert seen["lost"].startswith("ear is frozen or cut off")
    assert seen["placed again"]["ear"] in (HEAD, LAB)
    assert seen["digest again"] == local_digest(times=2)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_gives_what_one_machine_does(seen, name, home, tmp_path, monkeypatch, capsys):
    status, results, progress = seen[name]
    assert status == 0, progress
    assert "Nodes: 3. CPUs: 2." in progress
    assert "\n1 of " in progress
    monkeypatch.chdir(tmp_path)
    assert main([*map(str, SWEEPS[name]), "--jobs", "1"]) == 0
    assert results == capsys.readouterr().out
    if name == "evaluate":
        here, there = (
            {f.name: f.read_bytes() for f in d.glob("failures/*")} for d in (tmp_path, home)
        )
        assert here == there != {}


def test_a_task_on_a_node_that_is_lost_is_done_on_another(seen):
    hosts, said = seen["tasks"]
    assert hosts == {f"seed {n}": SHED for n in range(3)}
    assert "trying it again" in said[0]


def test_a_machine_without_the_token_cannot_join(seen):
    status, message = seen["without the token"]
    assert status == 2
    assert message.startswith("error: this machine lacks the token")


def test_no_node_contacts_anything_else(seen):
    assert seen["contacted"] == [WayOut.FAR_END]
