"""Which statements of the shipped plans are ever carried out by their neurons.

    python -m benchmarks.agent.plan_coverage fired.json pytest tests/agent tests/subsystems/planning
    python -m benchmarks.agent.plan_coverage fired.json launch evaluate --worlds 5 --jobs 1
    python -m benchmarks.agent.plan_coverage fired.json

The first two run a module in this process, watch every session and bench that it makes, and add
what fired to the file. The last lists what never has. Damaged agents are not watched, since their
modules may fire by mistake.
"""

import argparse
import json
import runpy
import signal
import sys
from collections import Counter
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any
from unittest.mock import patch

from cabot import Network
from cabot.base import BaseSimulator
from cabot_common.files import Settings
from launch.inspect.plan_trace import MODULES
from launch.runtime.ports import PortReader
from launch.session import Session
from subsystems.bench import Bench
from subsystems.planning.language.program import Place
from subsystems.planning.language.rules import Compiled
from subsystems.planning.reading import read_plans


def statements(plans: Compiled) -> dict[Place, str]:
    """A name for each shipped statement, which stays the same when lines move."""
    names, repeats = {}, Counter[str]()
    for place, plan in sorted(plans.statements.items(), key=lambda item: item[0].line):
        if place.source.name.startswith("configs/"):
            name = f"{plan}: {place.text}"
            repeats[name] += 1
            names[place] = name + f" ({repeats[name]})" * (repeats[name] > 1)
    return names


def watcher(
    net: Network, settings: Settings, sim: BaseSimulator, fired: set[str]
) -> Callable[[], None]:
    """What to call after each cycle, to add to `fired`."""
    modules = {n[len(MODULES) :]: cells for n, cells in net.labels.items() if n.startswith(MODULES)}
    if not modules or settings.is_users("planning"):
        return lambda: None
    plans, reader = read_plans(settings), PortReader(modules)
    names = statements(plans)
    carried = {rule.name: [names[at] for at in rule.places if at in names] for rule in plans.rules}
    if carried.keys() != modules.keys():
        return lambda: None

    def watch() -> None:
        for module in reader.read(sim) if sim not in _damaged else ():
            fired.update(carried[module])

    return watch


_damaged: list[BaseSimulator] = []


def run(module: str, arguments: list[str], fired: set[str]) -> None:
    """Run a module as `python -m` would."""
    begin_session, begin_bench, kill, reset = (
        Session.__init__,
        Bench.__init__,
        Session.kill,
        Session.reset,
    )

    @wraps(begin_session)
    def session(self: Session, *args: Any, **options: Any) -> None:
        begin_session(self, *args, **options)
        if not (options.get("kill") or options.get("noise")):
            self.watchers.append(watcher(self.net, self.settings, self.sim, fired))

    @wraps(begin_bench)
    def bench(self: Bench, *args: Any, **options: Any) -> None:
        begin_bench(self, *args, **options)
        watch = watcher(self.net, options.get("settings") or Settings(), self.sim, fired)
        advance = self.run

        def run_watched(cycles: int = 1) -> None:
            for _ in range(cycles):
                advance()
                watch()

        self.run = run_watched  # type: ignore[method-assign]

    def damage(self: Session, *args: Any, **options: Any) -> Any:
        _damaged.append(self.sim)
        return kill(self, *args, **options)

    def mend(self: Session, *args: Any, **options: Any) -> Any:
        _damaged[:] = [sim for sim in _damaged if sim is not self.sim]
        return reset(self, *args, **options)

    with (
        patch.multiple(Session, __init__=session, kill=damage, reset=mend),
        patch.object(Bench, "__init__", bench),
        patch.object(sys, "argv", [module, *arguments]),
    ):
        runpy.run_module(module, run_name="__main__", alter_sys=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("command", nargs=argparse.REMAINDER, help="a module, and its arguments")
    args = parser.parse_args()
    file = args.file.resolve()

    def saved() -> set[str]:
        return set(json.loads(file.read_text("utf-8"))) if file.exists() else set()

    if args.command:
        fired: set[str] = set()
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # a run that is cut short counts
        try:
            run(args.command[0], args.command[1:], fired)
        finally:
            file.write_text(json.dumps(sorted(fired | saved()), indent=0), "utf-8")
        return
    names, fired = statements(read_plans(Settings())), saved()
    never = [place for place, name in names.items() if name not in fired]
    for place in sorted(never, key=lambda place: (place.source.name, place.line)):
        print(f"{place.source.name}:{place.line}: {names[place]}")
    count = len(names) - len(never)
    print(f"{count} of {len(names)} statements have fired ({count / len(names):.1%})")


if __name__ == "__main__":
    main()
