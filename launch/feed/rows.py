"""The assemblies on the way from words to action, by name.

Most fire for a cycle or two, far too briefly to be read. So a row keeps its latest names, and
lights those that have fired since it was last shown.
"""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from cabot import Group, Network
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from world.telemetry import MAX_NAMES, MAX_ROWS, AssemblyRow

WHOLE_LINE = None
VERDICTS = "parser/out/accepted", "parser/out/outcome."  # any of these ends a line


class Stage(NamedTuple):
    """A row, for the assemblies whose labels have these prefixes.

    A name stays until others have fired for `memory` cycles, or else until the next line is read.
    """

    title: str
    prefixes: tuple[str, ...]
    memory: int | None = 0
    lines: int = 1


GRAMMAR = "parser.phrase_rules/", "parser.clause_rules/", "parser.fault/"
STAGES = (
    Stage("words", ("parser/in/body.word.",), WHOLE_LINE),
    Stage("grammar", GRAMMAR, WHOLE_LINE),
    Stage("case frame", ("parser/out/frame.",), WHOLE_LINE),
    Stage("control", ("control.state/",)),
    Stage("goal", ("planning.goal/",)),
    Stage("facts", ("planning.fact/", "planning.sign/"), lines=4),
    Stage("module", ("planning.module/",), memory=40),
    Stage("action", ("planning/out/action.",), memory=100),
    Stage("reply", ("parser/out/say.", "planning/out/say."), WHOLE_LINE),
)
# A subsystem that has one of these is on show, in these rows or in a panel of its own.
FAMILIAR = {
    "vision.objects",
    "parser.frame",
    "control.state",
    "planning.goal",
    "cognitive_map.sequence",
    "reinforcement.value",
}


class RowReader:
    """Every stage that the network has, then a row for each subsystem that no panel knows."""

    def __init__(self, net: Network) -> None:
        familiar = {subnet.part for name, subnet in net.subnets.items() if name in FAMILIAR}
        stages = list(STAGES)
        for part in sorted(set(net.parts) - familiar):
            own = (f"{name}/" for name, subnet in net.subnets.items() if subnet.part == part)
            stages.append(Stage(part, tuple(own)))
        found = [(stage, _assemblies(net, stage.prefixes)) for stage in stages]
        self._rows = [_StageReader(stage, cells) for stage, cells in found if cells][:MAX_ROWS]
        self._verdicts = PortReader(_assemblies(net, VERDICTS))
        readers = self._verdicts, *(row.reader for row in self._rows)
        self.groups = [group for reader in readers for group in reader.groups]
        self.changed = False  # whether anything has ignited or gone out since `show`
        self._line_ended = False

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        for row in self._rows:
            on = row.reader.read(sim)
            if self._line_ended and row.stage is STAGES[0] and on:
                self._begin_line()
            self.changed |= on != row.on
            row.note(on, sim.cycle)
        self._line_ended |= bool(self._verdicts.read(sim))

    def show(self) -> tuple[AssemblyRow, ...]:
        """The rows as they are now."""
        self.changed = False
        return tuple(row.show() for row in self._rows)

    def _begin_line(self) -> None:
        self._line_ended = False
        for row in self._rows:
            row.trail.clear()


class _StageReader:
    def __init__(self, stage: Stage, assemblies: Mapping[str, Group]) -> None:
        self.stage, self.reader = stage, PortReader(assemblies)
        self.on: frozenset[str] = frozenset()
        self.trail: deque[str] = deque(maxlen=MAX_NAMES)
        self._rank = {label: rank for rank, label in enumerate(assemblies)}
        self._last_fired: dict[str, int] = {}
        self._unshown: frozenset[str] = frozenset()

    def note(self, on: frozenset[str], cycle: int) -> None:
        if on and self.stage.memory is WHOLE_LINE:
            self.trail.extend(sorted(on - self.on, key=self._rank.__getitem__))
        elif on:
            self._last_fired |= dict.fromkeys(sorted(on, key=self._rank.__getitem__), cycle)
        self.on, self._unshown = on, self._unshown | on

    def show(self) -> AssemblyRow:
        lit, self._unshown = self._unshown | self.on, frozenset()
        if self.stage.memory is WHOLE_LINE:
            labels = list(self.trail)
        else:
            since = max(self._last_fired.values(), default=0) - self.stage.memory
            self._last_fired = {k: cycle for k, cycle in self._last_fired.items() if cycle >= since}
            labels = list(self._last_fired)[-MAX_NAMES:]
        # A word that comes twice in a line is lit in its latest place alone.
        chips = [
            (_name(it), it in lit and it not in labels[n + 1 :]) for n, it in enumerate(labels)
        ]
        return AssemblyRow(title=self.stage.title, lines=self.stage.lines, assemblies=tuple(chips))


def _assemblies(net: Network, prefixes: tuple[str, ...]) -> dict[str, Group]:
    """Keyed as `number/name`, since two prefixes may lead to the same name."""
    return {
        f"{number}/{name}": cells
        for number, prefix in enumerate(prefixes)
        for name, cells in labelled(net, prefix).items()
    }


def _name(key: str) -> str:
    return key.partition("/")[2]
