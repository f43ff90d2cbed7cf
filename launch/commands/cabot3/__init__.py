"""`cabot3`: run the agent."""

import argparse
from pathlib import Path
from typing import Any

from launch.commands.flags import add_damage, add_lesion, add_max_cycles, at_least

EXAMPLES = """\
examples:
  %(prog)s                                  a window, and six Ray actors
  %(prog)s --local --headless               the terminal, and no Ray
  %(prog)s --headless --say explore --save explored.brain
  %(prog)s --headless --load explored.brain --say "move before the striped pyramid"
  %(prog)s --script trial.txt --lesion vision.gratings --log trial.jsonl

exit status: 0 the run ended, 1 a failure while running, 2 bad input, 130 Ctrl-C"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = EXAMPLES, argparse.RawDescriptionHelpFormatter
    add_run_arguments(parser)


def add_run_arguments(parser: argparse.ArgumentParser, walks: bool = True) -> None:
    """The flags of any agent's run, and if it `walks` in the 3D world, those of that world."""
    parser.set_defaults(world=None, new_world=None, world_ticket=None)
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}

    add = parser.add_argument_group("the agent and its world").add_argument
    if walks:
        add("--world", **file, help="a world file (default: the paper's four rooms)")
    add("--seed", type=at_least(0), metavar="N", help="one seed gives one result (default: 0)")
    add_lesion(add)
    add_damage(add)
    add("--load", **file, help="start from a saved brain, in its world")
    if walks:
        add("--new-world", **file, help="put the brain of --load in this world, without telling it")

    commands = parser.add_argument_group("commands")
    add = commands.add_mutually_exclusive_group().add_argument
    add("--say", action="append", metavar="TEXT", help="run this line and end; repeatable")
    add("--script", **file, help="run this file's lines and end")
    add = commands.add_argument
    meaning = "no window" + "; read standard input if given no lines" * walks
    add("--headless", action="store_true", help=meaning)
    add_max_cycles(add)
    add(
        "--speed",
        type=speed,
        metavar="X",
        help="X times real time, or inf (default: 1 with a window or a prompt, otherwise inf)",
    )

    add = parser.add_argument_group("what is kept").add_argument
    add("--log", **file, help="write every event as a line of JSON")
    add("--save", **file, help="write the whole state, world included, at the end")
    add("--record", **file, help="write spikes, for `plot`, numpy and Neo")
    add(
        "--record-only",
        action="append",
        default=[],
        metavar="NAME",
        help="a subsystem or subnet to record; repeatable (default: all but the one that sees)",
    )
    add("--trace-plans", action="store_true", help="print each rule of the plans as it fires")
    add("--profile", action="store_true", help="print each subsystem's time computing and waiting")

    add = parser.add_argument_group("where it runs").add_argument
    add("--local", action="store_true", help="all the subsystems in this process, with no Ray")
    add("--address", help="join the Ray cluster at HOST:PORT, or with auto this machine's")
    add("--placement", **file, help="say on which node each subsystem runs")
    if walks:
        add("--world-ticket", **file, help="use the world that `python -m world` serves elsewhere")
    add("--no-recovery", action="store_true", help="end the run if one of its processes is lost")


def run(args: argparse.Namespace) -> int:
    from launch.console.signals import Signals

    with Signals() as signals:
        from launch.commands.cabot3.runner import run_agent

        return run_agent(args, signals)


def speed(text: str) -> float:
    if not (value := float(text)) >= 0.001:
        raise argparse.ArgumentTypeError(f"{text}: must be at least 0.001")
    return value
