"""The shortest ways between rooms, against which the agent's paths are measured."""

import numpy as np

from world.space.geometry import AGENT_RADIUS, Doorway, Floor, Passage, Point

CROSSINGS = 25
"""The number of places, 0.1 m apart, at which a path may cross a doorway."""


def tour(floor: Floor, room: str) -> list[Passage]:
    """The corridors from a room, in the doors' direction, back to that room."""
    onward = {passage.door.room: passage for passage in floor.passages}
    passages = [onward[room]]
    while passages[-1].entry.room != room:
        passages.append(onward[passages[-1].entry.room])
    return passages


def shortest_tour(floor: Floor, start: Point, room: str) -> float:
    """The length of the shortest path through every corridor and back into the first room."""
    return float(_reach(start, _doorways(tour(floor, room)))[1].min())


def shortest_way(
    floor: Floor, start: Point, room: str, goal: str, near: tuple[Point, float] | None = None
) -> float:
    """The shortest path, either way round, into the room `goal` and to within reach of a point."""
    doorways = _doorways(tour(floor, room))
    lengths = []
    for way in (doorways, doorways[::-1]):
        count = 0 if goal == room else 1 + [doorway.room for doorway in way].index(goal)
        lengths.append(length_of_way(start, way[:count], near))
    return min(lengths)


def fewest_corridors(floor: Floor, room: str) -> dict[str, list[Doorway]]:
    """For each room that can be reached, the doorways along a way there with fewest corridors."""
    ways: dict[str, list[Doorway]] = {room: []}
    for here in (queue := [room]):
        for passage in floor.passages:
            for near, far in (passage.door, passage.entry), (passage.entry, passage.door):
                if near.room == here and far.room not in ways:
                    ways[far.room] = [*ways[here], near, far]
                    queue.append(far.room)
    return ways


def length_of_way(
    start: Point, doorways: list[Doorway], near: tuple[Point, float] | None = None
) -> float:
    """The shortest path through these doorways in turn, and then to within reach of a point."""
    ends, walked = _reach(start, doorways)
    if near is not None:
        point, reach = near
        walked = walked + np.maximum(np.linalg.norm(ends - point, axis=1) - reach, 0)
    return float(walked.min())


def _doorways(passages: list[Passage]) -> list[Doorway]:
    return [end for passage in passages for end in (passage.door, passage.entry)]


def _reach(start: Point, doorways: list[Doorway]) -> tuple[np.ndarray, np.ndarray]:
    """The places across the last doorway, and the least distance to each through the others.

    Objects are taken not to be in the way, so no real path is shorter.
    """
    places, walked = np.array([start]), np.zeros(1)
    for doorway in doorways:
        inset = AGENT_RADIUS / doorway.length
        shares = np.linspace(inset, 1 - inset, CROSSINGS)
        across = doorway.start + np.outer(shares, np.subtract(doorway.end, doorway.start))
        steps = np.linalg.norm(across[:, None] - places, axis=2)
        places, walked = across, (walked + steps).min(axis=1)
    return places, walked
