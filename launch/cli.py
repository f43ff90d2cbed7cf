"""The command line: find the command, run it, and turn what goes wrong into an exit status."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from cabot_common.hiding import HiddenPackage, guard_imports
from launch import __version__

# Each command's module in launch.commands, and its line in the help. Only the chosen module is
# imported, which keeps the help instant. A module may serve several: `args.command` says which.
# fmt: off
COMMANDS: dict[str, tuple[str, str]] = {
    # The agent
    "cabot3": ("cabot3", "run the agent"),
    "babyai": ("babyai", "run a second agent, in BabyAI's grid world"),
    "replay": ("replay", "run the whole agent again from a log, and compare the two runs"),
    "plot": ("plot", "draw the spikes of a recording"),

    # Other agents
    "learn": ("learn", "learn a Gymnasium task from its reward"),

    # Several machines
    "node": ("node", "make this machine a node of a Ray cluster"),

    # Its worlds
    "world": ("world", "write a random world, to edit or to run"),
    "evaluate": ("evaluate", "measure how often the agent succeeds in random worlds"),

    # One subsystem alone
    "describe": ("describe", "list the subnets, ports and links, or draw them"),
    "planning": ("alone", "run planning alone, on a schedule"),
    "cognitive_map": ("alone", "run the cognitive map alone, on a schedule"),
    "control": ("alone", "run control alone, on a schedule"),
    "reinforcement": ("alone", "run reinforcement alone, on a schedule"),
    "playback": ("playback", "run one subsystem again from a recording, and compare its spikes"),
    "vision": ("vision", "show vision a picture, and say what it sees"),
    "parser": ("parser", "parse a line in neurons, and show its case frames"),

    # The published models
    "rules": ("experiment", "learn which response each stimulus calls for, from reward"),
    "matching": ("experiment", "match the probability of reward, as people do"),
    "pong": ("experiment", "learn to play Pong: alone, from a teacher, or from you"),
    "assemblies": ("experiment", "watch a cell assembly form, reverberate and compete"),
    "context": ("experiment", "respond to food in one way when hungry, and in another when not"),
    "novelty": ("experiment", "blend overlapping assemblies into moves that were never taught"),
    "doors": ("experiment", "learn four rooms by their coloured doors, and find one again"),
    "attachment": ("experiment", "attach a prepositional phrase to the verb or to the noun"),
}
# fmt: on

EXAMPLES = """\
examples:
  %(prog)s cabot3
  %(prog)s cabot3 --local --headless --say "explore" --say "move before the striped pyramid"
  %(prog)s parser "turn left then go to the door"
  %(prog)s matching --runs 20 --plot matching.png
  %(prog)s COMMAND --help"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0, 1 for a failure, 2 for bad input or 130 for Ctrl-C."""
    guard_imports()
    debug = False
    try:
        args = parse(sys.argv[1:] if argv is None else argv)
        debug = args.debug

        from cabot_common.files import Settings
        from launch.config_schemas import check_sections
        from launch.console.warning_lines import warning_lines

        preset = args.preset_files(args) if "preset_files" in args else []
        args.settings = Settings(
            [*preset, *args.config], args.set, agent=args.agent, without=args.without
        )
        for note in args.settings.agent.notes if args.agent or args.without else ():
            print(f"note: {note}", file=sys.stderr)
        check_sections(args.settings)
        with warning_lines():
            return int(args.run(args))
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        from cabot_common.files import InputError

        if debug:
            raise
        print(f"error: {str(error) or type(error).__name__}", file=sys.stderr)
        return 2 if isinstance(error, InputError | HiddenPackage) else 1


def parse(words: Sequence[str]) -> argparse.Namespace:
    """A command and its flags. Exits with status 2 if they are wrong."""
    return _parser(words[0] if words else None).parse_args(words)


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m launch" if sys.argv[0].endswith(".py") else None,
        description="CABot3: an agent made entirely of simulated neurons.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cabot3 {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (module_name, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"launch.commands.{module_name}")
            command.set_defaults(run=module.run, command=name)
            module.add_arguments(command)
            _add_common_arguments(command)
    return parser


def _add_common_arguments(command: argparse.ArgumentParser) -> None:
    common = command.add_argument_group("for every command")
    common.add_argument(
        "--config", action="append", default=[], metavar="FILE", help="change settings from a file"
    )
    common.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="change one setting"
    )
    common.add_argument("--agent", metavar="FILE", help="build the agent that this file describes")
    meaning = "leave out a subsystem or a pack, and all that needs it; repeatable"
    common.add_argument("--without", action="append", default=[], metavar="NAME", help=meaning)
    common.add_argument("--debug", action="store_true", help="show the traceback of an error")
