"""`babyai`: run the second agent, in a level of BabyAI."""

import argparse

from cabot_common.files import SHIPPED
from launch.commands.cabot3 import add_run_arguments
from launch.commands.flags import at_least

EXAMPLES = """\
examples:
  %(prog)s                                  BossLevel in a window, on Ray
  %(prog)s Unlock --local --seed 3
  %(prog)s GoToLocal --local --episodes 20 --json
  %(prog)s Pickup --local --headless --say "put a ball next to a door"

exit status: 0 the run ended, 1 a failure while running, 2 bad input, 130 Ctrl-C"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog, parser.formatter_class = EXAMPLES, argparse.RawDescriptionHelpFormatter
    parser.set_defaults(agent=str(SHIPPED / "agents" / "babyai.toml"))
    add = parser.add_argument_group("the level").add_argument
    add("level", nargs="?", metavar="LEVEL", help="such as GoToLocal (default: BossLevel)")
    meaning = "run N episodes with no window, on the seeds from --seed up"
    add("--episodes", type=at_least(1), metavar="N", help=meaning)
    add("--json", action="store_true", help="print the episodes' results as one object")
    add_run_arguments(parser, walks=False)


def run(args: argparse.Namespace) -> int:
    from launch.console.signals import Signals

    with Signals() as signals:
        from launch.commands.babyai.runner import run_level

        return run_level(args, signals)
