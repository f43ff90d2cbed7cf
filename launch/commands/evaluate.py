"""`evaluate`: how often the agent succeeds in worlds drawn at random."""

import argparse
import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from launch.commands.flags import (
    add_damage,
    add_jobs,
    add_kind,
    add_lesion,
    add_max_cycles,
    at_least,
    most_jobs,
)

if TYPE_CHECKING:
    from cabot import Network
    from cabot_models.base import Setup
    from launch.evaluation.sweep import Sweep

FORMAT = 1
TASKS = {
    "explore": "Explore",
    "before": "then move before each object",
    "elsewhere": "then go to an object in another room",
    "object": "go to this room's object",
    "door": "go to the door",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--worlds", type=at_least(1), default=20, metavar="N", help="how many worlds (20)")
    add("--seed", type=at_least(0), default=0, metavar="N", help="the first world's seed (0)")
    add(
        "--tasks",
        nargs="+",
        metavar="TASK",
        help="; ".join(f"{task}: {meaning}" for task, meaning in TASKS.items())
        + " (all). Wild worlds have more",
    )
    add(
        "--agent-seed",
        type=at_least(0),
        metavar="N",
        help="use this seed's agent in every world, which saves building one for each",
    )
    add(
        "--shrink",
        type=at_least(0),
        default=50_000,
        metavar="CYCLES",
        help="how long to spend on making each failure in a wild world smaller (50000)",
    )
    add_jobs(add, "worlds")
    add(
        "--failures",
        type=Path,
        default=Path("failures"),
        metavar="FOLDER",
        help="where to leave each failure's world, script and plan (failures)",
    )
    add_kind(add)
    add_max_cycles(add)
    add_lesion(add)
    add_damage(add)
    add("--json", action="store_true", help="print the rates and every trial as JSON")


def run(args: argparse.Namespace) -> int:
    from cabot_models.base import Setup, run_seeds
    from launch.evaluation.report import Rate, failures, table
    from launch.evaluation.sweep import Sweep
    from launch.evaluation.wild import WildSweep
    from launch.runtime.damage import by_subnet
    from launch.runtime.names import named_subnets
    from subsystems.agent import build_agent
    from world.wild import scripts

    _check_folder(args.failures)
    wild = args.kind == "wild"
    offered = scripts.TASKS if wild else tuple(TASKS)
    tasks = _chosen(args.tasks or offered, offered)
    agent_seed = args.seed if args.agent_seed is None else args.agent_seed
    net = build_agent(agent_seed, args.settings)  # so that warnings come once, not from each job
    named_subnets(net, args.lesion, "--lesion")
    by_subnet(net, args.kill, "--kill")
    by_subnet(net, args.noise, "--noise")
    sweep = (partial(WildSweep, shrink_cycles=args.shrink) if wild else Sweep)(
        tasks,
        args.settings,
        args.lesion,
        args.max_cycles,
        args.failures,
        _flags(args),
        args.kill,
        args.noise,
        args.kind,
        args.agent_seed,
    )
    first = Setup(args.seed, show_progress=True)
    jobs = args.jobs or most_jobs()
    built = {args.seed: net} if 1 in (jobs, args.worlds) else {}  # the first runs here
    del net
    if args.address is None:
        worlds = run_seeds(partial(_one_world, sweep, built), first, args.worlds, jobs)
    else:
        worlds = _spread(sweep, first, args)
    verdicts = [verdict for world in worlds for verdict in world["verdicts"]]
    rates = [Rate.of(task, verdicts) for task in offered if any(v.task == task for v in verdicts)]

    if args.json:
        results = {"rates": list(map(asdict, rates)), "trials": list(map(asdict, verdicts))}
        print(
            json.dumps(
                {"format": FORMAT, "kind": args.kind, "seed": args.seed, "worlds": args.worlds}
                | results
            )
        )
    else:
        print(f"{failures(verdicts)}\n".lstrip(), end="")
        seeds = f"{args.seed} to {args.seed + args.worlds - 1}"
        print(f"{args.kind.capitalize()} worlds {seeds}\n{table(rates, wild)}")
        if wild:
            print(f"False statements: {sum(v.false for v in verdicts)} in {len(verdicts)} lines")
    return 0


def _chosen(tasks: Sequence[str], offered: Sequence[str]) -> list[str]:
    from cabot_common.files import InputError, suggest

    for task in tasks:
        if task not in offered:
            hint = suggest(task, offered) or f"; there are {', '.join(offered)}"
            raise InputError(f"--tasks: this kind of world has no task {task!r}{hint}")
    return [task for task in offered if task in tasks]


def _one_world(sweep: "Sweep", built: dict[int, "Network"], setup: "Setup") -> dict[str, Any]:
    from cabot_common.files import InputWarning

    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return {"verdicts": sweep.run(setup.seed, built.pop(setup.seed, None))}


def _spread(sweep: "Sweep", first: "Setup", args: argparse.Namespace) -> list[dict[str, Any]]:
    """Run on a cluster, and keep the failures' files here as they come."""
    from launch.evaluation.spread import spread_seeds, users_modules

    def keep(world: dict[str, Any]) -> None:
        for path, content in world.pop("files").items():
            sweep.write(path, content)

    run, modules = partial(_one_world_elsewhere, sweep), users_modules(args.settings)
    return spread_seeds(run, first, args.worlds, args.jobs, args.address, modules, keep)


def _one_world_elsewhere(sweep: "Sweep", setup: "Setup") -> dict[str, Any]:
    files: dict[Path, bytes] = {}
    return _one_world(replace(sweep, write=files.__setitem__), {}, setup) | {"files": files}


def _flags(args: argparse.Namespace) -> list[str]:
    """The flags that `cabot3` needs to run the agent as it is run here."""
    given = {"--config": args.config, "--set": args.set, "--lesion": args.lesion}
    given |= {"--kill": args.kill, "--noise": args.noise, "--max-cycles": [args.max_cycles]}
    return [word for flag in given for value in given[flag] for word in (flag, str(value))]


def _check_folder(folder: Path) -> None:
    from cabot_common.files import InputError

    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"--failures {folder}: cannot be written; name another folder")
