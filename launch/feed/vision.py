"""Vision's stages as pictures, and what it reports."""

import re
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray
from PIL.ImageColor import getrgb

from cabot import Network, Subnet
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from subsystems.vision import KINDS, SIDE
from subsystems.vision.maps import by_copy
from world.telemetry import MAX_NAMES, Picture

HIDDEN = r"^(sighted|doorway|path)|\.(band|ahead)"  # ports that would only repeat others
GROUND = "#0a0d12"

# For each picture, its subnet, and the colours of its feature maps. Later ones cover earlier ones.
PICTURES = {
    "Retina": (
        "vision.retina",
        {
            "figure": "#283141",
            "glare": "#2f7a5f",
            "off_9": "#16304a",
            "off_6": "#285c8a",
            "on_9": "#54301c",
            "on_6": "#9c5630",
            "on_3": "#ff9558",
        },
    ),
    "V1": (
        "vision.v1",
        {
            "base_*": "#3d6fa8",
            "edge_top": "#ffc857",
            "edge_bottom": "#ffc857",
            "edge_top_left": "#4fd69c",
            "edge_bottom_right": "#4fd69c",
            "edge_top_right": "#bd9bff",
            "edge_bottom_left": "#bd9bff",
            "angle_*": "#ffffff",
        },
    ),
    "Gratings": ("vision.gratings", {"horizontal_*": "#ffc857", "vertical_*": "#4fd6d6"}),
    "Objects": (
        "vision.objects",
        {
            "opening": "#283141",
            "entry": "#7c8fb5",
            "door": "#4fd69c",
            "way_out": "#ff9558",
            "*_figure": "#93a1b5",
            "*_tip": "#ffffff",
            "striped_*": "#ffc857",
            "barred_*": "#4fd6d6",
        },
    ),
}


class VisionReader:
    """Vision holds still between moves, so it is read for an update and not in every cycle."""

    def __init__(self, net: Network) -> None:
        self._painters = [
            _Painter(net, title, net.subnets[name], colours)
            for title, (name, colours) in PICTURES.items()
            if name in net.subnets
        ]
        self._ports = PortReader(labelled(net, "vision/out/"))

    def read(self, sim: BaseSimulator) -> tuple[tuple[Picture, ...], tuple[str, ...]]:
        """The pictures, and the ports that are on. A shape is left out if its kind is known."""
        on = self._ports.read(sim)
        implied = {port.partition("_")[2] for port in on if port.startswith(KINDS)}
        plain = {port for port in on if not re.search(HIDDEN, port)}
        seen = sorted(plain - implied, key=lambda port: (port.startswith(KINDS), port))
        return tuple(painter.paint(sim) for painter in self._painters), tuple(seen[:MAX_NAMES])


class _Painter:
    """Paints the maps of a subnet that have a cell for every place, or for every column."""

    def __init__(self, net: Network, title: str, subnet: Subnet, colours: dict[str, str]) -> None:
        self._title, self._subnet = title, subnet
        self._layers = [
            (copies, getrgb(colour))
            for pattern, colour in colours.items()
            for name, cells in labelled(net, f"{subnet.name}/").items()
            if fnmatchcase(name, pattern) and (copies := by_copy(cells.indices)) is not None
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
        pixels = np.full((SIDE, SIDE, 3), getrgb(GROUND), np.uint8)
        for copies, colour in self._layers:
            pixels[np.broadcast_to(firing[copies].any(axis=0), (SIDE, SIDE))] = colour
        return Picture.of(self._title, pixels)
