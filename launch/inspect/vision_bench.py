"""Vision alone: show it one frame after another, and read its neurons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabot import Group, Network
from cabot.circuits import port_lags
from cabot_common.files import Settings
from launch.runtime.nerves import receptors
from subsystems import vision
from subsystems.bench import Bench
from world.body import currents

CELLS = 6  # along each side of the square of taught words


class Sighting(NamedTuple):
    shape: str
    pattern: str | None
    where: str

    def __str__(self) -> str:
        name = (
            f"{self.pattern} {self.shape}" if self.pattern else f"{self.shape} (no clear pattern)"
        )
        return f"{name}: {self.where}"


class VisionBench(Bench):
    """A bench with vision on it."""

    def __init__(
        self,
        settings: Settings | None = None,
        lesions: Sequence[str] = (),
        net: Network | None = None,
    ) -> None:
        """`net` stands in for the vision that `settings` would build."""
        super().__init__(net or "vision", settings=settings, lesions=lesions)
        lags = (port_lags(self.net, "vision") or {}).values()
        self.latency = 1 + max(lag or 0 for lag in lags)
        """The cycles from showing a frame until every port is right."""

    def show(self, frame: NDArray[np.uint8]) -> None:
        """Hold a frame of light levels before the receptors."""
        for sheet, current in currents(frame).items():
            for cells in receptors(self._inputs, sheet):
                self.sim.drive(cells, current.ravel())

    def see(self, frame: NDArray[np.uint8]) -> set[str]:
        """Show a frame until vision has settled, and return the ports that are on."""
        self.show(frame)
        self.run(self.latency)
        return self.ports()

    def teach(self, word: int) -> bool:
        """Have the sign in view learnt as one of 36 words. Return whether there was room."""
        return "full" not in self._ask("learn", word)

    def forget(self, word: int) -> None:
        """Have a word's examples forgotten."""
        self._ask("forget", word)

    def recognise(self) -> int | None:
        """Return the word for the sign in view, if it has one."""
        halves = dict(port.split(".") for port in self._ask("read") if "." in port)
        return CELLS * (int(halves["row"]) - 1) + int(halves["column"]) - 1 if halves else None

    def _ask(self, request: str, word: int | None = None) -> set[str]:
        ports = [f"planning.sight.{request}"]
        if word is not None:
            row, column = divmod(word, CELLS)
            ports += [
                f"planning.line.cell.row.{row + 1}",
                f"planning.line.cell.column.{column + 1}",
            ]
        self.ignite(*ports)
        self.assert_ignites("vision.sight.done", within=2000)
        answers = {on.removeprefix("sight.") for on in self.ports() if on.startswith("sight.")}
        self.extinguish(*ports)
        self.run(12)
        return answers

    def ports(self) -> set[str]:
        """Return the names of the ports that are on, such as `door.left`."""
        return {name.removeprefix("vision.") for name in self.outputs_on()}

    def sightings(self) -> list[Sighting]:
        """Return the objects that the ports name, from left to right."""
        on = self.ports()
        found = []
        for where in vision.WHERE:
            for shape in (shape for shape in vision.SHAPES if f"{shape}.{where}" in on):
                patterns = [each for each in vision.PATTERNS if f"{each}_{shape}.{where}" in on]
                found += [Sighting(shape, pattern, where) for pattern in patterns]
                if not patterns:
                    found.append(Sighting(shape, None, where))
        return found

    def firing(self, cells: Group) -> NDArray[np.bool_]:
        """Return whether each of these cells fired in the last cycle."""
        fired = np.zeros(len(cells), bool)
        fired[self.sim.fired(cells)] = True
        return fired
