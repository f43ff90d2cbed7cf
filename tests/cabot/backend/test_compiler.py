"""The kernel cache, as seen by new processes that run a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import pytest

import cabot
from cabot.backend import compiler

RUN = """
import cabot
cabot.compile_kernels(print)
net = cabot.Network()
cells = net.subnet("cells", 200, cabot.FLIF(spontaneous=1))
net.connect(cells, cells, cabot.AllToAll(0.1), cabot.Compensatory())
with cabot.Simulator(net, threads=2) as sim:
    sim.run(3)
    print("fired", *sim.watch(cells).counts())
"""


@pytest.fixture
def install(tmp_path):
    package = tmp_path / "an install" / "cabot"
    shutil.copytree(Path(cabot.__file__).parent, package, ignore=lambda *_: ["__pycache__"])
    return package


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """A home that not even root can write in, and a temporary folder of the test's own."""
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    return tmp_path / "tmp" / f"cabot3-cache-{os.getuid()}"


def start(install):
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1"}
    return subprocess.Popen(
        [sys.executable, "-B", "-c", RUN],
        cwd=install.parent,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    )


def finish(process):
    output, _ = process.communicate(timeout=300)
    assert output.endswith("fired 200\n")
    return output


@pytest.mark.slow
def test_runs_at_once_with_no_home_compile_once_and_write_nothing_in_the_install(install, homeless):
    files = sorted(install.rglob("*"))
    first = "".join(finish(process) for process in [start(install), start(install)])
    assert "Compiling the engine" in first
    assert first.count("data saved") == first.count("data loaded") == 7
    assert not re.search("Compiling|saved", finish(start(install)))
    assert sorted(install.rglob("*")) == files
    assert homeless.stat().st_mode & 0o777 == 0o700


def test_an_edit_to_any_module_behind_the_kernels_is_noticed(install, homeless, monkeypatch):
    monkeypatch.setattr(compiler, "files", lambda _: install / "backend")
    kernels = sorted((install / "backend" / "kernels").glob("*.py"))
    imported = re.findall(
        r"from cabot\.backend\.(\w+) import", "".join(map(Path.read_text, kernels))
    )
    modules = kernels + [install / "backend" / f"{name}.py" for name in {"compiler", *imported}]
    folders = {compiler.cache_folder.__wrapped__()}
    for module in modules:
        module.write_text(f"{module.read_text()}# edited\n")
        folders.add(compiler.cache_folder.__wrapped__())
    assert len(folders) == len(modules) + 1


@pytest.mark.parametrize("kind", ["open to all", "a link"])
def test_a_temporary_folder_that_is_not_private_is_not_used(homeless, tmp_path, kind):
    if kind == "a link":
        homeless.symlink_to(tmp_path)
    else:
        homeless.mkdir()
        homeless.chmod(0o777)
    assert compiler.cache_folder.__wrapped__() is None


def add_one(number):
    return number + 1


def test_a_damaged_cache_is_made_anew(tmp_path):
    def build(folder):
        return compiler.entry_point(folder, add_one, numba.int64)

    compiler.compile_once(tmp_path, build)
    (code,) = tmp_path.glob("*.nbc")
    code.write_bytes(code.read_bytes()[:100])
    assert compiler.compile_once(tmp_path, build)(2) == 3
    assert code.stat().st_size > 100
    assert (tmp_path / "ready").exists()


@pytest.mark.parametrize("change", ["_CacheLocator", "Cache._load_overload", "Cache.save_overload"])
def test_if_numbas_cache_classes_change_it_compiles_without_a_cache(tmp_path, monkeypatch, change):
    def build(folder):
        return compiler.entry_point(folder, add_one, numba.int64)

    monkeypatch.setattr(f"numba.core.caching.{change}", None)
    assert compiler.compile_once(tmp_path, build)(2) == 3
    assert not (tmp_path / "ready").exists()
