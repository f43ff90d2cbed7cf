"""The lessons: what each teaches, and the judges of what the agent says that it has learnt."""

import math
import random
from collections.abc import Callable, Iterable
from typing import Any

from world.space.movement import Pose
from world.space.schema import Object, Start
from world.tasks import bearing
from world.wild.claims import WORDS, call, command, statement
from world.wild.errands import explorable, indoors
from world.wild.questions import question
from world.wild.truth import HALF_VIEW, UNKNOWN, Attempt, Meaning

SIGN_REACH = 5.0  # metres, within which a sign can be taught
Teaching = Callable[..., Iterable[Meaning]]


def lesson(task: str, *lines: str, **options: Any) -> Callable[[Teaching], Teaching]:
    """Add a lesson about `{word}`. The decorated function gives what the word may then mean.

    It takes effect whole if it is done, not at all if it fails, and either way if it is stopped.
    """

    def add(teaching: Teaching) -> Teaching:
        def taught(attempt: Attempt, **slots: str) -> set[Meaning]:
            return set(call(teaching, attempt, slots))

        def judge(attempt: Attempt, **slots: str) -> str | None:
            return None if taught(attempt, **slots) else "there was nothing there to learn"

        def effect(attempt: Attempt, **slots: str) -> None:
            words, word = attempt.history.words, slots["word"]
            if attempt.status == "done":
                words[word] = taught(attempt, **slots) or {Meaning("mistaken")}
                attempt.history.blank &= not attempt.history.surely(word, "room")
            elif attempt.status in ("stopped", "timeout"):
                words[word] |= taught(attempt, **slots)

        command(task, *lines, effect=effect, repeatable=False, **options)(judge)
        return teaching

    return add


@lesson("teach-word", "{word} means {shape}", weight=0.7)
def synonym(attempt: Attempt, shape: str) -> list[Meaning]:
    return [Meaning("synonym", shape)]


@lesson("teach-word", "{word} means {clauses}")
def routine(attempt: Attempt, clauses: str) -> list[Meaning]:
    return [Meaning("routine", clauses)]


@lesson(
    "teach-room",
    "this room is the {word}",
    possible=lambda a: indoors(a) and explorable(a),
    weight=1.5,
)
def room_name(attempt: Attempt) -> list[Meaning]:
    return [Meaning("room", attempt.first_room)] if attempt.first_room else []


def _signs_ahead(attempt: Attempt, reach: float, degrees: float) -> list[Object]:
    return [
        sign
        for sign in attempt.history.layout.signs
        if math.dist(attempt.start[:2], sign.at) <= reach
        and abs(bearing(attempt.start, sign.at)) <= degrees
    ]


def _before_a_sign(attempt: Attempt, rng: random.Random) -> Start | None:
    layout = attempt.history.layout
    for sign in rng.sample(layout.signs, len(layout.signs)):
        away = Pose(*sign.at, sign.heading).turned(rng.choice([0, 180]) + rng.uniform(-30, 30))
        (dx, dy), metres = away.direction, rng.uniform(2.6, SIGN_REACH - 0.1)
        at = round(away.x + metres * dx, 2), round(away.y + metres * dy, 2)
        if layout.obstacles.fits(*at):
            return Start(at=at, heading=round(away.turned(180).heading))
    return None


def _sign_is_readable(attempt: Attempt) -> bool:
    """One stands alone ahead, in range, and roughly square on."""
    return any(
        math.dist(attempt.start[:2], sign.at) >= 2.5
        and abs(math.remainder(sign.heading - attempt.start.heading, 180)) <= 35
        and attempt.floor.room_at(*sign.at) == attempt.first_room
        for sign in _signs_ahead(attempt, SIGN_REACH, 10)
    )


@lesson("teach-sight", "this is a {word}", possible=_sign_is_readable, place=_before_a_sign)
def sight(attempt: Attempt, word: str) -> list[Meaning]:
    """A further lesson adds an example."""
    shown = [sign.picture or "" for sign in _signs_ahead(attempt, SIGN_REACH + 2, 2 * HALF_VIEW)]
    earlier = attempt.history.meanings(word, "sight") if shown else set()
    return [Meaning("sight", picture) for picture in (*shown, *earlier)]


@lesson(
    "forget",
    "forget {word}",
    possible=lambda a, word: UNKNOWN not in a.history.words[word],
    weight=0.5,
)
def forgetting(attempt: Attempt) -> list[Meaning]:
    return [UNKNOWN]


def _blank_the_map(attempt: Attempt) -> None:
    history = attempt.history
    history.blank, history.explored = True, False
    if attempt.status == "done":
        history.displaced = history.deceived = False
    for word in WORDS:
        if history.meanings(word, "room"):
            history.words[word].add(Meaning("room"))


question(
    "forget", "forget the map", answers=("I have forgotten",), effect=_blank_the_map, weight=0.3
)
question("words", "what have I taught you?", answers=("you have taught me",))


@statement("I have learnt {word}", "I have learnt that this room is the {word}")
@statement("I have forgotten {word}", "I have forgotten the map")
def learnt(attempt: Attempt) -> str | None:
    """Later lines show whether it has."""
    return None if attempt.status == "done" else f"the lesson ended as {attempt.status}"


@statement("you have taught me {rest}")
def listed_words(attempt: Attempt, rest: str) -> str | None:
    listed = set() if rest == "nothing yet" else set(rest.split(", "))
    for word in sorted({*WORDS, *listed}):
        meanings = attempt.history.words[word]
        if meanings == {UNKNOWN} if word in listed else UNKNOWN not in meanings:
            return f"{word} was {'not ' * (word in listed)}taught"
    return None


@statement("I do not understand that word: {word}")
def lacks_word(attempt: Attempt, word: str) -> str | None:
    return None if UNKNOWN in attempt.history.words[word] else f"it had learnt {word}"
