"""A private Ray keeps to itself and leaves nothing behind, wherever it is installed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from benchmarks.tools.namespaces import isolated, obstacle
from cabot.backend.compiler import cache_folder
from tests.cabot.cluster.rig import PROJECT, WayOut

ENDINGS = [signal.SIGINT, signal.SIGTERM, signal.SIGKILL]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Three launchers at once, from one read-only install, with awkward paths throughout."""
    if obstacle():
        pytest.skip(obstacle())
    root = tmp_path_factory.mktemp("user")
    install, home, temporary = root / "my install", root / "my home", root / ("long " * 30)
    for package in ("cabot", "cabot_common"):
        shutil.copytree(PROJECT / package, install / package)
    for folder in (home, temporary):
        folder.mkdir()
    (root / "my venv").symlink_to(sys.prefix)
    python = root / "my venv" / Path(sys.executable).relative_to(sys.prefix)
    environment = os.environ | {
        "PYTHONPATH": f"{install}{os.pathsep}{PROJECT}",
        "HOME": str(home),
        "RAY_USE_TLS": "1",  # these two are for a cluster of the user's, and must not matter
        "RAY_ADDRESS": "127.0.0.1:1",
        "TMPDIR": str(temporary),
        "XDG_CACHE_HOME": str(cache_folder().parents[1]),
    }
    read_only = 'mount --bind -o ro "$0" "$0" && exec "$@"'
    command = ["unshare", "--mount", "sh", "-c", read_only, install, python, "-m"]
    launchers = {
        ending: subprocess.Popen(
            isolated([*command, "tests.cabot.cluster.one_machine"]),
            cwd=home,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        for ending in ENDINGS
    }
    try:
        reports = {key: json.loads(each.stdout.readline()) for key, each in launchers.items()}
        for ending, launcher in launchers.items():
            print(file=launcher.stdin, flush=True)
            reports[ending] |= {"contacted": json.loads(launcher.stdout.readline())}
        yield launchers, reports, home
    finally:
        for launcher in launchers.values():
            launcher.kill()
            launcher.communicate()


def test_it_listens_on_loopback_only_and_contacts_nothing_else(runs):
    _, reports, home = runs
    for report in reports.values():
        assert report["spikes"] > 0
        assert report["listening"] == ["127.0.0.1"]
        assert report["contacted"] == [WayOut.FAR_END]
    assert not list(home.iterdir())


@pytest.mark.parametrize("ending", ENDINGS, ids=lambda ending: ending.name)
def test_nothing_outlives_the_launcher_not_even_a_frozen_actor(runs, ending):
    launcher, report = runs[0][ending], runs[1][ending]
    left = psutil.Process(launcher.pid).children(recursive=True)
    words = [word for process in left for word in process.cmdline()]
    (folder,) = {Path(word.partition("=")[2]) for word in words if word.startswith("--temp_dir=")}
    assert report["actor"] in [process.pid for process in left]
    assert folder.is_dir()

    print(file=launcher.stdin, flush=True)
    time.sleep(0.2)  # for it to be running cycles
    os.kill(report["actor"], signal.SIGSTOP)
    os.killpg(launcher.pid, ending)
    deadline = time.monotonic() + 15
    while (left := [each for each in left if is_alive(each)]) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not left
    assert not folder.exists()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
