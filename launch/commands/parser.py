"""`parser`: parse one line in neurons, and show its case frames."""

import argparse
import json
from dataclasses import asdict

from launch.commands.flags import picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", nargs="+", metavar="TEXT", help="what to say")
    parser.add_argument(
        "--explain",
        action="store_true",
        help="show which phrases and clauses matched, and where and why a refused line fell",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--plot", type=picture, metavar="FILE", help="draw the assemblies over time"
    )
    parser.add_argument(
        "--lesion", action="append", default=[], metavar="NAME", help="silence a subnet"
    )
    parser.add_argument(
        "--no-learning", action="store_true", help="turn short-term potentiation off"
    )


def run(args: argparse.Namespace) -> int:
    from cabot_common.files.text import printable
    from launch.inspect.explanation import explain
    from launch.inspect.parser_bench import ParserBench

    text = " ".join(args.text)
    bench = ParserBench(args.settings, args.lesion, learning=not args.no_learning)
    if args.plot:
        from launch.plots.parser import Activity, draw

        activity = Activity(bench)
    parse, why = explain(bench, args.settings, text) if args.explain else (bench.parse(text), None)
    unknown = bench.speller.unknown(text)

    if args.json:
        result = {"frames": parse.frames, "cycles": parse.cycles, "reply": parse.reply}
        result |= {"unknown": unknown} | ({"explanation": asdict(why)} if why else {})
        print(json.dumps(result))
    else:
        if why:
            print(*map(printable, why.lines()), sep="\n", end="\n\n")
        for number, frame in enumerate(parse.frames, start=1):
            print(f"{number}.", "  ".join(f"{slot}={value}" for slot, value in frame.items()))
        if not parse.frames:
            unnamed = unknown and unknown != [parse.reply.rpartition(": ")[2]]
            note = f" (unknown: {', '.join(map(repr, unknown))})" if unnamed else ""
            status = "refused" if parse.refused else "done"
            print(f"{status}: {parse.reply}{note}" if parse.reply else "no case frame")
        print(f"{parse.cycles} cycles")
    if args.plot:
        draw(text, parse, activity).savefig(args.plot)
    return 0
