"""The map so far, and the rates of subnets."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from cabot import Network
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from subsystems.panels import Panel, Rate, Rooms
from world.telemetry import MAX_RATES, FiringRate, MapRoom

RATE_CYCLES = 200


class MapReader:
    """The rooms in the synapses, which are read again only at the end of a request."""

    def __init__(self, net: Network, shown: Sequence[Panel]) -> None:
        self._net, self._map = net, next((p for p in shown if isinstance(p, Rooms)), None)
        self._here = PortReader(labelled(net, self._map.here) if self._map else {})
        self._ready = PortReader(labelled(net, self._map.ready) if self._map else {})
        self._was_ready = False
        self.groups = [*self._here.groups, *self._ready.groups]
        self._rooms: Sequence[Any] | None = None

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        ready = bool(self._ready.read(sim))
        if ready and not self._was_ready:
            self._rooms = None
        self._was_ready = ready

    def show(self, sim: BaseSimulator) -> tuple[MapRoom, ...]:
        """The rooms learnt so far, and the one that the agent takes itself to be in."""
        if self._rooms is None:
            self._rooms = self._map.read(self._net, sim) if self._map else ()
        here = self._here.read(sim)
        return tuple(MapRoom(**vars(room), here=str(room.number) in here) for room in self._rooms)


class RateReader:
    """The share of some subnets' neurons that fired in each of the last cycles."""

    def __init__(self, net: Network, shown: Sequence[Panel]) -> None:
        names = [panel.subnet for panel in shown if isinstance(panel, Rate)]
        self.groups = [net.subnets[name] for name in names if net.subnets.get(name)][:MAX_RATES]
        self._levels = [deque(bytes(RATE_CYCLES), RATE_CYCLES) for _ in self.groups]

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        for subnet, levels in zip(self.groups, self._levels, strict=True):
            levels.append(255 * len(sim.fired(subnet)) // subnet.size)

    def show(self) -> tuple[FiringRate, ...]:
        """The rates up to now."""
        return tuple(
            FiringRate(title=subnet.name.partition(".")[2], levels=bytes(levels))
            for subnet, levels in zip(self.groups, self._levels, strict=True)
        )
