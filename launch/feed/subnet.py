"""Any one subnet's spikes: a dot for each neuron, and a raster of the last cycles."""

import math
from collections import deque
from statistics import mode

import numpy as np
from numpy.typing import NDArray

from cabot import Network, Subnet
from cabot.base import BaseSimulator
from launch.feed.labels import labelled
from launch.runtime.ports import PortReader
from subsystems.vision import SIDE
from world.telemetry import MAX_NAMES, Picture, SubnetSpikes

CYCLES = 120
RASTER_ROWS = 180
MOST_DOTS = 250_000  # a larger subnet shows its first neurons
# Where there is no neuron; a silent one, in two shades for neighbouring assemblies; a spike; dead.
COLOURS = np.array(
    [(22, 28, 38), (10, 13, 18), (34, 42, 56), (88, 180, 255), (160, 52, 60)], np.uint8
)
NONE, SILENT, OTHER, FIRING, DEAD = range(5)


class SubnetReader:
    """Follows one subnet from the cycle in which it is chosen."""

    def __init__(self, net: Network, subnet: Subnet) -> None:
        self.groups, self._subnet = [subnet], subnet
        self._assemblies = labelled(net, f"{subnet.name}/")
        self._on = PortReader(self._assemblies)
        self._places = _places(subnet, [cells.indices for cells in self._assemblies.values()])
        self._shades = np.full(subnet.size + 1, SILENT)  # the last stands for the place -1
        self._shades[-1] = NONE
        for cells in list(self._assemblies.values())[1::2]:
            self._shades[cells.indices] = OTHER
        self._per_row = max(math.ceil(subnet.size / RASTER_ROWS), 1)
        self._rows = max(math.ceil(subnet.size / self._per_row), 1)
        self._columns = deque([np.full(self._rows, OTHER)] * CYCLES, CYCLES)
        self._fired: NDArray[np.int32] = np.empty(0, np.int32)

    def note(self, sim: BaseSimulator) -> None:
        """Take in one cycle."""
        self._fired = sim.fired(self._subnet)
        column = np.full(self._rows, SILENT)
        column[self._fired // self._per_row] = FIRING
        self._columns.append(column)

    def show(self, sim: BaseSimulator) -> SubnetSpikes:
        """The subnet now, and lately."""
        dots = self._shades.copy()
        dead = np.flatnonzero(sim.lesioned(self._subnet))
        dots[self._fired], dots[dead] = FIRING, DEAD
        firing = self._on.read(sim)
        on = [name for name in self._assemblies if name in firing]
        now = f"{len(self._fired):,} of {self._subnet.size:,} neurons fired"
        now += f"; {len(dead):,} are dead (red)" if len(dead) else " in this cycle"
        each = "a neuron" if self._per_row == 1 else f"{self._per_row:,} neurons"
        raster = COLOURS[np.column_stack(self._columns)]
        return SubnetSpikes(
            subnet=self._subnet.name,
            sheet=Picture.of(now, COLOURS[dots[self._places]]),
            raster=Picture.of(f"The last {CYCLES} cycles, {each} to a row", raster),
            assemblies=tuple(on[:MAX_NAMES]),
        )


def _places(subnet: Subnet, assemblies: list[NDArray[np.int32]]) -> NDArray[np.int64]:
    """The neuron at each place of a picture, or -1. Vision's sheets keep their shape."""
    sheet = SIDE * SIDE
    if subnet.part != "vision" or not sheet <= subnet.size <= MOST_DOTS:
        count = min(subnet.size, MOST_DOTS)
        unit = mode([len(cells) for cells in assemblies if 8 <= len(cells) <= 64] or [8])
        # An odd number of whole assemblies to a row, so that their shades make a chequerboard.
        across = unit * (int(math.sqrt(1.5 * count) / unit) | 1)
        return _padded(np.arange(count), across).reshape(-1, across)
    maps = [cells for cells in assemblies if len(cells) == sheet][: subnet.size // sheet]
    rest = np.setdiff1d(subnet.indices, maps)
    neurons = np.concatenate([*maps, rest])[: subnet.size]
    across = math.ceil(math.sqrt(len(neurons) / sheet))
    tiles = _padded(neurons, across * sheet).reshape(-1, across, SIDE, SIDE)
    framed = np.pad(tiles, ((0, 0), (0, 0), (1, 1), (1, 1)), constant_values=-1)
    return framed.swapaxes(1, 2).reshape(-1, across * (SIDE + 2))


def _padded(neurons: NDArray[np.integer], multiple: int) -> NDArray[np.int64]:
    spare = -len(neurons) % multiple if len(neurons) else multiple
    return np.concatenate([neurons, np.full(spare, -1)])
