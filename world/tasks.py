"""The tasks: what is typed in a standard world, and what must then be true of the agent."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import ClassVar

from world.layout import Layout
from world.space.geometry import Floor, Point
from world.space.routes import shortest_tour, shortest_way, tour
from world.space.schema import Object, Start
from world.standard import standard_start

REACH = 4.0  # metres from an object's centre, or from the middle of a door
FACING = 20.0  # degrees to either side of an object
POSES = 2  # from which the agent is sent to its room's object, and as many to the door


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


@dataclass(frozen=True, kw_only=True)
class Trial(ABC):
    """One command, typed after the agent is put at `place`, if there is one."""

    task: ClassVar[str]
    text: str
    room: str
    """The room in which the agent must end."""
    place: Start | None = None

    @property
    def lines(self) -> list[str]:
        """The trial as part of a script."""
        if self.place is None:
            return [self.text]
        return ["@place {} {} {}".format(*self.place.at, self.place.heading), self.text]

    def fault(self, walk: Walk) -> str | None:
        """Say what is wrong with the walk, if anything is."""
        room = walk.floor.room_at(*walk.end)
        return None if room == self.room else f"ended in {room or 'a corridor'}, not in {self.room}"

    @abstractmethod
    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        """The length of the shortest walk that passes, from a point in a room."""

    def corridors(self, floor: Floor, room: str) -> int:
        """The corridors against which those passed from a room are counted, or 0 for none."""
        return 0


@dataclass(frozen=True, kw_only=True)
class Explore(Trial):
    """Pass through every room in the doors' direction, and end in the first."""

    task = "explore"

    def fault(self, walk: Walk) -> str | None:
        crossings = pairwise(walk.rooms)  # each search consumes it, so the order counts
        for passage in tour(walk.floor, self.room):
            if (passage.door.room, passage.entry.room) not in crossings:
                return f"never went on from {passage.door.room} to {passage.entry.room}"
        return super().fault(walk)

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return shortest_tour(floor, start, room)


@dataclass(frozen=True, kw_only=True)
class MoveBefore(Trial):
    """After Explore, end in the room whose door leads to an object's room."""

    task = "before"

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return shortest_way(floor, start, room, self.room)


@dataclass(frozen=True, kw_only=True)
class GoToDoor(Trial):
    """End near the middle of this room's door, on either side of it."""

    task = "door"
    target: Point

    def fault(self, walk: Walk) -> str | None:
        distance = math.dist(walk.end, self.target)
        return None if distance <= REACH else f"ended {distance:.1f} m away"

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return shortest_way(floor, start, room, self.room, (self.target, REACH))


@dataclass(frozen=True, kw_only=True)
class GoToObject(GoToDoor):
    """End near this room's object, facing it."""

    task = "object"

    def fault(self, walk: Walk) -> str | None:
        (x, y), (target_x, target_y) = walk.end, self.target
        bearing = math.degrees(math.atan2(target_y - y, target_x - x))
        error = abs(math.remainder(bearing - walk.heading, 360))
        askew = None if error <= FACING else f"ended facing {error:.0f} degrees off"
        return Trial.fault(self, walk) or super().fault(walk) or askew


@dataclass(frozen=True, kw_only=True)
class GoElsewhere(GoToObject):
    """After Explore, end near an object of another room, facing it."""

    task = "elsewhere"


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
    yield Explore(text="explore", room=floor.room_at(*layout.agent.at) or "")

    before = {corridor.target: corridor.source for corridor in layout.corridors}
    for number, room in enumerate(rng.sample(list(homes), len(homes))):
        place = pose_in(layout, rng, rng.choice(list(homes))) if number % 2 else None
        text = f"move before the {named(homes[room])}"
        yield MoveBefore(text=text, room=before[room], place=place)

    start, room = rng.sample(list(homes), 2)
    text = f"go to the {named(homes[room])}"
    yield GoElsewhere(
        text=text, room=room, target=homes[room].at, place=pose_in(layout, rng, start)
    )


def _by_sight(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    """Errands within one room, from any pose; an object is named with and without its pattern."""
    homes = _homes(layout)
    doors = {passage.door.room: passage.door.centre for passage in layout.floor.passages}
    for number, room in enumerate(rng.sample(list(homes), POSES)):
        thing = homes[room]
        text = f"go to the {thing.shape if number % 2 else named(thing)}"
        yield GoToObject(text=text, room=room, target=thing.at, place=pose_in(layout, rng, room))
    for room in rng.sample(list(homes), POSES):
        place = pose_in(layout, rng, room)
        yield GoToDoor(text="go to the door", room=room, target=doors[room], place=place)


def _homes(layout: Layout) -> dict[str, Object]:
    return {layout.floor.room_at(*thing.at) or "": thing for thing in layout.solids}


def pose_in(layout: Layout, rng: random.Random, name: str) -> Start:
    """Draw a pose in the room of this name."""
    room = next(room for room in layout.rooms if room.name == name)
    return standard_start(rng, room, [thing.at for thing in layout.objects])


def named(thing: Object) -> str:
    """What a command calls an object."""
    return f"{thing.pattern} {thing.shape}"
