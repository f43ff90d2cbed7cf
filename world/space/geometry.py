"""The floor plan: rectangles, walls and doorways, in metres, with x east and y north."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

Point = tuple[float, float]

AGENT_RADIUS = 0.3
OBJECT_RADIUS = 1.5
OBJECT_HEIGHT = 2.8
SIGN_SIDE = 2.0
SIGN_THICKNESS = 0.04
CORRIDOR_WIDTH = 3.0
CEILING = 3.0
EYE_HEIGHT = CEILING / 2
TOLERANCE = 1e-6
"""Things that overlap by less than this only touch."""


@dataclass(frozen=True)
class Rect:
    """An area of floor whose sides run along the axes."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, centre: Point, size: Point) -> "Rect":
        """Make the rectangle with this middle and these lengths along x and y."""
        (x, y), (width, depth) = centre, size
        return cls(x - width / 2, y - depth / 2, x + width / 2, y + depth / 2)

    @property
    def centre(self) -> Point:
        """The middle."""
        return (self.west + self.east) / 2, (self.south + self.north) / 2

    @property
    def corners(self) -> tuple[Point, Point, Point, Point]:
        """The corners, anticlockwise from the south-west."""
        west, south, east, north = self.west, self.south, self.east, self.north
        return (west, south), (east, south), (east, north), (west, north)

    def span(self, axis: int) -> tuple[float, float]:
        """Return the extent along x (axis 0) or y (axis 1)."""
        return (self.south, self.north) if axis else (self.west, self.east)

    def margin(self, x: float, y: float) -> float:
        """Return how far inside the nearest side a point is; negative outside."""
        return min(x - self.west, self.east - x, y - self.south, self.north - y)

    def holds(self, x: float, y: float) -> bool:
        """Say whether a point is inside, or on a side."""
        return self.west <= x <= self.east and self.south <= y <= self.north

    def overlaps(self, other: "Rect") -> bool:
        """Say whether the two share some floor; sharing a side is not enough."""
        return (
            self.east - other.west > TOLERANCE
            and other.east - self.west > TOLERANCE
            and self.north - other.south > TOLERANCE
            and other.north - self.south > TOLERANCE
        )


@dataclass(frozen=True)
class Segment:
    """A line on the floor, with the space that it bounds on its left from `start` to `end`."""

    start: Point
    end: Point

    @property
    def centre(self) -> Point:
        """The middle."""
        return (self.start[0] + self.end[0]) / 2, (self.start[1] + self.end[1]) / 2

    @property
    def length(self) -> float:
        """The length; every segment runs along an axis."""
        return abs(self.end[0] - self.start[0]) + abs(self.end[1] - self.start[1])

    @property
    def inward(self) -> Point:
        """The unit vector that points into the room or corridor."""
        length = self.length
        return (self.start[1] - self.end[1]) / length, (self.end[0] - self.start[0]) / length

    def nearest(self, x: float, y: float) -> Point:
        """Return the segment's point that is closest to (x, y)."""
        (x0, y0), (x1, y1) = self.start, self.end
        return min(max(x, min(x0, x1)), max(x0, x1)), min(max(y, min(y0, y1)), max(y0, y1))


@dataclass(frozen=True)
class Board:
    """Where a sign stands: a line on the floor, across the way that it faces."""

    centre: Point
    heading: float

    def nearest(self, x: float, y: float) -> Point:
        """Return the line's point that is closest to (x, y)."""
        (x0, y0), angle, half = self.centre, math.radians(self.heading), SIGN_SIDE / 2
        dx, dy = -math.sin(angle), math.cos(angle)
        along = min(max((x - x0) * dx + (y - y0) * dy, -half), half)
        return x0 + along * dx, y0 + along * dy


@dataclass(frozen=True)
class Wall(Segment):
    """A solid face with no thickness, of either a room (by name) or a corridor (by index)."""

    room: str | None = None
    corridor: int | None = None


@dataclass(frozen=True)
class Doorway(Segment):
    """The gap in a room's wall where a corridor ends. The marked end is that room's door."""

    room: str
    corridor: int
    marked: bool


@dataclass(frozen=True)
class Passage:
    """A corridor's floor, from the marked `door` to the unmarked `entry`."""

    rect: Rect
    door: Doorway
    entry: Doorway
    colour: str | None = None

    @property
    def walls(self) -> tuple[Wall, Wall]:
        """The two sides."""
        door, entry = self.door, self.entry
        return (
            Wall(door.start, entry.end, corridor=door.corridor),
            Wall(entry.start, door.end, corridor=door.corridor),
        )


@dataclass(frozen=True)
class Floor:
    """Everywhere that one can stand, and the walls around it."""

    rooms: dict[str, Rect]
    passages: Sequence[Passage]

    @cached_property
    def doorways(self) -> list[Doorway]:
        """Both ends of every corridor."""
        return [end for passage in self.passages for end in (passage.door, passage.entry)]

    @cached_property
    def walls(self) -> list[Wall]:
        """Every solid stretch: the rooms' sides less their doorways, then the corridors' sides."""
        gaps: dict[str, list[Doorway]] = {name: [] for name in self.rooms}
        for doorway in self.doorways:
            gaps[doorway.room].append(doorway)
        walls = [wall for name in self.rooms for wall in _walls(name, self.rooms[name], gaps[name])]
        return walls + [wall for passage in self.passages for wall in passage.walls]

    @cached_property
    def bounds(self) -> Rect:
        """The smallest rectangle that holds every room."""
        xs, ys = zip(
            *(point for rect in self.rooms.values() for point in rect.corners), strict=True
        )
        return Rect(min(xs), min(ys), max(xs), max(ys))

    def room_at(self, x: float, y: float) -> str | None:
        """Name the room that holds a point; None in a corridor, or outside."""
        return next((name for name, rect in self.rooms.items() if rect.holds(x, y)), None)

    def holds(self, x: float, y: float) -> bool:
        """Say whether a point is in a room or a corridor."""
        return self.room_at(x, y) is not None or any(
            passage.rect.holds(x, y) for passage in self.passages
        )


def _walls(room: str, rect: Rect, doorways: list[Doorway]) -> Iterator[Wall]:
    """Walk round a room anticlockwise, leaving out its doorways."""
    corners = rect.corners
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        inward = Segment(start, end).inward
        gaps = [doorway for doorway in doorways if doorway.inward == inward]
        gaps.sort(key=lambda gap: Segment(start, gap.start).length)
        stops = [start, *(point for gap in gaps for point in (gap.start, gap.end)), end]
        stretches = (Wall(a, b, room=room) for a, b in zip(stops[::2], stops[1::2], strict=True))
        yield from (wall for wall in stretches if wall.length > TOLERANCE)
