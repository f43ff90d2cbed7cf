"""Plain data to bytes and back, with one error for everything that can be wrong."""

from typing import Any

import msgpack

MAX_ITEMS = 100_000  # in one list or map: bulk data travels as bytes


class Malformed(ValueError):
    """A message breaks its protocol."""


def pack(message: object) -> bytes:
    """Encode None, booleans, numbers, text, bytes, lists and maps with text keys."""
    packed: bytes = msgpack.packb(message)
    return packed


def unpack(data: bytes, limit: int) -> Any:
    """Decode a message of at most `limit` bytes. Raises only Malformed."""
    if len(data) > limit:
        raise Malformed(f"a message of {len(data)} bytes is over the limit of {limit}")
    items = min(len(data), MAX_ITEMS)
    try:
        return msgpack.unpackb(
            data, max_array_len=items, max_map_len=items, max_ext_len=0, ext_hook=_refuse
        )
    except Exception as error:  # msgpack's failures have no common base class
        raise Malformed(f"not a msgpack message: {error}") from error


def _refuse(code: int, data: bytes) -> None:
    raise ValueError(f"extension type {code}")
