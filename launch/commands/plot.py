"""`plot`: draw a recording's rasters and assembly activity."""

import argparse
from pathlib import Path

from launch.commands.flags import check_writable, picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: %(prog)s run.spikes --only planning --cycles 100 600"
    parser.add_argument("file", type=Path, metavar="FILE", help="a file written by --record")
    parser.add_argument(
        "-o", "--out", "--plot", type=picture, metavar="PICTURE", help="PNG, SVG or PDF (FILE.png)"
    )
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="NAME",
        help="a subsystem or subnet to draw; repeatable (default: all that fired)",
    )
    parser.add_argument(
        "--cycles", type=int, nargs=2, metavar=("FIRST", "LAST"), help="draw only these cycles"
    )


def run(args: argparse.Namespace) -> int:
    from cabot_common.files import InputError
    from launch.plots.rasters import draw
    from launch.recording import Recording, choose

    recording = Recording(args.file)
    subnets = choose(recording.subnets, args.only, "--only") or list(recording.subnets)
    cycles = held = recording.cycles
    if not held:
        raise InputError(f"{args.file}: the recording has no cycles")
    if args.cycles:
        cycles = range(max(args.cycles[0], held.start), min(args.cycles[1] + 1, held.stop))
        if not cycles:
            raise InputError(f"--cycles: {args.file} has cycles {held[0]} to {held[-1]}")
    out = args.out or args.file.with_suffix(".png")
    if out.resolve() == args.file.resolve():
        raise InputError(f"{out}: the picture would overwrite the recording; give --out")
    check_writable(out, "--out")
    draw(recording, subnets, cycles).savefig(out)
    print(f"wrote {out}")
    return 0
