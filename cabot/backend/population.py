"""A subnet while it runs: the arrays behind its record."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import streams
from cabot.backend.structs import BLOCK, aligned, fill
from cabot.groups import Subnet


class Population:
    """The neurons of one subnet. Of a subnet in another process, it holds only the spikes.

    Attributes:
        index: Its place in the tables.
        bounds: Lane l computes the neurons from `bounds[l]` up to `bounds[l + 1]`.
    """

    def __init__(self, subnet: Subnet, index: int, lanes: int, here: bool, lesioned: bool) -> None:
        self.subnet, self.size, self.index = subnet, subnet.size, index
        self.here, self.running = here, here and not lesioned
        blocks = math.ceil(self.size / BLOCK)
        self.bounds = np.minimum(
            np.arange(lanes + 1) * math.ceil(blocks / lanes) * BLOCK, self.size
        )
        size, padded = (self.size, blocks * BLOCK) if here else (0, 0)
        self.activation = aligned(size, np.float32)
        self.fatigue = aligned(size, np.float32)
        self.drive = np.zeros(size, np.float32)
        self.clamp = np.zeros(size, np.bool_)
        self.flags = aligned(padded, np.bool_)
        self.spikes = aligned(self.size, np.int32)
        self._input = aligned(size, np.float32)
        self._external = aligned(size, np.float32)
        self._shaken = aligned(size if subnet.neuron.spontaneous else 0, np.float32)
        self._bits = aligned(padded // 8, np.uint8)
        self._found = aligned(padded, np.int32)

    def describe(self, record: Any, tiles: NDArray[Any], seed: int) -> None:
        """Write its record and its tiles' records."""
        neuron = self.subnet.neuron
        fill(
            record,
            activation=self.activation,
            tiredness=self.fatigue,
            input=self._input,
            external=self._external,
            shaken=self._shaken,
            flags=self.flags,
            bits=self._bits,
            found=self._found,
            spikes=self.spikes,
            size=self.size,
            stream=streams.key(seed, f"spontaneous {self.subnet.name}"),
            chance=round(neuron.spontaneous * 2**32),
            threshold=neuron.threshold,
            decay=neuron.decay,
            fatigue=neuron.fatigue,
            recovery=neuron.recovery,
            halving=math.frexp(neuron.decay)[0] in (0.5, math.inf),
            here=self.here,
            running=self.running,
        )
        tiles["low"], tiles["high"] = self.bounds[:-1], self.bounds[1:]

    def apply_input(self, where: slice | NDArray[Any]) -> None:
        """Pass a change of `drive` or `clamp` on to the kernels: a clamp is an infinite drive."""
        self._external[where] = np.where(self.clamp[where], np.inf, self.drive[where])

    def set_spikes(self, neurons: NDArray[Any], tiles: NDArray[Any]) -> None:
        """Make the flags and the tiles' lists agree with restored spikes."""
        self.flags[:] = False
        self.flags[neurons] = True
        self._bits[:] = np.packbits(self.flags, bitorder="little")
        for tile in tiles:
            own = neurons[(neurons >= tile["low"]) & (neurons < tile["high"])]
            self._found[tile["low"] :][: len(own)] = own
            fill(tile, count=len(own), changed=False, settled=False)
