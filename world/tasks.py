"""The tasks: where a command must leave the agent, and what is typed in a standard world."""

import math
import random
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from world.layout import Layout
from world.space.geometry import Floor, Point
from world.space.movement import Pose
from world.space.routes import shortest_tour, shortest_way, tour
from world.space.schema import Object, Start
from world.standard import standard_start

REACH = 4.0  # metres from an object's centre, or from the middle of a door
FACING = 20.0  # degrees to either side of an object
POSES = 2  # from which the agent is sent to its room's object, and as many to the door

Move = tuple[str, float]
"""To "turn" by so many degrees anticlockwise, "face" a heading, or "walk" so many metres."""


@dataclass(frozen=True)
class Walk:
    """Where the agent truly went during one command, from where it stood when that was typed."""

    floor: Floor
    path: list[Point]
    heading: float
    reply: str | None = None
    """What the agent said, if it is one that speaks."""

    @cached_property
    def rooms(self) -> list[str]:
        """The rooms in the order in which it passed through them."""
        rooms = filter(None, (self.floor.room_at(*point) for point in self.path))
        return [room for room, _ in groupby(rooms)]

    @property
    def corridors(self) -> int:
        """How many it passed from end to end."""
        return max(len(self.rooms) - 1, 0)

    @property
    def end(self) -> Point:
        """Where it stopped."""
        return self.path[-1]

    @property
    def length(self) -> float:
        """How far it walked, in metres."""
        return sum(math.dist(*step) for step in pairwise(self.path))


@dataclass(frozen=True)
class Goal:
    """A room to end in, or a `point` of it to end near.

    An object is `faced`, from within its room. A doorway may be reached from either side.
    """

    room: str
    point: Point | None = None
    faced: bool = False

    @property
    def near(self) -> tuple[Point, float] | None:
        """The point, and how close to it is close enough."""
        return self.point and (self.point, REACH)

    def fault(self, walk: Walk) -> str | None:
        """Say how the walk's end falls short, if it does."""
        room = walk.floor.room_at(*walk.end)
        if room != self.room and (self.faced or not self.point):
            return f"ended in {room or 'a corridor'}, not in {self.room}"
        if not self.point:
            return None
        if (distance := math.dist(walk.end, self.point)) > REACH:
            return f"ended {distance:.1f} m away"
        error = abs(bearing(Pose(*walk.end, walk.heading), self.point))
        return f"ended facing {error:.0f} degrees off" if self.faced and error > FACING else None


def missed(walk: Walk, goals: Sequence[Goal]) -> str | None:
    """If a walk reached none of these goals, say how it fell short of the nearest."""
    room = walk.floor.room_at(*walk.end)
    ranked = sorted(goals, key=lambda g: (g.room != room, math.dist(walk.end, g.point or walk.end)))
    faults = [goal.fault(walk) for goal in ranked] or ["there is none"]
    return faults[0] if all(faults) else None


def bearing(pose: Pose, point: Point) -> float:
    """The degrees by which a point lies to the left of the heading, from -180 to 180."""
    direction = math.degrees(math.atan2(point[1] - pose.y, point[0] - pose.x))
    return math.remainder(direction - pose.heading, 360)


def stops_along(start: Pose, moves: Iterable[Move]) -> list[Pose]:
    """The first pose, and that after each move, if nothing is in the way."""
    stops = [start]
    for kind, amount in moves:
        (x, y, heading), (dx, dy) = stops[-1], stops[-1].direction
        turned = Pose(x, y, amount + heading * (kind == "turn"))
        stops.append(Pose(x + amount * dx, y + amount * dy, heading) if kind == "walk" else turned)
    return stops


def astray(start: Pose, end: Pose, moves: Sequence[Move]) -> str | None:
    """Say how far a pose is from where some moves lead, if by over 3°, or 10% plus 0.1 m."""
    goal = stops_along(start, moves)[-1]
    if (error := abs(math.remainder(end.heading - goal.heading, 360))) > 3:
        return f"ended facing {error:.0f} degrees off"
    walked = sum(abs(amount) for kind, amount in moves if kind == "walk")
    distance = math.dist(end[:2], goal[:2])
    return None if distance <= 0.1 * walked + 0.1 else f"ended {distance:.1f} m away"


def at_objects(floor: Floor, things: Iterable[Object]) -> list[Goal]:
    """The goals of going to any of these objects."""
    return [Goal(floor.room_at(*thing.at) or "", thing.at, faced=True) for thing in things]


