"""Starting a command: on which Python, beside which packages, and into which pipe."""

import os
import subprocess
import sys
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

from cabot_common.system import PROJECT

METADATA = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_pip_is_told_which_pythons_have_the_dependencies():
    allowed = SpecifierSet(METADATA["requires-python"])
    assert [minor for minor in range(20) if f"3.{minor}" in allowed] == [11, 12, 13, 14]


@pytest.mark.slow
def test_the_cabot_command_runs_ours_though_ros_has_a_launch_ahead_of_it(tmp_path):
    (tmp_path / "launch").mkdir()
    (tmp_path / "launch" / "__init__.py").write_text("raise SystemExit('ROS')")
    module, function = METADATA["scripts"]["cabot"].split(":")
    program = f"from {module} import {function}; exit({function}())"
    command = [sys.executable, "-P", "-c", program, "rules", "--runs", "2", "--jobs", "2"]
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{PROJECT}"}
    assert b"published" in subprocess.check_output(command, env=environment, timeout=200)


@pytest.mark.parametrize("words", [["--help"], ["describe", "control", "--plot", "a.png"]])
def test_a_reader_that_has_gone_costs_no_error_and_no_file(tmp_path, words):
    reader, writer = os.pipe()
    os.close(reader)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(PROJECT)}, "timeout": 200}
    command = [sys.executable, "-m", "launch", *words]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, **options)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "a.png").exists() == ("--plot" in words)
