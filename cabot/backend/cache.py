"""The user's cache folder, and the large matrices of synapses that are kept in it.

A matrix is filed under a hash of all that it was made from, so none is ever out of date, and agents
of every seed share those of vision. A file that is missing, damaged or unwritable costs only time.
"""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot.connectors import AllToAll, Listed, Matrix, OneToOne
from cabot.projection import Projection
from cabot.topography import FeatureMap

MOST_BYTES = 10**9  # of all the matrices; those that were used longest ago make room
WORTH_KEEPING = range(100_000, MOST_BYTES // 20)  # synapses
SOURCES = "backend/cache.py", "backend/wiring.py", "connectors.py", "projection.py", "topography.py"
SEAL = 8  # words of 32 bits at the head of a file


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


def cached_matrix(projections: list[Projection], make: Callable[[], csr_array]) -> csr_array:
    """What `make` gives for some projections between two subnets, from the cache if it is there."""
    if not _worth_keeping(projections):
        return make()
    shape = projections[0].source.subnet.size, projections[0].target.subnet.size
    name = _key(shape, projections)
    for folder in folders("synapses"):
        with suppress(OSError, ValueError):
            return _read(folder / name, shape)
        if is_writable(folder):
            matrix = make()
            with suppress(OSError):
                _write(folder / name, matrix)
                _make_room(folder)
            return matrix
    return make()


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


def _worth_keeping(projections: list[Projection]) -> bool:
    """Feature maps are short to describe and long to expand. A user's own connector is unknown."""
    synapses = 0
    for projection in projections:
        connector = projection.connector
        if type(connector) is FeatureMap:
            synapses += connector.most_synapses
        elif type(connector) not in (AllToAll, Listed, Matrix, OneToOne):
            return False
    return synapses in WORTH_KEEPING


def _key(shape: tuple[int, int], projections: list[Projection]) -> str:
    key = hashlib.sha256(_code_key())

    def add(value: object) -> None:
        if isinstance(value, csr_array):
            add((value.shape, value.indptr, value.indices, value.data))
        elif isinstance(value, tuple):
            key.update(f"({len(value)}".encode())
            for each in value:
                add(each)
        elif isinstance(value, np.ndarray):
            key.update(f"{value.dtype.str}{value.shape}".encode())
            key.update(np.ascontiguousarray(value).data)
        else:
            key.update(f"{value!r},".encode())

    add(shape)
    for each in projections:
        fields = tuple(vars(each.connector).items())
        add((each.source.indices, each.target.indices, type(each.connector).__name__, fields))
    return key.hexdigest()[:32]


@cache
def _code_key() -> bytes:
    sources = (files("cabot").joinpath(name).read_bytes() for name in SOURCES)
    return hashlib.sha256(b"".join([scipy.__version__.encode(), *sources])).digest()


def _seal(name: str, arrays: list[NDArray[Any]]) -> bytes:
    """A hash of the sums of every few words, which is many times quicker than one of them all."""
    seal = hashlib.sha256(name.encode())
    for array in arrays:
        words = array.view(np.uint32)
        whole = len(words) - len(words) % 1024
        seal.update(words[:whole].view(np.uint64).reshape(-1, 512).sum(axis=1).tobytes())
        seal.update(words[whole:].tobytes())
    return seal.digest()


def _read(path: Path, shape: tuple[int, int]) -> csr_array:
    with path.open("rb") as file:
        seal, starts = file.read(4 * SEAL), np.fromfile(file, np.int32, shape[0] + 1)
        count = (os.fstat(file.fileno()).st_size // 4 - SEAL - len(starts)) // 2
        targets, weights = (np.fromfile(file, kind, count) for kind in (np.int32, np.float32))
    if seal != _seal(path.name, [starts, targets, weights]):
        raise ValueError(f"{path} is damaged")
    with suppress(OSError):
        os.utime(path)
    return csr_array((weights, targets, starts), shape)


def _write(path: Path, matrix: csr_array) -> None:
    """Other processes see the whole file or none."""
    arrays = [matrix.indptr, matrix.indices, matrix.data]
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.writelines([_seal(path.name, arrays), *(array.data for array in arrays)])
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _make_room(folder: Path) -> None:
    found = [(path.stat(), path) for path in folder.iterdir()]
    room = MOST_BYTES
    for status, path in sorted(found, key=lambda each: -each[0].st_mtime):
        room -= status.st_size
        if room < 0:
            path.unlink(missing_ok=True)
