"""The container of a saved network: a JSON header and arrays, sealed and written atomically.

It is a zip file that `numpy.load` can open. The zip's comment, its last bytes, is the seal: the
format's version, then the SHA-256 of every byte before the hash.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

FORMAT = 3
HEADER = "cabot.json"
HASH_LENGTH = 64
SEAL = re.compile(rb"cabot format (\d+) sha256 ([0-9a-f]{64})\Z")
CHUNK = 1 << 20


class SaveError(ValueError):
    """A saved network cannot be written or read. The message names the file and the cause."""


def write(path: Path, header: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> None:
    """Write the file whole, or leave what was there."""
    text = json.dumps(header)
    final = Path(os.path.realpath(path))
    draft = final.parent / f".cabot-{secrets.token_hex(4)}.tmp"
    try:
        if final.exists() and not final.is_file():
            raise SaveError(f"cannot save to {path}: it is not a file")
        with draft.open("x+b") as file:
            _pack(file, text, arrays)
            file.flush()
            os.fsync(file.fileno())
        if final.exists():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as error:
        raise SaveError(f"cannot save to {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def read(path: Path) -> tuple[Any, dict[str, NDArray[Any]]]:
    """Check the seal, then read the header and the arrays."""
    try:
        if path.exists() and not path.is_file():
            raise SaveError(f"cannot load {path}: it is not a file")
        with path.open("rb") as file:
            _check_seal(path, file)
            return _unpack(path, file)
    except OSError as error:
        raise SaveError(f"cannot load {path}: {error.strerror or error}") from error


def damaged(path: Path, cause: object) -> SaveError:
    """The error for a file that was one of ours."""
    return SaveError(f"{path} is damaged ({cause}); use another copy")


def _pack(file: BinaryIO, header: str, arrays: Mapping[str, NDArray[Any]]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(HEADER, "w") as member:
            member.write(header.encode())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
        archive.comment = f"cabot format {FORMAT} sha256 ".encode() + bytes(HASH_LENGTH)
    file.write(_checksum(file))


def _unpack(path: Path, file: BinaryIO) -> tuple[Any, dict[str, NDArray[Any]]]:
    try:
        with zipfile.ZipFile(file) as archive:
            arrays = {}
            for name in archive.namelist():
                if name.endswith(".npy"):
                    with archive.open(name) as member:
                        array = np.lib.format.read_array(member, allow_pickle=False)
                    arrays[name.removesuffix(".npy")] = array
            return json.loads(archive.read(HEADER)), arrays
    except MemoryError as error:
        raise SaveError(f"cannot load {path}: it needs more memory than there is") from error
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError) as error:
        raise damaged(path, error) from error


def _check_seal(path: Path, file: BinaryIO) -> None:
    looks_ours = HEADER.encode() in file.read(64)
    file.seek(max(file.seek(0, os.SEEK_END) - 256, 0))
    seal = SEAL.search(file.read())
    if seal is None and looks_ours:
        raise damaged(path, "its end is missing or altered")
    if seal is None:
        raise SaveError(f"{path} is not a saved network")
    if int(seal[1]) > FORMAT:
        raise SaveError(
            f"{path} is in format {int(seal[1])}, newer than the format {FORMAT} "
            "that this version reads; upgrade cabot3"
        )
    if _checksum(file) != seal[2]:
        raise damaged(path, "its checksum is wrong")


def _checksum(file: BinaryIO) -> bytes:
    """Hash all but the seal's hash, and stop where that begins."""
    length = file.seek(-HASH_LENGTH, os.SEEK_END)
    file.seek(0)
    digest = hashlib.sha256()
    for start in range(0, length, CHUNK):
        digest.update(file.read(min(CHUNK, length - start)))
    return digest.hexdigest().encode()
