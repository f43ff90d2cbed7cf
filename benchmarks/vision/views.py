"""Random views for the vision benchmark, and what geometry says is truly in them."""

import math
import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from launch.inspect.vision_bench import VisionBench
from subsystems.vision import KINDS, PATTERNS, SHAPES, WHERE
from world.layout import Layout
from world.local import LocalWorld
from world.render.eye import FIELD_OF_VIEW
from world.space.geometry import EYE_HEIGHT, OBJECT_RADIUS, Point
from world.space.movement import Pose
from world.space.schema import Object
from world.standard import varied_layout

VIEWS_A_WORLD = 20
CENTRE, FAR = 4.0, 12.0  # degrees
CELL = 1.3  # degrees: how wide a cell is, and so how well any bearing can be known
ZONES = {
    "far_left": (FAR, 180),
    "left": (CENTRE, FAR),
    "centre": (-CENTRE, CENTRE),
    "right": (-FAR, -CENTRE),
    "far_right": (-180, -FAR),
}


def distance(pose: Pose, point: Point) -> float:
    return math.dist(pose[:2], point)


def bearing(pose: Pose, point: Point) -> float:
    """Return degrees to the left of straight ahead."""
    angle = math.degrees(math.atan2(point[1] - pose.y, point[0] - pose.x))
    return (angle - pose.heading + 180) % 360 - 180


def zones(angle: float, slack: float = CELL) -> set[str]:
    """Name a bearing's zone, or both if it is within `slack` of their boundary."""
    return {name for name, (low, high) in ZONES.items() if low - slack <= angle <= high + slack}


def in_frame(angle: float) -> bool:
    return abs(angle) < FIELD_OF_VIEW / 2


def wholly_in_sight(pose: Pose, centre: Point) -> bool:
    """Say whether every corner of an object's base is inside the frame."""
    metres, angle = distance(pose, centre), bearing(pose, centre)
    half_width = math.degrees(math.atan2(OBJECT_RADIUS, metres))
    depth = (metres - OBJECT_RADIUS) * math.cos(math.radians(angle))
    return in_frame(abs(angle) + half_width) and in_frame(
        math.degrees(math.atan2(EYE_HEIGHT, depth))
    )


class View(NamedTuple):
    layout: Layout
    pose: Pose
    things: list[Object]
    """The objects in the same room."""
    on: set[str]

    def at(self, name: str) -> set[str]:
        return {where for where in WHERE if f"{name}.{where}" in self.on}

    def finds(self, name: str, point: tuple[float, float]) -> bool:
        return bool(self.at(name) & zones(bearing(self.pose, point)))

    def wrong(self) -> bool:
        """Say whether any shape or kind is reported that the room does not hold."""
        held = {name for thing in self.things for name in (thing.shape, thing.kind)}
        return any(self.at(name) for name in {*SHAPES, *KINDS} - held)

    def misplaced(self) -> bool:
        """Say whether any is reported at a bearing where there is none, give or take a cell."""
        return any(
            where not in {
                zone for thing in self.things if name in (thing.shape, thing.kind)
                for zone in zones(bearing(self.pose, thing.at))
            }
            for name in (*SHAPES, *KINDS) for where in self.at(name)
        )  # fmt: skip


class Sampler:
    """Draws worlds and poses, and shows them to vision."""

    def __init__(
        self,
        bench: VisionBench,
        seed: int,
        views: int,
        worlds: Callable[[int], Layout] = varied_layout,
    ) -> None:
        self._worlds = worlds
        self.bench, self.rng, self.count = bench, random.Random(seed), views

    def varied(self) -> Layout:
        return self._worlds(self.rng.randrange(10**9))

    def hall(self, objects: int, spread: float = 0) -> Layout:
        """Draw one large room, lit as varied worlds are, with objects around its middle."""
        spots: list[tuple[float, float]] = []
        while len(spots) < objects:
            spot = self.rng.uniform(-spread, spread), self.rng.uniform(-spread, spread)
            if all(math.dist(spot, other) > 3 for other in spots):
                spots.append(spot)
        pick = self.rng.choice
        things = [
            {"shape": pick(SHAPES), "pattern": pick(PATTERNS), "at": at, "heading": pick(range(90))}
            for at in spots
        ]
        like = self.varied()
        room = {"name": "hall", "centre": (0, 0), "size": (80, 80), "light": like.rooms[0].light}
        data = {"look": like.look, "room": [room], "object": things, "agent": {"at": (38, 38)}}
        return Layout.model_validate(data)

    def anywhere(self, layout: Layout) -> Pose:
        bounds, draw = layout.floor.bounds, self.rng.uniform
        return Pose(draw(*bounds.span(0)), draw(*bounds.span(1)), draw(0, 360))

    def facing(self, point: tuple[float, float], near: float, far: float, askew: float) -> Pose:
        metres, angle = self.rng.uniform(near, far), self.rng.uniform(0, 2 * math.pi)
        x, y = point[0] - metres * math.cos(angle), point[1] - metres * math.sin(angle)
        return Pose(x, y, math.degrees(angle) + self.rng.uniform(-askew, askew))

    def inward(self, near: float, far: float, askew: float) -> Callable[[Layout], Pose]:
        """Return a source of poses that face a hall's middle, to within `askew` degrees."""
        return lambda _: self.facing((0, 0), near, far, askew)

    def views(
        self,
        world: Callable[[], Layout],
        pose: Callable[[Layout], Pose],
        wanted: Callable[[Pose, list[Object]], bool] = lambda *_: True,
        share: float = 1,
    ) -> Iterator[View]:
        for _ in range(math.ceil(share * self.count / VIEWS_A_WORLD)):
            layout = world()
            obstacles, room_at, shown = layout.obstacles, layout.floor.room_at, 0
            with LocalWorld(layout) as seen:
                while shown < VIEWS_A_WORLD:
                    x, y, _ = place = pose(layout)
                    things = [t for t in layout.objects if room_at(*t.at) == room_at(x, y)]
                    if room_at(x, y) and wanted(place, things) and obstacles.fits(x, y):
                        shown += 1
                        yield View(layout, place, things, self.bench.see(seen.place(*place).frame))
