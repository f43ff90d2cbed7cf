"""What release 1.0.0 promised. These tests use its public names and its commands, and no more.

`manual/` has the code blocks of its manual, and `files/` what it wrote or read. Never edit either.
"""

import json
import runpy
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from launch.cli import main

FILES = Path(__file__).with_name("files")


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    """Work in a folder that holds a copy of the frozen files."""
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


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
