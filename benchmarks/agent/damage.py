"""How the agent's success falls as its neurons die, at several assembly sizes.

    python -m benchmarks.agent.damage --worlds 10 --seed 1000 --plot damage.png

Each seed has its own brain, standard world and dead neurons. The agent is given four movement
commands, goes to this room's object and to its door, and explores. Vision is spared. A trial that
does not pass is `honest` if the agent refused it or said that it had failed, `silent` if the agent
never answered, and `wrong` if the agent said "done".

With `--after-explore`, the neurons die only once an undamaged Explore has ended, and the trials
are those that need its map.
"""

import argparse
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.language.utterances import HALL, START, arrived
from cabot_common.files import Settings
from cabot_models.base import Result, Setup, run_seeds
from launch.commands.flags import add_lesion, at_least, most_jobs, picture
from launch.evaluation.sweep import attempt
from launch.session import Session
from world.layout import Layout
from world.standard import standard_layout
from world.tasks import episodes

MOVES = {
    "turn right forty five degrees": [("turn", -45)],
    "back up two feet": [("walk", -0.61)],
    "turn left 20 degrees then move forward three metres": [("turn", 20), ("walk", 3)],
    "move forward twice": [("walk", 2)],
}
KINDS = {"passed": "tab:green", "honest": "tab:blue", "silent": "tab:grey", "wrong": "tab:red"}
MOST_CYCLES = {"move": 1500, "object": 10_000}  # other tasks have 25,000

Trials = Iterator[tuple[str, str]]
"""The task of each trial, and how it went."""


def run(setup: Setup) -> Result:
    options, layout, counts = setup.options, standard_layout(setup.seed), Counter()
    for size in options.sizes:
        settings = Settings(assignments=[f"agent.assembly_size={size}"])
        noise = [options.noise, "vision=0"] if options.noise else []
        with Session(layout, setup.seed, options.lesion, settings, noise=noise) as session:
            for dead in options.dead:
                trials = after_explore if options.after_explore else from_birth
                for task, kind in trials(session, layout, setup.seed, dead):
                    counts[size, dead, task, kind] += 1
    return {"counts": counts}


def from_birth(session: Session, layout: Layout, seed: int, dead: float) -> Trials:
    for text, moves in MOVES.items():
        prepare(session, Layout.model_validate(HALL), "move")
        session.place(*START)
        kill(session, dead)
        outcome = session.say(text)
        yield "move", kind_of(outcome.status, arrived(outcome.pose, moves))
    for episode in episodes(layout, seed, ["object", "door", "explore"]):
        prepare(session, layout, episode[0].task)
        kill(session, dead)
        yield from judged(session, layout, seed, episode[::2])  # one trial of each task


def after_explore(session: Session, layout: Layout, seed: int, dead: float) -> Trials:
    for explore, *rest in episodes(layout, seed, ["before", "elsewhere"]):
        prepare(session, layout, "explore")
        yield from judged(session, layout, seed, [explore])
        kill(session, dead)
        yield from judged(session, layout, seed, rest)


def prepare(session: Session, layout: Layout, task: str) -> None:
    session.reset(layout)
    session.max_cycles = MOST_CYCLES.get(task, 25_000)


def kill(session: Session, dead: float) -> None:
    session.kill([dead, "vision=0"])


def judged(session: Session, layout: Layout, seed: int, trials: list) -> Trials:
    for trial in trials:
        verdict = attempt(session, layout, seed, trial)[0]
        status = list(session.outcomes.values())[-1].status
        yield trial.task, kind_of(status, verdict.fault is None)


def kind_of(status: str, right: bool) -> str:
    if status == "done":
        return "passed" if right else "wrong"
    return "silent" if status == "timeout" else "honest"


def share(counts: Counter, size: int, dead: float, task: str | None = None, kind="passed") -> float:
    chosen = {key: n for key, n in counts.items() if key[:2] == (size, dead)}
    chosen = {key: n for key, n in chosen.items() if task in (None, key[2])}
    return sum(n for key, n in chosen.items() if key[3] == kind) / sum(chosen.values())


def table(counts: Counter, options: Namespace) -> str:
    tasks = list(dict.fromkeys(task for _, _, task, _ in counts))
    lines = ["size  dead" + "".join(f"{name:>11}" for name in [*tasks, *KINDS, "trials"])]
    for size in options.sizes:
        for dead in options.dead:
            shares = [share(counts, size, dead, task) for task in tasks]
            shares += [share(counts, size, dead, kind=kind) for kind in KINDS]
            trials = sum(n for key, n in counts.items() if key[:2] == (size, dead))
            cells = "".join(f"{each:>11.1%}" for each in shares)
            lines.append(f"{size:>4}{dead:>6.0%}{cells}{trials:>11}")
    return "\n".join(lines)


def plot(counts: Counter, options: Namespace, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.5 * len(options.sizes), 4), layout="constrained")
    panels = figure.subplots(1, len(options.sizes), sharey=True, squeeze=False)[0]
    dead = [100 * each for each in options.dead]
    for axes, size in zip(panels, options.sizes, strict=True):
        for kind, colour in KINDS.items():
            shares = [100 * share(counts, size, each, kind=kind) for each in options.dead]
            axes.plot(dead, shares, "o-", color=colour, label=kind)
        axes.set(title=f"assemblies of {size}", xlabel="neurons dead outside vision, %")
    panels[0].set(ylabel="trials, %", ylim=(-3, 103))
    panels[0].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--seed", type=at_least(0), default=0, help="the first seed")
    add("--worlds", type=at_least(1), default=10)
    add("--sizes", type=at_least(8), nargs="+", default=[16, 32])
    add("--dead", type=float, nargs="+", default=[0, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5])
    add("--noise", type=float, default=0, help="on every neuron outside vision")
    add_lesion(add)
    add("--after-explore", action="store_true", help="kill only once the map has been learnt")
    add("--jobs", type=at_least(1), default=most_jobs())
    add("--plot", type=picture, metavar="FILE")
    options = parser.parse_args()

    setup = Setup(options.seed, options=options, show_progress=True)
    results = run_seeds(run, setup, options.worlds, options.jobs)
    counts = sum((result["counts"] for result in results), Counter())
    print(table(counts, options))
    if options.plot:
        plot(counts, options, options.plot)


if __name__ == "__main__":
    main()
