"""Teach the whole agent the verb "centre", mirror its turns, and see it learn again.

    python -m benchmarks.models.centre --runs 20 [--lesion reinforcement.value] [--plot FILE]

Each seed has its own brain and standard world. In each trial the agent is put somewhere in a room,
at least 5 m from the object and facing 14 to 20 degrees to one side of it, and is told to centre
it. The trial is right if its first turn brings the object toward the centre.
"""

import argparse
import math
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cabot_models.base import Result, Row, Setup, run_seeds, table
from launch.commands.flags import at_least, most_jobs, picture
from launch.session import Session
from world.layout import Layout
from world.standard import standard_layout

TRIALS = 60
MIRROR_AFTER = 40
SPANS = [(1, 1), (1, 5), (6, 10), (31, 40), (41, 41), (41, 45), (51, 60)]
NEAREST = 5.0  # metres
OFF_CENTRE = (14, 20)  # degrees


def run(setup: Setup) -> Result:
    layout, rng = standard_layout(setup.seed), np.random.default_rng(setup.seed)
    right, done = [], []
    with Session(layout, setup.seed, setup.options.lesion) as session:
        for trial in range(TRIALS):
            mirrored = trial >= MIRROR_AFTER
            session.mirror(mirrored)
            shape, on_the_left = place_agent(session, layout, rng)
            first = len(session.events)
            done.append(session.say(f"centre the {shape}").status == "done")
            turns = [event["action"] for event in session.events[first:] if "action" in event]
            right.append(turns[:1] == ["left" if on_the_left != mirrored else "right"])
    return {"right": right, "done": done}


def place_agent(session: Session, layout: Layout, rng: np.random.Generator) -> tuple[str, bool]:
    """Put the agent before an object; return its shape, and whether it is on the left."""
    while True:
        target = layout.objects[rng.integers(len(layout.objects))]
        room = layout.rooms[rng.integers(len(layout.rooms))]
        x, y = (room.centre + (np.array(room.size) - 2) * rng.uniform(-0.5, 0.5, 2)).tolist()
        if (
            layout.floor.room_at(*target.at) == room.name
            and math.dist((x, y), target.at) >= NEAREST
        ):
            break
    offset = float(rng.choice([-1, 1]) * rng.uniform(*OFF_CENTRE))
    bearing = math.degrees(math.atan2(target.at[1] - y, target.at[0] - x))
    session.place(x, y, (bearing - offset) % 360)
    return target.shape, offset > 0


def compare(results: Sequence[Result]) -> list[Row]:
    right, done = (np.array([result[key] for result in results]) for key in ("right", "done"))
    rows = [
        Row.mean(f"first turn right, trials {first} to {last}", right[:, first - 1 : last].mean(1))
        for first, last in SPANS
    ]
    return [*rows, Row("done, of those that began right", done[right].mean())]


def plot(results: Sequence[Result], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(range(1, TRIALS + 1), np.mean([result["right"] for result in results], axis=0), ".-")
    axes.axvline(MIRROR_AFTER + 0.5, linestyle=":", color="grey", label="@mirror on")
    axes.set(xlabel="trial", ylabel="first turn right", ylim=(-0.05, 1.05))
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=at_least(0), default=0, help="the first seed")
    parser.add_argument("--runs", type=at_least(1), default=20)
    parser.add_argument("--jobs", type=at_least(1), default=most_jobs())
    parser.add_argument("--lesion", action="append", default=[], metavar="NAME")
    parser.add_argument("--plot", type=picture, metavar="FILE")
    args = parser.parse_args()

    setup = Setup(args.seed, options=Namespace(lesion=args.lesion), show_progress=True)
    results = run_seeds(run, setup, args.runs, args.jobs)
    print(table(compare(results)))
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()
