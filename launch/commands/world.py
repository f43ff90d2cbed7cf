"""`world`: write a world drawn at random as a file to edit."""

import argparse
from pathlib import Path

from launch.commands.flags import add_kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="which world (default 0)")
    add_kind(parser.add_argument)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a new file to write (default: standard output)"
    )


def run(args: argparse.Namespace) -> int:
    from cabot_common.files import InputError
    from world.kinds import LAYOUTS

    layout = LAYOUTS[args.kind](args.seed)
    text = f"# The {args.kind} world of seed {args.seed}.\n{layout.as_toml()}"
    if args.out is None:
        print(text, end="")
        return 0
    try:
        with args.out.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{args.out}: exists already; remove it or name another file") from None
    except OSError as error:
        raise InputError(f"{args.out}: cannot be written: {error.strerror}") from error
    return 0
