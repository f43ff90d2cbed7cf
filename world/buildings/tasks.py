"""The tasks in a building, where a kind of object may stand in several rooms, or in none."""

import random
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from world.layout import Layout
from world.space.geometry import Floor, Point
from world.space.routes import fewest_corridors, length_of_way
from world.space.schema import Start
from world.tasks import (
    POSES,
    REACH,
    Explore,
    GoToDoor,
    GoToObject,
    Trial,
    Walk,
    named,
    pose_in,
    runs,
)


@dataclass(frozen=True, kw_only=True)
class ExploreBuilding(Explore):
    """Enter every room, and if the agent can speak, say how many there are."""

    def fault(self, walk: Walk) -> str | None:
        count = len(walk.floor.rooms)
        if len(set(walk.rooms)) < count:
            return f"saw {len(set(walk.rooms))} of {count} rooms"
        if walk.reply is not None and re.findall(r"\d+", walk.reply) != [str(count)]:
            return f"did not say that there are {count} rooms"
        return None

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return 0

    def corridors(self, floor: Floor, room: str) -> int:
        return len(floor.passages)


@dataclass(frozen=True, kw_only=True)
class Nearest(Trial):
    """Pass any one of some trials: by the fewest corridors, unless it was just put down."""

    options: tuple[Trial, ...]
    room: str = ""

    def fault(self, walk: Walk) -> str | None:
        ended = walk.floor.room_at(*walk.end)
        options = [it for it in self.options if it.room == ended] or self.options
        faults = [option.fault(walk) for option in options]
        if all(faults):
            return faults[0]
        fewest = self.corridors(walk.floor, walk.floor.room_at(*walk.path[0]) or "")
        if self.place is None and walk.corridors > fewest:
            return f"passed {walk.corridors} corridors, where {fewest} would do"
        return None

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        ways = fewest_corridors(floor, room)
        return min(
            length_of_way(
                start, ways[it.room], (it.target, REACH) if isinstance(it, GoToDoor) else None
            )
            for it in self.options
        )

    def corridors(self, floor: Floor, room: str) -> int:
        ways = fewest_corridors(floor, room)
        return min(len(ways[option.room]) // 2 for option in self.options) if room else 0


class NearestElsewhere(Nearest):
    task = "elsewhere"


class NearestBefore(Nearest):
    task = "before"


class NearestObject(Nearest):
    task = "object"


class NearestDoor(Nearest):
    task = "door"


@dataclass(frozen=True, kw_only=True)
class _EndIn(Trial):
    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        return length_of_way(start, fewest_corridors(floor, room)[self.room])


def building_episodes(layout: Layout, seed: int, tasks: Collection[str]) -> list[list[Trial]]:
    """The runs of trials that test some tasks. A building may have nothing to try one on."""
    by_map = _by_map(layout, random.Random(f"by map {seed}"))
    return runs(by_map, _by_sight(layout, random.Random(f"by sight {seed}")), tasks)


def _by_map(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    """Explore; go to two kinds of object in turn; and from anywhere, move before one."""
    floor = layout.floor
    yield ExploreBuilding(text="explore", room=floor.room_at(*layout.agent.at) or "")
    kinds = sorted({named(thing) for thing in layout.solids})
    for kind in rng.sample(kinds, min(len(kinds), 2)):
        yield NearestElsewhere(text=f"go to the {kind}", options=_objects(layout, kind))
    for kind in rng.sample(kinds, len(kinds)):
        homes = {option.room for option in _objects(layout, kind)}
        before = sorted({it.door.room for it in floor.passages if it.entry.room in homes})
        if before:
            options = tuple(_EndIn(text="", room=room) for room in before)
            place = pose_in(layout, rng, rng.choice(layout.rooms).name)
            yield NearestBefore(text=f"move before the {kind}", options=options, place=place)
            return


def _by_sight(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    floor = layout.floor

    def place(room: str) -> Start:
        return pose_in(layout, rng, room)

    for thing in rng.sample(layout.solids, min(len(layout.solids), POSES)):
        room = floor.room_at(*thing.at) or ""
        options = tuple(it for it in _objects(layout, named(thing)) if it.room == room)
        yield NearestObject(text=f"go to the {named(thing)}", options=options, place=place(room))
    for passage in rng.sample(floor.passages, min(len(floor.passages), POSES)):
        room = passage.door.room
        doors = [it.door.centre for it in floor.passages if it.door.room == room]
        options = tuple(GoToDoor(text="", room=room, target=door) for door in doors)
        yield NearestDoor(text="go to the door", options=options, place=place(room))


def _objects(layout: Layout, kind: str) -> tuple[Trial, ...]:
    return tuple(
        GoToObject(text="", room=layout.floor.room_at(*thing.at) or "", target=thing.at)
        for thing in layout.solids
        if named(thing) == kind
    )
