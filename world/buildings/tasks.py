"""The tasks in a building, where a kind of object may stand in several rooms, or in none."""

import random
import re
from collections.abc import Collection, Iterator

from world.layout import Layout
from world.space.geometry import Floor, Point
from world.space.routes import fewest_corridors, length_of_way
from world.space.schema import Object
from world.tasks import (
    POSES,
    Explore,
    Trial,
    Walk,
    at_doors,
    at_objects,
    before,
    named,
    pose_in,
    runs,
)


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


class Errand(Trial):
    """Reach a goal by the fewest corridors, unless it was just put down."""

    def fault(self, walk: Walk) -> str | None:
        fewest = self.corridors(walk.floor, walk.floor.room_at(*walk.path[0]) or "")
        detour = self.place is None and walk.corridors > fewest
        complaint = f"passed {walk.corridors} corridors, where {fewest} would do"
        return super().fault(walk) or (complaint if detour else None)

    def shortest(self, floor: Floor, start: Point, room: str) -> float:
        ways = fewest_corridors(floor, room)
        return min(length_of_way(start, ways[goal.room], goal.near) for goal in self.goals)

    def corridors(self, floor: Floor, room: str) -> int:
        ways = fewest_corridors(floor, room)
        return min(len(ways[goal.room]) // 2 for goal in self.goals) if room else 0


def building_episodes(layout: Layout, seed: int, tasks: Collection[str]) -> list[list[Trial]]:
    """The runs of trials that test some tasks. A building may have nothing to try one on."""
    by_map = _by_map(layout, random.Random(f"by map {seed}"))
    return runs(by_map, _by_sight(layout, random.Random(f"by sight {seed}")), tasks)


def _by_map(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    """Explore; go to two kinds of object in turn; and from anywhere, move before one."""
    floor = layout.floor
    yield ExploreBuilding("explore", "explore", [])
    kinds = sorted({named(thing) for thing in layout.solids})
    for kind in rng.sample(kinds, min(len(kinds), 2)):
        yield Errand("elsewhere", f"go to the {kind}", at_objects(floor, _solids(layout, kind)))
    for kind in rng.sample(kinds, len(kinds)):
        if goals := before(floor, _solids(layout, kind)):
            place = pose_in(layout, rng, rng.choice(layout.rooms).name)
            yield Errand("before", f"move before the {kind}", goals, place)
            return


def _by_sight(layout: Layout, rng: random.Random) -> Iterator[Trial]:
    floor = layout.floor
    for thing in rng.sample(layout.solids, min(len(layout.solids), POSES)):
        room, alike = floor.room_at(*thing.at) or "", _solids(layout, named(thing))
        goals = [goal for goal in at_objects(floor, alike) if goal.room == room]
        yield Errand("object", f"go to the {named(thing)}", goals, pose_in(layout, rng, room))
    for passage in rng.sample(floor.passages, min(len(floor.passages), POSES)):
        room = passage.door.room
        yield Errand("door", "go to the door", at_doors(floor, [room]), pose_in(layout, rng, room))


def _solids(layout: Layout, kind: str) -> list[Object]:
    return [thing for thing in layout.solids if named(thing) == kind]
