"""What the command line asks for, read and checked before anything is started."""

import argparse
import sys
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from cabot_common.body import Body
from cabot_common.files import InputError, Settings
from launch.commands.flags import check_writable
from launch.console.terminal import note_empty, notify
from launch.runtime.bodies import layout_of, make_body
from launch.runtime.damage import Dose
from launch.runtime.script import ScriptLine, parse_line, read_script

if TYPE_CHECKING:
    from launch.runtime.savefile import SavedRun

READ = ("world", "new_world", "script", "load", "placement", "world_ticket", "agent")
WRITTEN = ("log", "save", "record")


@dataclass(frozen=True)
class Options:
    """The flags, with the files that they name. With no `script`, a user gives the commands."""

    flags: argparse.Namespace
    settings: Settings
    body: Body
    seed: int
    lesions: tuple[str, ...]
    noise: list[Dose]
    script: list[ScriptLine] | None
    saved: "SavedRun | None"


def read_options(flags: argparse.Namespace) -> Options:
    """Read every file that the flags name, or raise `InputError`."""
    _check_combinations(flags)
    _check_outputs(flags)
    settings, seed, lesions, saved = flags.settings, flags.seed or 0, flags.lesion, None
    if flags.load:
        from launch.runtime.savefile import load_run

        saved = load_run(flags.load, settings)
        _note_overruled(flags, saved)
        if flags.new_world:
            saved = saved.moved_to(flags.new_world)
        settings, seed, lesions = saved.settings, saved.net.seed, [*saved.lesions, *lesions]
    body = saved.body() if saved else make_body(settings, flags.world)
    script = _script(flags, body)
    lesions = tuple(dict.fromkeys(name.strip() for name in lesions))
    noise = [*(saved.noise if saved else ()), *flags.noise]
    return Options(flags, settings, body, seed, lesions, noise, script, saved)


def _script(flags: argparse.Namespace, body: Body) -> list[ScriptLine] | None:
    if flags.script:
        script = read_script(flags.script, body)
    elif flags.say:
        script = [parsed for line in flags.say if (parsed := parse_line(line, body, "--say"))]
    else:
        return None
    if not script:
        note_empty(flags.script or "--say")
    return script


def _check_combinations(flags: argparse.Namespace) -> None:
    for name in ("address", "placement"):
        if flags.local and getattr(flags, name):
            raise InputError(f"--{name} is for Ray, and --local runs without it; drop one of them")
    if flags.new_world and not flags.load:
        raise InputError("--new-world moves a saved brain; add --load FILE, or use --world")
    if flags.new_world and flags.world:
        raise InputError("--new-world and --world each name a world; drop --world")
    if flags.record_only and not flags.record:
        raise InputError("--record-only chooses what --record writes; add --record FILE")


def _check_outputs(flags: argparse.Namespace) -> None:
    """Find out now, and not after a long run, that a file cannot or must not be written."""
    files = [(name, Path(path)) for name in WRITTEN + READ if (path := getattr(flags, name))]
    files += [("config", Path(path)) for path in flags.config]
    for name, path in files:
        if name in WRITTEN:
            check_writable(path, f"--{name}", replaced=name == "save")
    for (name, path), (other, other_path) in combinations(files, 2):
        if name in WRITTEN and (name, other) != ("save", "load") and _same(path, other_path):
            raise InputError(
                f"--{name} {path}: would overwrite the file of --{other.replace('_', '-')}; "
                "choose another name"
            )


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return one.resolve() == other.resolve()


def _note_overruled(flags: argparse.Namespace, saved: "SavedRun") -> None:
    given = flags.world and layout_of(make_body(saved.settings, flags.world))
    differs = {
        "--world": given and given.as_data() != saved.snapshot.rest["body"]["layout"],
        "--seed": flags.seed not in (None, saved.net.seed),
        "--config and --set": _tables(flags.settings) not in ([], _tables(saved.settings)),
    }
    if overruled := [flag for flag, does in differs.items() if does]:
        notify(f"note: {flags.load} has its own network and world; ignoring {', '.join(overruled)}")
    if differs["--world"]:
        notify("note: to put a saved brain in another world, use --new-world")


def _tables(settings: Settings) -> list[object]:
    return [change for _, change in settings.changes]


def at_a_terminal() -> bool:
    """Whether a person, rather than a program, is on standard input."""
    return sys.stdin is not None and sys.stdin.isatty()
