"""Arrays of small assemblies, for a map that needs tens of thousands of them.

These neurons neither add up their input over time nor tire, so all those of one assembly do the
same. Any one of them does the whole assembly's work, which is why the map outlives dead neurons.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import FLIF, Group, Pooled, Subnet
from cabot.circuits import FIRE, Assembly, Circuit

SIZE = 8
"""The neurons in an assembly. With a tenth dead, one assembly in 10⁸ has none left."""
NEURON = FLIF(threshold=0.5, decay=math.inf)

EXCITE, VETO, SET, ERASE, WRITE = ((-256.0) ** rank for rank in range(5))
"""Weights. One neuron with any of them prevails over 31 assemblies with the one before."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Some assemblies of one subnet. Index it as you would the array of their `numbers`."""

    subnet: Subnet
    numbers: NDArray[np.intp]

    def __getitem__(self, index: Any) -> "Layer":
        return Layer(self.subnet, np.asarray(self.numbers[index]))

    @cached_property
    def cells(self) -> Group:
        """Their neurons, in order."""
        return self.subnet[np.add.outer(SIZE * self.numbers, np.arange(SIZE)).ravel()]

    def at(self, step: tuple[int, int]) -> "Layer":
        """For each cell of a sheet, the one that is this step away from it, on a torus."""
        return Layer(self.subnet, np.roll(self.numbers, np.negative(step), (-2, -1)))


Sources = Layer | list[Layer]


class Layers:
    """Makes the layers of one circuit, and links them."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.always = self.layer("lines")
        self.follow(circuit.always, self.always)

    def layer(self, name: str, shape: tuple[int, ...] = ()) -> Layer:
        """New assemblies for `subnet/name`, labelled so; or for `subnet` alone, with no label."""
        circuit, (stem, labelled, _) = self.circuit, name.partition("/")
        subnet = circuit.net.subnets.get(f"{circuit.part}.{stem}")
        subnet = circuit.subnet(stem, 0, NEURON) if subnet is None else subnet
        first = subnet.size // SIZE
        cells = subnet.grow(SIZE * math.prod(shape))
        if labelled:
            circuit.net.label(f"{circuit.part}.{name}", cells)
        return Layer(subnet, np.arange(first, subnet.size // SIZE).reshape(shape))

    def gate(
        self, name: str, any_of: Sources, unless: Sources | None = None, shape: tuple[int, ...] = ()
    ) -> Layer:
        """Assemblies that each fire a cycle after one of `any_of` did, and none of `unless`."""
        gate = self.layer(name, shape)
        self.link(any_of, gate, EXCITE)
        self.link(unless or [], gate, VETO)
        return gate

    def negation(self, of: Sources) -> Layer:
        """An assembly that fires after none of these did. As a veto, it makes an AND."""
        return self.gate("lines", self.always, unless=of)

    def growth(self, of: list[Layer]) -> Layer:
        """An assembly that fires after more of these fired than in the cycle before."""
        gate = self.gate("lines", of)
        self.link(of, gate, -EXCITE, delay=2)
        return gate

    def link(self, sources: Sources, target: Layer, weight: float, delay: int = 1) -> None:
        """Join layers of one shape cell to cell, and any others all to all."""
        for source in [sources] if isinstance(sources, Layer) else sources:
            pools = source.numbers.size if source.numbers.shape == target.numbers.shape else 1
            self.circuit.net.connect(source.cells, target.cells, Pooled(weight, pools), delay=delay)

    def follow(self, source: Assembly, target: Layer, delay: int = 1) -> None:
        """Let one of the circuit's own assemblies excite a layer."""
        self.circuit.link(source, _assembly(target), 4 * FIRE, delay)

    def input(self, name: str) -> Layer:
        """An assembly that follows another part's port."""
        port = self.layer("lines")
        self.circuit.input(name, port.cells)
        return port

    def output(self, name: str, layer: Layer) -> None:
        """Offer one assembly to the other parts."""
        self.circuit.output(name, _assembly(layer))

    def monitor(self, when: Layer) -> None:
        """Offer the port `damaged`. Dead neurons are counted whenever `when` fires."""
        self.circuit.monitor(_assembly(when))
        self.circuit.output("damaged", self.circuit.failing)


def _assembly(layer: Layer) -> Assembly:
    return Assembly("", layer.cells, layer.cells, SIZE)
