"""Name each rule of the plans as its module ignites."""

from collections.abc import Callable

from cabot import Network
from cabot.base import BaseSimulator
from cabot_common.files import InputError, Settings
from launch.runtime.ports import PortReader
from subsystems.planning.language import Rule
from subsystems.planning.listing import Listing, WrittenRule

MODULES = "planning.module/"


class PlanTrace:
    """Call `update` after every cycle, and `show` is given a line for each rule that fires.

    `groups` are the neurons that it reads. `note` says what it cannot tell, if anything.
    """

    def __init__(
        self, net: Network, settings: Settings, sim: BaseSimulator, show: Callable[[str], None]
    ) -> None:
        self._sim, self._show = sim, show
        modules = {
            label.removeprefix(MODULES): cells
            for label, cells in net.labels.items()
            if label.startswith(MODULES)
        }
        self._reader = PortReader(modules)
        self.groups = self._reader.groups
        self._on: frozenset[str] = frozenset()
        self._rules, self.note = _rules(settings), ""
        if not modules:
            self.note = "this agent has no plans to trace"
        elif self._rules.keys() != modules.keys():
            self._rules = {name: f"module {name}" for name in modules}
            self.note = (
                "this brain was built from other plans than today's, so the trace names its "
                "modules, as plan.step.number, and not the rules in the files"
            )

    def update(self) -> None:
        """Take note of the cycle that has just run."""
        on = self._reader.read(self._sim)
        ignited, self._on = on - self._on, on
        for module in sorted(ignited):
            self._show(f"  cycle {self._sim.cycle}: {self._rules[module]}")


def _rules(settings: Settings) -> dict[str, str]:
    """What each module stands for. A written rule has a module for each of its copies."""
    try:
        groups = Listing(settings).groups
    except InputError:  # a saved brain's settings need not suit today's files
        return {}
    return {
        f"{name}.{number}": _describe(settings, rule, copy)
        for name, rules in groups.items()
        for number, (rule, copy) in enumerate(
            ((rule, copy) for rule in rules for copy in rule.copies), start=1
        )
    }


def _describe(settings: Settings, rule: WrittenRule, copy: Rule) -> str:
    place = "reflex" if rule.plan is None else f"plan {rule.plan}, step {rule.step}, rule"
    keys = copy.model_dump(by_alias=True, exclude_defaults=True)
    text = "; ".join(key if value is True else f"{key} {value}" for key, value in keys.items())
    return f"{settings.source(*rule.key)}: {place} {rule.number}: {text or 'nothing'}"
