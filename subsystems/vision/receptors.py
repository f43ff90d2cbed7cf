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
from subsystems.vision.maps import COLUMNS, FAINT, SHEET, SIDE, Field, Map, Maps

# The top and bottom of the view show nothing beyond 2.8 m, and so the light where the agent stands.
RIM = 0, 1, SIDE - 2, SIDE - 1
HORIZONTAL_COPIES = 16
GRAINY = 7.5  # such pairs, of nearly 200
BLINDING = 14  # times the ambient light
HEADROOM = 2  # closer to white than so many rungs, one dead receptor would pass for glare


@dataclass(frozen=True)
class Contrast:
    """How each place compares with the ambient light."""

    black: Map
    """As dark as a door's frame, which no corridor is."""
    dark: Map
    """Far darker: that, or an object's dark band."""
    deep: Map
    """Well darker: most of a corridor or a band, and hardly ever a speck of noise."""
    dim: Map
    """Darker at all: those, and also an object's other bands, or a corridor."""
    bright: Map
    """Brighter: a room that is seen from a corridor."""
    blinding: Map
    """So much brighter that the view's rim cannot be a corridor, but only a close sign's."""
    shades: list[Map]
    """Darker than further levels, which only the pictures on signs need."""
    grainy: Map
    """One cell, which fires if the view is too noisy or too dim for a place to be trusted alone."""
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
        polarity = 1 if ratio < 1 else -1
        rung = rungs + rungs_below(ratio)
        balance = np.diff(np.where(rung >= HEADROOM, summed(rung - 0.5), 0), prepend=0)
        centre = [polarity * w * sheet.here for w, sheet in zip(weights, sheets, strict=True)]
        surround = [
            -polarity * w * level.everywhere(SHEET)
            for w, level in zip(balance, ambient, strict=True)
            if w
        ]
        return maps.add(f"bipolar/{name}", centre + surround, FAINT, copies=copies)

    # Of two neighbours on the rim, one is seldom two rungs below the other, except through noise.
    rim = np.add.outer(SIDE * np.array(RIM), COLUMNS[1:]).ravel()
    pairs = np.arange(len(rim))
    steps = [
        factor * weight * sheet.listed(rim - offset, pairs, len(rim))
        for weight, sheet in zip(weights, sheets, strict=True)
        for offset, factor in ((0, 1), (1, -(2 ** (3 / ladder.per_octave))))
    ]
    grain = maps.add("horizontal", steps, 1, copies=1)

    ratios = config.contrast

    def too_low(ratio: float) -> list[Field]:
        """The ladder ends before this share of the ambient light."""
        return [level.everywhere() for level in ambient[-rungs_below(ratio) :][:1]]

    doubts = [1 / GRAINY * grain.everywhere(), *(2 * low for low in too_low(ratios.black))]
    return Contrast(
        bipolar("black", ratios.black),
        bipolar("dark", ratios.dark, 4),
        bipolar("deep", ratios.deep, 1),
        bipolar("dim", ratios.dim),
        bipolar("bright", ratios.bright, 1),
        bipolar("blinding", BLINDING, 1),
        [bipolar(f"shade_{n}", ratio, 1) for n, ratio in enumerate(config.sights.shades)],
        maps.add("bipolar/grainy", doubts, 1),
        maps.add("bipolar/enough", [ambient[0].everywhere()], unless=too_low(ratios.dark)),
    )


def _receptors(maps: Maps, rung: int, level: float) -> Map:
    cells = maps.circuit.subnet(f"input.{rung}", SHEET, FLIF(threshold=-level, decay=math.inf))
    maps.circuit.input(f"body.eye.{rung}", cells)
    return Map(cells)
