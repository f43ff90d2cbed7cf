"""Pong's window: the court, spikes beside it row for row, the score and the keys."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor

from world.window.pen import AMBER, BLUE, DIM, GREEN, INK, MARGIN, RAISED, RED, TOP, WELL, Pen
from world.window.screen import SIZE, Screen

COURT = 600  # points, square
STRIP = 120  # the width of a subnet
SCOREBOARD = 336
GAP = 8
HEIGHT = TOP + COURT + MARGIN
SPIKES = AMBER, BLUE
RECENT = 100  # rallies shown one by one
ARROWS = {"arrow_up": -1, "arrow_down": 1}
KEYS = (
    ("↑ ↓", "move the paddle, when you teach"),
    ("Space", "let it play, or teach it again"),
    ("P", "let it learn from its own misses"),
    ("Esc", "quit"),
)


class Scoreboard(NamedTuple):
    """What is written beside the court: who is playing, and the two players' rallies."""

    heading: str
    advice: str
    teacher: tuple[bool, ...]
    network: tuple[bool, ...]


class PongWindow:
    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._held: set[str] = set()
        self._tapped: set[str] = set()
        self._size = 0, 0
        self._scoreboard: Scoreboard | None = None

    @classmethod
    def open(cls) -> Self | None:
        """Open the window; None where there is no display."""
        screen = Screen.open()
        return cls(screen) if screen else None

    def presses(self) -> list[str]:
        """The keys that have gone down since last time. Closing the window counts as Esc."""
        pressed = []
        for kind, name in self._screen.keys():  # noqa: SIM118 (not a dictionary)
            if kind == "down" and name not in self._held:
                pressed.append(name)
                self._held.add(name)
            elif kind == "up":
                self._held.discard(name)
        self._tapped.update(pressed)
        return pressed if self._screen.is_open else ["escape"]

    def steering(self) -> int:
        """-1 for up, 1 for down, or 0. A tap between two calls counts once."""
        keys, self._tapped = self._held | self._tapped, set()
        return sum(way for name, way in ARROWS.items() if name in keys)

    def show(
        self,
        court: NDArray[np.bool_],
        subnets: Mapping[str, NDArray[np.bool_]],
        scoreboard: Scoreboard,
    ) -> None:
        """Draw a frame. Each of the two subnets has a row of neurons for each row of the court."""
        if self._size != self._screen.size:
            self._size, self._scoreboard = self._screen.size, None
            self._screen.arrange(0, 0, 0, 0)
        scale = max(min(self._size[0] / SIZE[0], self._size[1] / SIZE[1]), 0.1)

        panels = [("court", court, COURT, INK)] + [
            (name, fired, STRIP, colour)
            for (name, fired), colour in zip(subnets.items(), SPIKES, strict=True)
        ]
        left, top = GAP, round((SIZE[1] - HEIGHT) / 2 * scale)
        for name, cells, width, colour in panels:
            pen = Pen(width + 2 * MARGIN, HEIGHT, scale)
            pen.card(name)
            pen.picture(_lit(cells, colour), MARGIN, TOP, width, COURT)
            self._screen.show_panel(name, pen.image, round(left * scale), top)
            left += width + 2 * MARGIN + GAP
        if scoreboard != self._scoreboard:
            self._scoreboard, pen = scoreboard, Pen(SCOREBOARD, HEIGHT, scale)
            _write(pen, scoreboard)
            self._screen.show_panel("scoreboard", pen.image, round(left * scale), top)
        self._screen.draw()

    def close(self) -> None:
        self._screen.close()


def _lit(cells: NDArray[np.bool_], colour: str) -> Image.Image:
    palette = np.array([ImageColor.getrgb(WELL), ImageColor.getrgb(colour)], np.uint8)
    return Image.fromarray(palette[cells.astype(np.uint8)])


def _write(pen: Pen, scoreboard: Scoreboard) -> None:
    pen.card("pong")
    pen.text(MARGIN, 54, scoreboard.heading, size=22, bold=True)
    for line, text in enumerate(pen.wrap(scoreboard.advice, SCOREBOARD - 2 * MARGIN)):
        pen.text(MARGIN, 88 + 20 * line, text, DIM)
    _score(pen, 200, "Teacher", scoreboard.teacher)
    _score(pen, 340, "Network", scoreboard.network)
    for line, (key, meaning) in enumerate(KEYS):
        pen.text(MARGIN, 540 + 26 * line, key, bold=True)
        pen.text(MARGIN + 64, 540 + 26 * line, meaning, DIM)


def _score(pen: Pen, y: float, player: str, hits: Sequence[bool]) -> None:
    pen.text(MARGIN, y, player, size=15, bold=True)
    pen.text(SCOREBOARD - MARGIN, y, f"hit {sum(hits)} of {len(hits)}", size=15, align=1)
    colours = [GREEN if hit else RED for hit in hits[-RECENT:]]
    for place, colour in enumerate(colours + [RAISED] * (RECENT - len(colours))):
        row, column = divmod(place, 20)
        pen.dot(MARGIN + 6 + 16 * column, y + 26 + 16 * row, 5, colour)
