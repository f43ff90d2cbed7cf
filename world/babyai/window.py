"""BabyAI's window: the level, what the agent sees and knows of it, and a line to type in."""

import math
import os
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import matplotlib
import numpy as np
import pygame
from minigrid.core.constants import COLORS
from numpy.typing import NDArray

from cabot_common.files.text import printable
from world.babyai.body import COLOURS, FEATURES, VIEW
from world.babyai.level import LevelBody
from world.protocol import Closed, Pace, Step, Typed, UserEvent
from world.telemetry import AssemblyRow

SIZE, PANEL, MARGIN, LINE = (1200, 800), 374, 20, 21
GROUND, FLOOR, WALL, UNSEEN = "#14161b", "#000000", "#646464", "#232733"
TEXT, FAINT, LIT = "#e6e6e6", "#8a90a0", "#ffc857"
SPEEDS = 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, math.inf
KEYS = "Enter: send    Tab: next episode    F5: pause    F6: one cycle    F7, F8: slower, faster"
FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
OWN = VIEW // 2, VIEW - 1  # the agent's cell in the picture of its view
LONGEST = 500  # characters in a typed line

Sheets = Mapping[str, NDArray[Any]]
"""For each feature, whether each cell has it, by x and y."""


def has_display() -> bool:
    """Whether a window would be seen, or the user has chosen a driver."""
    try:
        pygame.display.init()
    except pygame.error:
        return False
    unseen = pygame.display.get_driver() in ("offscreen", "dummy")
    return not unseen or "SDL_VIDEODRIVER" in os.environ


