"""`playback`: does a subsystem, alone, do what it did in a recorded run?"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

FORMAT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "This feeds a recording's spikes to one subsystem, with no world. To type a log's commands "
        "to the whole agent again, use replay. The exit status is 1 if any spike differs."
    )
    add = parser.add_argument
    add("recording", type=Path, metavar="FILE", help="from cabot3 --record FILE --record-only all")
    add("part", metavar="SUBSYSTEM", help="the one to run alone")
    add("--json", action="store_true", help="print the result as JSON")


def run(args: argparse.Namespace) -> int:
    from launch.inspect.playback import play_back
    from launch.recording import Recording

    result = play_back(Recording(args.recording), args.part, args.settings)
    if args.json:
        print(json.dumps({"format": FORMAT, "subsystem": args.part} | asdict(result)))
    else:
        verdict = "not as recorded" if result.differences else "all as recorded"
        print(f"{args.part} alone: {result.spikes:,} spikes in {result.cycles:,} cycles, {verdict}")
        for subnet, cycle in result.differences.items():
            print(f"  {subnet} first differs in cycle {cycle}")
    return 1 if result.differences else 0
