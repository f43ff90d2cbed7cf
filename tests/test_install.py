"""The installed project, beside a user's own files.

`.ci/check-wheel` runs these on real installs, by naming their venv in CABOT_VENV. Otherwise the
checkout stands in for one.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
VENV = os.environ.get("CABOT_VENV")
PYTHON = str(Path(VENV, "bin", "python")) if VENV else sys.executable
ENVIRONMENT = os.environ | {"PYTHONPATH": "" if VENV else str(ROOT)}
TURN = "cabot3", "--headless", "--say", "turn left"
NEVER_RUN = "raise SystemExit('the user’s file was run')"


@pytest.fixture
def cabot(tmp_path_factory):
    """The words that start the `cabot` command."""
    if VENV:
        return [str(Path(VENV, "bin", "cabot"))]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    module, function = project["scripts"]["cabot"].split(":")
    script = tmp_path_factory.mktemp("bin") / "cabot"
    script.write_text(
        f"from {module} import {function}\nif __name__ == '__main__': exit({function}())"
    )
    return [PYTHON, str(script)]


@pytest.fixture
def run(tmp_path):
    """Run a command in a folder that holds these files."""

    def run(files, *command):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        options = {"capture_output": True, "text": True, "timeout": 200}
        return subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, **options)

    return run


@pytest.mark.parametrize("settings_from", ["configs", "cabot_common.files"])
def test_a_users_modules_import_and_ours_still_work(run, settings_from):
    files = dict.fromkeys(["experiments/trial.py", "wire.py", "configs/base.py"], "OWNER = 'user'")
    files |= dict.fromkeys(["world/notes.txt", "launch/notes.txt", "configs/world.toml"], "?")
    if settings_from != "configs":
        files |= {"configs/__init__.py": "OWNER = 'user'", "experiments/__init__.py": ""}
    files["main.py"] = f"""
import configs.base, experiments.trial, wire
from {settings_from} import InputError, Settings, Strict
from launch.cli import main
from launch.session import Session
from world.standard import standard_layout

assert configs.base.OWNER == experiments.trial.OWNER == wire.OWNER == "user"
assert hasattr(configs, "OWNER") == {settings_from != "configs"}
with Session(standard_layout(1), settings=Settings(assignments=["world.small_turn=5"])) as agent:
    assert agent.say("turn left").status == "done"
assert main(["rules", "--preset", "published"]) == 0
"""
    done = run(files, PYTHON, "main.py")
    assert done.returncode == 0, done.stderr


HIDERS = ["world.py", "cabot.py", "subsystems/__init__.py", "world/__init__.py"]


def names_the_file_and_the_cure(message, folder, file):
    return f"{folder / file.removesuffix('/__init__.py')} hides" in message and "rename" in message


@pytest.mark.parametrize("file", HIDERS)
def test_a_command_names_the_file_that_hides_a_package(run, tmp_path, file):
    done = run({file: NEVER_RUN}, PYTHON, "-m", "launch", *TURN, "--local")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2
    assert names_the_file_and_the_cure(line, tmp_path, file)


@pytest.mark.parametrize(
    ("file", "module"), [*((file, "launch.session") for file in HIDERS), ("cabot.py", "subsystems")]
)
def test_an_import_names_the_file_that_hides_a_package(run, tmp_path, file, module):
    done = run({file: NEVER_RUN, "main.py": f"import {module}"}, PYTHON, "main.py")
    assert names_the_file_and_the_cure(done.stderr.splitlines()[-1], tmp_path, file)


def test_a_program_that_is_itself_called_world_is_told_so(run, tmp_path):
    done = run({"world.py": "import launch.session"}, PYTHON, "world.py")
    assert names_the_file_and_the_cure(done.stderr.splitlines()[-1], tmp_path, "world.py")


def test_a_hidden_package_that_is_not_needed_does_no_harm(run):
    files = {"world.py": NEVER_RUN, "main.py": "import cabot, launch.recording, subsystems.bench"}
    assert run(files, PYTHON, "main.py").returncode == 0
    assert "act=turn" in run({}, PYTHON, "-m", "launch", "parser", "turn left").stdout


@pytest.mark.parametrize("words", [TURN, ("rules", "--runs", "2", "--jobs", "2")], ids=" ".join)
def test_the_cabot_command_works_whatever_the_folder_holds(run, cabot, words):
    names = [*HIDERS, "launch.py", "cabot_common.py", "cabot_models.py", "configs/__init__.py"]
    done = run(dict.fromkeys(names, NEVER_RUN), *cabot, *words)
    assert done.returncode == 0, done.stderr
    assert ("done" if words is TURN else "published") in done.stdout


# Python imports `sitecustomize` as it starts. This one presses Ctrl-C in the middle of an import.
PRESS_CTRL_C = """
import signal, sys

class Finder:
    def find_spec(self, name, path=None, target=None):
        if name == {!r}:
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize("module", ["cabot_common", "argparse", "pydantic", "datetime", "numpy"])
@pytest.mark.parametrize("program", ["cabot", "launch", "world"])
def test_ctrl_c_while_starting_is_quiet(tmp_path, cabot, program, module):
    if (program, module) == ("cabot", "cabot_common"):  # which holds its entry point
        module = "launch"
    (tmp_path / "sitecustomize.py").write_text(PRESS_CTRL_C.format(module))
    path = os.pathsep.join(filter(None, [str(tmp_path), ENVIRONMENT["PYTHONPATH"]]))
    command = {
        "cabot": [*cabot, "rules"],
        "launch": [PYTHON, "-m", "launch", *TURN, "--local"],
        "world": [PYTHON, "-m", "world", "--ticket", "world.ticket"],
    }[program]
    options = {"cwd": tmp_path, "env": ENVIRONMENT | {"PYTHONPATH": path}, "timeout": 60}
    done = subprocess.run(command, capture_output=True, **options)
    assert (done.returncode, done.stderr) == (130, b"")
