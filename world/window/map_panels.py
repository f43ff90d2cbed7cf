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
    for thing in layout.objects:
        _landmark(pen, *spot(*thing.at), max(OBJECT_RADIUS * metre * 1.2, 2), thing.kind)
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
    """Each room with its objects, and an arrow to the room that its door leads to."""
    pen.card("Learnt map", "read from the synapses")
    middle = TOP + (pen.height - TOP) / 2 - 10
    if not rooms:
        pen.text(pen.width / 2, middle + 4, "Blank until the agent explores", DIM, align=0.5)
        return
    pitch = min((pen.width - MARGIN) / len(rooms), 90)
    half = min(pitch * 0.34, 28)
    xs = {r.number: pen.width / 2 + (n - (len(rooms) - 1) / 2) * pitch for n, r in enumerate(rooms)}
    for room in rooms:
        x = xs[room.number]
        for colour, inset in (BLUE if room.here else FAINT, 0), (RAISED, min(1.5, half / 3)):
            side = 2 * (half - inset)
            pen.box(x - side / 2, middle - side / 2, side, side, colour, radius=6 - inset)
        pen.text(x - half + 5, middle - half + 10, str(room.number), DIM, size=10)
        size = half / (1 + 0.8 * len(room.objects))
        for n, kind in enumerate(room.objects):
            _landmark(pen, x + (2 * n + 1 - len(room.objects)) * size, middle + 3, size, kind)
        if room.next not in xs or room.next == room.number:
            continue
        if 0 < (onward := xs[room.next]) - x < 1.5 * pitch:
            _arrow(pen, [(x + half + 2, middle), (onward - half - 2, middle)])
        else:
            edge, under = middle + half + 2, middle + half + 16
            _arrow(pen, [(x + 5, edge), (x + 5, under), (onward - 5, under), (onward - 5, edge)])


def _arrow(pen: Pen, points: Sequence[Point]) -> None:
    (x0, y0), (x, y) = points[-2:]
    length = math.hypot(x - x0, y - y0) or 1
    dx, dy = (x - x0) / length * 3.5, (y - y0) / length * 3.5
    pen.line([*points[:-1], (x - dx, y - dy)], GREEN)
    pen.polygon(
        [(x, y), (x - 2 * dx - dy, y - 2 * dy + dx), (x - 2 * dx + dy, y - 2 * dy - dx)], GREEN
    )


def _landmark(pen: Pen, x: float, y: float, size: float, kind: str) -> None:
    """A triangle, point up or down, with the bands of a kind such as `barred_pyramid`."""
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
