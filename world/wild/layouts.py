"""Draw any world that a file may describe. Only the file's own checks limit it."""

import random
from typing import Any

from cabot_common.files import SHIPPED
from world.buildings.layouts import building_layout
from world.layout import Layout
from world.space.floorplan import MIN_CORRIDOR_LENGTH
from world.space.geometry import AGENT_RADIUS, CORRIDOR_WIDTH, OBJECT_RADIUS, Point, Rect
from world.space.schema import Room, Start
from world.standard import OBJECTS, draw_length, standard_layout
from world.wild.limits import LEAST_LIGHT, MOST_NOISE

# Each choice, with how often it is made.
ROOMS = {1: 10, 2: 30, 3: 25, 4: 20, 6: 10, 9: 4, 18: 1}
SIDES = {(1, 4): 10, (4, 20): 78, (20, 60): 11.5, (60, 1000): 0.5}
GAPS = {(MIN_CORRIDOR_LENGTH, 3): 30, (3, 10): 65, (10, 40): 5}
OBJECTS_IN_A_ROOM = {0: 25, 1: 40, 2: 20, 3: 10, 6: 5}
LIGHTS = {(LEAST_LIGHT, 1.2): 55, (LEAST_LIGHT, 2): 25, (0, LEAST_LIGHT): 10, (0, 2): 10}
NOISES = {(0, 0): 45, (0, MOST_NOISE): 40, (MOST_NOISE, 0.2): 12, (0.2, 1): 3}
PICTURES = SHIPPED / "worlds" / "pictures"
TRIES = 20


def wild_layout(seed: int) -> Layout:
    """Draw the wild world of a seed."""
    rng = random.Random(f"wild world {seed}")
    layout = _floor(rng)
    style = "marked" if rng.random() < 0.02 else "plain"
    noise = round(rng.uniform(*_pick(rng, NOISES)), 3)
    look = {"style": style, "walls": rng.choice(["smooth", "tiled"]), "noise": noise}
    (low, high), even = _pick(rng, LIGHTS), rng.random() < 0.4
    lights = [draw_length(rng, 10 * low, 10 * high) / 10 for _ in layout.rooms]
    rooms = [
        room.model_copy(update={"light": round(lights[0] if even else light, 2)})
        for room, light in zip(layout.rooms, lights, strict=True)
    ]
    agent = Start(at=_spot(rng, rng.choice(rooms).rect, AGENT_RADIUS), heading=_heading(rng))
    layout = changed(layout, look=look, room=rooms, object=[], agent=agent) or layout
    for room in rooms:
        for _ in range(_pick(rng, OBJECTS_IN_A_ROOM)):
            tries = (_with_object(rng, layout, room) for _ in range(TRIES))
            layout = next(filter(None, tries), layout)
    return layout


def any_pose(rng: random.Random, layout: Layout) -> Start:
    """Draw a pose anywhere that the body fits, corridors included."""
    floor, obstacles = layout.floor, layout.obstacles
    rects = [*floor.rooms.values()] * 5 + [passage.rect for passage in floor.passages]
    spots = (_spot(rng, rng.choice(rects), AGENT_RADIUS) for _ in range(TRIES))
    at = next((spot for spot in spots if obstacles.fits(*spot)), layout.agent.at)
    return Start(at=at, heading=_heading(rng))


def changed(layout: Layout, **tables: object) -> Layout | None:
    """The world with some of its file's tables replaced, or None if it cannot be built."""
    fields = Layout.model_fields.items()
    own = {field.alias or name: getattr(layout, name) for name, field in fields}
    try:
        return Layout.model_validate(own | tables)
    except ValueError:
        return None


