"""Turn any picture into 50×50 light levels, as a camera with automatic exposure would."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps
from scipy.ndimage import grey_closing, uniform_filter

from cabot_common.files.pictures import LARGEST, opaque
from subsystems.vision import SIDE

PAPER, TINT, INK = 255, 100, 0  # the levels of a room, and of an object's two kinds of band
FAINTEST = 0.06  # less contrast than this is noise
TRACE = 0.15  # of the inkiest cell: enough to tint a cell
FLARE = 0.05  # light that is added everywhere, so that black has a logarithm
DEEPEST_SHADOW = 4  # times darker than the paper usually is
WIDEST_INK = 35  # fiftieths of the picture: a dark patch that is larger both ways is a shadow


def as_frame(picture: Image.Image) -> NDArray[np.uint8]:
    """Fit the whole picture into the frame, as ink on paper. A partly inked cell is tinted."""
    ink = Image.fromarray(_unframed(_ink(_light(picture))).astype(np.float32))
    cover = _fitted(ink, SIDE)
    if cover[[0, -1]].any():  # vision takes what touches the rim to be cut off by it
        cover = np.pad(_fitted(ink, SIDE - 2), 1)
    cover /= cover.max() or 1
    # Judging each cell against its neighbours keeps bands that are hardly wider than a cell.
    inked = cover > np.clip(uniform_filter(cover, 3), 0.25, 0.75)
    return np.select([inked, cover > TRACE], [INK, TINT], PAPER).astype(np.uint8)


def preview(picture: Image.Image) -> NDArray[np.floating]:
    """Return the picture's brightness as a small RGB image, whatever its mode."""
    small = ImageOps.pad(Image.fromarray(_light(picture)), (4 * SIDE, 4 * SIDE), color=1)
    return np.dstack([np.asarray(small).clip(0, 1)] * 3)


def _light(picture: Image.Image) -> NDArray[np.float32]:
    """Return brightness from 0 to 1."""
    grey = opaque(picture).convert("L").reduce(-(-max(picture.size) // LARGEST))
    return (np.asarray(grey) / 255).astype(np.float32)


def _ink(light: NDArray[np.float32]) -> NDArray[np.bool_]:
    """Mark what stands out from the paper beside it: the darker, or on dark paper the lighter."""
    rows, columns = (length // 8 for length in light.shape)
    margin = np.ones(light.shape, bool)
    margin[rows + 1 : -rows - 1, columns + 1 : -columns - 1] = False
    usual = np.median(light[margin])
    sign = -1 if 3 * (usual - light.min()) < light.max() - usual else 1
    level = sign * np.log(light + FLARE, dtype=np.float32)
    darkest_paper = sign * np.log(usual + FLARE) - np.log(DEEPEST_SHADOW)
    contrast = 1 - np.exp(level - np.maximum(_paper(level), darkest_paper))
    return contrast > max(contrast.max() / 2, FAINTEST)


def _paper(level: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return how the paper would look with nothing on it: shadows stay, and ink is painted out."""
    small = Image.fromarray(level).resize((SIDE, SIDE), Image.Resampling.BOX)
    wide = np.pad(np.asarray(small), WIDEST_INK, mode="edge")
    closed = grey_closing(wide, WIDEST_INK)[WIDEST_INK:-WIDEST_INK, WIDEST_INK:-WIDEST_INK]
    return np.asarray(Image.fromarray(closed).resize(level.shape[::-1], Image.Resampling.BILINEAR))


def _unframed(ink: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Cut off a border that is inked all the way round."""
    while min(ink.shape) > 2 and ink[[0, -1]].all() and ink[:, [0, -1]].all():
        ink = ink[1:-1, 1:-1]
    return ink


def _fitted(ink: Image.Image, side: int) -> NDArray[np.float32]:
    """Return how much of each cell is inked, with the picture centred in a square."""
    width, height = (max(1, round(side * length / max(ink.size))) for length in ink.size)
    top, left = (side - height) // 2, (side - width) // 2
    cover = np.zeros((side, side), np.float32)
    shrunk = ink.resize((width, height), Image.Resampling.BOX)
    cover[top : top + height, left : left + width] = np.asarray(shrunk)
    return cover