class Window:
    """Draws when it is told to, and gives what the user does.

    Attributes:
        wants_next: Whether Tab has been pressed.
    """

    def __init__(self, body: LevelBody, speed: float) -> None:
        pygame.font.init()
        pygame.display.set_caption("CABot3")
        self._screen = pygame.display.set_mode(SIZE)
        self._font = pygame.font.Font(FONT, 15)
        pygame.key.set_repeat(400, 40)
        self._body, self._speed, self._paused = body, speed, False
        self._line, self.wants_next = "", False
        self._said: deque[str] = deque(maxlen=6)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pygame.quit()

    def note(self, event: Mapping[str, Any]) -> None:
        """Take an event of the log into the conversation."""
        match event["event"]:
            case "command":
                text = f"> {event['text']}"
            case "outcome":
                text = f"{event['status']}: {event['reply']}"
            case "notice" | "kill":
                text = "killed " * (event["event"] == "kill") + event["text"]
            case _:
                return
        self._said.extend(printable(line)[:LONGEST] for line in text.splitlines())

    def poll(self) -> list[UserEvent]:
        """What the user has done since the last call."""
        events: list[UserEvent | None] = []
        for event in pygame.event.get():
            if event.type == pygame.QUIT:
                events.append(Closed())
            elif event.type == pygame.TEXTINPUT:
                self._line = (self._line + event.text)[:LONGEST]
            elif event.type == pygame.KEYDOWN:
                events.append(self._press(event.key, bool(event.mod & pygame.KMOD_CTRL)))
        return [event for event in events if event]

    def draw(self, known: Sheets, wave: NDArray[Any], rows: Sequence[AssemblyRow]) -> None:
        """Show the map's sheets, the cycle in which the wave reached each cell, and the rows."""
        env, screen = self._body.env, self._screen
        screen.fill(GROUND)
        tile, top = min(PANEL // max(env.width, env.height), 48), MARGIN + LINE + 4
        lefts = [MARGIN + number * (PANEL + MARGIN) for number in range(3)]
        pose = env.agent_pos, env.agent_dir
        level, seed = self._body.episode or ("", 0)
        titles = (
            f"{level}, seed {seed}",
            "The map in its neurons",
            "The route's wave, from white to blue",
        )
        for left, title in zip(lefts, titles, strict=True):
            self._write(title, left, MARGIN)
        frame = env.get_frame(tile_size=tile).swapaxes(0, 1)
        screen.blit(pygame.surfarray.make_surface(frame), (lefts[0], top))
        self._cells(known, (lefts[1], top), tile, pose)
        self._cells(known, (lefts[2], top), tile, pose, wave)

        top += PANEL + MARGIN // 2
        self._write("What it sees", MARGIN, top)
        sheets = np.asarray(self._body.sense()["view"]).reshape(-1, VIEW, VIEW)
        view = dict(zip(FEATURES, sheets[:, ::-1].swapaxes(1, 2), strict=True))
        view["unseen"] = view["seen"] == 0
        view["unseen"][OWN] = False
        self._cells(view, (MARGIN, top + LINE + 4), 20, (OWN, 3))
        self._rows(rows, 2 * MARGIN + 20 * VIEW, top)
        self._conversation(SIZE[1] - 9 * LINE - 12)
        pygame.display.flip()

    def _press(self, key: int, control: bool) -> UserEvent | None:
        match key:
            case pygame.K_RETURN | pygame.K_KP_ENTER:
                line, self._line = self._line, ""
                return Typed(text=line)
            case pygame.K_BACKSPACE:
                self._line = self._line[:-1]
            case pygame.K_TAB:
                self.wants_next = True
            case pygame.K_q if control:
                return Closed()
            case pygame.K_F5:
                self._paused = not self._paused
                return Pace(speed=0 if self._paused else self._speed)
            case pygame.K_F6:
                self._paused = True
                return Step()
            case pygame.K_F7 | pygame.K_F8:
                slower = max((s for s in SPEEDS if s < self._speed), default=self._speed)
                faster = min((s for s in SPEEDS if s > self._speed), default=self._speed)
                self._speed, self._paused = slower if key == pygame.K_F7 else faster, False
                return Pace(speed=self._speed)
        return None

    def _cells(
        self,
        sheets: Sheets,
        corner: tuple[int, int],
        tile: int,
        pose: tuple[Sequence[int], int],
        wave: NDArray[Any] | None = None,
    ) -> None:
        def box(x: int, y: int) -> pygame.Rect:
            return pygame.Rect(corner[0] + x * tile, corner[1] + y * tile, tile - 1, tile - 1)

        screen, draw, shades = self._screen, pygame.draw, matplotlib.colormaps["GnBu"]
        for x, y in np.ndindex(sheets["wall"].shape):
            has, cell = {name for name, sheet in sheets.items() if sheet[x, y]}, box(x, y)
            ground: Any = UNSEEN if "unseen" in has else WALL if "wall" in has else FLOOR
            if wave is not None and wave[x, y]:
                ground = shades((wave[x, y] - 1) / max(wave.max() - 1, 1), bytes=True)
            screen.fill(ground, cell)
            colour = next((COLORS[name].tolist() for name in COLOURS if name in has), TEXT)
            inner, stroke = cell.scale_by(0.7), max(tile // 8, 2)
            if "ball" in has:
                draw.ellipse(screen, colour, inner)
            elif "box" in has:
                draw.rect(screen, colour, inner, stroke)
            elif "key" in has:
                draw.line(screen, colour, inner.midtop, inner.midbottom, stroke)
                draw.circle(screen, colour, (inner.centerx, inner.top + stroke), 1.6 * stroke)
            elif "open" in has:
                draw.rect(screen, colour, cell, 1)
            elif has & {"closed", "locked"}:
                screen.fill(colour, cell)
                if "locked" in has:
                    draw.circle(screen, FLOOR, cell.center, stroke)
        centre = pygame.Vector2(box(*pose[0]).center)
        tips = (pygame.Vector2(0.45 * tile, 0).rotate(90 * pose[1] + a) for a in (0, 135, -135))
        draw.polygon(screen, "orangered", [centre + tip for tip in tips])

    def _rows(self, rows: Sequence[AssemblyRow], left: int, top: int) -> None:
        for number, row in enumerate(rows):
            x, y = left + 110, top + number * (LINE + 6)
            self._write(row.title, left, y, FAINT)
            # A step is named by its plan and its line, and a plan may be at several.
            for name, lit in {name.partition(":")[0]: lit for name, lit in row.assemblies}.items():
                x = self._write(name, x, y, LIT if lit else FAINT) + 12

    def _conversation(self, top: int) -> None:
        body = self._body
        verdict = "passed" if body.reward else "failed" if body.over else "not done yet"
        pace = "paused" if self._paused else f"{self._speed:g} times real time"
        steps = f"step {body.env.step_count} of {body.env.max_steps}"
        self._write(f"The level's mission: {verdict}; {steps}; {pace}", MARGIN, top, FAINT)
        for number, line in enumerate(self._said, start=1):
            self._write(line, MARGIN, top + number * LINE)
        self._write(f"> {self._line[-130:]}_", MARGIN, top + 7 * LINE + 4, LIT)
        self._write(KEYS, MARGIN, SIZE[1] - LINE - 6, FAINT)

    def _write(self, text: str, x: int, y: int, colour: str = TEXT) -> int:
        return self._screen.blit(self._font.render(text, True, colour), (x, y)).right
