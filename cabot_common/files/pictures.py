"""Read a user's picture, upright, or say why it cannot be read."""

import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from cabot_common.files.errors import InputError

LARGEST = 2000  # pixels a side that are worth keeping
FORMATS = "PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF", "AVIF", "ICO", "PPM", "TGA"
CURE = "give a PNG, JPEG, WebP, GIF, BMP, TIFF or AVIF file"
FAINTEST = 16  # levels of contrast, below which a drawing is lost on its ground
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
        raise InputError(f"{name}: not a picture of a kind that can be read; {CURE}") from None
    except Image.DecompressionBombError:
        limit = f" to at most {most_pixels:,}" if most_pixels else ""
        raise InputError(f"{name}: too many pixels; scale it down{limit}") from None
    except Exception as error:  # the decoders' errors have no one base class
        reason = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"{name}: cannot be read: {reason}") from error


def upright(picture: Image.Image) -> Image.Image:
    """A copy that is turned as its EXIF tag says.

    Pillow's `exif_transpose` also rewrites the other tags, and fails on any that is malformed.
    """
    picture.load()
    turn = RIGHTING.get(picture.getexif().get(ExifTags.Base.Orientation, 1))
    return picture.copy() if turn is None else picture.transpose(turn)


def opaque(picture: Image.Image) -> Image.Image:
    """The picture in RGB. What is transparent becomes white, or black if white would hide all."""
    if picture.mode.startswith(("I", "F")):
        picture = _in_bytes(picture)
    if not picture.has_transparency_data:
        return picture.convert("RGB")
    picture = picture.convert("RGBA")
    for ground in "white", "black", "white":  # white again, if it is blank on both
        paper = Image.new("RGB", picture.size, ground)
        paper.paste(picture, mask=picture)
        if np.ptp(np.asarray(paper.convert("L"))) >= FAINTEST:
            break
    return paper


def _in_bytes(picture: Image.Image) -> Image.Image:
    """Scale deep greys by the bits that they use: a camera may fill 12 of 16. Pillow would clip."""
    levels = np.nan_to_num(np.asarray(picture, np.float32), posinf=0).clip(0)
    brightest = float(levels.max())
    full = next((2**bits for bits in (0, 8, 10, 12, 14, 16) if brightest <= 2**bits), brightest)
    grey = Image.fromarray((levels * (256 / full)).clip(0, 255).astype(np.uint8))
    if "transparency" in picture.info:
        grey.putalpha(Image.fromarray(levels != picture.info["transparency"]))
    return grey
