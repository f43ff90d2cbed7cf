"""The assemblies on the way from words to action, by name.

Most fire for a cycle or two, far too briefly to be read. So a row keeps its latest names, and
lights those that have fired since it was last shown.
"""

from collections import deque
from collections.abc import Mapping, Sequence

from cabot import Group, Network
from cabot.base import BaseSimulator
from cabot.circuits import inputs, outputs
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from launch.runtime.text import VERDICTS
from subsystems.panels import WHOLE_LINE, Panel, Row
from world.telemetry import MAX_NAMES, MAX_ROWS, AssemblyRow


class RowReader:
    """Those of the rows that have any assemblies in the network."""

    def __init__(self, net: Network, shown: Sequence[Panel]) -> None:
        labels: dict[str, tuple[str, ...]] = {}
        rows: dict[str, Row] = {}
        for row in (panel for panel in shown if isinstance(panel, Row)):
            own = (row.labels,) if isinstance(row.labels, str) else row.labels
            labels[row.title] = labels.get(row.title, ()) + own
            rows.pop(row.title, None)  # one that several subsystems share stands with the last
            rows[row.title] = row
        found = [(row, _assemblies(net, labels[title])) for title, row in rows.items()]
        self._rows = [_StageReader(stage, cells) for stage, cells in found if cells][:MAX_ROWS]
        self._verdicts = PortReader(_ports(outputs(net), VERDICTS))
        heard = {name: cells[0] for name, cells in inputs(net).items()}
        self._words = PortReader(_ports(heard, ("body.word.",)))
        readers = self._verdicts, self._words, *(row.reader for row in self._rows)
        self.groups = [group for reader in readers for group in reader.groups]
        self.changed = False  # whether anything has ignited or gone out since `show`
        self._line_ended = False

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        if self._line_ended and self._words.read(sim):
            self._begin_line()
        for row in self._rows:
            on = row.reader.read(sim)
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
    def __init__(self, stage: Row, assemblies: Mapping[str, Group]) -> None:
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
            (_name(key), key in lit and key not in labels[n + 1 :]) for n, key in enumerate(labels)
        ]
        return AssemblyRow(title=self.stage.title, lines=self.stage.lines, assemblies=tuple(chips))


def _assemblies(net: Network, prefixes: tuple[str, ...]) -> dict[str, Group]:
    """Keyed as `number/name`, since two prefixes may lead to the same name."""
    return {
        f"{number}/{name}": cells
        for number, prefix in enumerate(prefixes)
        for name, cells in labelled(net, prefix).items()
    }


def _ports(ports: Mapping[str, Group], prefixes: tuple[str, ...]) -> dict[str, Group]:
    return {name: cells for name, cells in ports.items() if name.startswith(prefixes)}


def _name(key: str) -> str:
    return key.partition("/")[2]
