"""Feature maps: sheets of neurons that all look for the same thing, each in its own place."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from cabot import Explicit, FeatureMap, Group
from cabot.circuits import Circuit
from cabot.circuits.minimal import GATE
from cabot.connectors import Connector

SIDE = 50
HORIZON = SIDE // 2  # the first row below eye level
AHEAD = SIDE // 2  # the first column to the right of straight ahead
SHEET = SIDE * SIDE
COLUMNS = np.arange(SIDE)

Offset = tuple[int, int]
"""Rows down, and columns to the right."""


def box(rows: Iterable[int], columns: Iterable[int]) -> set[Offset]:
    return set(product(rows, columns))


def within(reach: int) -> range:
    return range(-reach, reach + 1)


@dataclass(frozen=True)
class Field:
    """A receptive field: which `cells` each of `targets` neurons reads, `size` at the most."""

    cells: Group
    targets: int
    size: int
    connector: Callable[[float], Connector]


@dataclass(frozen=True)
class Map:
    """Neurons that signal one feature: a whole sheet, one for each column, or any other number."""

    cells: Group

    @property
    def here(self) -> Field:
        """The cell in the reader's own place."""
        return self.around([(0, 0)])

    def around(self, offsets: Iterable[Offset]) -> Field:
        """The cells at these offsets from the reader, in a map of the same shape."""
        return self._repeated(offsets, stride=1)

    def columns(self, rows: Iterable[int] = range(SIDE), across: Iterable[int] = (0,)) -> Field:
        """For a reader in each column, these rows of the columns that lie `across` from it."""
        return self._repeated(box(rows, across), stride=SIDE)

    def patch(self, rows: Sequence[int], columns: Sequence[int]) -> Field:
        """For a single reader, these rows and columns of a sheet."""
        mask = np.zeros((SIDE, SIDE), bool)
        mask[np.ix_(rows, columns)] = True
        return self.chosen(mask.ravel())

    def chosen(self, mask: ArrayLike) -> Field:
        """The cells marked in a matrix that has a row for each reader."""
        marked = np.atleast_2d(mask)
        targets, sources = np.nonzero(marked)
        size = int(marked.sum(axis=1).max())
        return Field(self.cells, len(marked), size, lambda w: Explicit(sources, targets, w))

    def _repeated(self, offsets: Iterable[Offset], stride: int) -> Field:
        places = np.array([(0, 0), *offsets])
        origin = -places.min(axis=0)
        kernel = np.zeros(np.ptp(places, axis=0) + 1)
        kernel[tuple((places[1:] + origin).T)] = 1
        shape = len(self.cells) // SIDE, SIDE

        def connector(weight: float) -> Connector:
            return FeatureMap(weight * kernel, shape, (stride, 1), tuple(origin))

        return Field(self.cells, len(self.cells) // stride, int(kernel.sum()), connector)


class Maps:
    """Adds maps, named `subnet/feature`, to a circuit.

    Their neurons neither tire nor keep any activation, so a map follows its inputs one cycle later.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit

    def weighing(self, name: str, terms: Sequence[tuple[int, Field]], at_least: float) -> Map:
        """Make a map that fires where its fields' spikes, each with a whole weight, sum so high."""
        net, part = self.circuit.net, self.circuit.part
        subnet_name = name.partition("/")[0]
        subnet = net.subnets.get(f"{part}.{subnet_name}")
        if subnet is None:
            subnet = self.circuit.subnet(subnet_name, 0, GATE)
        cells = subnet.grow(terms[0][1].targets)
        if "/" in name:
            net.label(f"{part}.{name}", cells)
        # The threshold lies midway between two whole sums, where rounding cannot matter.
        unit = GATE.threshold / (np.ceil(at_least) - 0.5)
        for weight, field in terms:
            net.connect(field.cells, cells, field.connector(weight * unit))
        return Map(cells)

    def detecting(
        self,
        name: str,
        all_of: Sequence[Field] = (),
        some_of: Sequence[Field] = (),
        none_of: Sequence[Field] = (),
        count: int = 1,
    ) -> Map:
        """Make a map that needs every cell of `all_of`, `count` of `some_of` and none of `none_of`.

        A field that the sheet's edge cuts short can never be wholly on.
        """
        options = sum(field.size for field in some_of)
        strong = options + 1  # one required or forbidden cell outweighs all the options
        terms = [
            *((strong, field) for field in all_of),
            *((1, field) for field in some_of),
            *((-strong, field) for field in none_of),
        ]
        needed = strong * sum(field.size for field in all_of) + (count if some_of else 0)
        return self.weighing(name, terms, needed)
