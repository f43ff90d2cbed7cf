"""Compiling the kernels once for each user.

numba's own cache sits beside the source and is keyed by one file's path and date. Ours is in the
user's cache folder and keyed by content, so that it serves read-only installs and shipped copies.
Where that folder cannot be written, it is in a temporary folder of the user's own.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from cabot.backend.cache import folders, is_writable
from cabot.equations import Formulas, equations
from cabot.learning import Compensatory, Correlational, ShortTerm

PATIENCE = 120  # seconds to wait for another process's compilation before starting our own

Compiled = TypeVar("Compiled")


class Kernels(NamedTuple):
    """The entry points. They do not check the types of their arguments."""

    execute: Callable[..., None]
    accept: Callable[..., bool]
    fired: Callable[..., int]
    tally: Callable[..., None]


def compile_kernels(progress: Callable[[str], object] | None = None) -> None:
    """Fill the cache now, if it is cold.

    Args:
        progress: Told what takes the time.
    """
    folder = cache_folder()
    if folder is None or not (folder / "ready").exists():
        if progress:
            progress("Compiling the engine (first run only)")
        kernels()
        for rule in (Correlational(), Compensatory(), ShortTerm()):
            rule_kernel(equations(rule).formulas)


@cache
def kernels() -> Kernels:
    """Load the kernels, or compile them."""
    return compile_once(cache_folder(), _compile)


@cache
def rule_kernel(formulas: Formulas) -> tuple[int, Any]:
    """The address of a rule's kernel, and what keeps it there. It is compiled when first needed."""
    name = f"rule_{hashlib.blake2b(repr(formulas).encode(), digest_size=8).hexdigest()}"
    folder = (parent := cache_folder()) and parent / name
    with suppress(OSError):
        if folder:
            folder.mkdir(exist_ok=True)
    compiled = compile_once(folder, partial(_compile_rule, formulas, name))
    return compiled.library.get_pointer_to_function(
        compiled.fndesc.llvm_cfunc_wrapper_name
    ), compiled


def compile_once(folder: Path | None, build: Callable[[Path | None], Compiled]) -> Compiled:
    """Of several processes that find a folder empty, one compiles and the others wait."""
    if folder is None:
        return build(None)
    if (folder / "ready").exists():
        with suppress(Exception):  # a damaged cache fails in many ways, and is made anew below
            return build(folder)
        with suppress(OSError):
            (folder / "ready").unlink()

    from filelock import FileLock

    try:
        with FileLock(folder / "lock", timeout=PATIENCE):
            if not (folder / "ready").exists():
                for leftover in folder.glob("*.nb?"):
                    leftover.unlink()
            compiled = build(folder)
            (folder / "ready").touch()
            return compiled
    except Exception:  # a full disk, the lock's deadline, or a change in numba's private classes
        return build(None)


def entry_point(
    folder: Path | None, function: Callable[..., Any], *arguments: Any, nogil: bool = False
) -> Any:
    """Compile a function for arguments of these types, or load it from the folder."""
    import numba

    from cabot.backend.kernels import intrinsics

    dispatcher = numba.njit(nogil=nogil, **intrinsics.OPTIONS)(function)
    if folder is not None:
        dispatcher._cache = _cache_in(folder, function)
    return dispatcher.compile(arguments)


@cache
def cache_folder() -> Path | None:
    """A writable folder for these sources, versions and processor, if there is one."""
    import llvmlite.binding as llvm
    import numba
    import numpy as np

    platform = [sys.version, numba.__version__, np.__version__, llvm.get_host_cpu_name()]
    key = hashlib.blake2b(repr(platform).encode(), digest_size=8)
    backend = files("cabot.backend")
    sources = [backend / "compiler.py", backend / "structs.py", *(backend / "kernels").iterdir()]
    for source in sorted(sources, key=lambda each: each.name):
        if source.name.endswith(".py"):
            key.update(source.read_bytes())
    for folder in folders(f"kernels-{key.hexdigest()}"):
        if (folder / "ready").exists() or is_writable(folder):
            return folder
    return None


def _compile(folder: Path | None) -> Kernels:
    import numba

    from cabot.backend import kernels as source, structs

    entry = partial(entry_point, folder)
    clock, subnet, tile, pathway = map(
        numba.from_dtype, (structs.CLOCK, structs.SUBNET, structs.TILE, structs.PATHWAY)
    )
    whole, wholes = numba.int64, numba.int64[::1]
    network = subnet[::1], tile[:, ::1], pathway[::1], clock[::1]
    return Kernels(
        entry(source.execute, *network, *[whole] * 5, nogil=True),
        entry(source.accept, subnet[::1], whole, whole, wholes),
        entry(source.fired, subnet[::1], clock[::1], whole, numba.int32[:], numba.int32[::1]),
        entry(source.tally, subnet[::1], clock[::1], whole[:, ::1], wholes),
    )


def _compile_rule(formulas: Formulas, name: str, folder: Path | None) -> Any:
    import numba

    from cabot.backend import structs
    from cabot.backend.kernels import intrinsics, learning, replay

    function = (replay.replaying if formulas.replayed else learning.learning_at_once)(formulas)
    function.__qualname__ = name  # or two that were cached by different processes might clash
    options: Any = intrinsics.INNER | {"no_cfunc_wrapper": False}
    dispatcher = numba.njit(**options)(function)
    if folder is not None:
        dispatcher._cache = _cache_in(folder, function)
    records = structs.PATHWAY, structs.SUBNET, structs.TILE, structs.CLOCK
    arguments = (*map(numba.from_dtype, records), *[numba.int64] * 3)
    dispatcher.compile(arguments)
    return dispatcher.overloads[arguments]


def _cache_in(folder: Path, function: Callable[..., Any]) -> Any:
    from numba.core import caching
    from numba.core.runtime import rtsys

    class Locator(caching._CacheLocator):
        def ensure_cache_path(self) -> None:
            pass

        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> str:
            return folder.name

        def get_disambiguator(self) -> str:
            return "0"

        @classmethod
        def from_function(cls, function: object, path: str) -> "Locator":
            return cls()

    class Store(caching.CompileResultCacheImpl):
        _locator_classes: Any = [Locator]

    class Cache(caching.FunctionCache):
        _impl_class = Store

        def _index_key(self, signature: Any, codegen: Any) -> Any:
            """The folder's name stands for the source, and for all that a closure holds."""
            return signature, codegen.magic_tuple()

        def load_overload(self, signature: Any, context: Any) -> Any:
            """numba would first import its whole compiler, of no use to finished code."""
            rtsys.initialize(context)
            return self._load_overload(signature, context)

    return Cache(function)
