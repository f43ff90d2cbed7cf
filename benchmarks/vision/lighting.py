"""How the agent's success falls as the light changes, and as the eye's noise grows.

    python -m benchmarks.vision.lighting --worlds 5 --seed 1000 --plot lighting.png

Each seed has its own brain and standard world, with tiled walls. The agent explores, and goes to
this room's object and to its door. Vision alone is also shown objects from 2.5 to 12 m.
"""

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.vision.seeing import identity
from benchmarks.vision.views import Sampler
from cabot_models.base import Result, Setup, run_seeds
from launch.commands.flags import at_least, most_jobs, picture
from launch.evaluation.sweep import attempt
from launch.inspect.vision_bench import VisionBench
from launch.session import Session
from world.layout import Layout
from world.standard import standard_layout
from world.tasks import episodes

LIGHTS = 0.05, 0.1, 0.14, 0.2, 0.3, 1, 1.4, 2
NOISES = 0.03, 0.06, 0.09, 0.12, 0.15, 0.2
CONDITIONS = [(light, 0) for light in LIGHTS] + [(1, noise) for noise in NOISES]
MOST_CYCLES = {"explore": 25_000, "object": 4000, "door": 6000}
VIEWS = 40
MEASURES = *MOST_CYCLES, "single views"


def lit(layout: Layout, light: float, noise: float) -> Layout:
    rooms = [room.model_copy(update={"light": light}) for room in layout.rooms]
    look = {"walls": "tiled", "noise": noise}
    return Layout.model_validate(layout.as_data() | {"look": look, "room": rooms})


def run(setup: Setup) -> Result:
    seed, counts = setup.seed, Counter()
    with Session(seed=seed) as session, VisionBench() as bench:
        for condition in CONDITIONS:
            layout = lit(standard_layout(seed), *condition)
            for episode in episodes(layout, seed, MOST_CYCLES):
                session.reset(layout)
                for trial in episode[::2]:  # one of each task
                    session.max_cycles = MOST_CYCLES[trial.task]
                    verdict = attempt(session, layout, seed, trial)[0]
                    counts[condition, trial.task, verdict.fault is None] += 1
                    counts[condition, "false done"] += bool(
                        verdict.fault and verdict.status == "done"
                    )
            sampler = Sampler(bench, seed, VIEWS, lambda _, layout=layout: layout)
            for claim, held in identity(sampler):
                counts[condition, "single views", held] += claim == "shape and pattern right"
    return {"counts": counts}


def percent(counts: Counter, condition: tuple[float, float], measure: str) -> float:
    passed = counts[condition, measure, True]
    return 100 * passed / (passed + counts[condition, measure, False])


def plot(counts: Counter, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    by_light, by_noise = figure.subplots(1, 2, sharey=True)
    for measure, marker in zip(MEASURES, "osv.", strict=True):
        style = {"marker": marker, "label": measure, "alpha": 0.8}
        by_light.plot(LIGHTS, [percent(counts, (light, 0), measure) for light in LIGHTS], **style)
        noises = 0, *NOISES
        by_noise.plot(noises, [percent(counts, (1, noise), measure) for noise in noises], **style)
    by_light.set(xscale="log", xlabel="light, with no noise", ylabel="passed, %", ylim=(-3, 103))
    by_light.set_xticks(LIGHTS, map(str, LIGHTS))
    by_noise.set(xlabel="noise, in full light")
    by_noise.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--seed", type=at_least(0), default=0, help="the first seed")
    add("--worlds", type=at_least(1), default=5)
    add("--jobs", type=at_least(1), default=most_jobs())
    add("--plot", type=picture, metavar="FILE")
    options = parser.parse_args()

    results = run_seeds(run, Setup(options.seed, show_progress=True), options.worlds, options.jobs)
    counts = sum((result["counts"] for result in results), Counter())
    print("light  noise" + "".join(f"{name:>14}" for name in (*MEASURES, "false done")))
    for condition in CONDITIONS:
        cells = "".join(f"{percent(counts, condition, name):>13.0f}%" for name in MEASURES)
        print("{:>5}{:>7}".format(*condition) + f"{cells}{counts[condition, 'false done']:>14}")
    if options.plot:
        plot(counts, options.plot)


if __name__ == "__main__":
    main()
