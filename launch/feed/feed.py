"""Decide what is read in every cycle, what only to update the window, and when that is due."""

import math
import sys
import time
from collections.abc import Callable, Iterable
from typing import Protocol

from cabot import Group, Network
from cabot.base import BaseSimulator
from cabot_common.files import Settings
from launch.feed.learning import MapReader, RateReader
from launch.feed.pictures import PictureReader
from launch.feed.rows import RowReader
from launch.feed.subnet import SubnetReader
from launch.runtime.damage import count_dead
from launch.runtime.log import Event
from subsystems.agent import builder
from subsystems.panels import Panel, Row
from world.telemetry import MAX_SUBNETS, Telemetry

INTERVAL = 1 / 20  # seconds between updates
IDLE_INTERVAL = 0.25  # the same, while nothing changes but what always does
ALWAYS_CHANGING = "cycle", "traces"  # explore fires of its own accord


class Display(Protocol):
    """The launcher's end of the window, which a `RemoteWorld` is."""

    has_window: bool
    watched: str | None
    on_watch: Callable[[], None]

    def show_telemetry(self, telemetry: Telemetry) -> None: ...


class Feed:
    """Call `update` after every cycle. `watch` is told whose spikes are read that often."""

    def __init__(
        self,
        net: Network,
        sim: BaseSimulator,
        display: Display,
        watch: Callable[[Iterable[Group]], None],
        settings: Settings,
    ) -> None:
        self._net, self._sim, self._display, self._watch = net, sim, display, watch
        shown = _panels(net, settings)
        self._pictures, self._rows = PictureReader(net, shown), RowReader(net, shown)
        self._map, self._rates = MapReader(net, shown), RateReader(net, shown)
        self._subnets = tuple(net.subnets)[:MAX_SUBNETS]
        self._subnet: SubnetReader | None = None
        self._cycle = -1
        self._dead = count_dead(sim)
        self._shown = Telemetry()
        self._sent = -math.inf
        self._changing = True
        self._follow_choice()
        display.on_watch = self._follow_choice

    def update(self, force: bool = False) -> None:
        """Note the cycle that has just run. Show it if an update is due, or if `force` says to."""
        sim, now = self._sim, time.monotonic()
        if self._cycle != sim.cycle:
            self._cycle = sim.cycle
            for reader in self._readers():
                reader.note(sim)
        interval = INTERVAL if self._changing or self._rows.changed else IDLE_INTERVAL
        if self._display.has_window and (force or now >= self._sent + interval):
            telemetry, shown = self._telemetry(), self._shown
            self._changing = any(
                v != getattr(shown, k) for k, v in telemetry if k not in ALWAYS_CHANGING
            )
            self._shown, self._sent = telemetry, now
            self._display.show_telemetry(telemetry)

    def note(self, event: Event) -> None:
        """Show a `kill` of the log at once, since a paused run has no next cycle."""
        if event["event"] == "kill":
            self._dead = event["dead"]
            self.update(force=True)

    def _readers(self) -> list[RowReader | MapReader | RateReader | SubnetReader]:
        return [self._rows, self._map, self._rates, *filter(None, [self._subnet])]

    def _follow_choice(self) -> None:
        """Follow the user's choice of subnet at once, since a paused run has no next cycle."""
        subnet = self._net.subnets.get(self._display.watched or "")
        self._subnet = None if subnet is None else SubnetReader(self._net, subnet)
        self._watch(group for reader in self._readers() for group in reader.groups)
        if self._subnet:
            self._subnet.note(self._sim)
            self.update(force=True)

    def _telemetry(self) -> Telemetry:
        pictures, seen = self._pictures.read(self._sim)
        return Telemetry(
            cycle=self._cycle,
            dead=self._dead / self._net.neurons,
            pictures=pictures,
            seen=seen,
            rows=self._rows.show(),
            rooms=self._map.show(self._sim),
            traces=self._rates.show(),
            subnets=self._subnets,
            spikes=self._subnet.show(self._sim) if self._subnet else None,
        )


def _panels(net: Network, settings: Settings) -> list[Panel]:
    """What each subsystem asks to have shown. A saved brain has no code imported to find out."""
    shown: list[Panel] = []
    for part in dict.fromkeys([*settings.subsystems, *net.parts]):
        imported = settings.subsystems.get(part, "").partition(":")[0] in sys.modules
        known = part in settings.subsystems and (imported or not settings.is_users(part))
        own = tuple(f"{name}/" for name, subnet in net.subnets.items() if subnet.part == part)
        shown += getattr(known and builder(settings, part), "panels", [Row(part, own)])
    return shown
