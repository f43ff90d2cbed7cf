"""The two subsystems that learn: the map so far, and value against explore."""

from collections import deque

from cabot import Network
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from subsystems.cognitive_map.reading import LearntRoom, read_map
from world.telemetry import FiringRate, MapRoom

RATE_SUBNETS = ("reinforcement.value", "reinforcement.explore")
RATE_CYCLES = 200


class MapReader:
    """The rooms in the synapses, which are read again only at the end of a request."""

    def __init__(self, net: Network) -> None:
        self._net = net
        self._here = PortReader(labelled(net, "cognitive_map.counter/here."))
        self._ready = PortReader(labelled(net, "cognitive_map.stage/ready"))
        self._was_ready = False
        self.groups = [*self._here.groups, *self._ready.groups]
        self._rooms: list[LearntRoom] | None = None

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        ready = bool(self._ready.read(sim))
        if ready and not self._was_ready:
            self._rooms = None
        self._was_ready = ready

    def show(self, sim: BaseSimulator) -> tuple[MapRoom, ...]:
        """The rooms learnt so far, and the one that the agent takes itself to be in."""
        if self._rooms is None:
            self._rooms = read_map(self._net, sim)
        here = self._here.read(sim)
        return tuple(MapRoom(**vars(room), here=str(room.number) in here) for room in self._rooms)


class RateReader:
    """The share of value's and of explore's neurons that fired in each of the last cycles."""

    def __init__(self, net: Network) -> None:
        self.groups = [net.subnets[name] for name in RATE_SUBNETS if net.subnets.get(name)]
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
