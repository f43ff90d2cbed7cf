"""Explore in mazes of 40 rooms, three quarters of them empty, with a map of 48 rooms.

python -m benchmarks.agent.mazes --worlds 10 --seed 1000
"""

import argparse

from cabot_common.files import Settings
from cabot_models.base import Result, Setup, run_seeds
from launch.commands.flags import at_least, most_jobs
from launch.evaluation.report import Rate, table
from launch.evaluation.sweep import attempt
from launch.session import Session
from world.buildings.layouts import building_layout
from world.buildings.tasks import building_episodes

ROOMS, EMPTY, CAPACITY = 40, 0.75, 48
TASKS = "explore", "elsewhere"


def run(setup: Setup) -> Result:
    layout, verdicts = building_layout(setup.seed, ROOMS, EMPTY), []
    settings = Settings(assignments=[f"cognitive_map.rooms={CAPACITY}"])
    with Session(layout, setup.seed, settings=settings) as session:
        for trial in building_episodes(layout, setup.seed, TASKS)[0]:
            verdicts.append(verdict := attempt(session, layout, setup.seed, trial)[0])
            if verdict.fault:
                print(f"seed {setup.seed}, {verdict.text}: {verdict.fault}", flush=True)
    return {"verdicts": verdicts}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=at_least(0), default=0, help="the first seed")
    parser.add_argument("--worlds", type=at_least(1), default=10)
    parser.add_argument("--jobs", type=at_least(1), default=most_jobs())
    options = parser.parse_args()
    results = run_seeds(run, Setup(options.seed, show_progress=True), options.worlds, options.jobs)
    verdicts = [verdict for result in results for verdict in result["verdicts"]]
    print(table([Rate.of(task, verdicts) for task in TASKS]))


if __name__ == "__main__":
    main()
