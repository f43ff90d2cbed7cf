"""Draw a panel with Pillow: smooth shapes and plain text, in points that scale with the window."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from cabot_common.files.text import printable
from world.space.geometry import Point

BACKDROP = "#0d1117"
PANEL = "#161c26"
WELL = "#0a0d12"
RAISED = "#283141"
FAINT = "#4b576b"
DIM = "#93a1b5"
INK = "#e8edf4"
BLUE = "#58b4ff"
GREEN = "#4fd69c"
AMBER = "#ffc857"
ORANGE = "#ff9558"
RED = "#ff7378"
VIOLET = "#bd9bff"
TEAL = "#4fd6d6"

MARGIN = 10
"""Points between a panel's edge and its contents."""
TOP = 30
"""Points from a panel's top to the first thing under its heading."""

_SMOOTH = 3  # Pillow's shapes are jagged, so they are drawn this much larger and reduced


class Pen:
    """Draws on `image`. A point is one pixel in a window of 1280×720."""

    def __init__(self, width: float, height: float, scale: float) -> None:
        self.width, self.height, self.scale = width, height, scale
        self.image = Image.new("RGB", self._pixels(width, height), BACKDROP)

    def card(self, heading: str = "", note: str = "") -> None:
        """Lay the panel's ground, with a heading at the left and a note at the right."""
        self.box(0, 0, self.width, self.height, PANEL, radius=7)
        used = self.text(MARGIN, 16, heading.upper(), DIM, size=10.5, bold=True)
        room = self.width - used - 3 * MARGIN
        self.text(self.width - MARGIN, 16, note, DIM, size=11, align=1, room=room)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: str = INK,
        *,
        size: float = 13,
        bold: bool = False,
        align: float = 0,
        room: float = math.inf,
    ) -> float:
        """Write one line centred on `y`, cut to `room`, and return its width.

        `align` is the share of the line that lies left of `x`.
        """
        pixels = self._font_size(size)
        mask = _lettering(_cut(text, pixels, bold, room * self.scale), pixels, bold)
        left, middle = self._pixels(x, y)
        self.image.paste(colour, (left - round(mask.width * align), middle - pixels), mask)
        return mask.width / self.scale

    def measure(self, text: str, size: float = 13, bold: bool = False) -> float:
        """Return the width of a line."""
        return _width(text, self._font_size(size), bold) / self.scale

    def wrap(self, text: str, room: float, size: float = 13) -> tuple[str, ...]:
        """Break text into lines that fit."""
        return _wrap(text, self._font_size(size), room * self.scale)

    def box(
        self, x: float, y: float, width: float, height: float, colour: str, radius: float = 0
    ) -> None:
        """Fill a rectangle."""
        (left, top), (right, bottom) = self._pixels(x, y), self._pixels(x + width, y + height)
        if right > left and bottom > top:
            mask = _rounded(right - left, bottom - top, round(radius * self.scale))
            self.image.paste(colour, (left, top), mask)

    def polygon(self, points: Sequence[Point], colour: str, opacity: float = 1) -> None:
        """Fill a shape."""
        self._stamp(points, 1, colour, lambda on, at: on.polygon(at, round(255 * opacity)))

    def line(self, points: Sequence[Point], colour: str, width: float = 1.5) -> None:
        """Join points up."""
        thickness = max(1, round(width * self.scale * _SMOOTH))
        self._stamp(points, width, colour, lambda on, at: on.line(at, 255, thickness))

    def dot(self, x: float, y: float, radius: float, colour: str) -> None:
        """Fill a circle."""
        across = max(round(2 * radius * self.scale), 1)
        corner = self._pixels(x - radius, y - radius)
        self.image.paste(colour, corner, _rounded(across, across, across))

    def picture(self, image: Image.Image, x: float, y: float, width: float, height: float) -> None:
        """Stretch an image over a rectangle, keeping its cells sharp."""
        size = self._pixels(width, height)
        self.image.paste(image.resize(size, Image.Resampling.BOX), self._pixels(x, y))

    def _stamp(
        self,
        points: Sequence[Point],
        border: float,
        colour: str,
        draw: Callable[[ImageDraw.ImageDraw, list[Point]], None],
    ) -> None:
        xs, ys = zip(*points, strict=True)
        left, top = self._pixels(min(xs) - border, min(ys) - border)
        right, bottom = self._pixels(max(xs) + border, max(ys) + border)
        mask = Image.new("L", ((right - left + 1) * _SMOOTH, (bottom - top + 1) * _SMOOTH))
        scale = self.scale
        at = [((x * scale - left) * _SMOOTH, (y * scale - top) * _SMOOTH) for x, y in points]
        draw(ImageDraw.Draw(mask), at)
        self.image.paste(colour, (left, top), mask.reduce(_SMOOTH))

    def _pixels(self, x: float, y: float) -> tuple[int, int]:
        return round(x * self.scale), round(y * self.scale)

    def _font_size(self, points: float) -> int:
        return max(1, round(points * self.scale))


@lru_cache(maxsize=64)
def _font(pixels: int, bold: bool) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which covers most alphabets and comes with matplotlib on every system."""
    spec = find_spec("matplotlib")
    fonts = Path((spec and spec.origin) or "").parent / "mpl-data" / "fonts" / "ttf"
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(str(fonts / name), pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=4096)
def _width(text: str, pixels: int, bold: bool) -> float:
    return _font(pixels, bold).getlength(printable(text))


@lru_cache(maxsize=1024)
def _lettering(text: str, pixels: int, bold: bool) -> Image.Image:
    mask = Image.new("L", (math.ceil(_width(text, pixels, bold)) + 1, 2 * pixels))
    ImageDraw.Draw(mask).text((0, pixels), printable(text), 255, _font(pixels, bold), anchor="lm")
    return mask


def _fitting(text: str, pixels: int, bold: bool, room: float) -> int:
    """How many of the first characters fit."""
    for count, character in enumerate(text):
        room -= _width(character, pixels, bold)
        if room < 0:
            return count
    return len(text)


@lru_cache(maxsize=1024)
def _cut(text: str, pixels: int, bold: bool, room: float) -> str:
    if _width(text, pixels, bold) <= room + 1:
        return text
    return text[: _fitting(text, pixels, bold, room - pixels)] + "…"


@lru_cache(maxsize=1024)
def _wrap(text: str, pixels: int, room: float) -> tuple[str, ...]:
    lines = []
    for rest in text.split("\n"):
        while (count := max(1, _fitting(rest, pixels, False, room))) < len(rest):
            count = rest.rfind(" ", 0, count) + 1 or count
            lines.append(rest[:count].rstrip())
            rest = rest[count:]
        lines.append(rest)
    return tuple(lines)


@lru_cache(maxsize=256)
def _rounded(width: int, height: int, radius: int) -> Image.Image:
    mask = Image.new("L", (width * _SMOOTH, height * _SMOOTH))
    corner = mask.width - 1, mask.height - 1
    ImageDraw.Draw(mask).rounded_rectangle(((0, 0), corner), radius * _SMOOTH, 255)
    return mask.reduce(_SMOOTH)
