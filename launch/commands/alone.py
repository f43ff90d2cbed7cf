"""`planning`, `cognitive_map`, `control` and `reinforcement`: one subsystem on the bench."""

import argparse
import json
from collections.abc import Collection
from pathlib import Path

from launch.commands.flags import add_lesion, at_least, picture

FORMAT = 1
AFTERWARD = 200  # cycles that are run after the last change of a schedule
MOST_CYCLES = 1_000_000
MOST_INTERVALS = 6  # that a line of text lists
MOST_ROWS = 150  # of the plot

Intervals = dict[str, list[tuple[int, int]]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--ignite",
        action="append",
        default=[],
        metavar="NAME[@START[-END]]",
        help="hold a port or an assembly on for these cycles (default: a demonstration); "
        f"'describe {parser.get_default('command')}' lists the ports",
    )
    add("--cycles", type=at_least(1), metavar="N", help=f"(default: {AFTERWARD} past the schedule)")
    add("--all", action="store_true", help="list every named assembly, and not only the ports")
    add("--seed", type=at_least(0), default=0, metavar="N", help="of the network (0)")
    add_lesion(add)
    add("--json", action="store_true", help="print when everything was on, as JSON")
    add("--plot", type=picture, metavar="FILE", help="draw the same: PNG, SVG or PDF")


def run(args: argparse.Namespace) -> int:
    from cabot.circuits import inputs, outputs
    from cabot_common.files import InputError
    from subsystems.bench import Bench
    from subsystems.schedule import Cue, Schedules

    cues = [Cue.parse(text) for text in args.ignite]
    if cues:
        cycles = max(cue.end or cue.start for cue in cues) + AFTERWARD
    else:
        shown = getattr(args.settings.get("schedules", Schedules), args.command)
        cues, cycles = [Cue.parse(text) for text in shown.ignite], shown.cycles
    cycles = args.cycles or cycles
    if cycles > MOST_CYCLES:
        raise InputError(f"a schedule lasts at most {MOST_CYCLES:,} cycles, not {cycles:,}")

    with Bench(args.command, settings=args.settings, seed=args.seed, lesions=args.lesion) as bench:
        intervals = bench.play(cues, cycles)
    given, offered = inputs(bench.net), outputs(bench.net)
    groups = {
        "inputs": _only(intervals, given),
        "assemblies": _only(intervals, intervals.keys() - {*given, *offered}),
        "outputs": _only(intervals, offered),
    }
    if args.json:
        heading = {"format": FORMAT, "subsystem": args.command, "seed": args.seed, "cycles": cycles}
        print(json.dumps(heading | groups))
    else:
        print(f"{args.command} alone for {cycles} cycles")
        for title in groups if args.all else ("inputs", "outputs"):
            print(f"\n{title}\n{_listing(groups[title])}")
    if args.plot:
        _draw(groups, cycles, f"{args.command} alone", args.plot)
    return 0


def _only(intervals: Intervals, names: Collection[str]) -> Intervals:
    return {name: times for name, times in intervals.items() if name in names}


def _listing(intervals: Intervals) -> str:
    lines, width = [], max(map(len, intervals), default=0)
    for name, times in intervals.items():
        more = f" and {len(times) - MOST_INTERVALS} more" * (len(times) > MOST_INTERVALS)
        listed = ", ".join(f"{start}-{end}" for start, end in times[:MOST_INTERVALS])
        lines.append(f"  {name:{width}}   {listed}{more}")
    return "\n".join(lines) or "  none was on"


def _draw(groups: dict[str, Intervals], cycles: int, title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    names: list[str] = []
    figure = Figure(layout="constrained")
    axes = figure.subplots()
    for (kind, intervals), colour in zip(groups.items(), ("C2", "C7", "C0"), strict=True):
        for number, (name, times) in enumerate(list(intervals.items())[:MOST_ROWS]):
            bars = [(start, end - start) for start, end in times]
            label = (
                None
                if number
                else kind + f" (the first {MOST_ROWS})" * (len(intervals) > MOST_ROWS)
            )
            axes.broken_barh(bars, (len(names) - 0.35, 0.7), color=colour, label=label)
            names.append(name)
    axes.set_yticks(range(len(names)), names, size=8, parse_math=False)
    axes.set(xlim=(0, cycles), ylim=(len(names), -1), xlabel="cycle (10 ms)", title=title)
    axes.grid(axis="y", alpha=0.2)
    if names:
        figure.legend(loc="outside lower center", ncols=len(groups), frameon=False)
    figure.set_size_inches(11, 1.8 + 0.16 * len(names))
    figure.savefig(path, dpi=110)
