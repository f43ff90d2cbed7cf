"""Standard and varied worlds: the rings of four rooms for which success rates are stated."""

import math
import random
from collections.abc import Sequence
from itertools import product

from cabot_common.scene import PATTERNS, SHAPES
from world.layout import Layout
from world.space.geometry import CORRIDOR_WIDTH, TOLERANCE, Point, Rect
from world.space.schema import Look, Room, Start

__all__ = ["standard_layout", "varied_layout"]

# The range of standard worlds, in metres.
SIDES = (12.0, 18.0)
CORRIDOR_LENGTHS = (3.0, 10.0)
CORRIDOR_TO_CORNER = 1.0
OBJECT_TO_WALL = 3.0
OBJECT_TO_DOORWAY = 4.5
AGENT_TO_WALL = 1.0
AGENT_TO_OBJECT = 3.0

# What varied worlds add.
LIGHTS = (0.5, 1.0)
MOST_NOISE = 0.03

LEAST_SHARED_WALL = CORRIDOR_WIDTH + 2 * CORRIDOR_TO_CORNER
OBJECTS = tuple(product(SHAPES, PATTERNS))
NAMES = ("south-west", "south-east", "north-east", "north-west")
AT_EACH_END = 0.05
"""About how often a draw lands on each end of its range, which is where faults gather."""


def standard_layout(seed: int) -> Layout:
    """Draw the standard world of a `seed`.

    It is a ring of four rooms with one object in each, as `python -m launch world` writes it.
    """
    rng = random.Random(f"standard world {seed}")
    rooms = _ring(rng)
    clockwise = rng.random() < 0.5
    corridors = []
    for one, other, shared in _neighbours(rooms):
        source, target = (other, one) if clockwise else (one, other)
        offset = _either_way(rng, (shared - LEAST_SHARED_WALL) / 2)
        corridors.append({"from": source.name, "to": target.name, "offset": offset})
    bare = {"room": rooms, "corridor": corridors, "agent": Start(at=rooms[0].centre)}
    doorways = Layout.model_validate(bare).floor.doorways

    spots, objects = [], []
    for room, (shape, pattern) in zip(rooms, rng.sample(OBJECTS, len(rooms)), strict=True):
        avoid = [doorway.centre for doorway in doorways if doorway.room == room.name]
        spots.append(_spot(rng, room.rect, OBJECT_TO_WALL, avoid, OBJECT_TO_DOORWAY))
        objects.append({"shape": shape, "pattern": pattern, "at": spots[-1]})
    agent = standard_start(rng, rng.choice(rooms), spots)
    return Layout.model_validate(bare | {"object": objects, "agent": agent})


def varied_layout(seed: int) -> Layout:
    """Draw the standard world of a `seed` in other light, with noise, tiles and turned objects."""
    layout, rng = standard_layout(seed), random.Random(f"varied world {seed}")
    noise = round(draw_length(rng, 0, 100 * MOST_NOISE) / 100, 3)
    look = Look.model_validate({"walls": rng.choice(["smooth", "tiled"]), "noise": noise})
    lights = [round(draw_length(rng, 10 * LIGHTS[0], 10 * LIGHTS[1]) / 10, 2) for _ in layout.rooms]
    rooms = [r.model_copy(update={"light": x}) for r, x in zip(layout.rooms, lights, strict=True)]
    things = [each.model_copy(update={"heading": rng.randrange(360)}) for each in layout.objects]
    return Layout.model_validate(layout.as_data() | {"look": look, "room": rooms, "object": things})


def standard_start(rng: random.Random, room: Room, objects: Sequence[Point]) -> Start:
    """Draw a pose in a room, as clear of its walls and of objects as in a standard world."""
    at = _spot(rng, room.rect, AGENT_TO_WALL, objects, AGENT_TO_OBJECT)
    return Start(at=at, heading=rng.randrange(360))


def _ring(rng: random.Random) -> list[Room]:
    """Four rooms, anticlockwise, shifted against each other as far as corridors allow."""

    def apart(one: Point, other: Point, axis: int) -> float:
        return (one[axis] + other[axis]) / 2 + draw_length(rng, *CORRIDOR_LENGTHS)

    def shifted(one: Point, other: Point, axis: int) -> float:
        return _either_way(rng, (one[axis] + other[axis]) / 2 - LEAST_SHARED_WALL)

    while True:
        sw, se, ne, nw = sizes = [
            (draw_length(rng, *SIDES), draw_length(rng, *SIDES)) for _ in NAMES
        ]
        east = apart(sw, se, 0), shifted(sw, se, 1)
        north = shifted(sw, nw, 0), apart(sw, nw, 1)
        opposite = north[0] + apart(nw, ne, 0), east[1] + apart(se, ne, 1)
        centres = [(0, 0), east, opposite, north]
        rooms = [
            Room(name=name, centre=(round(x, 2), round(y, 2)), size=size)
            for name, (x, y), size in zip(NAMES, centres, sizes, strict=True)
        ]
        joined = all(shared > LEAST_SHARED_WALL - TOLERANCE for *_, shared in _neighbours(rooms))
        if joined and not (_touch(rooms[0], rooms[2]) or _touch(rooms[1], rooms[3])):
            return rooms


def _neighbours(rooms: list[Room]) -> list[tuple[Room, Room, float]]:
    """Each room, the next anticlockwise, and the length of wall over which they face."""
    pairs = zip(rooms, rooms[1:] + rooms[:1], (1, 0, 1, 0), strict=True)
    return [(one, other, _shared(one, other, axis)) for one, other, axis in pairs]


def _touch(one: Room, other: Room) -> bool:
    return min(_shared(one, other, 0), _shared(one, other, 1)) > -TOLERANCE


def _shared(one: Room, other: Room, axis: int) -> float:
    lows, highs = zip(one.rect.span(axis), other.rect.span(axis), strict=True)
    return min(highs) - max(lows)


def _spot(rng: random.Random, rect: Rect, inset: float, avoid: Sequence[Point], by: float) -> Point:
    while True:
        x = draw_length(rng, rect.west + inset, rect.east - inset)
        y = draw_length(rng, rect.south + inset, rect.north - inset)
        if all(math.dist((x, y), point) >= by for point in avoid):
            return x, y


def _either_way(rng: random.Random, reach: float) -> float:
    return draw_length(rng, -reach, reach)


def draw_length(rng: random.Random, low: float, high: float) -> float:
    """A number in a range: a whole number of tenths, or else one of the range's ends."""
    beyond = AT_EACH_END * (high - low)
    tenths = round(rng.uniform(low - beyond, high + beyond), 1)
    return round(min(max(tenths, low), high), 3) or 0.0  # never -0.0
