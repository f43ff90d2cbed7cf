"""Read the map and its wave from the neurons, for BabyAI's window."""

import time
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cabot import Group
from launch.feed.labels import labelled
from launch.feed.rows import RowReader
from launch.runtime.log import Event
from launch.runtime.loop import Loop
from subsystems.grid_map.cells import SHEET, SIDE
from subsystems.grid_map.layers import SIZE
from subsystems.panels import Row
from world.babyai.level import LevelBody
from world.babyai.window import Window
from world.protocol import UserEvent

INTERVAL = 1 / 15  # seconds between two frames
SHIFTING = 5  # cycles from an action until the map has followed it
ROWS = (
    Row("control", "control.state/"),
    Row("clause", tuple(f"planning.fact/{slot}." for slot in ("act", "colour", "shape", "place"))),
    Row("plans", "planning.goal/"),
    Row("seeks", "planning.fact/sought."),
    Row("route", "cognitive_map.route/", memory=1),
    Row("action", "planning/out/action.", memory=1),
)


class Display:
    """The map keeps the agent at its origin. For the picture alone it is laid over the level.

    Attributes:
        groups: The neurons that are read in every cycle.
    """

    def __init__(self, loop: Loop, window: Window) -> None:
        self.window, self._loop, self._body = window, loop, cast(LevelBody, loop.body)
        self._rows = RowReader(loop.net, ROWS)
        self._sheets = labelled(loop.net, "cognitive_map.cells/")
        self._poses = loop.net.subnets["cognitive_map.wave"]
        self.groups = [*self._rows.groups, self._poses]
        self._known: dict[str, NDArray[Any]] = {}
        self._wave: NDArray[Any] | None = None
        self._age = self._moved = 0
        self._drawn = 0.0
        loop.watchers.append(self._note_cycle)
        loop.listeners += [self._note_event, window.note]

    def refresh(self) -> list[UserEvent]:
        """Draw a frame if one is due, and give what the user has done."""
        if self._body.env and time.monotonic() >= self._drawn + INTERVAL:
            if not self._known or self._loop.cycle >= self._moved + SHIFTING:
                self._known = {name: self._read(cells) for name, cells in self._sheets.items()}
            wave = np.zeros_like(self._known["wall"]) if self._wave is None else self._wave
            self.window.draw(self._known, wave, self._rows.show())
            self._drawn = time.monotonic()
        return self.window.poll()

    def _note_event(self, event: Event) -> None:
        self._moved = event["cycle"] if event["event"] == "action" else self._moved
        if event["event"] == "episode":
            self._known, self._wave = {}, None

    def _note_cycle(self) -> None:
        """Keep the cycle in which the latest wave reached each cell."""
        self._rows.note(self._loop.sim)
        if not (self._body.env and (reached := self._read(self._poses)).any()):
            self._age = 0
            return
        if not self._age or self._wave is None:
            self._wave, self._age = np.zeros(reached.shape, int), 0
        self._age += 1
        self._wave[reached & (self._wave == 0)] = self._age

    def _read(self, sheets: Group) -> NDArray[np.bool_]:
        """For each cell of the level, whether its assembly is on in any of these sheets."""
        on, env = np.zeros(SHEET, bool), self._body.env
        on.flat[self._loop.sim.fired(sheets) // SIZE % on.size] = True
        offsets = np.moveaxis(np.indices((env.width, env.height)), 0, -1) - env.agent_pos
        return on[offsets @ env.dir_vec % SIDE, offsets @ env.right_vec % SIDE]
