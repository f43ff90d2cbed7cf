"""The releases that must be the same on every machine, for one seed to give one result."""

import platform
from collections.abc import Mapping
from importlib.metadata import version


def versions() -> dict[str, str]:
    """This machine's, as far as they matter."""
    found = {"Python": platform.python_version()} | {n: version(n) for n in ("numpy", "numba")}
    return {name: ".".join(release.split(".")[:2]) for name, release in found.items()}


def check_versions(machine: str, found: Mapping[str, str], wanted: Mapping[str, str]) -> None:
    """Raise InputError unless those found on a machine are the launcher's."""
    from cabot_common.files import InputError  # which is slow to import, and actors never need

    for name, ours in wanted.items():
        if found[name] != ours:
            raise InputError(
                f"version mismatch: {machine} has {name} {found[name]} and this machine has "
                f"{ours}; install the same on both"
            )
