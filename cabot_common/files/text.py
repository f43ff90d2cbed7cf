"""A user's file as text, however their editor saved it."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from cabot_common.files.errors import InputError, suggest

MAX_TEXT_BYTES = 32 * 2**20

# UTF-32's marks come first because one of them begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LINE_END = re.compile("\r*\n|[\r\x85\u2028\u2029]")
_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u2060\ufeff]|\x1a\\Z")
_TYPESET = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e\u201f", '"')
    | dict.fromkeys("\u2018\u2019\u201a\u201b", "'")
    | dict.fromkeys("\u2010\u2011\u2013\u2212", "-")
)


def read_text(path: str | Path) -> str:
    """The text of a file, with plain line ends, spaces, quotes and hyphens."""
    return straighten(decode_file(path, MAX_TEXT_BYTES))


def straighten(text: str) -> str:
    """Undo a word processor's curly quotes, dashes and minus signs."""
    return text if text.isascii() else text.translate(_TYPESET)


def decode_file(path: str | Path, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with plain line ends and spaces."""
    data = read_bytes(Path(path), limit)
    for encoding in _encodings(data):
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := data.decode(encoding)):
                return plain(text)
    raise InputError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def plain(text: str) -> str:
    """Make text that looks the same be the same."""
    text = _SPACE.sub(" ", _INVISIBLE.sub("", _LINE_END.sub("\n", text)))
    return unicodedata.normalize("NFC", text)


def printable(text: str) -> str:
    """Text that can do nothing but be shown: control characters are spelt out, as in \\x1b."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def read_bytes(path: Path, limit: int) -> bytes:
    """The contents of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError as error:
        hint = suggest(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"{path}: no such file{hint}") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 2**20} MB")
    return data


def _encodings(data: bytes) -> list[str]:
    """The encodings to try, in order."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    # In unmarked UTF-16, every other byte of mostly Latin text is zero.
    for half, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return [encoding]
    return ["utf-8", "cp1252"]
