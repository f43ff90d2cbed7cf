"""Doorways: figures that reach as far above eye level as below, with a dark frame or without."""

from dataclasses import dataclass

import numpy as np

from subsystems.vision.config import Where
from subsystems.vision.maps import (
    AHEAD,
    BOTH,
    COLUMNS,
    HORIZON,
    SIDE,
    Field,
    Map,
    Maps,
    box,
    more_than,
)
from subsystems.vision.retina import Retina
from subsystems.vision.sights.signs import Signs
from subsystems.vision.spans import build_middles
from subsystems.vision.v1 import VERTICAL, bases

UPPER = range(HORIZON)
CLOSE = 12  # rows from eye level to the top of a doorway 5.6 m away
SPREAD = 0.7  # by which each column of distance weakens a vote for or against a frame
LEAD = 0.05  # the votes by which one side must win


@dataclass(frozen=True)
class Doorways:
    """Each map but `corridor` has a cell for every column."""

    opening: Map
    """The columns of any doorway."""
    beside: Map
    """Those of a close doorway in a wall that runs past on the right."""
    heavy: Map
    """Those of them whose top is in view and thickly dark, as a close door's is."""
    light: Map
    """Those whose top is in view and is not."""
    close: Map
    middle: Map
    framed: Map
    bare: Map
    near: Map
    corridor: Map
    """One cell, for a view along a corridor, from inside it or from its mouth."""
    exit: Map
    """The middle of that corridor's far end."""


def build_doorways(
    maps: Maps, retina: Retina, v1: dict[str, Map], signs: Signs, config: Where
) -> Doorways:
    # In a corridor, either its far end glares, or something that is as close as the view's rim.
    glare = [v1["glare_top"].patch(UPPER[1:], COLUMNS), 0.5 * retina.glare.patch([0, 1], COLUMNS)]
    corridor = maps.add("objects/corridor", glare, more_than(1), [signs.looming.everywhere()])
    far_end = maps.add("objects/far_end", [v1["glare_top"].columns(UPPER[1:])])

    objects = [field for end in VERTICAL for field in bases(v1, end, margin=1)]
    solid = maps.add("objects/solid", objects, more_than(1))
    unless = [solid.here, *signs.sides, corridor.everywhere(SIDE)]
    opening = maps.add("objects/opening", [retina.figure.columns(UPPER)], unless=unless)
    beside = _beside(maps, retina, unless)
    return Doorways(
        opening,
        beside,
        *_lintels(maps, retina, v1, beside),
        _reaching(maps, retina, CLOSE, unless),
        build_middles(maps, "doorway", opening),
        *_frames(maps, v1, [solid.here, *signs.sides]),
        _reaching(maps, retina, config.doorway_height, unless),
        corridor,
        build_middles(maps, "far_end", far_end),
    )


def _reaching(maps: Maps, retina: Retina, height: int, unless: list[Field]) -> Map:
    """The columns of a doorway that reaches so many rows above eye level, and so is so close."""
    # A speck of noise is not enough: the doorway must also reach as far below eye level.
    above, below = range(HORIZON - height + 1), range(HORIZON + height - 2, SIDE)
    halves = [maps.add("objects", [retina.figure.columns(rows)]).here for rows in (above, below)]
    return maps.add("objects", halves, BOTH, unless)


def _beside(maps: Maps, retina: Retina, unless: list[Field]) -> Map:
    """Find columns on the right that are taller than any just left of centre.

    A doorway in the wall ahead is as tall there, and one in the wall beside cannot be there.
    """
    right, found = np.diag(COLUMNS >= AHEAD + 2), []
    for height in range(CLOSE, HORIZON, 3):
        ahead = _reaching(maps, retina, height - 2, unless).patch([0], range(AHEAD - 8, AHEAD - 2))
        across = maps.add("objects", [ahead], more_than(1)).everywhere(SIDE)
        tall = _reaching(maps, retina, height, unless).chosen(right)
        found.append(maps.add("objects", [tall], unless=[across]).here)
    return maps.add("objects/beside", found)


def _lintels(maps: Maps, retina: Retina, v1: dict[str, Map], beside: Map) -> tuple[Map, Map]:
    under = 0.3 * retina.black.around(box(range(3), [0]))
    dark = maps.add("v1/lintel", [v1["edge_top"].here, under], 1.35).columns(UPPER)
    heavy = maps.add("objects/heavy_top", [beside.here, maps.add("objects", [dark]).here], BOTH)
    top = maps.add("objects", [v1["edge_top"].columns(UPPER[1:])], unless=[dark])
    return heavy, maps.add("objects/light_top", [beside.here, top.here], BOTH)


def _frames(maps: Maps, v1: dict[str, Map], objects: list[Field]) -> tuple[Map, Map]:
    """Let the columns round about vote on whether the top of the outline is dark."""
    top, dark = v1["edge_top"], v1["dark_top"].columns(UPPER)
    lintel = maps.add("objects/lintel", [dark], unless=objects)
    none = maps.add("objects/no_lintel", [top.columns(UPPER[1:])], unless=[*objects, dark])
    unseen = maps.add("objects/top_cut_off", [top.columns([0])], unless=[*objects, dark])
    votes = SPREAD ** np.abs(COLUMNS - COLUMNS[:, None])
    yes, no, unsure = (each.chosen(votes * (votes > LEAD / 5)) for each in (lintel, none, unseen))
    framed = maps.add("objects/framed", [yes, -1 * no, -0.4 * unsure], LEAD)
    return framed, maps.add("objects/bare", [no, -1 * yes], LEAD)