def _floor(rng: random.Random) -> Layout:
    """Rooms that grow from each other at random. That seldom makes a loop, as the others do."""
    count, source = _pick(rng, ROOMS), rng.random()
    if source < 0.1:
        return standard_layout(rng.randrange(10**9))
    if source < 0.3:
        return building_layout(rng.randrange(10**9), count)
    first = Room(name="1", centre=(0, 0), size=(_length(rng, SIDES), _length(rng, SIDES)))
    layout = Layout.model_validate({"room": [first], "agent": Start(at=first.centre)})
    for _ in range(count - 1):
        layout = next(filter(None, (_with_room(rng, layout) for _ in range(TRIES))), layout)
    for _ in range(len(layout.rooms) // 2):
        one, other = rng.sample(layout.rooms, 2)
        corridors = [*layout.corridors, _corridor(rng, one, other)]
        layout = changed(layout, corridor=corridors) or layout
    return layout


def _with_room(rng: random.Random, layout: Layout) -> Layout | None:
    parent, along, way = rng.choice(layout.rooms), rng.randrange(2), rng.choice([-1, 1])
    size, centre = (_length(rng, SIDES), _length(rng, SIDES)), list(parent.centre)
    reach = [(own + other) / 2 for own, other in zip(size, parent.size, strict=True)]
    play = reach[1 - along] - CORRIDOR_WIDTH
    centre[along] += way * (reach[along] + _length(rng, GAPS))
    centre[1 - along] += draw_length(rng, -play, play)
    x, y = (round(coordinate, 3) for coordinate in centre)
    room = Room(name=str(len(layout.rooms) + 1), centre=(x, y), size=size)
    joins = [_corridor(rng, *rng.sample([parent, room], 2))] * (rng.random() > 0.01)
    return changed(layout, room=[*layout.rooms, room], corridor=[*layout.corridors, *joins])


def _corridor(rng: random.Random, source: Room, target: Room) -> dict[str, object]:
    spans = ((source.rect.span(axis), target.rect.span(axis)) for axis in (0, 1))
    shared = max(min(one[1], other[1]) - max(one[0], other[0]) for one, other in spans)
    play = max(shared - CORRIDOR_WIDTH, 0) / 2
    return {"from": source.name, "to": target.name, "offset": draw_length(rng, -play, play)}


def _with_object(rng: random.Random, layout: Layout, room: Room) -> Layout | None:
    """Against a wall, beside a doorway, or anywhere."""
    at, where = list(_spot(rng, room.rect, OBJECT_RADIUS)), rng.random()
    doorways = [doorway for doorway in layout.floor.doorways if doorway.room == room.name]
    if where < 0.3:
        (low, high), gap = room.rect.span(axis := rng.randrange(2)), draw_length(rng, 0, 1.5)
        at[axis] = rng.choice([low + OBJECT_RADIUS + gap, high - OBJECT_RADIUS - gap])
    elif where < 0.5 and doorways:
        at = [middle + draw_length(rng, -4, 4) for middle in rng.choice(doorways).centre]
    thing: dict[str, object] = dict(zip(("shape", "pattern"), rng.choice(OBJECTS), strict=True))
    if rng.random() < 0.2:
        thing = {"shape": "sign", "picture": str(rng.choice(sorted(PICTURES.glob("*.png"))))}
    thing |= {"at": [round(coordinate, 3) for coordinate in at], "heading": _heading(rng)}
    return changed(layout, object=[*layout.objects, thing])


def _spot(rng: random.Random, rect: Rect, inset: float) -> Point:
    x, y = (draw_length(rng, low + inset, high - inset) for low, high in map(rect.span, (0, 1)))
    return x, y


def _heading(rng: random.Random) -> float:
    return rng.choice([90 * rng.randrange(4), rng.randrange(360), rng.randrange(3600) / 10])


def _length(rng: random.Random, ranges: dict[Any, Any]) -> float:
    return draw_length(rng, *_pick(rng, ranges))


def _pick(rng: random.Random, weights: dict[Any, Any]) -> Any:
    return rng.choices(list(weights), list(weights.values()))[0]
