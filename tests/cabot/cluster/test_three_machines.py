"""Three real Ray nodes, each in a network namespace. `three_machines.py` sets the scene."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks.tools.namespaces import isolated, obstacle
from cabot.backend.compiler import cache_folder
from launch.session import Session
from tests.cabot.cluster.rig import PROJECT, WayOut, local_digest
from tests.cabot.cluster.three_machines import HEAD, LAB, LINE, SHED


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    if obstacle():
        pytest.skip(obstacle())
    home = tmp_path_factory.mktemp("home")
    environment = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")}
    environment |= {"PYTHONPATH": str(PROJECT), "HOME": str(home)}
    environment |= {"XDG_CACHE_HOME": str(cache_folder().parents[1])}
    command = isolated([sys.executable, "-m", "tests.cabot.cluster.three_machines"])
    return json.loads(subprocess.check_output(command, cwd=home, env=environment, timeout=400))


def test_parts_go_where_they_are_placed_and_the_rest_are_spread(seen):
    assert seen["placed"] == {"hand": HEAD, "eye": LAB, "ear": SHED}


def test_the_digest_is_the_local_one(seen):
    assert seen["digest"] == local_digest()


def test_the_agent_on_three_machines_with_its_world_elsewhere_does_as_a_local_one(seen):
    status, errors, log, world_pid, world_status = seen["agent"]
    assert (status, world_status) == (0, 0), errors
    assert log[0]["processes"]["world"]["pid"] == world_pid
    with Session() as local:
        assert local.say(LINE).status == "done"
        assert (log[1:-1], log[-1]["digest"]) == (local.events, local.sim.digest())


def test_the_run_goes_on_without_a_node_that_is_cut_off(seen):
    assert seen["lost"].startswith("ear is frozen or cut off")
    assert seen["placed again"]["ear"] in (HEAD, LAB)
    assert seen["digest again"] == local_digest(times=2)


def test_a_machine_without_the_token_cannot_join(seen):
    status, message = seen["without the token"]
    assert status == 2
    assert message.startswith("error: this machine lacks the token")


def test_no_node_contacts_anything_else(seen):
    assert seen["contacted"] == [WayOut.FAR_END]
