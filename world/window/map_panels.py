"""The two maps: the rooms as they are, with the path; and as the agent has learnt them."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from PIL import Image

from world.layout import Layout
from world.render.eye import FIELD_OF_VIEW
from world.space.geometry import OBJECT_RADIUS, Point
from world.space.movement import Pose
from world.telemetry import MapRoom
from world.window.pen import BLUE, DIM, FAINT, GREEN, INK, MARGIN, ORANGE, RAISED, TOP, WELL, Pen

OUTWARD = {"east": (1, 0), "north": (0, -1), "west": (-1, 0), "south": (0, 1)}  # on the screen


def plan_view(
    pen: Pen, layout: Layout, path: Sequence[Point], agent: Pose, user: Pose, room: str | None
) -> None:
    """The world from above, with north at the top."""
    pen.image.paste(_rooms(layout, pen.width, pen.height, pen.scale))
    pen.text(pen.width - MARGIN, 16, room or "corridor", DIM, size=11, align=1, room=pen.width - 70)
    spot, _ = _projection(pen, layout)
    if len(path) > 1:
        pen.line([spot(*point) for point in path], BLUE, 1.3)
    for pose, colour, radius in (user, ORANGE, 3), (agent, BLUE, 4):
        x, y = spot(pose.x, pose.y)
        rays = (pose.turned(FIELD_OF_VIEW * part / 4).direction for part in range(-2, 3))
        fan = [(x + 5 * radius * dx, y - 5 * radius * dy) for dx, dy in rays]
        pen.polygon([(x, y), *fan], colour, opacity=0.35)
        pen.dot(x, y, radius + 1.2, WELL)
        pen.dot(x, y, radius, colour)


@lru_cache(maxsize=1)
def _rooms(layout: Layout, width: float, height: float, scale: float) -> Image.Image:
    """The part of the plan that never moves."""
    pen, floor = Pen(width, height, scale), layout.floor
    pen.card("Plan")
    spot, metre = _projection(pen, layout)
    areas = [*floor.rooms.values(), *(passage.rect for passage in floor.passages)]
    for colour, border in (FAINT, min(1.5, metre)), (RAISED, 0):
        for rect in areas:
            (left, top), (right, bottom) = spot(rect.west, rect.north), spot(rect.east, rect.south)
            across, down = right - left + 2 * border, bottom - top + 2 * border
            pen.box(left - border, top - border, across, down, colour)
    for passage in floor.passages:
        door = [spot(*passage.door.start), spot(*passage.door.end)]
        pen.line(door, passage.colour or GREEN, 2.5)
    size = max(OBJECT_RADIUS * metre * 1.2, 2)
    for thing in layout.objects:
        _landmark(pen, *spot(*thing.at), size, thing.kind)
    return pen.image


def _projection(pen: Pen, layout: Layout) -> tuple[Callable[[float, float], Point], float]:
    """Return a function from the world to the panel, and the points in a metre."""
    bounds = layout.floor.bounds
    across, down = pen.width - 2 * MARGIN, pen.height - TOP - MARGIN
    metre = min(across / (bounds.east - bounds.west), down / (bounds.north - bounds.south))
    east, north = bounds.centre

    def spot(x: float, y: float) -> Point:
        return pen.width / 2 + (x - east) * metre, TOP + down / 2 - (y - north) * metre

    return spot, metre


def learnt_map(pen: Pen, rooms: Sequence[MapRoom]) -> None:
    """Each room in its place with its objects, and the corridors, which point as the doors do."""
    pen.card("Learnt map", "read from the synapses")
    down = pen.height - TOP - MARGIN
    if not rooms:
        pen.text(pen.width / 2, TOP + down / 2, "Blank until the agent explores", DIM, align=0.5)
        return
    cells = _cells(rooms)
    (west, east), (south, north) = ((min(it), max(it)) for it in zip(*cells.values(), strict=True))
    pitch = min((pen.width - 2 * MARGIN) / (east - west + 1), down / (north - south + 1), 90)
    half = pitch * 0.33
    spots = {
        number: (
            pen.width / 2 + (x - (west + east) / 2) * pitch,
            TOP + down / 2 - (y - (south + north) / 2) * pitch,
        )
        for number, (x, y) in cells.items()
    }
    for room in rooms:
        x, y = spots[room.number]
        links = room.links or [("east", True, room.next)] * (room.next is not None)
        for wall, is_door, beyond in links:
            dx, dy = OUTWARD[wall]
            start = x + dx * half, y + dy * half
            if beyond not in spots:
                pen.line([start, (x + dx * pitch / 2, y + dy * pitch / 2)], ORANGE, 2)
            elif is_door and beyond != room.number:
                _arrow(pen, [start, (spots[beyond][0] - dx * half, spots[beyond][1] - dy * half)])
    for room in rooms:
        _room(pen, room, *spots[room.number], half)


def _cells(rooms: Sequence[MapRoom]) -> dict[int, tuple[int, int]]:
    """Where to draw each room. One with no place, or with another's, goes in the next free cell."""
    cells: dict[int, tuple[int, int]] = {}
    for room in rooms:
        x, y = room.place or (0, 0)
        while (x, y) in cells.values():
            x += 1
        cells[room.number] = x, y
    return cells


