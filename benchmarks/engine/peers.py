"""Install other simulators, each in an environment of its own, and have them run on request."""

import json
import os
import select
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

import numpy as np

from benchmarks.engine.workload import Result, Row
from benchmarks.release.brain import RELEASES, check_out

ROOT = Path(__file__).parents[2]
BRIAN2 = "brian2==2.9.0", "numpy<2.4"  # the last Brian2 for Python 3.11, and the numpy it needs
ANNARCHY = "ANNarchy==5.0.4.1", "cmake"
TITLES = {"C++": "Brian2 C++", "Cython": "Brian2 Cython", "ANNarchy": "ANNarchy"}
TITLES |= {version: version for version in RELEASES}
DEADLINE = 1800  # seconds

Peer = Callable[[], Result]
"""Runs its network from the start."""


def install(folder: Path, packages: tuple[str, ...] = BRIAN2) -> Path:
    """The Python of an environment, which is made if it is not there."""
    python, installed = folder.absolute() / "bin" / "python", folder / "installed"
    if not installed.exists() or installed.read_text() != repr([*packages]):
        print(f"Installing {' and '.join(packages)} in {folder}\n", flush=True)
        venv.create(folder, with_pip=True, symlinks=True)
        command = [str(python), "-m", "pip", "install", "--no-compile", *packages]
        done = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE)
        if done.returncode:
            raise SystemExit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
        installed.write_text(repr([*packages]))
    return python


def can_run(mode: str, row: Row) -> bool:
    if mode == "ANNarchy":  # which takes its synapses as Python lists
        return row == Row(min(row.neurons, 100_000))
    if mode == "1.0.0" and (row.delays > 1 or row.noise):
        return False
    return not (mode in RELEASES and row.timed)


def _program(mode: str, brian2: Path, folder: Path) -> tuple[Path, str, str]:
    """A peer's Python, its module, and what that needs to be told."""
    if mode in RELEASES:
        check_out(folder, mode)
        return Path(sys.executable), "release_peer", str(folder)
    if mode == "ANNarchy":
        return install(ROOT / "build" / "annarchy", ANNARCHY), "annarchy_peer", str(folder)
    return install(brian2), "brian2_peer", mode


@contextmanager
def peer(mode: str, row: Row, brian2: Path) -> Iterator[Peer]:
    """Another simulator, with one network built. `brian2` is where Brian2 is installed."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        python, module, option = _program(mode, brian2, Path(folder))
        file = Path(folder, "result.npz")
        words = python, "-m", f"benchmarks.engine.{module}", file, json.dumps(astuple(row)), option
        with subprocess.Popen(
            [*words],
            cwd=ROOT,
            env=os.environ | {"PATH": f"{python.parent}{os.pathsep}{os.environ['PATH']}"},
            text=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
        ) as process:

            def run() -> Result:
                print(file=process.stdin, flush=True)
                ready, _, _ = select.select([process.stdout], [], [], DEADLINE)
                if not (ready and process.stdout.readline()):
                    process.kill()
                    log.seek(0)
                    raise SystemExit(f"{TITLES[mode]} gave no result:\n{log.read()}")
                with np.load(file) as found:
                    return Result(float(found["seconds"]), found["tally"])

            yield run
