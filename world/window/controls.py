"""What the keys do. Letters always go to the command line, so the controls use the other keys."""

import math
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

from world.protocol import Message, Pace, Step, Typed, Watch
from world.window.line import Line
from world.window.screen import Key

Choice = TypeVar("Choice")

CAMERAS = "following", "user", "agent"
SPEEDS = 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, math.inf
PAGES = {"f1": "help", "f2": "history", "f3": "spikes"}
ARROWS = {"arrow_up", "arrow_down", "arrow_left", "arrow_right"}
SCROLLS = {"page_up": -1, "page_down": 1, "wheel_up": -1, "wheel_down": 1}
PASTE_WITH = {"insert": "shift", "v": "meta"}  # as well as Ctrl V; meta is a Mac's Cmd
KILLED = 0.05  # of the living neurons, at each press of F9

KEYS = (
    ("Enter", "send the command that you have typed"),
    ("Ctrl ↑  Ctrl ↓", "bring back earlier commands"),
    ("Ctrl V", "paste"),
    ("Ctrl W  Ctrl U", "rub out a word, or the line"),
    ("↑ ↓ ← →", "edit the line; if it is empty, walk and turn"),
    ("Tab", "next camera: following, yours, the agent's"),
    ("F1", "this help"),
    ("F2", "the whole conversation"),
    ("F3", "any subnet's spikes"),
    ("PgUp  PgDn", "scroll, or choose a subnet; with Ctrl, ten at a time"),
    ("F5", "pause, or go on"),
    ("F6", "step one cycle"),
    ("F7  F8", "slower, faster"),
    ("F9", f"kill {KILLED:.0%} of the neurons; under F3, of that subnet"),
    ("Esc", "back to the assemblies"),
    ("Ctrl Q", "quit"),
)


class Controls:
    """The state that the user sets. What the launcher must hear of gathers in `outbox`.

    `copied` gives the text of the selection `CLIPBOARD` or `PRIMARY`.
    """

    def __init__(self, copied: Callable[[str], str]) -> None:
        self._copied = copied
        self.line = Line()
        self.camera = CAMERAS[0]
        self.page = "overview"
        self.speed = 1.0
        self.paused = False
        self.quit = False
        self.scrolled = 0  # entries of the conversation, back from the latest
        self.most_scrolled = 0
        self.subnet = "vision.retina"
        self.subnets: Sequence[str] = ()
        self.outbox: list[Message] = []
        self._held: set[str] = set()
        self._tapped: set[str] = set()

    def press(self, key: Key) -> None:
        """Act on one key."""
        if key.kind == "up":
            self._held.discard(key.name)
        elif key.kind == "typed":
            # With Ctrl or Cmd, macOS types a letter too. With Ctrl V, Windows types what it pastes.
            if not (sys.platform == "darwin" and self._held & {"control", "meta"}):
                self.line.insert(key.name)
        elif not self._edit(key.name):
            self._held.add(key.name)
            act = self._press_with_control if self._control else self._press
            act(key.name)

    def walking(self) -> tuple[int, int]:
        """Return 1, 0 or -1 for ahead and for leftward. A tap between two calls counts once."""
        keys = set() if "control" in self._held else self._held | self._tapped
        self._tapped = set()
        return (
            ("arrow_up" in keys) - ("arrow_down" in keys),
            ("arrow_left" in keys) - ("arrow_right" in keys),
        )

    def turn_to(self, page: str) -> None:
        """Show another page on the right."""
        if self.subnets and self.subnet not in self.subnets:
            self.subnet = self.subnets[0]
        if "spikes" in (page, self.page):
            self.outbox.append(Watch(subnet=self.subnet if page == "spikes" else None))
        self.page, self.scrolled = page, 0

    @property
    def _control(self) -> bool:
        """Whether Ctrl is down. Windows gives AltGr, which types `@` and more, as Ctrl with Alt."""
        return "control" in self._held and not self._held & {"alt", "ralt"}

    def _edit(self, name: str) -> bool:
        """Act on a key that edits the line, and say whether it was one."""
        line, control = self.line, self._control
        if name in ARROWS and not (line.text or control):
            return False
        match name, control:
            case "arrow_up" | "arrow_down", _:
                line.recall(1 if name == "arrow_up" else -1)
            case "arrow_left", _:
                line.move(line.word_before if control else line.cursor - 1)
            case "arrow_right", _:
                line.move(line.word_after if control else line.cursor + 1)
            case ("home", _) | ("a", True):
                line.move(0)
            case ("end", _) | ("e", True):
                line.move(len(line.text))
            case ("backspace", _) | ("w", True):
                line.delete(line.word_before if control else line.cursor - 1)
            case "delete", _:
                line.delete(line.word_after if control else line.cursor + 1)
            case "u", True:
                line.move(0)
                line.delete(len(line.text))
            case _ if (name, control) == ("v", True) or PASTE_WITH.get(name) in self._held:
                line.paste(self._copied("CLIPBOARD"))
            case "mouse2", _:
                line.paste(self._copied("PRIMARY"))
            case _:
                return False
        return True

    def _press(self, name: str) -> None:
        match name:
            case "enter":
                self._send_line()
            case "tab":
                self.camera = CAMERAS[(CAMERAS.index(self.camera) + 1) % len(CAMERAS)]
            case "escape":
                self.turn_to("overview")
            case "f5" | "pause":
                self._set_pace(self.speed, not self.paused)
            case "f6":
                self._set_pace(self.speed, True)
                self.outbox.append(Step())
            case "f7" | "f8":
                speeds = sorted({*SPEEDS, self.speed})  # --speed may lie between two of them
                self._set_pace(_shift(speeds, self.speed, 1 if name == "f8" else -1), False)
            case "f9":
                where = f"{self.subnet}=" if self.page == "spikes" else ""
                self.outbox.append(Typed(text=f"@kill {where}{KILLED}"))
            case _ if name in PAGES:
                self.turn_to("overview" if self.page == PAGES[name] else PAGES[name])
            case _ if name in SCROLLS:
                self._scroll(SCROLLS[name])
            case _ if name in ARROWS:
                self.camera = "user"
                self._tapped.add(name)

    def _press_with_control(self, name: str) -> None:
        if name == "q":
            self.quit = True
        elif name in SCROLLS:
            self._scroll(10 * SCROLLS[name])

    def _send_line(self) -> None:
        if text := self.line.take():
            self.outbox.append(Typed(text=text))
        self.scrolled = 0
        if self.page == "help":
            self.turn_to("overview")

    def _set_pace(self, speed: float, paused: bool) -> None:
        if (speed, paused) != (self.speed, self.paused):
            self.speed, self.paused = speed, paused
            self.outbox.append(Pace(speed=0 if paused else speed))

    def _scroll(self, by: int) -> None:
        if self.page == "history":
            self.scrolled = min(max(self.scrolled - 3 * by, 0), self.most_scrolled)
        elif self.page == "spikes" and self.subnets:
            self.subnet = _shift(self.subnets, self.subnet, by)
            self.outbox.append(Watch(subnet=self.subnet))


def _shift(choices: Sequence[Choice], chosen: Choice, by: int) -> Choice:
    """Move along a list, stopping at its ends."""
    index = choices.index(chosen) + by if chosen in choices else 0
    return choices[min(max(index, 0), len(choices) - 1)]
