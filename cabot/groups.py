"""Subnets, and groups of neurons within them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import checks
from cabot.checks import Indices
from cabot.neurons import FLIF

Selection = int | np.integer[Any] | slice | Sequence[int] | NDArray[Any]


class Group:
    """Some neurons of one subnet, in an order. Make one by indexing a subnet or another group.

    Attributes:
        subnet: Where the neurons live.
        indices: Their places in that subnet; read-only.
    """

    __slots__ = ("_indices", "_selector", "subnet")

    def __init__(self, subnet: Subnet, indices: Indices) -> None:
        indices.setflags(write=False)
        self.subnet = subnet
        self._indices = indices
        self._selector: slice | NDArray[np.intp] | None = None

    @property
    def indices(self) -> Indices:
        """The neurons' places in their subnet."""
        return self._indices

    @property
    def selector(self) -> slice | NDArray[np.intp]:
        """What picks them from an array of their subnet most quickly."""
        if self._selector is None:
            indices = self.indices
            if len(indices) and (np.diff(indices) == 1).all():
                self._selector = slice(indices.item(0), indices.item(-1) + 1)
            else:
                self._selector = indices.astype(np.intp)
        return self._selector

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, selection: Selection) -> Group:
        """Select neurons as from a numpy array: by index, slice, array of indices or mask."""
        if isinstance(selection, slice):
            return Group(self.subnet, self.indices[selection])
        chosen = np.asarray(selection)
        if chosen.size == 0:
            return self[:0]
        try:
            return Group(self.subnet, self.indices[chosen].reshape(-1))
        except IndexError as error:
            raise IndexError(f"cannot select from {self!r}: {error}") from None

    def __repr__(self) -> str:
        return f"<{len(self)} neurons of {self.subnet.name}>"


class Subnet(Group):
    """Neurons with one name and one set of parameters; also the group of all of them.

    Attributes:
        name: Such as "vision.retina".
        part: The name up to its first dot. A part is what one process can run alone.
    """

    __slots__ = ("__weakref__", "_neuron", "_size", "name", "part")

    def __init__(self, name: str, size: int, neuron: FLIF) -> None:
        if not isinstance(name, str) or not name or ">" in name:
            raise ValueError(f"a subnet's name must be some text without '>', not {name!r}")
        super().__init__(self, np.empty(0, np.int32))
        self.name = name
        self.part = name.partition(".")[0]
        self._size = checks.whole(f"the size of {name}", size, 0, checks.MOST_NEURONS)
        self.neuron = neuron

    @property
    def neuron(self) -> FLIF:
        """The neurons' parameters."""
        return self._neuron

    @neuron.setter
    def neuron(self, neuron: FLIF) -> None:
        if not isinstance(neuron, FLIF):
            raise TypeError(f"the neurons of {self.name} must be an FLIF(...), not {neuron!r}")
        for name, array in neuron.arrays.items():
            checks.one_or_each(f"the {name} of {self.name}", array, self._size)
        checks.unbuilt(self, "changing the neurons")
        self._neuron = neuron

    @property
    def size(self) -> int:
        """The number of neurons."""
        return self._size

    @property
    def indices(self) -> Indices:
        """0, 1, 2 and so on."""
        if len(self._indices) != self._size:
            self._indices = np.arange(self._size, dtype=np.int32)
            self._indices.setflags(write=False)
        return self._indices

    @property
    def selector(self) -> slice:
        """All of an array."""
        return slice(None)

    def grow(self, count: int) -> Group:
        """Append neurons and return them. Earlier connections do not reach them.

        Args:
            count: How many.
        """
        first = self._size
        count = checks.whole("count", count, 0, checks.MOST_NEURONS - first)
        if count and self._neuron.arrays:
            raise ValueError(f"{self.name} cannot grow, since its neurons have parameters each")
        checks.unbuilt(self, "growing a subnet")
        self._size += count
        return Group(self, np.arange(first, self._size, dtype=np.int32))

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<subnet {self.name} of {self._size} neurons>"
