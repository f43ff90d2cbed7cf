"""Run a published model: the one command behind every folder of `cabot_models`."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, cast

from cabot_common.files import InputError
from cabot_models.base import Experiment, Result, Row, Setup, presets, run_seeds, table
from launch.commands.flags import add_jobs, at_least, most_jobs, picture

FORMAT = 1
ONLY_HERE = {"window": "opens a window", "save": "writes a file"}  # by flag


def add_arguments(parser: argparse.ArgumentParser) -> None:
    name = parser.get_default("command")
    if add_own_arguments := getattr(_experiment(name), "add_arguments", None):
        add_own_arguments(parser)
    shared = parser.add_argument_group("for every model")
    shared.add_argument(
        "--seed", type=at_least(0), default=0, metavar="N", help="the first seed (0)"
    )
    shared.add_argument(
        "--runs", type=at_least(1), default=1, metavar="N", help="networks, a seed each"
    )
    add_jobs(shared.add_argument, "runs")
    shared.add_argument("--json", action="store_true", help="print the results as JSON")
    shared.add_argument("--plot", type=picture, metavar="FILE", help="draw them: PNG, SVG or PDF")
    shared.add_argument(
        "--no-learning", dest="learning", action="store_false", help="freeze every synapse"
    )
    parser.set_defaults(preset=None, preset_files=_preset_files)
    if known := presets(name):
        shared.add_argument("--preset", choices=list(known), help="start from other parameters")


def run(args: argparse.Namespace) -> int:
    experiment = _experiment(args.command)
    setup = Setup(args.seed, args.learning, args.settings, args, show_progress=True)

    if args.address is None:
        results = run_seeds(experiment.run, setup, args.runs, args.jobs or most_jobs())
    else:
        results = _run_on_cluster(experiment, setup, args)
    rows = experiment.compare(results)
    if args.json:
        print(json.dumps(_document(args, results, rows)))
    else:
        print(f"{_title(args)}\n{table(rows)}")
    if args.plot:
        _draw(experiment, results, _title(args), args.plot)
    return 0


def _run_on_cluster(experiment: Experiment, setup: Setup, args: argparse.Namespace) -> list[Result]:
    from launch.evaluation.spread import spread_seeds

    for flag, does in ONLY_HERE.items():
        if getattr(args, flag, None):
            raise InputError(f"--{flag} {does} on this machine, so it cannot go with --address")
    setup = replace(setup, options=argparse.Namespace(**vars(args) | {"plot": None}))
    return spread_seeds(experiment.run, setup, args.runs, args.jobs, args.address)


def _preset_files(args: argparse.Namespace) -> list[Path]:
    """What the user's settings are laid over, and must be checked with."""
    return [presets(args.command)[args.preset]] if args.preset else []


def _experiment(name: str) -> Experiment:
    return cast(Experiment, import_module(f"cabot_models.{name}.experiment"))


def _title(args: argparse.Namespace) -> str:
    last = args.seed + args.runs - 1
    parts = [args.command, f"seeds {args.seed} to {last}" if args.runs > 1 else f"seed {last}"]
    if args.preset:
        parts.append(f"preset {args.preset}")
    if not args.learning:
        parts.append("no learning")
    return ", ".join(parts)


def _document(args: argparse.Namespace, results: Sequence[Result], rows: list[Row]) -> Result:
    """One network's keys at the top level, or several networks' under `runs`."""
    runs = [
        {"seed": seed} | {key: value for key, value in result.items() if not key.startswith("_")}
        for seed, result in enumerate(results, args.seed)
    ]
    heading: dict[str, Any] = {
        "format": FORMAT,
        "experiment": args.command,
        "preset": args.preset,
        "learning": args.learning,
        "figures": [
            {name: getattr(row, name) for name in ("measure", "ours", "deviation", "published")}
            for row in rows
        ],
    }
    return heading | (runs[0] if len(runs) == 1 else {"runs": runs})


def _draw(experiment: Experiment, results: Sequence[Result], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5), layout="constrained")
    figure.suptitle(title)
    experiment.plot(results, figure)
    figure.savefig(path, dpi=110)
