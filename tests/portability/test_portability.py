"""The portable ways, on Linux: `sitecustomize.py` takes away what other systems lack."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.tools.launched import PROJECT, Launched, survivors
from cabot import Network
from cabot.cluster import Cluster
from cabot_common.files import InputError, Settings
from cabot_common.system import Child
from launch.cli import main
from launch.session import Session

pytestmark = pytest.mark.slow

TOY = PROJECT / "tests/launch/toy.toml"
ELSEWHERE = {"PYTHONPATH": f"{Path(__file__).parent}{os.pathsep}{PROJECT}"}


def python(*arguments, **options):
    command = [sys.executable, *arguments]
    environment = os.environ | ELSEWHERE
    return subprocess.run(command, env=environment, capture_output=True, timeout=200, **options)


def test_the_agent_runs_on_ray_and_a_killed_launcher_leaves_nothing_behind():
    with Launched("--headless", "--config", TOY, env=ELSEWHERE) as run:
        processes, family = run.wait_for("start", seconds=300)["processes"], run.family()
        assert "memfd:cabot" not in Path(f"/proc/{run.process.pid}/maps").read_text()
        os.kill(processes["world"]["pid"], 9)
        run.wait_for("recovered")
        run.type("left")
        outcome = run.wait_for("outcome")
        family += run.family()
        run.process.kill()
        assert len(family) > 7
        assert not survivors(family, seconds=30)
    with Session(settings=Settings([TOY])) as local:
        local.say("left")
        assert outcome == local.events[-1]


def test_a_family_that_will_not_end_is_killed_without_a_process_group():
    program = """
import os, psutil, sys
from cabot_common import system
nap = "import time; print('up', chr(10), flush=True); time.sleep(600)"
start = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {nap!r}])"
child = system.Child(["-c", start], os.environ)
assert (child.announcement(0), child.announcement(100), child.ending()) == ("", "up", None)
_, grandchild = psutil.Process().children(recursive=True)
child.end(0.1)
alive = grandchild.is_running() and grandchild.status() != psutil.STATUS_ZOMBIE
print(system.FUTEX, child.ending().split()[-1], alive)
"""
    assert python("-c", program).stdout.split() == [b"None", b"9", b"False"]


def test_a_child_that_fails_says_why():
    child = Child(["-c", "raise KeyError('bug')"], os.environ)
    assert (child.announcement(100), child.ending()) == ("", "ended with status 1: KeyError: 'bug'")
    child.end()


def test_no_thread_waits_on_standard_input_itself():
    program = """
import os, threading
from cabot_common.system import when_input_ends
ended = threading.Event()
when_input_ends(ended.set)
print(os.path.samestat(os.fstat(0), os.stat(os.devnull)), ended.wait(100))
"""
    assert python("-c", program, input=b"words").stdout.split() == [b"True", b"True"]


def test_a_model_runs_in_several_processes():
    assert b"published" in python("-m", "launch", "rules", "--runs", "2", "--jobs", "2").stdout


def test_without_ray_the_agent_runs_locally_and_says_so(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ray", None)
    agent = ["cabot3", "--headless", "--config", str(TOY), "--say", "left"]
    assert main(agent) == 0
    said, notes = capsys.readouterr()
    assert "done" in said
    assert "Ray is not installed" in notes
    for words in (agent, ["rules"]):
        assert main([*words, "--address", "auto"]) == 2
        assert "error: Ray is not installed" in capsys.readouterr().err
    assert main(["node", "--ip", "127.0.0.1"]) == 2
    net = Network()
    net.subnet("cells", 1)
    with pytest.raises(InputError, match="use a Simulator"):
        Cluster(net)
