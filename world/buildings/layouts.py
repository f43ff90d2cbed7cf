"""Draw a building: a room in each of some cells of a grid, and corridors between neighbours."""

import math
import random
from itertools import combinations

from world.layout import Layout
from world.space.geometry import CORRIDOR_WIDTH, Point, Rect
from world.space.schema import Room, Start
from world.standard import (
    CORRIDOR_LENGTHS,
    CORRIDOR_TO_CORNER,
    OBJECT_TO_DOORWAY,
    OBJECT_TO_WALL,
    OBJECTS,
    draw_length,
    standard_start,
)

ROOMS = 2, 16
GRID = 12  # cells each way
SIDES = 6.0, 30.0
FURNISHED_SIDE = 10.0  # a room with a shorter side is empty
OBJECT_TO_OBJECT = 5.0
LOOPS = 0.3  # the share of the other neighbours that are joined, once all rooms are connected
TRIES = 50  # at finding a spot for an object

MOUTH = CORRIDOR_WIDTH / 2 + CORRIDOR_TO_CORNER  # from a corridor's axis to a corner, at the least
GAP = CORRIDOR_LENGTHS[0]  # between cells
INSET = (CORRIDOR_LENGTHS[1] - GAP) / 2  # the most from a doorway's wall to its cell's side

Cell = tuple[int, int]
Join = tuple[Cell, Cell]
"""Two neighbours, the more western or southern first."""


def building_layout(seed: int, rooms: int | None = None, empty: float | None = None) -> Layout:
    """Draw the building of a seed. `empty` is the share of its `rooms` that must have no object."""
    rng = random.Random(f"building {seed}")
    cells, joins = _maze(rng, rooms or rng.randint(*ROOMS))
    spans = [_spans(rng), _spans(rng)]
    axes = {join: _axis(rng, join, spans) for join in joins}
    rects = {cell: _room(rng, cell, spans, axes) for cell in cells}
    named = {cell: _named(str(n), rects[cell]) for n, cell in enumerate(cells, start=1)}

    corridors = []
    for join, axis in axes.items():
        lows, highs = zip(*(rects[cell].span(_across(join)) for cell in join), strict=True)
        source, target = (named[cell].name for cell in rng.sample(join, 2))
        offset = round(axis - (max(lows) + min(highs)) / 2, 3) or 0.0
        corridors.append({"from": source, "to": target, "offset": offset})
    listed = list(named.values())
    bare = {"room": listed, "corridor": corridors, "agent": Start(at=listed[0].centre)}
    doorways = [end.centre for end in Layout.model_validate(bare).floor.doorways]

    roomy = [room for room in listed if min(room.size) >= FURNISHED_SIDE]
    if empty is not None:
        roomy = rng.sample(roomy, min(len(roomy), round((1 - empty) * len(listed))))
    spots: list[Point] = []
    for room in roomy:
        for _ in range(rng.randint(empty is not None, 2)):
            spots += _spot(rng, room.rect, doorways, spots)
    kinds = [rng.choice(OBJECTS) for _ in spots]
    objects = [
        {"shape": s, "pattern": p, "at": at} for (s, p), at in zip(kinds, spots, strict=True)
    ]
    agent = standard_start(rng, rng.choice(listed), spots)
    return Layout.model_validate(bare | {"object": objects, "agent": agent})


def _maze(rng: random.Random, count: int) -> tuple[list[Cell], list[Join]]:
    """Grow a tree from the middle of the grid, and then close some loops."""
    cells, joins = [(GRID // 2, GRID // 2)], []
    while len(cells) < count:
        x, y = parent = cells[-1] if rng.random() < 0.5 else rng.choice(cells)
        cell = rng.choice([(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)])
        if cell not in cells and min(cell) >= 0 and max(cell) < GRID:
            cells.append(cell)
            joins.append((min(parent, cell), max(parent, cell)))
    others = [
        two for two in combinations(sorted(cells), 2) if math.dist(*two) == 1 and two not in joins
    ]
    return cells, joins + [join for join in others if rng.random() < LOOPS]


def _spans(rng: random.Random) -> list[tuple[float, float]]:
    """Where each column, or each row, begins and ends."""
    spans, start = [], 0.0
    for _ in range(GRID):
        spans.append((start, start + draw_length(rng, *SIDES)))
        start = spans[-1][1] + GAP
    middle = spans[GRID // 2][0]
    return [(round(low - middle, 1), round(high - middle, 1)) for low, high in spans]


def _across(join: Join) -> int:
    """The axis along which a corridor's width lies."""
    return int(join[0][1] == join[1][1])


def _axis(rng: random.Random, join: Join, spans: list[list[tuple[float, float]]]) -> float:
    low, high = spans[_across(join)][join[0][_across(join)]]
    return draw_length(rng, low + MOUTH, high - MOUTH)


def _room(
    rng: random.Random, cell: Cell, spans: list[list[tuple[float, float]]], axes: dict[Join, float]
) -> Rect:
    """Shrink a cell by as much as its corridors allow, at the most."""
    own = {join: axis for join, axis in axes.items() if cell in join}
    sides = []
    for axis in 0, 1:
        low, high = spans[axis][cell[axis]]
        mouths = [at for join, at in own.items() if _across(join) == axis]
        slack = [min(mouths, default=high) - MOUTH - low, high - MOUTH - max(mouths, default=low)]
        for join in (each for each in own if _across(each) != axis):
            side = int(join[0] == cell)
            slack[side] = min(slack[side], INSET)
        spare, insets = high - low - SIDES[0], [0.0, 0.0]
        for side in rng.sample((0, 1), 2):
            insets[side] = draw_length(rng, 0, min(slack[side], spare)) * (rng.random() < 0.6)
            spare -= insets[side]
        sides.append((low + insets[0], high - insets[1]))
    (west, east), (south, north) = sides
    return Rect(west, south, east, north)


def _named(name: str, rect: Rect) -> Room:
    (x, y), width, depth = rect.centre, rect.east - rect.west, rect.north - rect.south
    return Room(
        name=name, centre=(round(x, 3), round(y, 3)), size=(round(width, 3), round(depth, 3))
    )


def _spot(
    rng: random.Random, rect: Rect, doorways: list[Point], others: list[Point]
) -> list[Point]:
    """A place for one more object, if there is room."""
    for _ in range(TRIES):
        x, y = (
            draw_length(rng, low + OBJECT_TO_WALL, high - OBJECT_TO_WALL)
            for low, high in map(rect.span, (0, 1))
        )
        clear = all(math.dist((x, y), at) >= OBJECT_TO_DOORWAY for at in doorways)
        if clear and all(math.dist((x, y), at) >= OBJECT_TO_OBJECT for at in others):
            return [(x, y)]
    return []
