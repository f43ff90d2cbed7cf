"""Put the window together, and draw it only when something in it has changed."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from world.base import Observation
from world.layout import Layout
from world.protocol import Closed, Message, Pace, Say, Think
from world.space.geometry import Point
from world.telemetry import Telemetry
from world.window import map_panels, network_panels, text_panels
from world.window.controls import Controls
from world.window.pen import Pen
from world.window.screen import SIZE, Screen
from world.window.view import View

FRAME_SECONDS = 1 / 40  # seconds between looks at the keyboard, and between frames at best
REFRESH = 2.0  # seconds between frames when nothing changes, in case the window was covered
LONGEST_WALK = 0.25  # seconds of walking in one frame, however late it is
GAP = 8  # points between panels


class Box(NamedTuple):
    """A rectangle in points, from the window's top left."""

    x: float
    y: float
    width: float
    height: float

    def split_across(self, left: float) -> tuple["Box", "Box"]:
        """Cut into a left and a right part. A negative width is that of the right part."""
        left = left if left > 0 else self.width + left - GAP
        rest = self._replace(x=self.x + left + GAP, width=self.width - left - GAP)
        return self._replace(width=left), rest

    def split_down(self, top: float) -> tuple["Box", "Box"]:
        """Cut into an upper and a lower part. A negative height is that of the lower part."""
        top = top if top > 0 else self.height + top - GAP
        rest = self._replace(y=self.y + top + GAP, height=self.height - top - GAP)
        return self._replace(height=top), rest


Panel = tuple[Box, Callable[..., None], tuple[Any, ...]]
"""Where a panel goes, the function that draws it, and all that it depends on."""


