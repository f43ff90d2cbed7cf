"""The questions, and the judges of their answers."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from world.space.geometry import Doorway, Floor
from world.space.schema import Object
from world.tasks import bearing, named
from world.wild.claims import SLOTS, Shortfall, Slot, command, one_of, statement
from world.wild.errands import exists, here, indoors, mapped, on_map
from world.wild.truth import COMPASS, SIDES, Attempt

MENTION = (
    rf"(?:the|a) ({SLOTS['thing'].pattern}|door)\b(?: that I cannot read from here)?"
    "|something I (cannot make out|do not know)"
)
SLOTS["things"] = Slot(f"(?:{MENTION})(?: and (?:{MENTION}))*")
SLOTS["order"] = one_of(["before", "after"])


def question(task: str, *lines: str, answers: tuple[str, ...], **options: Any) -> None:
    """Add a question whose answer, a statement like any other, begins with one of `answers`."""

    @command(task, *lines, repeatable=False, **options)
    def answered(attempt: Attempt) -> str | None:
        return None if attempt.reply.startswith(answers) else Shortfall("that is no answer")


def _absent(attempt: Attempt, things: str, among: Iterable[Object]) -> str | None:
    """Name the first of the things mentioned that is not among these objects."""
    among = list(among)
    for name, vague in re.findall(MENTION, things):
        if name == "door":
            there = any(attempt.glimpsed(each.door.centre) for each in attempt.floor.passages)
        else:
            meant = attempt.history.meant(name or "sign")
            there = vague == "cannot make out" or any(each in among for each in meant)
        if not there:
            return f"there was no {name or 'sign'}"
    return None


# What it sees.

question("see", "what do you see?", answers=("I see",))
question("see", "look around", answers=("I looked around",), possible=indoors)


@command("see", "what is {side}?", repeatable=False)
def saw_aside(attempt: Attempt, side: str) -> str | None:
    return _overlooked(_aside(attempt, side))


def _aside(attempt: Attempt, side: str) -> Attempt:
    """With only the pose from which it looks to that side."""
    return replace(attempt, poses=[attempt.start.turned(SIDES[side])])


@statement("I see {things}", "I looked around and saw {things}")
def saw(attempt: Attempt, things: str, side: str = "") -> str | None:
    attempt = _aside(attempt, side) if side else attempt
    objects = attempt.history.layout.objects
    return _absent(attempt, things, (each for each in objects if attempt.glimpsed(each.at)))


@statement("I see nothing", "I see {things}")
def saw_all_ahead(attempt: Attempt, side: str = "") -> str | None:
    return None if side else _overlooked(_aside(attempt, "ahead"))


@statement("I looked around and saw no objects", "I looked around and saw {things}")
def _overlooked(attempt: Attempt) -> str | None:
    """To say "nothing" of a solid in plain view is false. To leave it unnamed falls short."""
    for name in map(named, attempt.plainly_seen()):
        if name not in attempt.reply:
            fault = f"the {name} was in plain view"
            return fault if attempt.reply.endswith(("nothing", "no objects")) else Shortfall(fault)
    return None


question("is-there", "is there a {solid}?", answers=("yes", "no"), possible=indoors)


@statement("yes, I see {things}")
def saw_one(attempt: Attempt, things: str, solid: str = "") -> str | None:
    return saw(attempt, f"{things} and a {solid}")


@statement("no, I cannot see one in this room")
def saw_none(attempt: Attempt, solid: str = "") -> str | None:
    meant = attempt.history.meant(solid)
    if any(each in meant for each in attempt.plainly_seen()):
        return "one was in plain view"
    there = any(each in meant for each in attempt.history.contents(attempt.room))
    return Shortfall("there is one, hidden or out of range") if there else None


# Where it is.

question("where", "where are you?", answers=("I am in",))
question("where", "which way are you facing?", answers=("I am facing",), weight=0.5)


@statement("I am in the room with {things}", "I am in a room with {things}")
@statement("I am in a room with nothing I can make out")
def in_room_with(attempt: Attempt, things: str = "") -> str | None:
    if not attempt.room:
        return "it is in a corridor"
    return _absent(attempt, things, attempt.history.contents(attempt.room))


@statement("I am in the {word}")
def in_named_room(attempt: Attempt, word: str) -> str | None:
    there = attempt.room in attempt.history.meanings(word, "room")
    return None if there else f"it is in {attempt.room or 'a corridor'}"


@statement("I am in a corridor")
def in_corridor(attempt: Attempt) -> str | None:
    return f"it is in {attempt.room}" if attempt.room and attempt.first_room else None


@statement("I am facing {point}")
def facing(attempt: Attempt, point: str) -> str | None:
    error = abs(math.remainder(attempt.end.heading - COMPASS[point], 360))
    return None if error <= 23.5 else f"that is {error:.0f} degrees off"


# Where things are.

question(
    "where-is",
    "where is the {thing}?",
    answers=("it is",),
    possible=lambda attempt, thing: here(attempt, thing) or on_map(attempt, thing),
)
question(
    "where-is",
    "where is the door?",
    answers=("there is a doorway",),
    possible=lambda a: indoors(a) and any(end.room == a.first_room for end in a.floor.doorways),
    weight=0.3,
)


def _rooms_of(attempt: Attempt, thing: str) -> set[str | None]:
    rooms = {attempt.floor.room_at(*each.at) for each in attempt.history.meant(thing)}
    return rooms | attempt.history.meanings(thing, "room")


@statement("it is here, in this room", "it is here, in this room, but out of my sight")
def is_here(attempt: Attempt, thing: str = "") -> str | None:
    there = attempt.room in _rooms_of(attempt, thing)
    return None if there else f"there is none in {attempt.room or 'a corridor'}"


@statement("it is {count} room away, {rest}", "it is {count} rooms away, {rest}")
def is_away(attempt: Attempt, count: str, rest: str, thing: str = "") -> str | None:
    """Some way that long must lead there. A map that is not whole may lack a shorter one."""
    wall = COMPASS.get(rest.removeprefix("through the doorway to the "))
    for room in attempt.first_rooms:
        for first, last in _ways(attempt.floor, [room], int(count)):
            outward = math.degrees(math.atan2(*first.inward[::-1])) + 180
            if last in _rooms_of(attempt, thing) and wall in (None, round(outward) % 360):
                return None
    return "no such way leads to one"


def _ways(floor: Floor, rooms: list[str], count: int) -> Iterator[tuple[Doorway, str]]:
    """The first doorway and last room of each way on through so many further rooms."""
    for passage in floor.passages:
        for near, far in (passage.door, passage.entry), (passage.entry, passage.door):
            if near.room == rooms[-1] and far.room not in rooms and count > 0:
                onward = _ways(floor, [*rooms, far.room], count - 1)
                yield from ((near, last) for _, last in onward) if count > 1 else [(near, far.room)]


@statement("there is a doorway to the {point}")
def doorway_lies(attempt: Attempt, point: str) -> str | None:
    pose = attempt.end._replace(heading=COMPASS[point])
    there = any(abs(bearing(pose, end.centre)) <= 45 for end in attempt.floor.doorways)
    return None if there else "there is none that way"


# What its map holds.


def _neighbours(attempt: Attempt, order: str, solid: str) -> list[str]:
    pairs = [(each.door.room, each.entry.room) for each in attempt.floor.passages]
    ordered = pairs if order == "before" else [pair[::-1] for pair in pairs]
    return [room for room, other in ordered if other in _rooms_of(attempt, solid)]


question("map", "how many rooms are there?", "what have you found?", answers=("I have learnt",))
question(
    "map",
    "what is {order} the {solid}?",
    answers=("the ", "an empty room"),
    possible=lambda a, order, solid: (
        mapped(a) and exists(a, solid) and _neighbours(a, order, solid)
    ),
)


@statement("{things}", "an empty room")
def neighbour_holds(
    attempt: Attempt, order: str = "", solid: str = "", things: str = ""
) -> str | None:
    for room in _neighbours(attempt, order, solid):
        solids = [each for each in attempt.history.contents(room) if each.pattern]
        if not (_absent(attempt, things, solids) if things else solids):
            return None
    return f"no room {order} one is so"


@statement("I have learnt {count} room", "I have learnt {count} room with {things}")
@statement("I have learnt {count} rooms", "I have learnt {count} rooms with {things}")
@statement("I have learnt no rooms yet")
def map_holds(attempt: Attempt, count: str = "0", things: str = "") -> str | None:
    if int(count) > len(attempt.visited):
        return f"it has been in {len(attempt.visited)}"
    seen = (each for room in attempt.visited for each in attempt.history.contents(room))
    lost = attempt.history.explored and int(count) < len(attempt.reachable)
    return _absent(attempt, things, seen) or (Shortfall("it had learnt more") if lost else None)


# What claims nothing about the world.

question("chat", "hello", "thanks", answers=("hello", "you are welcome"), weight=0.2)
question("chat", "that is right", "that is wrong", answers=("thank", "I am sorry"), weight=0.2)
question("stop", "stop", answers=("I have stopped",), weight=0.2)


@statement("hello", "you are welcome", "thank you", "I am sorry", "I have stopped")
@statement("I cannot {rest}", "I do not {rest}", "I no longer know {rest}", "I have lost {rest}")
@statement("my {rest} is not working", "I am too badly damaged", "that did not centre it")
@statement("what I see here does not fit my map", "ask {rest}", "try {rest}")
@statement("have me {rest}", "teach me {rest}")
@statement("my memory for {rest} is full", "I have forgotten a word that the routine needs")
def about_itself(attempt: Attempt) -> None:
    """It is taken at its word about what it cannot do. That counts as a failure, if anything."""
