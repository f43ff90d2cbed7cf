"""How much of the machine this process may use. A container or a batch job may have only part."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
JOB_BYTES = 800 * 10**6  # for a process that runs the agent


def cores() -> int:
    """The processor cores."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quotas = *_limits("cpu.max"), *_limits("cpu.cfs_quota_us", "cpu.cfs_period_us")
    return min([own, *(math.ceil(quota / period) for quota, period in quotas)])


def memory() -> int:
    """The memory, in bytes."""
    import psutil

    limits = *_limits("memory.max"), *_limits("memory.limit_in_bytes")
    return min([int(psutil.virtual_memory().total), *(limit for (limit,) in limits)])


def most_jobs() -> int:
    """How many runs can go on at once: one to a core, if they fit in memory beside this process."""
    return max(1, min(cores(), memory() // JOB_BYTES - 1))


def _limits(*files: str) -> Iterator[list[int]]:
    """The numbers in these files, for each of Linux's control groups that limits this process."""
    with suppress(OSError):  # another system
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            group = Path(path.lstrip("/"))
            for folder in (GROUPS / controllers / each for each in (group, *group.parents)):
                with suppress(OSError, ValueError):  # no such file, or the word "max"
                    numbers = [int(n) for f in files for n in (folder / f).read_text().split()]
                    if min(numbers) > 0:
                        yield numbers
