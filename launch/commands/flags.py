"""Kinds of flag that several commands take. A bad value is refused before any work is done."""

import os
from argparse import Action, ArgumentTypeError
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cabot_common.files import InputError
from cabot_common.resources import most_jobs as most_jobs
from launch.runtime.conversation import MAX_CYCLES
from launch.runtime.damage import Dose, Kind, read_doses

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def picture(text: str) -> Path:
    """A file that a figure can be written to."""
    path = Path(text)
    if path.suffix.lower() not in PICTURES:
        raise ArgumentTypeError(f"{path}: the name must end in one of {', '.join(PICTURES)}")
    if not path.parent.is_dir():
        raise ArgumentTypeError(f"{path}: there is no folder {path.parent}")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ArgumentTypeError(f"{path}: cannot be written; choose another name")
    return path


def check_writable(path: Path, flag: str, replaced: bool = False) -> None:
    """Raise `InputError` unless a file can be written here, or `replaced` by a new one."""
    if path.is_dir():
        problem = "is a folder; name a file"
    elif not path.parent.is_dir():
        problem = f"there is no folder {path.parent}"
    elif replaced and path.exists() and not path.is_file():
        problem = "is not an ordinary file; choose another name"
    elif not os.access(path if path.exists() and not replaced else path.parent, os.W_OK):
        problem = "cannot be written; choose another folder"
    else:
        return
    raise InputError(f"{flag} {path}: {problem}")


def at_least(least: int) -> Callable[[str], int]:
    """A whole number that is no smaller than this."""

    def number(text: str) -> int:
        if int(text) < least:
            raise ArgumentTypeError(f"{text}: must be at least {least}")
        return int(text)

    return number


def add_jobs(add: Callable[..., Action], what: str) -> None:
    """`--jobs` and `--address`, by this `add_argument`."""
    add("--jobs", type=at_least(1), metavar="N", help=f"{what} at once (one a core, if they fit)")
    meaning = f"spread the {what} over the Ray cluster at HOST:PORT, or with auto this machine's"
    add("--address", help=meaning)


def add_lesion(add: Callable[..., Action]) -> None:
    """`--lesion`, by this `add_argument`."""
    meaning = "silence a subsystem or a subnet, as `describe` names them; repeatable"
    add("--lesion", action="append", default=[], metavar="NAME", help=meaning)


def add_damage(add: Callable[..., Action], *only: Kind) -> None:
    """`--kill` and `--noise`, or just one of them, by this `add_argument`."""
    flags: dict[Kind, tuple[str, str]] = {
        "kill": ("F", "kill this fraction of the neurons"),
        "noise": ("SD", "add Gaussian noise, as a fraction of the threshold, to the neurons"),
    }
    for kind in only or flags:
        amount, meaning = flags[kind]
        add(
            f"--{kind}",
            action="append",
            default=[],
            type=partial(_dose, kind),
            metavar=f"[NAME=]{amount}",
            help=f"{meaning} of the agent, a subsystem or a subnet; "
            "repeatable, and the last to name a subnet holds",
        )


def _dose(kind: Kind, text: str) -> Dose:
    try:
        return read_doses(text, kind)[0]
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_max_cycles(add: Callable[..., Action]) -> None:
    """`--max-cycles`, by this `add_argument`."""
    meaning = "give up on a command after N cycles of 10 ms (default: %(default)s)"
    add("--max-cycles", type=at_least(1), default=MAX_CYCLES, metavar="N", help=meaning)


def add_kind(add: Callable[..., Action]) -> None:
    """`--kind`, by this `add_argument`."""
    meaning = (
        "standard: a ring of four rooms (the default); varied: the same in other light, with "
        "noise, tiles and turned objects; building: 2 to 16 rooms with loops, hubs and dead ends; "
        "wild: anything that a world file allows"
    )
    kinds = "standard", "varied", "building", "wild"
    add("--kind", choices=kinds, default="standard", help=meaning)
