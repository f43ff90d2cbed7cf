"""The judges of going somewhere: to objects, doorways, rooms and walls, and exploring."""

import math

from world.space.geometry import Doorway, Point
from world.tasks import FACING, Goal, at_doors, at_objects, bearing, before, missed
from world.wild.claims import WORDS, command, statement
from world.wild.limits import MAP_ROOMS, crowded
from world.wild.truth import COMPASS, SIDES, Attempt

AHEAD = 35  # degrees to either side, within which a doorway is ahead
DOUBT = 8  # degrees by which it may be over that border
WALL_REACH = 1.0  # metres

# When a command ought to succeed.


def unblocked(attempt: Attempt) -> bool:
    """No object bars the way to any room."""
    return len(attempt.reachable) == len(attempt.floor.rooms)


def indoors(attempt: Attempt) -> bool:
    """It begins in a room, and is not shut into a corner of it."""
    return attempt.first_room in attempt.reachable


def explorable(attempt: Attempt) -> bool:
    """The map's stated limits allow it to explore from here."""
    return attempt.history.mappable and not attempt.history.deceived and unblocked(attempt)


def mapped(attempt: Attempt) -> bool:
    """It has explored, and can tell where it is."""
    return attempt.history.explored and explorable(attempt)


def exists(attempt: Attempt, thing: str) -> bool:
    """Some object has that name, and the agent must know the name."""
    history = attempt.history
    known = thing not in WORDS or history.surely(thing, "synonym") or history.surely(thing, "sight")
    return known and len(history.meanings(thing, "synonym")) < 2 and bool(history.meant(thing))


def here(attempt: Attempt, thing: str) -> bool:
    """Such an object is in the room where it begins."""
    rooms = {goal.room for goal in _goals(attempt, thing)}
    return exists(attempt, thing) and indoors(attempt) and attempt.first_room in rooms


def on_map(attempt: Attempt, thing: str) -> bool:
    """Such an object must be on its map. A sign is so only if it was taught before Explore."""
    solid = all(each.pattern for each in attempt.history.meant(thing))
    return exists(attempt, thing) and solid and mapped(attempt)


def _named_room(attempt: Attempt, thing: str) -> bool:
    rooms = attempt.history.meanings(thing, "room")
    there = rooms == {attempt.first_room} and not attempt.history.deceived
    return attempt.history.surely(thing, "room") and (there or mapped(attempt))


# Objects, and rooms that have names.


def _goals(attempt: Attempt, thing: str) -> list[Goal]:
    rooms = sorted(filter(None, attempt.history.meanings(thing, "room")))
    return [*at_objects(attempt.floor, attempt.history.meant(thing)), *map(Goal, rooms)]


@command("find", "find a {thing}", possible=lambda a, thing: explorable(a) and exists(a, thing))
@command("named-room", "go to the {thing}", possible=_named_room, weight=4)
@command("elsewhere", "go to the {thing}", possible=on_map, weight=5)
@command("object", "go to the {thing}", "approach the {thing}", possible=here, weight=4)
@statement("I went to the {thing}", "I found the {thing}")
def reached(attempt: Attempt, thing: str) -> str | None:
    return missed(attempt.walk, _goals(attempt, thing))


def _before(attempt: Attempt, solid: str) -> list[Goal]:
    return before(attempt.floor, attempt.history.meant(solid))


@command(
    "before", "move before the {solid}", possible=lambda a, solid: mapped(a) and _before(a, solid)
)
@statement("I went to the room before the {solid}")
def reached_room_before(attempt: Attempt, solid: str) -> str | None:
    return missed(attempt.walk, _before(attempt, solid))


@command("centre", "centre the {thing}", possible=lambda a: False)  # it must first be rewarded
@command("face", "turn toward the {thing}", "face the {thing}", possible=here)
@statement("I turned toward the {thing}", "I centred the {thing}")
def faces(attempt: Attempt, thing: str) -> str | None:
    things = attempt.history.meant(thing)
    ahead = [each for each in things if abs(bearing(attempt.end, each.at)) <= FACING]
    return None if any(attempt.glimpsed(each.at) for each in ahead) else "there is none ahead"


# Doorways.


def _doorways(attempt: Attempt, side: str = "", doubt: float = DOUBT) -> list[Doorway]:
    """Those of its first room that lie on a side, the nearest first."""
    start, half = attempt.start, 90 - AHEAD / 2 if side.startswith("on") else AHEAD
    middle = math.copysign(180 - half, SIDES[side]) if side.startswith("on") else SIDES.get(side, 0)
    doorways = [end for end in attempt.floor.doorways if end.room in attempt.first_rooms]
    if side:
        facing = start.turned(middle)
        doorways = [end for end in doorways if abs(bearing(facing, end.centre)) <= half + doubt]
    return sorted(doorways, key=lambda end: math.dist(start[:2], end.centre))


def _has_doorway(attempt: Attempt, side: str = "") -> bool:
    return indoors(attempt) and unblocked(attempt) and bool(_doorways(attempt, side, -DOUBT))


def _beyond(attempt: Attempt, doorway: Doorway) -> Goal:
    passage = attempt.floor.passages[doorway.corridor]
    return Goal((passage.entry if doorway.marked else passage.door).room)


