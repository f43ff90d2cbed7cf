import json
from pathlib import Path

import pytest

from cabot_common.files import Settings
from launch.cli import main
from launch.runtime.log import read_log
from launch.session import Session

TOY = Path(__file__).with_name("toy.toml")


@pytest.fixture
def toy_settings():
    return Settings([TOY])


@pytest.fixture
def toy(toy_settings):
    """A session of the toy agent in the default world."""
    with Session(settings=toy_settings) as session:
        yield session


@pytest.fixture
def cabot3(tmp_path):
    """Run the command in this process, with the toy agent. Return the exit status and the log."""

    def run(*flags, log="log.jsonl"):
        path = tmp_path / log
        path.unlink(missing_ok=True)
        words = ["cabot3", "--local", "--headless", "--config", TOY, "--log", path, *flags]
        status = main(list(map(str, words)))
        return status, read_log(path) if path.exists() else []

    return run


@pytest.fixture
def toy_flags():
    return "--headless", "--config", TOY


@pytest.fixture
def ask(capsys):
    """Run a command with --json, and return what it printed."""

    def as_json(*words, status=0):
        capsys.readouterr()
        assert main([*map(str, words), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return as_json
