"""State cells: many coarse grids laid over the senses, each shifted a little from the others.

One cell of each grid, or *tiling*, matches the present state. So states that are alike share most
of their cells, and what is learnt of one holds for its neighbours.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cabot import FLIF, Explicit, Group
from cabot.circuits import Circuit

COPIES = 4
"""The neurons that stand for one value. Two values are seen together while five of eight live."""
MOST_DIMENSIONS = 4  # of one tiling
MOST_CELLS = 2500  # of one tiling, unless a single dimension has more values


@dataclass(frozen=True)
class Dimension:
    """One sense.

    Attributes:
        cells: `COPIES` neurons for each of its values in turn, which fire while it has that value.
        ordered: Whether neighbouring values are alike.
    """

    cells: Group
    ordered: bool = False

    def __len__(self) -> int:
        return len(self.cells) // COPIES


Axis = tuple[Dimension, tuple[int, ...]]
"""A dimension, and the stretch of it that each of its values falls in."""


def plan_tilings(
    dimensions: Sequence[Dimension], count: int, side: int, rng: np.random.Generator
) -> list[list[Axis]]:
    """The axes of at least `count` tilings, which cut an ordered dimension in `side` stretches."""
    count = max(count, len(dimensions) // 2)
    shifts = [(rng.permutation(count) + 0.5) / count for _ in dimensions]
    uses, tilings = np.zeros(len(dimensions)), []
    for tiling in range(count):
        axes: list[Axis] = []
        for n in np.argsort(uses + rng.random(len(uses))):  # the least used first
            values = np.arange(len(dimensions[n]))
            if dimensions[n].ordered:
                values = ((values + 0.5) / len(values) * (side - 1) + shifts[n][tiling]).astype(int)
            more = [*axes, (dimensions[n], tuple(values.tolist()))]
            if not axes or (len(more) <= MOST_DIMENSIONS and size_of(more) <= MOST_CELLS):
                axes, uses[n] = more, uses[n] + 1
        tilings.append(axes)
    return tilings


def size_of(axes: Sequence[Axis]) -> int:
    """How many cells a grid has."""
    return math.prod(stretches[-1] + 1 for _, stretches in axes)


def state_cells(circuit: Circuit, tilings: Sequence[Sequence[Axis]]) -> list[Group]:
    """The cells of each tiling. Those that match fire two cycles after the senses.

    A cell is the coincidence of two fields, and a field that of two senses. All four at once would
    take several times the synapses, and fail with fewer neurons dead.
    """
    neuron = FLIF(threshold=COPIES + 0.5, decay=math.inf)
    fields, state = circuit.subnet("fields", 0, neuron), circuit.subnet("state", 0, neuron)
    made: dict[tuple[Axis, ...], Axis] = {}

    def grid(axes: Sequence[Axis], cells: Group, copies: int) -> Group:
        shape = [stretches[-1] + 1 for _, stretches in axes]
        numbered = np.arange(len(cells)).reshape(*shape, copies)
        for n, (dimension, stretches) in enumerate(axes):
            by_stretch = np.moveaxis(numbered, n, 0).reshape(shape[n], -1)
            targets = by_stretch[np.repeat(stretches, COPIES)]
            sources = np.arange(len(targets)).repeat(targets.shape[1])
            # A lone axis has no partner to wait for, so any one of its neurons is enough.
            weight = 1 if len(axes) == 2 else COPIES + 1
            circuit.net.connect(dimension.cells, cells, Explicit(sources, targets.ravel(), weight))
        return cells

    def field(*axes: Axis) -> Axis:
        if axes not in made:
            cells = grid(axes, fields.grow(size_of(axes) * COPIES), COPIES)
            made[axes] = Dimension(cells), tuple(range(size_of(axes)))
        return made[axes]

    groups = []
    for axes in tilings:
        middle = (len(axes) + 1) // 2
        halves = [field(*half) for half in (axes[:middle], axes[middle:]) if half]
        groups.append(grid(halves, state.grow(size_of(axes)), 1))
    return groups