def _has_door(attempt: Attempt) -> bool:
    return _has_doorway(attempt) and bool(at_doors(attempt.floor, attempt.first_rooms))


@command("door", "go to the door", possible=_has_door, weight=3)
def reached_door(attempt: Attempt) -> str | None:
    return missed(attempt.walk, at_doors(attempt.floor, attempt.first_rooms))


@statement("I went to the door")
def reached_any_door(attempt: Attempt) -> str | None:
    return missed(attempt.walk, at_doors(attempt.floor, attempt.floor.rooms))


@command("doorway", "go to the door {side}", possible=_has_doorway)
@statement("I went to the doorway")
def reached_doorway(attempt: Attempt, side: str = "") -> str | None:
    return missed(attempt.walk, [Goal(end.room, end.centre) for end in _doorways(attempt, side)])


@command("through", "go through the doorway {side}", possible=_has_doorway)
@command("through", "go through the door", "leave the room", possible=_has_doorway)
@statement("I went through to the next room")
def went_through(attempt: Attempt, side: str = "") -> str | None:
    return missed(attempt.walk, [_beyond(attempt, end) for end in _doorways(attempt, side)])


@command("choose", "choose a door", possible=_has_doorway, weight=0.3)
@statement("I chose the doorway to the {point}")
def chose(attempt: Attempt, point: str = "") -> str | None:
    def lies_there(doorway: Doorway) -> bool:
        outward = round(math.degrees(math.atan2(*doorway.inward[::-1])) + 180) % 360
        return COMPASS.get(point, outward) == outward

    there = filter(lies_there, _doorways(attempt))
    return missed(attempt.walk, [_beyond(attempt, end) for end in there])


# Going back.


def _came_on_foot(attempt: Attempt) -> bool:
    history = attempt.history
    return bool(history.walked_from) and not history.displaced and _has_doorway(attempt)


@command("back", "go back to the last room", possible=_came_on_foot)
@statement("I went back to the last room")
def went_back(attempt: Attempt) -> str | None:
    history = attempt.history
    last = history.rooms[-2:-1] if attempt.first_room else history.rooms[-2:]
    return missed(attempt.walk, [Goal(room) for room in (*last, history.walked_from) if room])


@statement("I have not come from another room")
def never_left(attempt: Attempt) -> str | None:
    came = _came_on_foot(attempt) and not attempt.history.blank
    return f"it came from {attempt.history.walked_from}" if came else None


@command("back", "go back to the start", possible=mapped)
@statement("I am back in the room where I began")
def went_home(attempt: Attempt) -> str | None:
    return missed(attempt.walk, [Goal(room) for room in sorted(attempt.history.homes)])


# Within a room.


@command("wall", "go to the wall", possible=indoors)
@statement("I went to the wall")
def reached_wall(attempt: Attempt) -> str | None:
    end: Point = attempt.walk.end
    distance = min(math.dist(end, wall.nearest(*end)) for wall in attempt.floor.walls)
    return None if distance <= WALL_REACH else f"ended {distance:.1f} m from any wall"


def _middle_is_free(attempt: Attempt) -> bool:
    room = attempt.floor.rooms.get(attempt.first_room or "")
    return bool(room and indoors(attempt) and attempt.history.layout.obstacles.fits(*room.centre))


@command("middle", "go to the middle of the room", possible=_middle_is_free)
@statement("I went to the middle of the room")
def reached_middle(attempt: Attempt) -> str | None:
    if attempt.room not in attempt.first_rooms:
        return f"ended in {attempt.room or 'a corridor'}"
    rect = attempt.floor.rooms[attempt.room]
    for axis in 0, 1:
        (low, high), off = rect.span(axis), abs(attempt.end[axis] - rect.centre[axis])
        if off > max((high - low) / 4, WALL_REACH):
            return f"ended {off:.1f} m off the middle of {high - low:.1f} m"
    return None


# Exploring.


def _note_map(attempt: Attempt) -> None:
    history = attempt.history
    if attempt.status == "done":
        history.explored = not saw_every_room(attempt)
        history.blank = history.displaced = history.deceived = False


@command("explore", "explore", possible=explorable, effect=_note_map, weight=0.7)
@statement("I cannot find it: I have looked in every room")
def saw_every_room(attempt: Attempt) -> str | None:
    unseen = attempt.reachable - attempt.visited
    return f"it never entered {', '.join(sorted(unseen))}" if unseen else None


@statement("I explored and found {count} room", "I explored and found {count} rooms")
def counted_rooms(attempt: Attempt, count: str) -> str | None:
    least, most = len(attempt.reachable), len(attempt.visited)
    return None if least <= int(count) <= most else f"it has been in {most} of {least} rooms"


@statement("there are more rooms than I can remember")
def too_many_rooms(attempt: Attempt) -> str | None:
    count = len(attempt.floor.rooms)
    return None if count > MAP_ROOMS else f"there are {count}"


@statement("I cannot map two such doorways in one wall")
def wall_is_crowded(attempt: Attempt) -> str | None:
    return None if crowded(attempt.floor) else "no wall has two"
