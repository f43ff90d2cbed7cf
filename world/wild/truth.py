"""What a judge may know: the world, what has happened in it, and one command's walk."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from world.layout import Layout
from world.space.geometry import OBJECT_RADIUS, Floor, Point
from world.space.movement import Pose
from world.space.schema import Object
from world.tasks import Walk, bearing, named
from world.wild.limits import OpenFloor, mappable

POINTS = "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"
COMPASS = {point: 45 * number for number, point in enumerate(POINTS)}
SIDES = {"ahead": 0, "on your left": 90, "behind you": 180, "on your right": -90}
HALF_VIEW = 30  # degrees
CLEAR_RANGE = 2.5, 12  # metres within which vision should name a solid


class Meaning(NamedTuple):
    """What a word was taught as: a "synonym", a "routine", a "room" or a "sight"; or "unknown"."""

    kind: str
    value: str = ""


UNKNOWN = Meaning("unknown")


class History:
    """A world, and what the agent has done and been told in it."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.open_floor = layout, OpenFloor(layout)
        self.mappable = mappable(layout.floor)
        self.rooms = [layout.floor.room_at(*layout.agent.at) or ""]
        """The rooms that it has been in, in order."""
        self.walked_from: str | None = None
        """The last room that it left on foot."""
        self.homes = set(self.rooms)
        """Its first room, and any in which its map may have begun."""
        self.blank = True
        """It has done nothing that must begin a map."""
        self.explored = False
        self.displaced = False
        """It has been put, or walked by hand, into another room, and has not explored since."""
        self.deceived = False
        """And some other room has the same objects as that one."""
        self.words: dict[str, set[Meaning]] = defaultdict(lambda: {UNKNOWN})
        """What each word may mean: after a lesson that was stopped, the old or the new."""
        self.repeatable: list[str] = []
        """The lines that "again" may mean."""

    def contents(self, room: str | None) -> list[Object]:
        """The objects of a room."""
        floor = self.layout.floor
        return [thing for thing in self.layout.objects if floor.room_at(*thing.at) == room]

    def meanings(self, word: str, kind: str) -> set[str]:
        """The values of this kind that a word may have."""
        return {meaning.value for meaning in self.words[word] if meaning.kind == kind}

    def surely(self, word: str, kind: str) -> bool:
        """Say whether a word must have a meaning of this kind."""
        return all(meaning.kind == kind and meaning.value for meaning in self.words[word])

    def meant(self, name: str) -> list[Object]:
        """The objects that a name, or a taught word, may stand for."""
        names, pictures = {name, *self.meanings(name, "synonym")}, self.meanings(name, "sight")
        return [
            thing
            for thing in self.layout.objects
            if names & {thing.shape, named(thing)} or thing.picture in pictures
        ]


@dataclass(frozen=True)
class Attempt:
    """One command: every pose from its first to its last, and what had happened before it."""

    history: History
    poses: list[Pose]
    status: str = ""
    reply: str = ""
    bumped: bool = False

    @property
    def floor(self) -> Floor:
        """The world's floor plan."""
        return self.history.layout.floor

    @property
    def start(self) -> Pose:
        """Where it stood when the command began."""
        return self.poses[0]

    @property
    def end(self) -> Pose:
        """Where it stopped."""
        return self.poses[-1]

    @cached_property
    def walk(self) -> Walk:
        """The path, as the tasks' goals judge it."""
        return Walk(self.floor, [pose[:2] for pose in self.poses], self.end.heading, self.reply)

    @property
    def room(self) -> str | None:
        """The room in which it ended, or None in a corridor."""
        return self.floor.room_at(*self.end[:2])

    @property
    def first_room(self) -> str | None:
        """The room in which it began, or None in a corridor."""
        return self.floor.room_at(*self.start[:2])

    @property
    def first_rooms(self) -> list[str]:
        """The room in which it began, or those at both ends of its corridor."""
        around = (p for p in self.floor.passages if p.rect.holds(*self.start[:2]))
        ends = [end.room for passage in around for end in (passage.door, passage.entry)]
        return [self.first_room] if self.first_room else ends

    @property
    def visited(self) -> set[str]:
        """Every room that it has ever been in."""
        return {*self.history.rooms, *self.walk.rooms}

    @cached_property
    def reachable(self) -> set[str]:
        """The rooms that it could have walked to."""
        return self.history.open_floor.rooms_from(self.start[:2])

    def glimpsed(self, centre: Point) -> bool:
        """Say whether some part of an object or doorway with this middle was ever in view."""
        edge = (Pose(*centre, angle).direction for angle in COMPASS.values())
        points = [(centre[0] + OBJECT_RADIUS * x, centre[1] + OBJECT_RADIUS * y) for x, y in edge]
        return any(
            abs(bearing(pose, point)) <= HALF_VIEW + 5 and self._no_wall(pose[:2], point)
            for pose in self.poses
            for point in (centre, *points)
        )

    def plainly_seen(self) -> list[Object]:
        """The solids of its room that were ever well in view, in range, and hidden by nothing."""
        here = self.history.contents(self.room)

        def plain(thing: Object, pose: Pose) -> bool:
            distance = math.dist(pose[:2], thing.at)
            toward = pose.turned(bearing(pose, thing.at))
            return (
                abs(bearing(pose, thing.at)) <= HALF_VIEW - 10
                and CLEAR_RANGE[0] <= distance <= CLEAR_RANGE[1]
                and not any(
                    abs(bearing(toward, other.at)) < _width(pose, thing) + _width(pose, other)
                    for other in here
                    if other is not thing and math.dist(pose[:2], other.at) < distance + 1
                )
            )

        return [one for one in here if one.pattern and any(plain(one, p) for p in self.poses)]

    def _no_wall(self, eye: Point, point: Point) -> bool:
        return not any(
            _parts(eye, point, wall.start, wall.end) and _parts(wall.start, wall.end, eye, point)
            for wall in self.floor.walls
        )


def _width(pose: Pose, thing: Object) -> float:
    """Half the angle that an object fills, in degrees."""
    return math.degrees(math.asin(min(OBJECT_RADIUS / math.dist(pose[:2], thing.at), 1)))


def _parts(start: Point, end: Point, one: Point, other: Point) -> bool:
    """Say whether the line through `start` and `end` runs between the other two points."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    sides = [dx * (y - start[1]) - dy * (x - start[0]) for x, y in (one, other)]
    return sides[0] * sides[1] < 0