class Window:
    """The server calls `update` between its answers, whenever `time_to_update` has run out."""

    def __init__(self, screen: Screen, layout: Layout, seen: Observation) -> None:
        self._screen = screen
        self._controls = Controls(screen.copied)
        self._view = View(layout, screen.view, seen.pose)
        self._seen = seen
        self._path: deque[Point] = deque([seen.pose[:2]], maxlen=3000)
        self._said: deque[Say] = deque(maxlen=1000)
        self._telemetry = Telemetry()
        self._arranged: object = None
        self._shown: dict[str, Panel] = {}
        self._last_frame = self._last_drawn = self._due = time.monotonic()

    @classmethod
    def open(cls, layout: Layout, seen: Observation) -> Self | None:
        """Open the window; None where there is no display."""
        screen = Screen.open()
        return None if screen is None else cls(screen, layout, seen)

    def observe(self, layout: Layout, seen: Observation, walked: bool) -> None:
        """Note where the agent now is. If it has not `walked` there, its path starts again."""
        if layout is not self._view.layout:
            self._view = View(layout, self._screen.view, seen.pose)
        if not walked:
            self._view.jump(seen.pose)
            self._path.clear()
        if not self._path or self._path[-1] != seen.pose[:2]:
            self._path.append(seen.pose[:2])
        self._view.agent, self._seen = seen.pose, seen

    def show(self, message: Say | Think | Pace) -> None:
        """Note what the launcher has to show."""
        if isinstance(message, Say):
            self._said += (entries := text_panels.entries(message))
            if len(entries) > 1:  # too much for the small panel
                self._controls.turn_to("history")
            self._controls.most_scrolled = len(self._said) - 1
        elif isinstance(message, Pace):
            self._controls.paused = not message.speed
            self._controls.speed = message.speed or self._controls.speed
        else:
            self._telemetry = message.telemetry
            self._controls.subnets = message.telemetry.subnets

    def time_to_update(self) -> float:
        """Return the seconds that may pass before the next `update`."""
        return max(self._due - time.monotonic(), 0)

    def update(self) -> list[Message]:
        """Read the keys, draw what has changed, and return what the launcher must be told."""
        controls, began = self._controls, time.monotonic()
        seconds, self._last_frame = min(began - self._last_frame, LONGEST_WALK), began
        for key in self._screen.keys():  # noqa: SIM118 - of a keyboard
            controls.press(key)
        told, controls.outbox = controls.outbox, []
        if controls.quit or not self._screen.is_open:
            self._screen.close()
            return [*told, Closed()]

        changed = self._redraw_panels()
        changed |= self._view.advance(seconds, *controls.walking(), controls.camera)
        if changed or began > self._last_drawn + REFRESH:
            self._screen.draw()
            self._last_drawn = began
        # However slow the drawing is, at least half of the time is left for answering the agent.
        self._due = began + max(FRAME_SECONDS, 2 * (time.monotonic() - began))
        return told

    def _redraw_panels(self) -> bool:
        """Redraw the panels whose contents have changed, and say whether there were any."""
        width, height = self._screen.size
        scale = max(min(width / SIZE[0], height / SIZE[1]), 0.4)
        view, panels = self._arrange(max(width / scale, SIZE[0]), max(height / scale, SIZE[1]))
        if self._arranged != (arranged := (width, height, self._controls.page)):
            self._screen.arrange(*(round(points * scale) for points in view))
            self._arranged, self._shown = arranged, {}
        stale = {name: panel for name, panel in panels.items() if self._shown.get(name) != panel}
        for name, (box, draw, contents) in stale.items():
            pen = Pen(box.width, box.height, scale)
            draw(pen, *contents)
            self._screen.show_panel(name, pen.image, round(box.x * scale), round(box.y * scale))
        self._shown = panels
        return bool(stale)

    def _arrange(self, width: float, height: float) -> tuple[Box, dict[str, Panel]]:
        """Return the 3D view's place, and the panels."""
        controls, view_3d, seen = self._controls, self._view, self._seen
        header, body = Box(GAP, 6, width - 2 * GAP, height - 6 - GAP).split_down(26)
        world, brain = body.split_across(-max(570, 0.4 * width))
        view, below = world.split_down(-250)
        talking, floor = below.split_across(-232)
        said, line = talking.split_down(-40)
        pace = self._telemetry.cycle, controls.speed, controls.paused, controls.camera
        positions = view_3d.layout, tuple(self._path), seen.pose, view_3d.user, seen.room
        return view, {
            "header": (header, text_panels.header, (*pace, self._telemetry.dead)),
            "conversation": (said, text_panels.conversation, (tuple(self._said),)),
            "line": (line, text_panels.command_line, (controls.line.text, controls.line.cursor)),
            "plan": (floor, map_panels.plan_view, positions),
            **self._page(brain),
        }

    def _page(self, box: Box) -> dict[str, Panel]:
        """Return the panels on the right, which the user chooses."""
        controls, telemetry, seen = self._controls, self._telemetry, self._seen
        if controls.page == "help":
            return {"help": (box, text_panels.help_page, ())}
        if controls.page == "history":
            contents = tuple(self._said), controls.scrolled, "PgUp PgDn"
            return {"history": (box, text_panels.conversation, contents)}
        if controls.page == "spikes":
            names, spikes = box.split_across(190)
            return {
                "subnets": (
                    names,
                    network_panels.subnet_list,
                    (telemetry.subnets, controls.subnet),
                ),
                "spikes": (spikes, network_panels.spikes, (telemetry.spikes,)),
            }
        vision, rest = box.split_down(min(box.width / 5, box.height / 5.9) + 54)
        assemblies, bottom = rest.split_down(-0.195 * box.height)
        rooms, traces = bottom.split_across(-190)
        senses = seen.frame.tobytes(), telemetry.pictures, telemetry.seen, seen.bump
        return {
            "vision": (vision, network_panels.vision, senses),
            "assemblies": (assemblies, network_panels.assemblies, (telemetry.rows,)),
            "map": (rooms, map_panels.learnt_map, (telemetry.rooms,)),
            "traces": (traces, network_panels.traces, (telemetry.traces,)),
        }