def _room(pen: Pen, room: MapRoom, x: float, y: float, half: float) -> None:
    for colour, inset in (BLUE if room.here else FAINT, 0), (RAISED, min(1.5, half / 3)):
        side = 2 * (half - inset)
        pen.box(x - side / 2, y - side / 2, side, side, colour, radius=max(half / 5 - inset, 0))
    if half >= 16:
        pen.text(x - half + 4, y - half + 9, str(room.number), DIM, size=9)
    size = half / (1 + 0.7 * len(room.objects))
    for n, kind in enumerate(room.objects):
        _landmark(pen, x + (2 * n + 1 - len(room.objects)) * size, y + half / 8, size, kind)


def _arrow(pen: Pen, points: Sequence[Point]) -> None:
    (x0, y0), (x, y) = points[-2:]
    length = math.hypot(x - x0, y - y0) or 1
    dx, dy = (x - x0) / length * 3.5, (y - y0) / length * 3.5
    pen.line([*points[:-1], (x - dx, y - dy)], GREEN)
    pen.polygon(
        [(x, y), (x - 2 * dx - dy, y - 2 * dy + dx), (x - 2 * dx + dy, y - 2 * dy - dx)], GREEN
    )


def _landmark(pen: Pen, x: float, y: float, size: float, kind: str) -> None:
    """A triangle with the bands of a kind such as `barred_pyramid`; any other kind is a sign."""
    if not kind.endswith(("_pyramid", "_stalactite")):
        for colour, half in (INK, 0.85 * size), (WELL, 0.6 * size):
            pen.box(x - half, y - half, 2 * half, 2 * half, colour)
        pen.dot(x, y, 0.3 * size, INK)
        return
    up = 1 if kind.endswith("pyramid") else -1

    def patch(corners: Sequence[Point], colour: str) -> None:
        """Corners run from -1 to 1 across, and from 0 at the base to 1 at the tip."""
        pen.polygon([(x + u * size, y + up * size * (0.9 - 1.8 * v)) for u, v in corners], colour)

    patch([(-1, 0), (1, 0), (0, 1)], INK)
    if kind.startswith("striped"):
        for low, high in (0.17, 0.33), (0.5, 0.66):
            patch([(low - 1, low), (1 - low, low), (1 - high, high), (high - 1, high)], WELL)
    else:
        for left, right in (-0.42, -0.16), (0.16, 0.42):
            patch([(left, 0), (right, 0), (right, 1 - abs(right)), (left, 1 - abs(left))], WELL)
