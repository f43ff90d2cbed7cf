"""`replay`: repeat the run of a log, and check that it gives the same spikes."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "This types a log's commands to the whole agent again, in its world. To feed a recording's "
        "spikes to one subsystem, with no world, use playback. "
        "If the agent's design has changed since, only the log's moves are made again. "
        "The exit status is 0 if the run is the same, and 1 if it is not."
    )
    parser.add_argument("log", type=Path, metavar="LOG", help="a file written by --log")
    parser.add_argument(
        "--load",
        type=Path,
        metavar="FILE",
        help="the brain that the run began from, if it has moved",
    )


def run(args: argparse.Namespace) -> int:
    from launch.inspect.replay import replay

    print(replay(args.log, args.settings, args.load))
    return 0
