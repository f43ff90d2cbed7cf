"""A sign's picture, reduced to a small square PNG and held as text, so that it goes anywhere."""

import base64
import os
from functools import lru_cache
from io import BytesIO
from pathlib import Path

import numpy as np
from PIL import Image

from cabot_common.files import InputError, suggest
from cabot_common.files.pictures import CURE, FORMATS, opaque, open_picture, upright
from cabot_common.files.text import plain, printable, read_bytes

SIDE = 128  # pixels that are kept; the eye has 50 for its whole view
CELLS, LEAST_CONTRAST = 32, 8  # across a picture from close by; the levels between two of them
MAX_FILE_BYTES = 32 * 2**20
MAX_PIXELS = 60_000_000
PREFIX = "data:image/png;base64,"
MAX_CHARACTERS = 25_000  # which no reduced picture reaches, having a byte for each pixel
# In TOML's double quotes, the "\t" of "pictures\table.png" has become a tab.
_SLASHES = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})


def embed(picture: object, folder: Path | None) -> str:
    """Reduce a PIL image, or a file named from `folder`, to a data URL. Raises `InputError`.

    With no folder, no file is read: a log or a message must hold its pictures itself.
    """
    if isinstance(picture, str) and picture.startswith(PREFIX):
        decode(picture)
        return picture
    if isinstance(picture, Image.Image):
        return _encode(upright(picture))
    if not (isinstance(picture, str | Path) and str(picture)):
        raise InputError('must name a picture\'s file, like "shoe.png"')
    if folder is None:
        raise InputError("must hold the picture itself here, and not a file's name")
    try:
        path = _find(folder, str(picture))
        status = path.stat()
        return _encode_file(path, (status.st_ino, status.st_size, status.st_ctime_ns))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise InputError(printable(str(error))) from error


@lru_cache(maxsize=1024)
def decode(url: str) -> Image.Image:
    """The square RGB image in what `embed` returned. It is shared, so do not draw on it."""
    name = "the embedded picture"
    if len(url) > MAX_CHARACTERS:
        raise InputError(f"{name} is longer than {MAX_CHARACTERS:,} characters; name a file")
    try:
        data = base64.b64decode(url.removeprefix(PREFIX), validate=True)
    except ValueError as error:
        raise InputError(f"{name} is damaged: {error}") from error
    return _squared(opaque(open_picture(BytesIO(data), name, ("PNG", "JPEG"), SIDE**2)))


def _find(folder: Path, name: str) -> Path:
    """Find a file, though it was named on a system that minds neither letter case nor slashes."""
    path = folder / os.path.expanduser(name)  # noqa: PTH111 - Path's raises for an unknown user
    if not path.exists():
        path = folder
        for part in Path(name.translate(_SLASHES)).parts:
            if not (path / part).exists():
                names = sorted(other.name for other in path.glob("*"))
                same = [each for each in names if plain(each).casefold() == plain(part).casefold()]
                if len(same) != 1:
                    raise InputError(f"{folder / name}: no such file{suggest(part, names)}")
                part = same[0]
            path /= part
    if not path.is_file():  # reading a pipe could wait for ever
        what = "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{path}: is {what}; {CURE}")
    return path


@lru_cache(maxsize=1024)
def _encode_file(path: Path, _version: object) -> str:
    file = BytesIO(read_bytes(path, MAX_FILE_BYTES))
    return _encode(open_picture(file, str(path), FORMATS, MAX_PIXELS, 2 * SIDE), f"{path}: it")


def _encode(picture: Image.Image, name: str = "the picture") -> str:
    if 0 in picture.size:
        raise InputError("has no pixels")
    picture = opaque(picture)
    if (longest := max(picture.size)) > SIDE:
        width, height = (max(1, round(SIDE * length / longest)) for length in picture.size)
        picture = picture.resize((width, height), Image.Resampling.BOX)
    cells = picture.convert("L").resize((CELLS, CELLS), Image.Resampling.BOX)
    if np.ptp(np.asarray(cells)) < LEAST_CONTRAST:
        raise InputError(
            f"{name} comes out blank, as the eye sees it; choose one with bold shapes that "
            "differ in brightness, and not in colour alone"
        )
    # Up to 256 colours, and so every grey, are kept exactly.
    _squared(picture).quantize().save(png := BytesIO(), "PNG")
    return PREFIX + base64.b64encode(png.getvalue()).decode()


def _squared(picture: Image.Image) -> Image.Image:
    """Pad the picture with the usual colour of its border."""
    pixels, side = np.asarray(picture), max(picture.size)
    border = np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])
    square = Image.new("RGB", (side, side), tuple(map(int, np.median(border, axis=0))))
    square.paste(picture, ((side - picture.width) // 2, (side - picture.height) // 2))
    return square
