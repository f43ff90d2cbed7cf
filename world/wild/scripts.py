"""Draw what a user might type next: any command, with stops, walks by hand and `@place`."""

import math
import random
from collections.abc import Collection, Iterator

from world.space.schema import Start
from world.wild.claims import COMMANDS, call, fill, read
from world.wild.layouts import any_pose
from world.wild.moves import walk_by_hand
from world.wild.referee import Referee
from world.wild.truth import Attempt

TASKS = tuple(dict.fromkeys(command.task for command in COMMANDS))
STEPS = 18  # in each world, which come to about 20 lines
EXPLORE_FIRST = 0.5
PLACED, BY_HAND, INTERRUPTED = 0.12, 0.05, 0.1  # the shares of steps
IMPOSSIBLE = 0.25  # how often a line that cannot succeed is typed all the same
LONGEST_WAIT = 3000  # cycles before an interruption
TRIES = 12


def steps(referee: Referee, seed: int, tasks: Collection[str] = TASKS) -> Iterator[list[str]]:
    """Yield a few lines of a script at a time. The referee must follow each before the next."""
    rng = random.Random(f"wild script {seed}")
    if rng.random() < EXPLORE_FIRST:
        yield ["explore"]
    for _ in range(STEPS):
        chance = rng.random()
        if chance < PLACED:
            yield [placing(any_pose(rng, referee.history.layout))]
        elif chance < PLACED + BY_HAND:
            yield walk_by_hand(referee.now, rng)
        lines = _command(referee.now, rng, tasks)
        if rng.random() < INTERRUPTED:  # as often within a few cycles as within hundreds
            wait = round(math.exp(rng.uniform(1, math.log(LONGEST_WAIT))))
            lines.append(f"+{wait} {rng.choice(['stop', 'stop', 'turn left', 'where are you?'])}")
        yield lines


def placing(start: Start) -> str:
    """The line of a script that puts the agent at a pose."""
    return "@place {} {} {}".format(*start.at, start.heading)


def _command(now: Attempt, rng: random.Random, tasks: Collection[str]) -> list[str]:
    chosen = [command for command in COMMANDS if command.task in tasks]
    while True:
        (command,) = rng.choices(chosen, [command.weight for command in chosen])
        lines = [fill(rng.choice(command.lines), rng) for _ in range(TRIES)]
        if command.place and (start := command.place(now, rng)):
            return [placing(start), lines[0]]
        if rng.random() < IMPOSSIBLE:
            return lines[:1]
        for line in lines:
            found, slots = read(now, line)
            if found is command and call(command.possible, now, slots):
                return [line]
