"""Lay a world file out on the floor, and refuse it if it cannot be built."""

import math
from collections.abc import Sequence

from cabot_common.files import FieldError, fold, suggest
from world.space.geometry import (
    AGENT_RADIUS,
    CORRIDOR_WIDTH,
    OBJECT_RADIUS,
    TOLERANCE,
    Doorway,
    Floor,
    Passage,
    Point,
    Rect,
)
from world.space.schema import Corridor, Object, Room, Start

MIN_CORRIDOR_LENGTH = 0.5


def lay_out(
    rooms: Sequence[Room],
    corridors: Sequence[Corridor],
    objects: Sequence[Object],
    agent: Start,
    user: Start | None,
) -> Floor:
    """Return the floor plan, or raise `FieldError` at the first impossible field."""
    named = _rooms(rooms)
    passages = [_passage(index, corridor, named) for index, corridor in enumerate(corridors)]
    floor = Floor({room.name: room.rect for room in rooms}, passages)
    _check_ways_are_clear(floor)
    centres = [thing.at for thing in objects]
    for index, centre in enumerate(centres):
        _check_spot(("object", index, "at"), centre, OBJECT_RADIUS, floor, centres[:index])
    _check_spot(("agent", "at"), agent.at, AGENT_RADIUS, floor, centres)
    if user and not floor.holds(*user.at):
        raise FieldError(("user", "at"), f"{_show(user.at)} is outside every room")
    return floor


def _rooms(rooms: Sequence[Room]) -> dict[str, Room]:
    """Index the rooms by their names in any letter case, and check that each stands apart."""
    named: dict[str, Room] = {}
    rects = [room.rect for room in rooms]
    for index, room in enumerate(rooms):
        if fold(room.name) in named:
            raise FieldError(("room", index, "name"), f"another room is called {room.name!r}")
        if (other := _first_overlap(rects[index], rects[:index])) is not None:
            raise FieldError(
                ("room", index, "centre"),
                f"at {_show(room.centre)} with size {_show(room.size)}, {room.name!r} overlaps"
                f" {rooms[other].name!r}; move it or make it smaller",
            )
        named[fold(room.name)] = room
    return named


def _passage(index: int, corridor: Corridor, rooms: dict[str, Room]) -> Passage:
    """Find where a corridor runs."""
    for key, name in (("from", corridor.source), ("to", corridor.target)):
        if fold(name) not in rooms:
            hint = suggest(name, [room.name for room in rooms.values()])
            raise FieldError(("corridor", index, key), f"no room is called {name!r}{hint}")
    source, target = rooms[fold(corridor.source)], rooms[fold(corridor.target)]
    if source is target:
        raise FieldError(("corridor", index, "to"), f"must not be {source.name!r}, as `from` is")

    # Along the corridor the rooms' extents have a gap between them; across it they share a stretch.
    shared = [_shared(source.rect.span(axis), target.rect.span(axis)) for axis in (0, 1)]
    along = min((0, 1), key=lambda axis: shared[axis][1] - shared[axis][0])
    (far, near), (low, high) = shared[along], shared[1 - along]
    pair = f"{source.name!r} and {target.name!r}"
    play = (high - low - CORRIDOR_WIDTH) / 2
    if play < -TOLERANCE:
        raise FieldError(
            ("corridor", index, "to"),
            f"the walls of {pair} must face each other for {CORRIDOR_WIDTH:g} m, the corridor's"
            f" width, but do for {max(high - low, 0):g} m",
        )
    if far - near < MIN_CORRIDOR_LENGTH - TOLERANCE:
        raise FieldError(
            ("corridor", index, "to"),
            f"{pair} must be at least {MIN_CORRIDOR_LENGTH:g} m apart, not {far - near:g} m",
        )
    if abs(corridor.offset) > play + TOLERANCE:
        raise FieldError(
            ("corridor", index, "offset"),
            f"must be within {play:g} m of 0 to meet both {pair}, not {corridor.offset:g}",
        )

    middle = (low + high) / 2 + corridor.offset
    left, right = middle - CORRIDOR_WIDTH / 2, middle + CORRIDOR_WIDTH / 2
    rect = Rect(left, near, right, far) if along else Rect(near, left, far, right)
    south_west, south_east, north_east, north_west = rect.corners
    if along:
        ends = [(south_east, south_west), (north_west, north_east)]
    else:
        ends = [(south_west, north_west), (north_east, south_east)]
    door, entry = ends if source.centre[along] < target.centre[along] else reversed(ends)
    return Passage(
        rect,
        Doorway(*door, room=source.name, corridor=index, marked=True),
        Doorway(*entry, room=target.name, corridor=index, marked=False),
        corridor.colour,
    )


def _check_ways_are_clear(floor: Floor) -> None:
    names, rooms = list(floor.rooms), list(floor.rooms.values())
    rects = [passage.rect for passage in floor.passages]
    for index, passage in enumerate(floor.passages):
        way = f"the way from {passage.door.room!r} to {passage.entry.room!r}"
        if (room := _first_overlap(passage.rect, rooms)) is not None:
            raise FieldError(("corridor", index, "to"), f"{way} runs through {names[room]!r}")
        if (other := _first_overlap(passage.rect, rects[:index])) is not None:
            raise FieldError(
                ("corridor", index, "offset"),
                f"{way} overlaps corridor #{other + 1}; move one of them aside",
            )


def _check_spot(
    field: tuple[str | int, ...], at: Point, radius: float, floor: Floor, objects: Sequence[Point]
) -> None:
    """Check that a disc stands inside a room, clear of its walls and of the objects."""
    room = floor.room_at(*at)
    if room is None:
        raise FieldError(field, f"{_show(at)} is outside every room")
    if (margin := floor.rooms[room].margin(*at)) < radius - TOLERANCE:
        raise FieldError(
            field,
            f"must be at least {radius:g} m from the walls of {room!r},"
            f" but {_show(at)} is {margin:.3g} m from one",
        )
    for index, centre in enumerate(objects):
        if (distance := math.dist(at, centre)) < radius + OBJECT_RADIUS - TOLERANCE:
            raise FieldError(
                field,
                f"must be at least {radius + OBJECT_RADIUS:g} m from the centre of object"
                f" #{index + 1}, but {_show(at)} is {distance:.3g} m from it",
            )


def _shared(a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
    """Intersect two extents; where they do not meet, the ends of the gap come back reversed."""
    return max(a[0], b[0]), min(a[1], b[1])


def _first_overlap(rect: Rect, others: Sequence[Rect]) -> int | None:
    return next((index for index, other in enumerate(others) if rect.overlaps(other)), None)


def _show(pair: Point) -> str:
    return f"[{pair[0]:g}, {pair[1]:g}]"
