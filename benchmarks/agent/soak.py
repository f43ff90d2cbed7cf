"""Type random commands, junk and interruptions at one agent, and check that it stays sound.

    python -m benchmarks.agent.soak --commands 1000 --seed 0

The agent is first taught some words, and half way a tenth of its neurons outside vision die.
Every line must get exactly one outcome, and none a timeout. Junk must be refused and all else
understood. "Stop" must end a command within 100 cycles, and a new command must replace it. After
every burst the agent must still turn left, and memory must stay flat. The status is 1 if not.
"""

import argparse
import math
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import psutil
from tqdm import tqdm

from launch.runtime.log import Event
from launch.session import Session
from world.standard import standard_layout

SHAPES = ["pyramid", "stalactite"]
OBJECTS = [f"{pattern} {shape}" for pattern in ("striped", "barred") for shape in SHAPES]
COMMANDS = [
    *(f"turn {way}" for way in ("left", "right", "around")),
    *(f"move {way}" for way in ("forward", "backward", "left", "right")),
    *(f"turn toward the {shape}" for shape in SHAPES),
    *(f"go to the {thing}" for thing in (*SHAPES, *OBJECTS, "door")),
    *(f"move before the {thing}" for thing in OBJECTS),
    "explore",
    "stop",
    "turn right 35 degrees then move forward 3 feet",
    "centre the pyramid",
    "what do you see?",
    "where are you?",
    "what is after the barred pyramid?",
    "face north",
    "go to the middle of the room",
    "where is the striped stalactite?",
    "go to the ziggurat",
    "zigzag twice",
    "go to the kitchen",
    "what have I taught you?",
]
LESSONS = [
    "ziggurat means pyramid",
    "zigzag means turn left 20 degrees then turn right 20 degrees",
    "this room is the kitchen",
]
JUNK = ["xyzzy", "the", "go to the", "left the turn to", "do not move", "turn left or right", "?!"]
JUNK += ["<b>turn</b> \x1b[31m", "é ü 日本語", "turn " * 300, "pyramid striped the to go"]

STOP_CYCLES = 100
MOST_GROWTH = 5.0  # MB, over the last three quarters of the run
BURST = 9


@dataclass(frozen=True)
class Line:
    """Text to type `delay` cycles after the line before, or else after every outcome."""

    text: str
    junk: bool = False
    delay: int | None = None


def burst(rng: random.Random) -> Iterator[Line]:
    """Some lines, of which about half do not wait their turn."""
    for _ in range(BURST):
        # As many interruptions fall within a few cycles as within hundreds.
        delay = int(math.exp(rng.uniform(0, 7.5))) - 1 if rng.random() < 0.5 else None
        kind = rng.random()
        if kind < 0.2:
            yield Line(rng.choice(JUNK), junk=True, delay=delay)
        else:
            text = "stop" if kind < 0.3 else rng.choice(COMMANDS + LESSONS)
            yield Line(rng.choice([text, text.upper(), f"{text.rstrip('?')}."]), delay=delay)


def run_burst(session: Session, lines: list[Line]) -> dict[int, Line]:
    """Type the lines, and wait for every outcome."""
    typed = {}
    for line in lines:
        if line.delay is None:
            session.wait()
        else:
            session.idle(line.delay)
        typed[session.type(line.text) or 0] = line
    session.wait()
    return typed


def faults(typed: dict[int, Line], events: list[Event]) -> Iterator[str]:
    """Whatever the log of one burst shows to be wrong."""
    began = {event["id"]: event["cycle"] for event in events if event["event"] == "command"}
    outcomes = defaultdict(list)
    for event in events:
        if event["event"] == "outcome":
            outcomes[event["id"]].append(event)
    if wrong := [id for id in {*typed, *outcomes} if len(outcomes[id]) != (id in typed)]:
        yield f"lines {wrong} did not get exactly one outcome"
        return

    ended = {id: outcomes[id][0]["cycle"] for id in typed}
    for id, line in typed.items():
        status, where = outcomes[id][0]["status"], f"line {id}, {line.text[:40]!r}"
        if status == "timeout" or (status == "refused") != line.junk:
            yield f"{where}: {status}"
        running = [other for other in typed if other < id and ended[other] > began[id]]
        if line.junk or not running:
            continue
        if any(ended[other] > ended[id] for other in running):
            yield f"{where}: ended before the command that it should have replaced"
        # A line waits while those before it are read, so time only a stop that had the floor.
        alone = began[id] - began[id - 1] > 2 * STOP_CYCLES
        late = max(ended[other] for other in running) - began[id]
        if line.text.lower().startswith("stop") and alone and late > STOP_CYCLES:
            yield f"{where}: took {late} cycles"


def still_turns(session: Session) -> bool:
    """Whether the agent, left in peace, obeys a simple command."""
    heading = session.pose.heading
    outcome = session.say("turn left")
    turned = math.remainder(outcome.pose.heading - heading, 360)
    return outcome.status == "done" and abs(turned - 90) <= 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--commands", type=int, default=1000, help="random lines, at least")
    parser.add_argument("--seed", type=int, default=0, help="of the lines, agent and world")
    args = parser.parse_args()

    rng, process = random.Random(args.seed), psutil.Process()
    statuses, found, memory = Counter[str](), list[str](), list[float]()
    with Session(standard_layout(args.seed), args.seed) as session:
        found += [
            f"did not learn {text!r}" for text in LESSONS if session.say(text).status != "done"
        ]
        session.events.clear()
        session.outcomes.clear()
        bursts = max(math.ceil(args.commands / BURST), 1)
        for number in tqdm(range(bursts), unit="burst", disable=None):
            if number == bursts // 2:
                session.kill([0.1, "vision=0"])
            typed = run_burst(session, list(burst(rng)))
            found += faults(typed, session.events)
            statuses.update(outcome.status for outcome in session.outcomes.values())
            if not still_turns(session):
                found.append(f"stuck after line {max(typed)}")
            session.events.clear()  # a session keeps its whole log, which the command does not
            session.outcomes.clear()
            memory.append(process.memory_info().rss / 1e6)
        cycles = session.cycle

    settled = memory[len(memory) // 4]
    if memory[-1] - settled > MOST_GROWTH:
        found.append(f"memory grew by {memory[-1] - settled:.1f} MB")
    print(f"{statuses.total()} lines in {cycles:,} cycles: {dict(statuses.most_common())}")
    print(f"memory: {settled:.1f} MB after a quarter, {memory[-1]:.1f} MB at the end")
    print("\n".join(found) or "no fault")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
