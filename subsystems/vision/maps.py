"""Feature maps: sheets of neurons that all look for the same thing, each in its own place.

A map has several copies of every cell, so that it bears the death of some. A weight is what all
the copies of one cell deliver together.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cabot import FLIF, Explicit, FeatureMap, Group, Pooled
from cabot.circuits import Assembly, Circuit
from cabot.connectors import Connector
from cabot_common.scene import EYE_CELLS

SIDE = EYE_CELLS
HORIZON = SIDE // 2  # the first row below eye level
AHEAD = SIDE // 2  # the first column to the right of straight ahead
SHEET = SIDE * SIDE
COLUMNS = ROWS = np.arange(SIDE)

DETECTOR = FLIF(threshold=4, decay=math.inf)
"""It neither tires nor keeps any activation, so a map follows its inputs one cycle later."""

# Neighbours in a sheet stand in for each other; a cell for a whole column must have more copies.
SHEET_COPIES, COPIES = 2, 8

# Thresholds lie midway between too little, with every neuron alive, and enough, with some dead.
ANY, BOTH = 0.3, 1.2
VETO = -100.0
FAINT = 1e-9  # a threshold for comparing two inputs, whatever their size

Offset = tuple[int, int]
"""Rows down, and columns to the right."""


def more_than(cells: float) -> float:
    """The threshold that so many cells do not reach, and one more copy of a sheet's cell does."""
    return cells + 0.4 / SHEET_COPIES


def box(rows: Iterable[int], columns: Iterable[int]) -> set[Offset]:
    return set(product(rows, columns))


def within(reach: int) -> range:
    return range(-reach, reach + 1)


def by_copy(values: NDArray[Any]) -> NDArray[Any] | None:
    """A value for each of a map's cells, as copies × rows × columns; None if it has one place."""
    if len(values) % SIDE:
        return None
    return values.reshape(-1, 1 if len(values) % SHEET else SIDE, SIDE)


@dataclass(frozen=True)
class Field:
    """A receptive field: how readers in so many `places` are joined to some `cells`.

    The `connector` is made from a weight and the number of copies of each reader. The `lag` is
    that of the cells.
    """

    cells: Group
    places: int
    connector: Callable[[float, int], Connector]
    lag: int = 0
    weight: float = 1

    def __rmul__(self, factor: float) -> "Field":
        return replace(self, weight=factor * self.weight)


def heard(source: Assembly, places: int) -> Field:
    """An assembly, as a field of so many readers."""
    return Field(source.cells, places, lambda weight, _: Pooled(weight / source.width))


@dataclass(frozen=True)
class Map:
    """Neurons that signal one feature: a whole sheet, one for each column, or just one place.

    The copies lie one after another. The `lag` is the cycles by which they follow the receptors.
    """

    cells: Group
    copies: int = 1
    lag: int = 0

    @property
    def places(self) -> int:
        return len(self.cells) // self.copies

    @property
    def single(self) -> "Map":
        """The first copy alone, which will do for a wide field."""
        return Map(self.cells[: self.places], 1, self.lag)

    @property
    def here(self) -> Field:
        """The cell in the reader's own place."""
        return self.around([(0, 0)])

    def around(self, offsets: Iterable[Offset]) -> Field:
        """The cells at these offsets from the reader, in a map of the same shape."""
        return self._repeated(offsets, stride=1)

    def beside(self, across: Iterable[int]) -> Field:
        """The cells so many columns to the reader's right."""
        return self.around(box([0], across))

    def columns(self, rows: Iterable[int] = range(SIDE), across: Iterable[int] = (0,)) -> Field:
        """For a reader in each column, these rows of the columns that lie `across` from it."""
        return self._repeated(box(rows, across), stride=SIDE)

    def rows(self, weights: ArrayLike, reach: ArrayLike = 0) -> Field:
        """For a sheet of readers, the rows that a matrix weighs for each one's own row.

        It reads `reach` columns to each side, which may be a number for each row of readers.
        """
        matrix, apart = np.asarray(weights), np.abs(COLUMNS[:, None] - COLUMNS)
        rows, read = np.nonzero(matrix)
        pair, columns, across = np.nonzero(apart <= np.broadcast_to(reach, SIDE)[rows, None, None])
        readers = SIDE * rows[pair] + columns
        return self.listed(SIDE * read[pair] + across, readers, SHEET, matrix[rows, read][pair])

    def patch(self, rows: Iterable[int], columns: Iterable[int]) -> Field:
        """For a single reader, these rows and columns."""
        mask = np.zeros((self.places // SIDE, SIDE), bool)
        mask[np.ix_(list(rows), list(columns))] = True
        return self.chosen(mask.ravel())

    def everywhere(self, places: int = 1) -> Field:
        """Every cell, for each of so many readers."""
        return Field(self.cells, places, lambda weight, _: Pooled(weight / self.copies), self.lag)

    def chosen(self, weights: ArrayLike) -> Field:
        """The cells with a weight in a matrix that has a row for each reader."""
        matrix = np.atleast_2d(weights)
        readers, read = np.nonzero(matrix)
        return self.listed(read, readers, len(matrix), matrix[readers, read])

    def listed(
        self, read: ArrayLike, readers: ArrayLike, places: int, weights: ArrayLike = 1
    ) -> Field:
        """The cells `read`, each by the reader at the same place in the other list."""

        def connector(weight: float, copies: int) -> Connector:
            sources = np.add.outer(self.places * np.arange(self.copies), read)[:, None]
            targets = np.add.outer(places * np.arange(copies), readers)
            scaled = np.multiply(weights, weight / self.copies)
            return Explicit(*map(np.ravel, np.broadcast_arrays(sources, targets, scaled)))

        return Field(self.cells, places, connector, self.lag)

    def _repeated(self, offsets: Iterable[Offset], stride: int) -> Field:
        places = np.array([(0, 0), *offsets])
        origin = -places.min(axis=0)
        kernel = np.zeros(np.ptp(places, axis=0) + 1)
        kernel[tuple((places[1:] + origin).T)] = 1 / self.copies
        shape = self.places // SIDE, SIDE

        def connector(weight: float, copies: int) -> Connector:
            planes = np.broadcast_to(weight * kernel, (copies, self.copies, *kernel.shape))
            return FeatureMap(planes, shape, (stride, 1), tuple(origin))

        return Field(self.cells, math.ceil(shape[0] / stride) * SIDE, connector, self.lag)


class Maps:
    """Adds maps, named `subnet/feature`, to a circuit."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def add(
        self,
        name: str,
        fields: Sequence[Field],
        at_least: float = ANY,
        unless: Sequence[Field] = (),
        copies: int | None = None,
    ) -> Map:
        """Make a map that fires where its fields sum so high, unless any cell of `unless` fires."""
        net, part = self.circuit.net, self.circuit.part
        subnet_name = name.partition("/")[0]
        subnet = net.subnets.get(f"{part}.{subnet_name}")
        if subnet is None:
            subnet = self.circuit.subnet(subnet_name, 0, DETECTOR)
        places = fields[0].places
        copies = copies or (SHEET_COPIES if places == SHEET else COPIES)
        cells = subnet.grow(places * copies)
        if "/" in name:
            net.label(f"{part}.{name}", cells)
        for field in (*fields, *(VETO * each for each in unless)):
            weight = field.weight * DETECTOR.threshold / at_least
            net.connect(field.cells, cells, field.connector(weight, copies))
        return Map(cells, copies, 1 + max(field.lag for field in (*fields, *unless)))
