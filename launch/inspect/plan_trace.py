"""Name each statement of the plans as the module that carries it out ignites."""

from collections.abc import Callable, Collection

from cabot import Network
from cabot.base import BaseSimulator
from cabot_common.files import InputError, Settings
from launch.runtime.ports import PortReader
from subsystems.planning.language.program import Place
from subsystems.planning.reading import read_plans

MODULES, VARIABLES = "planning.module/", "planning.variable/"


class PlanTrace:
    """Call `update` after every cycle, and `show` is given a line for each statement that runs.

    `groups` are the neurons that it reads. `note` says what it cannot tell, if anything.
    """

    def __init__(
        self, net: Network, settings: Settings, sim: BaseSimulator, show: Callable[[str], None]
    ) -> None:
        self._sim, self._show = sim, show
        self._modules, self._variables = (
            PortReader(
                {
                    label.removeprefix(prefix): cells
                    for label, cells in net.labels.items()
                    if label.startswith(prefix)
                }
            )
            for prefix in (MODULES, VARIABLES)
        )
        self.groups = [*self._modules.groups, *self._variables.groups]
        self._on: frozenset[str] = frozenset()
        self._statements, self.note = _statements(settings), ""
        modules = {label.removeprefix(MODULES) for label in net.labels if label.startswith(MODULES)}
        if not modules:
            self.note = "this agent has no plans to trace"
        elif self._statements.keys() != modules:
            self._statements = {}
            self.note = (
                "this brain was built from other plans than today's, so the trace names its "
                "modules, and not the statements in the files"
            )

    def update(self) -> None:
        """Take note of the cycle that has just run."""
        on = self._modules.read(self._sim)
        ignited, self._on = on - self._on, on
        for module in sorted(ignited):
            held = self._variables.read(self._sim)
            lines = [_describe(*statement, held) for statement in self._statements.get(module, ())]
            for line in filter(None, dict.fromkeys(lines or [f"module {module}"])):
                self._show(f"  cycle {self._sim.cycle}: {line}")


def _statements(settings: Settings) -> dict[str, list[tuple[str, Place]]]:
    """What each module carries out: statements, each with its plan."""
    try:
        plans = read_plans(settings)
    except InputError:  # a saved brain's settings need not suit today's files
        return {}
    return {
        rule.name: [
            (plans.statements.get(at, rule.name.partition(":")[0]), at) for at in rule.places
        ]
        for rule in plans.rules
    }


def _describe(plan: str, place: Place, held: Collection[str]) -> str:
    if place.source.origins is not None:
        return place.text
    own = sorted(name.partition(":")[2] for name in held if name.startswith(f"{plan}:"))
    values = ", ".join(name for name in own if not name.startswith("return"))
    return f"{place.source.name}:{place.line}: {plan}({values}): {place.text}"
