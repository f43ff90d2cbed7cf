"""Where success may be asked for: in light enough, on open floor, and within the map's limits."""

from collections import Counter

import numpy as np

from world.layout import Layout
from world.space.geometry import AGENT_RADIUS, OBJECT_RADIUS, Floor, Point, Rect
from world.space.routes import fewest_corridors

LEAST_LIGHT = 0.4
MOST_NOISE = 0.05
MAP_ROOMS = 16


def well_lit(layout: Layout) -> bool:
    """Say whether the agent is meant to be able to see in every room."""
    dimmest, look = min(room.light for room in layout.rooms), layout.look
    return dimmest >= LEAST_LIGHT and look.noise <= MOST_NOISE and look.style == "plain"


def crowded(floor: Floor) -> bool:
    """Say whether some wall has two doors, or two entries."""
    return len({(end.room, end.inward, end.marked) for end in floor.doorways}) < len(floor.doorways)


def mappable(floor: Floor) -> bool:
    """Say whether the floor is within the limits that docs/map.md states."""
    ways = fewest_corridors(floor, next(iter(floor.rooms)))
    if crowded(floor) or not len(floor.rooms) == len(ways) <= MAP_ROOMS:
        return False
    cells = {room: sum(complex(*end.inward) for end in way[1::2]) for room, way in ways.items()}
    steps = ((p.door.room, p.entry.room, complex(*p.entry.inward)) for p in floor.passages)
    on_grid = all(cells[source] + step == cells[target] for source, target, step in steps)
    ends = Counter((end.room, end.marked) for end in floor.doorways)
    return on_grid or all(ends[room, marked] == 1 for room in ways for marked in (True, False))


class OpenFloor:
    """The parts of the floor between which the body can walk, found on a fine grid."""

    def __init__(self, layout: Layout) -> None:
        from scipy import ndimage  # slow to import, and drawing a world does not need it

        self._floor, bounds = layout.floor, layout.floor.bounds
        step = max(0.1, (bounds.east - bounds.west + bounds.north - bounds.south) / 4000)
        self._x, self._y = (np.arange(*bounds.span(axis), step) + step / 2 for axis in (0, 1))
        free = np.zeros((len(self._x), len(self._y)), bool)
        for rect in self._floor.rooms.values():
            free[self._cells(rect, AGENT_RADIUS, AGENT_RADIUS)] = True
        for passage in self._floor.passages:  # each reaches on into its rooms
            insets = (-2 * AGENT_RADIUS if part else AGENT_RADIUS for part in passage.door.inward)
            free[self._cells(passage.rect, *insets)] = True
        for thing in layout.objects:
            reach = AGENT_RADIUS + (OBJECT_RADIUS if thing.pattern else 1.0)
            x, y = cells = self._cells(Rect.around(thing.at, (2 * reach, 2 * reach)))
            free[cells] &= (
                np.hypot(self._x[x, None] - thing.at[0], self._y[y] - thing.at[1]) > reach
            )
        self._parts = ndimage.label(free)[0]

    def rooms_from(self, point: Point) -> set[str]:
        """The rooms most of whose free floor can be walked to from a point."""
        near = self._parts[self._cells(Rect.around(point, (0.5, 0.5)))]
        rooms = set()
        for name, rect in self._floor.rooms.items():
            parts = self._parts[self._cells(rect)]
            if 2 * np.isin(parts, near[near > 0]).sum() > np.count_nonzero(parts):
                rooms.add(name)
        return rooms

    def _cells(self, rect: Rect, x_inset: float = 0, y_inset: float = 0) -> tuple[slice, slice]:
        x = np.searchsorted(self._x, [rect.west + x_inset, rect.east - x_inset])
        y = np.searchsorted(self._y, [rect.south + y_inset, rect.north - y_inset])
        return slice(*x), slice(*y)
