"""Turning and walking, and what walls and objects do to a walk."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from cabot_common.files import InputError
from world.space.geometry import (
    AGENT_RADIUS,
    OBJECT_RADIUS,
    SIGN_THICKNESS,
    TOLERANCE,
    Board,
    Floor,
    Point,
    Segment,
)
from world.space.schema import Object, Start

Action = Literal["forward", "backward", "left", "right"]
Size = Literal["small", "large"]

_SUBSTEP = AGENT_RADIUS / 3  # short enough that the body's centre never crosses a wall
_CELL = 2.0  # metres along a square of the index of obstacles


class Pose(NamedTuple):
    """A place in metres, and a heading in degrees anticlockwise from east."""

    x: float
    y: float
    heading: float

    @classmethod
    def of(cls, start: Start) -> "Pose":
        """Return the pose that a world file gives."""
        return cls(*start.at, 0.0).turned(start.heading)

    def turned(self, degrees: float) -> "Pose":
        """Turn anticlockwise on the spot. The heading stays in [0, 360)."""
        # A tiny negative angle rounds to 360 the first time.
        return self._replace(heading=(self.heading + degrees) % 360 % 360)

    @property
    def direction(self) -> Point:
        """The unit vector straight ahead."""
        return math.cos(math.radians(self.heading)), math.sin(math.radians(self.heading))


Solid = tuple[Segment | Board, float]
"""A line or a point, and the distance that the body's centre must keep from it."""


def _solid(thing: Object) -> Solid:
    if thing.shape == "sign":
        return Board(thing.at, thing.heading), AGENT_RADIUS + SIGN_THICKNESS / 2
    return Segment(thing.at, thing.at), AGENT_RADIUS + OBJECT_RADIUS


class Obstacles:
    """The walls and objects of a layout, as the agent's round body meets them."""

    def __init__(self, floor: Floor, objects: Iterable[Object]) -> None:
        self._floor = floor
        self._solids: list[Solid] = [
            *((wall, AGENT_RADIUS) for wall in floor.walls),
            *map(_solid, objects),
        ]
        self._cells: dict[tuple[int, int], list[Solid]] = {}

    def fits(self, x: float, y: float) -> bool:
        """Say whether the body can stand here."""
        return self._floor.holds(x, y) and self._pushed(x, y) is None

    def stand(self, x: float, y: float, heading: float) -> Pose:
        """Return this pose, or raise `InputError` saying why the body cannot take it."""
        if not all(map(math.isfinite, (x, y, heading))):
            raise InputError(f"a place and heading must be finite, not {x:g} {y:g} {heading:g}")
        if not self._floor.holds(x, y):
            raise InputError(f"({x:g}, {y:g}) is outside every room and corridor")
        if not self.fits(x, y):
            raise InputError(
                f"({x:g}, {y:g}) must be at least {AGENT_RADIUS:g} m from the walls and signs, and"
                f" {AGENT_RADIUS + OBJECT_RADIUS:g} m from the centre of every object but a sign"
            )
        return Pose(float(x), float(y), 0.0).turned(heading)

    def walk(self, pose: Pose, metres: float) -> tuple[Pose, bool]:
        """Walk ahead, or back if negative, sliding along what is in the way.

        Return the new pose, and whether the body bumped.
        """
        steps = max(1, math.ceil(abs(metres) / _SUBSTEP - TOLERANCE))
        dx, dy = (metres / steps * part for part in pose.direction)
        x, y, bump = pose.x, pose.y, False
        for _ in range(steps):
            ahead = (x + dx, y + dy)
            free = self.nearest_free(*ahead)
            bump |= free != ahead
            x, y = free or (x, y)
        return Pose(x, y, pose.heading), bump

    def nearest_free(self, x: float, y: float) -> Point | None:
        """Ease the body out of what it overlaps; None where it is wedged."""
        for _ in range(4):
            pushed = self._pushed(x, y)
            if pushed is None:
                return x, y
            x, y = pushed
        return None

    def _pushed(self, x: float, y: float) -> Point | None:
        """Return where the solid that the body overlaps most would push it; None if clear."""
        deepest, pushed = TOLERANCE, None
        for solid, reach in self._near(x, y):
            near_x, near_y = solid.nearest(x, y)
            distance = math.hypot(x - near_x, y - near_y)
            if reach - distance > deepest:
                deepest = reach - distance
                scale = reach / distance if distance else 0.0
                pushed = near_x + (x - near_x) * scale, near_y + (y - near_y) * scale
        return pushed

    def _near(self, x: float, y: float) -> list[Solid]:
        """List the solids within reach of a point's square, so that a large world walks as fast."""
        cell = round(x / _CELL), round(y / _CELL)
        if cell not in self._cells:
            middle = cell[0] * _CELL, cell[1] * _CELL
            self._cells[cell] = [
                (solid, reach)
                for solid, reach in self._solids
                if math.dist(middle, solid.nearest(*middle)) < reach + _CELL
            ]
        return self._cells[cell]
