"""Try one hard situation many times over, with the referee of the wild worlds as its judge.

    python -m benchmarks.agent.situations door --worlds 100 --seed 4000

Each seed draws a small world and a few lines, and one agent serves for all of them.
"""

import argparse
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cabot_common.files import Settings
from cabot_models.base import Result, Setup, run_seeds
from launch.commands.flags import add_max_cycles, at_least, most_jobs
from launch.evaluation.report import Rate, failures, table
from launch.evaluation.wild import WildSweep
from world.layout import Layout, load_layout
from world.standard import OBJECTS, draw_length
from world.tasks import pose_in
from world.wild.layouts import PICTURES, changed
from world.wild.limits import LEAST_LIGHT, MOST_NOISE, OpenFloor
from world.wild.referee import Referee
from world.wild.shrinking import Case


def two_rooms(rng: random.Random) -> Layout:
    """The agent faces the door, in any light and noise in which it should succeed."""
    heading, offset = 90 * rng.randrange(4), draw_length(rng, -3, 3)
    way, along = (1 if heading < 180 else -1), heading // 90 % 2
    sizes = [(draw_length(rng, 10, 18), draw_length(rng, 10, 18)) for _ in range(2)]
    apart = (sizes[0][along] + sizes[1][along]) / 2 + draw_length(rng, 1, 7)
    back = draw_length(rng, -1, sizes[0][along] / 2 - 1)
    light = rng.uniform(LEAST_LIGHT, 1.2)
    lights = [light, min(max(light * rng.uniform(0.7, 2), LEAST_LIGHT), 2)]
    noise = rng.choice([0, round(rng.uniform(0, MOST_NOISE), 3)])

    def point(ahead: float, aside: float) -> tuple[float, float]:
        return (aside, way * ahead) if along else (way * ahead, aside)

    rooms = zip("ab", [(0, 0), point(apart, 0)], sizes, lights, strict=True)
    return Layout.model_validate(
        {
            "look": {"walls": rng.choice(["tiled", "tiled", "smooth"]), "noise": noise},
            "room": [
                {"name": name, "centre": centre, "size": size, "light": round(light, 2)}
                for name, centre, size, light in rooms
            ],
            "corridor": [{"from": "a", "to": "b", "offset": offset}],
            "agent": {"at": point(-back, offset), "heading": heading},
        }
    )


def door(rng: random.Random) -> Case:
    """Go to a door that is straight ahead, and leads to a brighter room with tiled walls."""
    layout, light = two_rooms(rng), rng.uniform(LEAST_LIGHT, 1.2)
    lights = light, light * rng.uniform(1.25, 1.6)  # at which some tiles glare
    rooms = [
        room.model_copy(update={"light": round(light, 2)})
        for room, light in zip(layout.rooms, lights, strict=True)
    ]
    look = layout.look.model_copy(update={"walls": "tiled"})
    return Case(changed(layout, room=rooms, look=look), ["go to the door"])


def near_wall(rng: random.Random) -> Case:
    """Explore two rooms, in each of which a solid's centre is 1.5 to 3 m from a wall."""
    bare = two_rooms(rng)
    while True:
        objects = []
        for room in bare.rooms:
            spans, gap = [room.rect.span(axis) for axis in (0, 1)], draw_length(rng, 1.5, 3)
            at = [draw_length(rng, low + 1.5, high - 1.5) for low, high in spans]
            low, high = spans[axis := rng.randrange(2)]
            at[axis], (shape, pattern) = rng.choice([low + gap, high - gap]), rng.choice(OBJECTS)
            objects.append({"shape": shape, "pattern": pattern, "at": at})
        layout = changed(bare, object=objects, agent=pose_in(bare, rng, rng.choice("ab")))
        if layout and len(OpenFloor(layout).rooms_from(layout.agent.at)) == 2:
            return Case(layout, ["explore"])


def lessons(rng: random.Random) -> Case:
    """Stop a lesson about a known word at a random cycle. Its old or new meaning must hold."""
    ways = ["zig means pyramid", "zig means turn left", "zig means turn right 30 degrees"]
    old, new = rng.sample([*ways, "this room is the zig", "this is a zig"], 2)
    second = rng.choice([new, new, new, "forget zig"])
    stop = f"+{rng.randrange(rng.choice([150, 400, 1000]))} stop"
    uses = ["what have I taught you?", "what do you see?", "zig", "go to the zig"]
    return Case(load_layout(PICTURES.parent / "signs.toml"), [old, second, stop, *uses])


SITUATIONS = {each.__name__: each for each in (door, near_wall, lessons)}


@dataclass(frozen=True, kw_only=True)
class Situation(WildSweep):
    draw: Callable[[random.Random], Case]

    def layout(self, seed: int) -> Layout:
        return self.draw(random.Random(seed)).layout

    def steps(self, referee: Referee, seed: int) -> Iterable[list[str]]:
        return [self.draw(random.Random(seed)).script]


def run(sweep: Situation, setup: Setup) -> Result:
    return {"verdicts": sweep.run(setup.seed)}


def main() -> None:
    listed = "".join(f"\n{name}: {each.__doc__}" for name, each in SITUATIONS.items())
    parser = argparse.ArgumentParser(
        description=__doc__ + listed, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("situations", nargs="+", choices=SITUATIONS)
    add("--seed", type=at_least(0), default=0, help="the first seed")
    add("--worlds", type=at_least(1), default=100)
    add("--jobs", type=at_least(1), default=most_jobs())
    add("--failures", type=Path, default=Path("failures"), metavar="FOLDER")
    add_max_cycles(add)
    args = parser.parse_args()

    for name in args.situations:
        given = (), Settings(), (), args.max_cycles, args.failures / name
        sweep = Situation(*given, agent_seed=0, draw=SITUATIONS[name])
        setup = Setup(args.seed, show_progress=True)
        results = run_seeds(partial(run, sweep), setup, args.worlds, args.jobs)
        verdicts = [verdict for result in results for verdict in result["verdicts"]]
        rates = [Rate.of(task, verdicts) for task in dict.fromkeys(v.task for v in verdicts)]
        print(f"{failures(verdicts)}\n{name}\n{table(rates, wild=True)}\n", flush=True)


if __name__ == "__main__":
    main()