def at_doors(floor: Floor, rooms: Collection[str]) -> list[Goal]:
    """The goals of going to any door of these rooms."""
    doors = (passage.door for passage in floor.passages)
    return [Goal(door.room, door.centre) for door in doors if door.room in rooms]


def before(floor: Floor, things: Iterable[Object]) -> list[Goal]:
    """The goals of moving before any of these objects: the rooms whose doors lead to theirs."""
    homes = {floor.room_at(*thing.at) for thing in things}
    rooms = {passage.door.room for passage in floor.passages if passage.entry.room in homes}
    return list(map(Goal, sorted(rooms)))


@dataclass(frozen=True)
class Trial:
    """One command, typed after the agent is put at `place`. It must reach one of the `goals`."""

    task: str
    text: str
    goals: Sequence[Goal]
    place: Start | None = None

    @property
    def lines(self) -> list[str]:
        """The trial as part of a script."""
        if self.place is None:
            return [self.text]
        return ["@place {} {} {}".format(*self.place.at, self.place.heading), self.text]

    def fault(self, walk: Walk) -> str | None:
        """Say what is wrong with the walk, if anything is."""
        return missed(walk, self.goals)

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        """The length of the shortest walk that passes, from a point in a room."""
        return min(shortest_way(floor, start, room, goal.room, goal.near) for goal in self.goals)

    def corridors(self, floor: Floor, room: str) -> int:
        """The corridors against which those passed from a room are counted, or 0 for none."""
        return 0


class Explore(Trial):
    """Pass through every room in the doors' direction, and end in the first."""

    def fault(self, walk: Walk) -> str | None:
        crossings = pairwise(walk.rooms)  # each search consumes it, so the order counts
        for passage in tour(walk.floor, self.goals[0].room):
            if (passage.door.room, passage.entry.room) not in crossings:
                return f"never went on from {passage.door.room} to {passage.entry.room}"
        return super().fault(walk)

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return shortest_tour(floor, start, room)


def episodes(layout: Layout, seed: int, tasks: Collection[str]) -> list[list[Trial]]:
    """The runs of trials that test some tasks in a world. Each starts with a blank brain."""
    by_map = _by_map(layout, random.Random(f"by map {seed}"))
    return runs(by_map, _by_sight(layout, random.Random(f"by sight {seed}")), tasks)


def runs(
    by_map: Iterable[Trial], by_sight: Iterable[Trial], tasks: Collection[str]
) -> list[list[Trial]]:
    """Keep the trials of some tasks, and the Explore that comes first if any needs its map."""
    explore, *errands = by_map
    errands = [trial for trial in errands if trial.task in tasks]
    both = [
        [explore, *errands] if errands or explore.task in tasks else [],
        [trial for trial in by_sight if trial.task in tasks],
    ]
    return [run for run in both if run]


def _by_map(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    """Explore, then errands: by turns from where the last one ended, and from a new pose."""
    floor, homes = layout.floor, _homes(layout)
    yield Explore("explore", "explore", [Goal(floor.room_at(*layout.agent.at) or "")])

    for number, thing in enumerate(rng.sample(list(homes.values()), len(homes))):
        place = pose_in(layout, rng, rng.choice(list(homes))) if number % 2 else None
        yield Trial("before", f"move before the {named(thing)}", before(floor, [thing]), place)

    start, room = rng.sample(list(homes), 2)
    text, goals = f"go to the {named(homes[room])}", at_objects(floor, [homes[room]])
    yield Trial("elsewhere", text, goals, pose_in(layout, rng, start))


def _by_sight(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    """Errands within one room, from any pose; an object is named with and without its pattern."""
    floor, homes = layout.floor, _homes(layout)
    for number, room in enumerate(rng.sample(list(homes), POSES)):
        thing = homes[room]
        text = f"go to the {thing.shape if number % 2 else named(thing)}"
        yield Trial("object", text, at_objects(floor, [thing]), pose_in(layout, rng, room))
    for room in rng.sample(list(homes), POSES):
        yield Trial("door", "go to the door", at_doors(floor, [room]), pose_in(layout, rng, room))


def _homes(layout: Layout) -> dict[str, Object]:
    return {layout.floor.room_at(*thing.at) or "": thing for thing in layout.solids}


def pose_in(layout: Layout, rng: random.Random, name: str) -> Start:
    """Draw a pose in the room of this name."""
    room = next(room for room in layout.rooms if room.name == name)
    return standard_start(rng, room, [thing.at for thing in layout.objects])


def named(thing: Object) -> str:
    """What a command calls an object."""
    return f"{thing.pattern} {thing.shape}"
