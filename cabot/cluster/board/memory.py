"""A board's memory, and the compiled code that works on it."""

import hashlib
import mmap
import os
import secrets
import time
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from cabot.backend import structs
from cabot.backend.compiler import cache_folder, compile_once, entry_point
from cabot.cluster.board.layout import COLUMNS, ROUTE, Layout
from cabot.cluster.transport.messages import SLICE
from cabot_common.system import memory_file

SOURCES = ("atomics.py", "kernels.py", "layout.py", "memory.py")
SLICE_NS = round(SLICE * 1e9)


class Handle(NamedTuple):
    """How another process of this user, on this machine, finds a board while it is open."""

    layout: Layout
    path: str
    name: str


class Board:
    """Memory with no name in any folder, so that nothing is left however its users end."""

    def __init__(self, handle: Handle, descriptor: int) -> None:
        self.handle, self.layout, self._descriptor = handle, handle.layout, descriptor
        self.spikes = np.frombuffer(mmap.mmap(descriptor, self.layout.size), np.int32)
        words = self.spikes.view(np.int64)
        self.rows = words[: COLUMNS * (len(self.layout.names) + 1)].reshape(-1, COLUMNS)

    @classmethod
    def create(cls, layout: Layout) -> Self:
        """A blank board. Raises OSError where the system has none to give."""
        name = f"cabot-{secrets.token_hex(8)}"
        descriptor = memory_file(name)
        os.ftruncate(descriptor, layout.size)
        return cls(Handle(layout, f"/proc/{os.getpid()}/fd/{descriptor}", name), descriptor)

    @classmethod
    def open(cls, handle: Handle) -> Self:
        """Another process's board. Raises OSError if that is another user's, or in a container."""
        if handle.name not in str(Path(handle.path).readlink()):
            raise FileNotFoundError(f"{handle.path} is another file")
        return cls(handle, os.open(handle.path, os.O_RDWR))

    def close(self) -> None:
        """Let nobody else open it. The memory goes with its last array."""
        os.close(self._descriptor)


def slice_end() -> int:
    """When a wait that begins now must end, for the waiter to look at its messages."""
    return time.monotonic_ns() + SLICE_NS


class Kernels(NamedTuple):
    """The entry points of `kernels.py`. They do not check the types of their arguments."""

    publish: Callable[..., int]
    hear: Callable[..., int]
    grant: Callable[..., int]
    post: Callable[..., None]


@cache
def kernels() -> Kernels:
    """Load the kernels, or compile them."""
    return compile_once(kernel_folder(), _compile)


@cache
def kernel_folder() -> Path | None:
    """Their cache lies within the engine's, since they hold some of its code."""
    if (engine := cache_folder()) is None:
        return None
    key = hashlib.blake2b(digest_size=8)
    for name in SOURCES:
        key.update(files("cabot.cluster.board").joinpath(name).read_bytes())
    folder = engine / f"board-{key.hexdigest()}"
    try:
        folder.mkdir(exist_ok=True)
    except OSError:
        return None
    return folder


def _compile(folder: Path | None) -> Kernels:
    import numba

    from cabot.cluster.board import kernels as source

    entry, whole = partial(entry_point, folder, nogil=True), numba.int64
    board = whole[:, ::1], numba.boolean[:, ::1]
    tables = (numba.from_dtype(each)[::1] for each in (structs.SUBNET, structs.CLOCK, ROUTE))
    part = *board, numba.int32[::1], *tables
    return Kernels(
        entry(source.publish, *part, *[whole] * 3),
        entry(source.hear, *part, *[whole] * 4),
        entry(source.grant, *board, numba.boolean[::1], whole, whole),
        entry(source.post, *board, whole, whole),
    )
