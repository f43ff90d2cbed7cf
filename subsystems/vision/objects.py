"""What is where: shape from V1's edges and angles, and pattern from the gratings."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from cabot_common.scene import PATTERNS, SHAPES
from subsystems.vision.config import VisionConfig
from subsystems.vision.doorways import Doorways
from subsystems.vision.gratings import Grain
from subsystems.vision.maps import BOTH, COLUMNS, ROWS, SIDE, Map, Maps, more_than, within
from subsystems.vision.spans import build_middles
from subsystems.vision.v1 import HORIZONTAL, RUN, bases

ENDS = {"pyramid": ("top", "bottom"), "stalactite": ("bottom", "top")}
"""Where each shape has its tip, and where its base."""
GRAINS = {"striped": "horizontal", "barred": "vertical"}

BREADTH = 10  # columns from an object's axis within which its other parts are sought
APART = np.abs(COLUMNS[:, None] - COLUMNS)
CUT_OFF = np.isin(COLUMNS, (0, SIDE - 1)) & (APART < 6)
"""For a reader in each column, the side of the view if that is close by."""
WITHIN_13_METRES = ROWS[np.abs(ROWS - (SIDE - 1) / 2) > 5]
"""The rows that a base then reaches."""


@dataclass(frozen=True)
class Objects:
    """Maps with a cell for each column, which fires at an object's axis."""

    figures: list[Map]
    """Of any object, known or not."""
    named: dict[str, list[Map]]
    """By shape, and by kind."""


def build_objects(
    maps: Maps,
    figure: Map,
    v1: dict[str, Map],
    grain: dict[str, Grain],
    way: Doorways,
    config: VisionConfig,
) -> Objects:
    """Name a shape by its tip; or, where a doorway behind it spoils its outline, by its base."""
    inside = way.corridor.everywhere(SIDE)
    patterns = _patterns(maps, grain, config.gratings.reach)
    flanks = {shape: _flanks(maps, v1, shape, config.objects.flank_length) for shape in SHAPES}
    flanked = {
        shape: maps.add(f"objects/{shape}_flanks", [each.here for each in flanks[shape]], BOTH)
        for shape in SHAPES
    }
    tips = {}
    for shape, other in zip(SHAPES, reversed(SHAPES), strict=True):
        point = _point(maps, v1, shape, config.objects.tip_width)
        unless = [flanked[other].beside(within(1)), inside]  # pointing both ways is neither shape
        tips[shape] = maps.add(
            f"objects/{shape}_tip", [point.here, flanked[shape].here], BOTH, unless
        )

    figures, named, far = list(tips.values()), {}, {}
    pointed = [inside, *(each.beside(within(BREADTH)) for each in tips.values())]
    # A flank that the side of the view cuts off could be either shape's, with either pattern.
    looming = [
        maps.add(
            "objects", [figure.patch(ROWS, [side])], SIDE / 4, [way.opening.patch([0], [side])]
        ).chosen(APART[:, [side]] < 24)
        for side in (0, SIDE - 1)
    ]
    for shape, (_, end) in ENDS.items():
        base = maps.add(f"objects/{shape}_base", bases(v1, end), more_than(1))
        middle = build_middles(maps, f"{shape}_base", base)
        # A far doorway may pass for a small base, and the ragged edge of a jamb for a narrow one.
        outer = v1[f"base_{end}"].columns(WITHIN_13_METRES, within(1))
        large = maps.add(f"objects/{shape}_large", [outer], more_than(1))
        small = maps.add(f"objects/{shape}_small", [base.beside(within(1))], unless=[large.here])
        wide = maps.add(f"objects/{shape}_wide", [base.beside(within(2))], more_than(2))
        narrow = maps.add(f"objects/{shape}_narrow", [large.here], unless=[wide.here]).here
        figures.append(
            maps.add(f"objects/{shape}_figure", [middle.here], unless=[*pointed, narrow])
        )

        spoilers = [each.beside(within(2)) for each in flanks[shape]]
        spoilers.append(way.opening.beside(within(BREADTH + 5)))
        spoilt = maps.add(f"objects/{shape}_spoilt", spoilers)
        banded = [spoilt.here, *(each.here for each in patterns.values())]
        likely = maps.add(f"objects/{shape}_likely", banded, BOTH)
        unless = [*pointed, tips[shape].beside(within(SIDE // 2)), small.here, base.chosen(CUT_OFF)]
        unless += [narrow, *looming]
        by_base = maps.add(f"objects/{shape}_by_base", [middle.here, likely.here], BOTH, unless)
        named[shape], far[shape] = [tips[shape], by_base], small.here
    for shape, pattern in product(SHAPES, PATTERNS):
        fields = [each.here for each in (*named[shape], patterns[pattern])]
        kind = f"{pattern}_{shape}"  # a far object might borrow its neighbour's pattern
        named[kind] = [maps.add(f"objects/{kind}", fields, BOTH, [far[shape]])]
    return Objects(figures, named)


def _flanks(maps: Maps, v1: dict[str, Map], shape: str, length: int) -> list[Map]:
    """For each side, find the columns from which the outline slopes away, as no corner does."""
    (end, _), flanks = ENDS[shape], []
    for side, dx in HORIZONTAL.items():
        edges, across = v1[f"edge_{end}_{side}"], dx * np.arange(max(length, 2))
        close, far = (edges.columns(across=half) for half in np.array_split(across, 2))
        # The far half counts for less, since a doorway's corner may be there.
        flanks.append(
            maps.add(f"objects/{shape}_{side}_flank", [close, 0.25 * far], more_than(RUN))
        )
    return flanks


def _point(maps: Maps, v1: dict[str, Map], shape: str, width: int) -> Map:
    """Give each point of the outline one column, the nearest to the centre."""
    end, _ = ENDS[shape]
    # The rim of the view is left out, because a figure that it cuts off seems to end there.
    points = maps.add(f"objects/{shape}_points", [v1[f"angle_{end}"].columns(range(1, SIDE - 1))])
    rank = np.abs(COLUMNS - (SIDE / 2 - 0.25))
    rivals = points.chosen((width >= APART) & (rank < rank[:, None]))
    return maps.add(f"objects/{shape}_point", [points.here], unless=[rivals])


def _patterns(maps: Maps, grain: dict[str, Grain], reach: int) -> dict[str, Map]:
    """Name each column's pattern. A trace of stripes is neither."""
    level, upright = grain["horizontal"], grain["vertical"]
    gaps = [each.columns(across=within(3)) for each in (level.start, level.end, *level.coarse)]
    # Noise makes gaps in both directions alike.
    crossing = [-1 * each.columns(across=within(3)) for each in (upright.start, upright.end)]
    striped = maps.add("objects/striped", gaps + crossing, more_than(4.5))
    halved = [0.5 * field for field in crossing]
    trace = maps.add("objects/trace_of_stripes", gaps + halved, more_than(2))
    # A mere outline has a gap too, but across its axis. So only a gap wholly to one side counts.
    fine = {
        "left": upright.end.columns(across=range(-reach, 0)),
        "right": upright.start.columns(across=range(reach)),
    }
    on_axis = 0.5 * upright.end.columns()
    bars = [maps.add("objects/many_bars", [*fine.values(), on_axis], more_than(4))]
    for side, dx in HORIZONTAL.items():
        coarse = [each.columns(across=dx * np.arange(4, 4 + reach)) for each in upright.coarse]
        bars.append(maps.add(f"objects/bars_{side}", [fine[side], *coarse], more_than(0.5)))
    barred = maps.add("objects/barred", [each.here for each in bars], BOTH, [trace.here])
    return {"striped": striped, "barred": barred}
