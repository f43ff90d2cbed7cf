"""Send code to a cluster's nodes, so that they need only this project's dependencies."""

import hashlib
import io
import zipfile
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cabot.cluster.ray_node.internals import upload
from cabot_common.system import PROJECT

SUFFIXES = (".py", ".toml", ".plan")


def shipped(packages: tuple[str, ...]) -> dict[str, Any]:
    """A runtime environment with these top-level packages or modules, beside the program's own.

    The cluster keeps them while they are in use, and for ten minutes after each call.
    """
    import ray

    uri, archive = _archive(packages)
    upload(uri, archive)
    return {"py_modules": [uri, *ray.get_runtime_context().runtime_env.get("py_modules", ())]}


@cache
def _archive(packages: tuple[str, ...]) -> tuple[str, bytes]:
    """One for them all, since our packages find `configs` beside themselves."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, path in sorted({each for package in packages for each in _files(package)}):
            archive.writestr(zipfile.ZipInfo(name), path.read_bytes(), zipfile.ZIP_DEFLATED)
    key = hashlib.sha256(buffer.getvalue()).hexdigest()[:32]
    return f"gcs://_ray_pkg_{key}.zip", buffer.getvalue()


def _files(package: str) -> Iterator[tuple[str, Path]]:
    """A package's files, by their names in the archive."""
    if (PROJECT / package / "__init__.py").exists():  # a user's `configs` may hide ours
        roots = [PROJECT / package]
    elif spec := find_spec(package):
        roots = [Path(each) for each in spec.submodule_search_locations or [spec.origin or ""]]
    else:
        raise ModuleNotFoundError(f"there is no module {package!r} to send to the cluster")
    for root in roots:
        for path in [root, *root.rglob("*")]:
            if path.suffix in SUFFIXES and path.is_file():
                yield path.relative_to(root.parent).as_posix(), path
