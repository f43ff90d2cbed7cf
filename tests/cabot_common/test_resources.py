"""A container's limits are kept to, however Linux states them."""

import os
import signal

import pytest

from cabot_common import resources
from cabot_models.base import Setup, run_seeds

GB = 10**9
NO_LIMIT = str(2**63 - 4096)


@pytest.mark.parametrize(
    ("membership", "files", "limits"),
    [
        ("0::/", {"cpu.max": "250000 100000", "memory.max": 8 * GB}, (3, 8 * GB, 3)),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, (16, 64 * GB, 16)),
        ("0::/job/step", {"job/memory.max": 4 * GB, "job/step/memory.max": "max"}, (16, 4 * GB, 4)),
        (
            "4:memory:/docker/a\n2:cpu,cpuacct:/docker/a",
            {"memory/memory.limit_in_bytes": GB, "cpu,cpuacct/cpu.cfs_quota_us": 50000}
            | {"cpu,cpuacct/cpu.cfs_period_us": 100000},
            (1, GB, 1),
        ),
        (
            "4:memory:/\n1:cpu:/",
            {"memory/memory.limit_in_bytes": NO_LIMIT, "cpu/cpu.cfs_quota_us": -1}
            | {"cpu/cpu.cfs_period_us": 100000},
            (16, 64 * GB, 16),
        ),
        (None, {}, (16, 64 * GB, 16)),
    ],
)
def test_cores_memory_and_jobs(tmp_path, monkeypatch, membership, files, limits):
    for name, text in (files | ({"membership": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(resources, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(resources, "GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"total": 64 * GB}))
    assert (resources.cores(), resources.memory(), resources.most_jobs()) == limits


class Killer:
    """Kills the process that unpickles it."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGTERM,)


def test_a_run_that_the_system_kills_names_the_cure():
    with pytest.raises(RuntimeError, match=r"was killed.*fewer --jobs"):
        run_seeds(vars, Setup(options=Killer()), runs=2, jobs=2)
