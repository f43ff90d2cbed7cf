"""What the releases promised. These tests use their public names and their commands, and no more.

Each release has a folder, in which `manual/` has the code blocks of its manual, and `files/` what
it wrote or read. Never edit either. A test runs for every release, unless `only` says which.
"""

import json
import runpy
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from launch.cli import main
from tests.release.frozen import FOLDER, RELEASES


@pytest.fixture(params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def users_folder(release, tmp_path, monkeypatch):
    """Work among copies of a release's files, and of earlier ones that it has not replaced."""
    for version in RELEASES[: RELEASES.index(release) + 1]:
        shutil.copytree(FOLDER / version / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.fixture
def install(monkeypatch):
    """Makes a frozen file importable under a name, as a user's own module would be."""

    def module(file, name):
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(**runpy.run_path(file)))

    return module


@pytest.fixture
def launch(capsys):
    """Runs a command, checks its exit status, and returns what it printed."""

    def run(*words, status=0):
        try:
            ended = main(list(words))
        except SystemExit as error:
            ended = error.code
        out, err = capsys.readouterr()
        assert ended == status, (words, err)
        return err if status else out

    return run


@pytest.fixture
def cabot3(launch):
    """Runs the agent with no Ray and no window, and returns the last event of each kind."""

    def run(*flags):
        launch("cabot3", "--local", "--headless", "--log", "run.jsonl", *flags)
        events = map(json.loads, Path("run.jsonl").read_text().splitlines())
        return {event["event"]: event for event in events}

    return run
