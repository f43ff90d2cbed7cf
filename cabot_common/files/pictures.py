"""Read a user's picture, upright, or say why it cannot be read."""

import warnings
from pathlib import Path
from typing import BinaryIO

from PIL import ExifTags, Image, UnidentifiedImageError

from cabot_common.files.errors import InputError

LARGEST = 2000  # pixels a side that are worth keeping
RIGHTING = {  # by EXIF's orientation
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


def open_picture(
    file: str | Path | BinaryIO,
    name: str | None = None,
    formats: tuple[str, ...] | None = None,
    most_pixels: int | None = None,
    side: int = LARGEST,
) -> Image.Image:
    """Read a picture, or raise `InputError`. A JPEG may come scaled down, but not below `side`."""
    name = name or str(file)
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(file, formats=formats) as picture:
            if most_pixels and picture.width * picture.height > most_pixels:
                raise Image.DecompressionBombError
            picture.draft(None, (side, side))
            return upright(picture)
    except UnidentifiedImageError:
        raise InputError(f"{name}: not a picture; give a PNG or a JPEG") from None
    except Image.DecompressionBombError:
        limit = f" to at most {most_pixels:,}" if most_pixels else ""
        raise InputError(f"{name}: too many pixels; scale it down{limit}") from None
    except (OSError, SyntaxError, ValueError) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"{name}: cannot be read: {reason}") from error


def upright(picture: Image.Image) -> Image.Image:
    """A copy that is turned as its EXIF tag says.

    Pillow's `exif_transpose` also rewrites the other tags, and fails on any that is malformed.
    """
    picture.load()
    turn = RIGHTING.get(picture.getexif().get(ExifTags.Base.Orientation, 1))
    return picture.copy() if turn is None else picture.transpose(turn)
