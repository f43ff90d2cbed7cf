"""The pyramids and stalactites: square solids, with the same bands on each face."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cabot_common.files import InputError
from world.render.mesh import Vertex
from world.space.geometry import CEILING, OBJECT_HEIGHT, OBJECT_RADIUS, Point
from world.space.schema import Object

HALF_SIDE = OBJECT_RADIUS / math.sqrt(2)
# Where one band ends and the next begins. The first and the last are dark.
STRIPES = (0, 0.4, 0.76, 1.12, 1.48, 1.84, 2.2, OBJECT_HEIGHT)  # metres from the base
BARS = (-1, -0.52, -0.2, 0.2, 0.52, 1)  # half sides from the middle of a face

Outline = list[tuple[float, float]]
"""Corners on a face: metres across from its middle, and from the base toward the tip."""


class Band(NamedTuple):
    corners: list[Vertex]
    dark: bool
    facing: Point
    """The way that its face looks, seen from above."""


def design(thing: Object) -> tuple[bool, bool]:
    """Whether a solid stands on the floor, and whether its bands are level."""
    standing, level = {"pyramid": True, "stalactite": False}, {"striped": True, "barred": False}
    if thing.shape not in standing or thing.pattern not in level:
        raise InputError(f"world/render/solids.py has no way to draw a {thing.kind}; add one there")
    return standing[thing.shape], level[thing.pattern]


def bands(thing: Object) -> Iterator[Band]:
    """Every band of every face. One face looks along the object's heading."""
    (x, y), (standing, striped) = thing.at, design(thing)
    outlines = list(_stripes() if striped else _bars())
    for turn in range(0, 360, 90):
        angle = math.radians(thing.heading + turn)
        east, north = math.cos(angle), math.sin(angle)
        for number, outline in enumerate(outlines):
            corners = [
                (
                    x + _half_side(rise) * east - across * north,
                    y + _half_side(rise) * north + across * east,
                    rise if standing else CEILING - rise,
                )
                for across, rise in outline
            ]
            yield Band(corners if standing else corners[::-1], number % 2 == 0, (east, north))
    if not standing:  # the window's camera looks down through the ceiling
        turns = (math.radians(thing.heading + turn) for turn in range(45, 360, 90))
        lid = [(x + OBJECT_RADIUS * math.cos(a), y + OBJECT_RADIUS * math.sin(a)) for a in turns]
        yield Band([(*corner, CEILING) for corner in lid], False, (0, 0))


def _half_side(rise: float) -> float:
    return HALF_SIDE * (1 - rise / OBJECT_HEIGHT)


def _stripes() -> Iterator[Outline]:
    for low, high in pairwise(STRIPES):
        wide, narrow = _half_side(low), _half_side(high)
        yield [(-wide, low), (wide, low), (narrow, high), (-narrow, high)]


def _bars() -> Iterator[Outline]:
    for left, right in pairwise(BARS):
        tops = (right, 0, left) if left < 0 < right else (right, left)
        feet = [(HALF_SIDE * left, 0.0), (HALF_SIDE * right, 0.0)]
        yield feet + [(HALF_SIDE * at, OBJECT_HEIGHT * (1 - abs(at))) for at in tops]
