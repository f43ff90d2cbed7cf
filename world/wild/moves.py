"""The judges of turning and walking by given amounts, of routines, and of "again"."""

import math
import random
import re
from itertools import pairwise

from world.tasks import Move, astray, stops_along
from world.wild.claims import SLOTS, Slot, call, command, fill, one_of, read, statement
from world.wild.truth import COMPASS, Attempt

CLAUSES = (
    "turn {hand}",
    "turn {hand} {degrees} degrees",
    "turn around",
    "veer {hand}",
    "face {point}",
    "move {way}",
    "move forward {length}",
    "move backward {length}",
    "go {point} {length}",
)
CLAUSE = r"(turn|veer|face|move|go) (around|forward|backward|left|right|{})(?: ([\d.]+) ([a-z]+))?"
CLAUSE = CLAUSE.format("|".join(sorted(COMPASS, key=len, reverse=True)))
TURNS = {"left": 90, "right": -90, "around": 180}
UNITS = {"metres": 1, "feet": 0.3}


def _clauses(rng: random.Random) -> str:
    return " then ".join(fill(rng.choice(CLAUSES), rng) for _ in range(rng.choice([1, 1, 2, 3])))


SLOTS.update(
    hand=one_of(["left", "right"]),
    way=one_of(["forward", "backward", "left", "right"]),
    degrees=one_of(str(degrees) for degrees in range(5, 365, 5)),
    length=one_of(["0.4 metres", "1.5 metres", "2 feet", "3 metres", "7 feet", "12 metres"]),
    clauses=Slot(f"{CLAUSE}(?: then {CLAUSE})*", _clauses),
)


def moves_of(clauses: str) -> list[Move]:
    """The turns and walks that some clauses ask for."""
    moves: list[Move] = []
    for verb, way, number, unit in re.findall(CLAUSE, clauses):
        if way in COMPASS:
            moves.append(("face", COMPASS[way]))
        elif way in TURNS:
            degrees = float(number) if unit == "degrees" else abs(TURNS[way])
            moves.append(("turn", math.copysign(30 if verb == "veer" else degrees, TURNS[way])))
        if verb in ("move", "go"):
            metres = float(number) * UNITS[unit] if number else 1
            moves.append(("walk", -metres if way == "backward" else metres))
    return moves


def unobstructed(attempt: Attempt, clauses: str) -> bool:
    """Say whether the walks meet nothing, even at a heading that is a few degrees off."""
    obstacles, moves = attempt.history.layout.obstacles, moves_of(clauses)
    stops = stops_along(attempt.start, moves)
    return not any(
        obstacles.walk(pose.turned(error), 1.05 * metres)[1]
        for pose, (kind, metres) in zip(stops, moves, strict=False)
        for error in (-3, 0, 3)
        if kind == "walk"
    )


@command("move", "{clauses}", possible=unobstructed, weight=3)
def moved(attempt: Attempt, clauses: str) -> str | None:
    return astray(attempt.start, attempt.end, moves_of(clauses))


def _routines(attempt: Attempt, word: str, times: str) -> list[str]:
    routines = attempt.history.meanings(word, "routine")
    return [f"{clauses} then {clauses}" if times else clauses for clauses in sorted(routines)]


def _can_perform(attempt: Attempt, word: str, times: str) -> bool:
    clear = all(unobstructed(attempt, clauses) for clauses in _routines(attempt, word, times))
    return clear and attempt.history.surely(word, "routine")


SLOTS["times"] = one_of(["", " twice"])


@command("routine", "{word}{times}", possible=_can_perform, weight=3)
def performed(attempt: Attempt, word: str, times: str) -> str | None:
    faults = [moved(attempt, clauses) for clauses in _routines(attempt, word, times)]
    return (faults or [f"{word} is no routine"])[0] if all(faults) else None


@statement("I did {word}")
def named_a_routine(attempt: Attempt, word: str) -> str | None:
    return None if attempt.history.meanings(word, "routine") else f"{word} is no routine"


def _can_repeat(attempt: Attempt) -> bool:
    lines = [read(attempt, line) for line in attempt.history.repeatable]
    return bool(lines) and all(call(each.possible, attempt, slots) for each, slots in lines)


@command("again", "again", "do that again", possible=_can_repeat, repeatable=False)
def repeated(attempt: Attempt) -> str | None:
    lines = [read(attempt, line) for line in attempt.history.repeatable]
    faults = [call(each.judge, attempt, slots) for each, slots in lines]
    return (faults or ["there was nothing to repeat"])[-1] if all(faults) else None


@statement("I turned {hand}", "I walked to the {hand}")
def turned(attempt: Attempt, hand: str) -> str | None:
    turns = (math.remainder(b.heading - a.heading, 360) for a, b in pairwise(attempt.poses))
    return None if any(turn * TURNS[hand] > 0 for turn in turns) else f"it never turned {hand}"


@statement("I turned around")
def turned_around(attempt: Attempt) -> str | None:
    headings = {round(pose.heading) % 360 for pose in attempt.poses}
    return None if any((each + 180) % 360 in headings for each in headings) else "it did not"


@statement("I turned to face {point}", "I walked {point}")
def faced(attempt: Attempt, point: str) -> str | None:
    errors = (math.remainder(pose.heading - COMPASS[point], 360) for pose in attempt.poses)
    return None if min(map(abs, errors)) <= 3 else f"it never faced {point}"


@statement("I walked forward", "I walked backward")
def walked(attempt: Attempt) -> str | None:
    return None if attempt.walk.length else "it stood still"


@command("wall", "walk until you hit something", weight=0.3)
@statement("something is in the way", "I walked until something was in the way")
def bumped(attempt: Attempt) -> str | None:
    return None if attempt.bumped else "it met nothing"


@statement("I have met nothing in {count} metres")
def met_nothing(attempt: Attempt, count: str) -> str | None:
    return None if attempt.walk.length >= 0.9 * int(count) else "it did not walk so far"


def walk_by_hand(attempt: Attempt, rng: random.Random) -> list[str]:
    """The lines with which a user would steer the agent through a doorway of its room."""
    doorways = [end for end in attempt.floor.doorways if end.room == attempt.room]
    if not doorways:
        return []
    doorway = rng.choice(doorways)
    passage = attempt.floor.passages[doorway.corridor]
    (x, y), (dx, dy) = (passage.entry if doorway.marked else passage.door).centre, doorway.inward
    here = attempt.end
    legs = [("east", "west", x - 2 * dx - here.x), ("north", "south", y - 2 * dy - here.y)]
    return [
        f"go {ahead if metres > 0 else back} {min(abs(metres), 30):.1f} metres"
        for ahead, back, metres in (legs[::-1] if dx else legs)
        if abs(metres) > 0.5
    ]
