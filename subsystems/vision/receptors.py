"""From light to contrast: the receptors, and the cells that compare them with their surround.

Each place has a receptor for every level of a ladder, spaced evenly in the logarithm, so a ratio
of light is a number of rungs. Like real receptors they fire in the dark, and light silences them.
Horizontal cells find the rung of the ambient light. A bipolar cell fires where its place is so many
rungs below that, or above it, and so nothing further on depends on how much light there is.
"""

import math
from dataclasses import dataclass

import numpy as np

from cabot import FLIF
from subsystems.vision.config import VisionConfig
from subsystems.vision.maps import COLUMNS, FAINT, SHEET, SIDE, Map, Maps

# The top and bottom of the view show nothing beyond 2.8 m, and so the light where the agent stands.
RIM = 0, 1, SIDE - 2, SIDE - 1
HORIZONTAL_COPIES = 16
HEADROOM = 2  # closer to white than so many rungs, one dead receptor would pass for glare


@dataclass(frozen=True)
class Contrast:
    """How each place compares with the ambient light."""

    dark: Map
    """Far darker: an object's dark band, or a door's frame."""
    dim: Map
    """Darker at all: those, and also an object's other bands, or a corridor."""
    bright: Map
    """Brighter: a room that is seen from a corridor."""
    shades: list[Map]
    """Darker than further levels, which only the pictures on signs need."""
    enough: Map
    """One cell, which fires unless the ambient light is too low for anything to count as dark."""


def build_contrast(maps: Maps, config: VisionConfig) -> Contrast:
    ladder = config.input
    levels = 2.0 ** (-np.arange(ladder.levels) / ladder.per_octave)  # from white down
    sheets = [_receptors(maps, rung, level) for rung, level in enumerate(levels)]
    share = config.contrast.ambient * len(RIM) * SIDE
    ambient = [
        maps.add(f"horizontal/{rung}", [sheet.patch(RIM, COLUMNS)], share, copies=HORIZONTAL_COPIES)
        for rung, sheet in enumerate(sheets)
    ]

    # The lowest rung that fires weighs most, so a dead receptor costs a rung at the worst.
    def summed(rung: np.ndarray) -> np.ndarray:
        """The input from a place that fires down to this rung, which need not be whole."""
        return np.maximum(2 ** (2 * (rung + 1) / ladder.per_octave) - 1, 0)

    rungs = np.arange(ladder.levels)
    weights = np.diff(summed(rungs), prepend=0)

    def rungs_below(ratio: float) -> int:
        # The ambient light is, on average, half a rung below the lowest that fires.
        return round(0.5 - ladder.per_octave * math.log2(ratio))

    def bipolar(name: str, ratio: float, copies: int | None = None) -> Map:
        sign = 1 if ratio < 1 else -1
        rung = rungs + rungs_below(ratio)
        balance = np.diff(np.where(rung >= HEADROOM, summed(rung - 0.5), 0), prepend=0)
        centre = [sign * w * sheet.here for w, sheet in zip(weights, sheets, strict=True)]
        surround = [
            -sign * w * it.everywhere(SHEET) for w, it in zip(balance, ambient, strict=True) if w
        ]
        return maps.add(f"bipolar/{name}", centre + surround, FAINT, copies=copies)

    ratios = config.contrast
    too_low = [it.everywhere() for it in ambient[-rungs_below(ratios.dark) :][:1]]
    return Contrast(
        bipolar("dark", ratios.dark, 4),
        bipolar("dim", ratios.dim),
        bipolar("bright", ratios.bright, 1),
        [bipolar(f"shade_{n}", ratio, 1) for n, ratio in enumerate(config.sights.shades)],
        maps.add("bipolar/enough", [ambient[0].everywhere()], unless=too_low),
    )


def _receptors(maps: Maps, rung: int, level: float) -> Map:
    cells = maps.circuit.subnet(f"input.{rung}", SHEET, FLIF(threshold=-level, decay=math.inf))
    maps.circuit.input(f"body.eye.{rung}", cells)
    return Map(cells)
