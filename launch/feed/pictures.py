"""Subnets as pictures, and the list of what is seen."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray
from PIL.ImageColor import getrgb

from cabot import Network
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from subsystems import panels
from world.telemetry import MAX_NAMES, MAX_PICTURES, Picture

GROUND = "#0a0d12"


class PictureReader:
    """A view holds still between moves, so it is read for an update and not in every cycle."""

    def __init__(self, net: Network, shown: Sequence[panels.Panel]) -> None:
        pictures = [p for p in shown if isinstance(p, panels.Picture) and p.subnet in net.subnets]
        self._painters = [_Painter(net, picture) for picture in pictures[:MAX_PICTURES]]
        self._lists = [
            (seen.choose, PortReader(labelled(net, seen.labels)))
            for seen in shown
            if isinstance(seen, panels.Seen)
        ]

    def read(self, sim: BaseSimulator) -> tuple[tuple[Picture, ...], tuple[str, ...]]:
        """The pictures, and the names to list under them."""
        seen = [name for choose, ports in self._lists for name in choose(ports.read(sim))]
        return tuple(painter.paint(sim) for painter in self._painters), tuple(seen[:MAX_NAMES])


class _Painter:
    """Paints the maps of a subnet that have a cell for every place, or for every column."""

    def __init__(self, net: Network, picture: panels.Picture) -> None:
        self._title, self._subnet = picture.title, net.subnets[picture.subnet]
        self._layers = [
            (copies, getrgb(colour))
            for pattern, colour in picture.colours.items()
            for name, cells in labelled(net, f"{picture.subnet}/").items()
            if fnmatchcase(name, pattern) and (copies := picture.arrange(cells.indices)) is not None
        ]
        self._fired: NDArray[np.int32] = np.empty(0, np.int32)
        self._picture = self._paint()

    def paint(self, sim: BaseSimulator) -> Picture:
        fired = sim.fired(self._subnet)
        if not np.array_equal(fired, self._fired):
            self._fired = fired
            self._picture = self._paint()
        return self._picture

    def _paint(self) -> Picture:
        firing = np.zeros(self._subnet.size, bool)
        firing[self._fired] = True
        shape = np.broadcast_shapes((1, 1), *(copies.shape[1:] for copies, _ in self._layers))
        pixels = np.full((*shape, 3), getrgb(GROUND), np.uint8)
        for copies, colour in self._layers:
            pixels[np.broadcast_to(firing[copies].any(axis=0), shape)] = colour
        return Picture.of(self._title, pixels)
