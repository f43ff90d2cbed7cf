"""The user's cache folder, and arrays that are kept in it because they take long to make.

An entry is named by a hash of all that it was made from, so none is ever out of date. One that is
missing, damaged or unwritable costs only time.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_BYTES = 10**9  # of all the entries; those that were used longest ago make room
PAGE = 4096  # bytes


def folders(name: str) -> Iterator[Path]:
    """Folders of this name that could be made: in the user's cache, and then a temporary one."""
    for root in (_users_cache, _private_temporary_folder):
        try:
            folder = root() / name
            folder.mkdir(parents=True, exist_ok=True)
        except (OSError, RuntimeError):
            continue
        yield folder


def is_writable(folder: Path) -> bool:
    with suppress(OSError):
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def fetch(name: str, count: int) -> list[NDArray[Any]] | None:
    """The `count` flat arrays that were kept under a name, if they are there and sound."""
    for folder in folders("built"):
        with suppress(Exception), (folder / name).open("rb") as file:  # damage has many forms
            seal = file.read(hashlib.sha256().digest_size)
            arrays = [np.lib.format.read_array(file, allow_pickle=False) for _ in range(count)]
            if seal == _seal(name, arrays) and not file.read(1):
                with suppress(OSError):
                    os.utime(folder / name)
                return arrays
        if is_writable(folder):
            break
    return None


def keep(name: str, arrays: Sequence[NDArray[Any]]) -> None:
    """Keep some flat arrays, if there is anywhere to. Other processes see them all or none."""
    folder = next(filter(is_writable, folders("built")), None)
    if folder is None:
        return
    with suppress(OSError):
        descriptor, draft = tempfile.mkstemp(dir=folder)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(_seal(name, arrays))
                for array in arrays:
                    np.lib.format.write_array(file, array, allow_pickle=False)
            Path(draft).replace(folder / name)
        finally:
            Path(draft).unlink(missing_ok=True)
        _make_room(folder)


def _users_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "cabot3").absolute()


def _private_temporary_folder() -> Path:
    """The cache holds code, so a folder that anyone else could have filled is refused."""
    if sys.platform == "win32":  # where each user has a temporary folder of their own
        return Path(tempfile.gettempdir(), "cabot3-cache")
    folder = Path(tempfile.gettempdir(), f"cabot3-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


def _seal(name: str, arrays: Sequence[NDArray[Any]]) -> bytes:
    """A hash of the sum of each page, which is many times quicker than one of every byte."""
    seal = hashlib.sha256(name.encode())
    for array in arrays:
        data, whole = array.view(np.uint8), array.nbytes - array.nbytes % PAGE
        sums = data[:whole].view(np.uint64).reshape(-1, PAGE // 8).sum(axis=1)
        seal.update(array.dtype.str.encode() + sums.tobytes() + data[whole:].tobytes())
    return seal.digest()


def _make_room(folder: Path) -> None:
    found = [(path.stat(), path) for path in folder.iterdir()]
    room = MOST_BYTES
    for status, path in sorted(found, key=lambda each: -each[0].st_mtime):
        room -= status.st_size
        if room < 0:
            path.unlink(missing_ok=True)
