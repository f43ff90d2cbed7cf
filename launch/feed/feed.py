"""Decide what is read in every cycle, what only for a frame, and when a frame is due."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from cabot import Group, Network
from launch.feed.learning import LearntMap, Traces
from launch.feed.rows import Rows
from launch.feed.scope import Scope
from launch.feed.sight import Sight
from world.remote.client import RemoteWorld
from world.telemetry import MAX_SUBNETS, Telemetry

FRAME = 1 / 20  # seconds between frames
STILL = 0.25  # the same, while nothing changes but what never rests
RESTLESS = "cycle", "traces"  # explore fires of its own accord


class Feed:
    """Call `update` after every cycle. `watch` is told whose spikes are read that often."""

    def __init__(
        self,
        net: Network,
        sim: Any,
        world: RemoteWorld,
        watch: Callable[[Iterable[Group]], None],
    ) -> None:
        self._net, self._sim, self._world, self._watch = net, sim, world, watch
        self._sight, self._rows = Sight(net), Rows(net)
        self._map, self._traces = LearntMap(net), Traces(net)
        self._subnets = tuple(net.subnets)[:MAX_SUBNETS]
        self._scope: Scope | None = None
        self._cycle = -1
        self._shown = Telemetry()
        self._sent = -math.inf
        self._changing = True
        self._aim_scope()
        world.on_watch = self._aim_scope

    def update(self, force: bool = False) -> None:
        """Note the cycle that has just run. Show it if a frame is due, or if `force` says to."""
        sim, now = self._sim, time.monotonic()
        if self._cycle != sim.cycle:
            self._cycle = sim.cycle
            for reader in self._readers():
                reader.note(sim)
        interval = FRAME if self._changing or self._rows.stirred else STILL
        if self._world.has_window and (force or now >= self._sent + interval):
            mind, shown = self._mind(), self._shown
            self._changing = any(v != getattr(shown, k) for k, v in mind if k not in RESTLESS)
            self._shown, self._sent = mind, now
            self._world.think(mind)

    def _readers(self) -> list[Rows | LearntMap | Traces | Scope]:
        return [self._rows, self._map, self._traces, *filter(None, [self._scope])]

    def _aim_scope(self) -> None:
        """Follow the user's choice of subnet at once, since a paused run has no next cycle."""
        subnet = self._net.subnets.get(self._world.watched or "")
        self._scope = None if subnet is None else Scope(self._net, subnet)
        self._watch(group for reader in self._readers() for group in reader.groups)
        if self._scope:
            self._scope.note(self._sim)
            self.update(force=True)

    def _mind(self) -> Telemetry:
        pictures, seen = self._sight.read(self._sim)
        return Telemetry(
            cycle=self._cycle,
            pictures=pictures,
            seen=seen,
            rows=self._rows.show(),
            rooms=self._map.show(self._sim),
            traces=self._traces.show(),
            subnets=self._subnets,
            spikes=self._scope.show() if self._scope else None,
        )
