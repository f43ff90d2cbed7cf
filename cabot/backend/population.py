"""A subnet while it runs: the arrays behind its record."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import streams
from cabot.backend.structs import BLOCK, Record, Table, aligned, fill, realigned
from cabot.groups import Subnet


class Population:
    """The neurons of one subnet. Of a subnet in another process, it holds only the spikes.

    Attributes:
        index: Its place in the tables.
        bounds: Thread t computes the neurons from `bounds[t]` up to `bounds[t + 1]`.
        running: False if it is elsewhere, or is lesioned by name.
        lesioned: Which neurons are lesioned singly.
    """

    def __init__(self, subnet: Subnet, index: int, threads: int, here: bool) -> None:
        self.subnet, self.size, self.index = subnet, subnet.size, index
        self.here, self.running = here, here
        self.neuron = neuron = subnet.neuron
        blocks = math.ceil(self.size / BLOCK)
        self.bounds = np.minimum(
            np.arange(threads + 1) * math.ceil(blocks / threads) * BLOCK, self.size
        )
        size, padded = (self.size, blocks * BLOCK) if here else (0, 0)
        self.activation = aligned(size, np.float32)
        self.fatigue = aligned(size, np.float32)
        self.drive = np.zeros(size, np.float32)
        self.clamp = np.zeros(size, np.bool_)
        self.lesioned = np.zeros(size, np.bool_)
        self.flags = aligned(padded, np.bool_)
        self.spikes = aligned(self.size, np.int32)
        self._input = aligned(size, np.float32)
        self._external = aligned(padded, np.float32)
        self._perturbed = aligned(padded if neuron.spontaneous or neuron.noise else 0, np.float32)
        self._normals = aligned(padded if neuron.noise else 0, np.float32)
        self._bits = aligned(padded // 8, np.uint8)
        self._found = aligned(padded, np.int32)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Unpickled arrays may be misaligned, or lie in memory that others share."""
        for name, value in fields.items():
            setattr(self, name, realigned(value) if isinstance(value, np.ndarray) else value)

    def describe(self, record: Record, tiles: Table, seed: int) -> None:
        """Write its record and its tiles' records."""
        neuron = self.neuron
        fill(
            record,
            activation=self.activation,
            fatigue=self.fatigue,
            input=self._input,
            external=self._external,
            perturbed=self._perturbed,
            normals=self._normals,
            flags=self.flags,
            bits=self._bits,
            found=self._found,
            spikes=self.spikes,
            size=self.size,
            stream=streams.key(seed, f"spontaneous {self.subnet.name}"),
            noise_stream=streams.key(seed, f"noise {self.subnet.name}"),
            noise=neuron.noise * abs(neuron.threshold),
            chance=round(neuron.spontaneous * 2**32),
            threshold=neuron.threshold,
            decay=neuron.decay,
            fatigue_step=neuron.fatigue,
            recovery=neuron.recovery,
            halving=math.frexp(neuron.decay)[0] in (0.5, math.inf),
            here=self.here,
            running=self.running,
        )
        tiles["low"], tiles["high"] = self.bounds[:-1], self.bounds[1:]

    def apply_input(self, where: slice | NDArray[Any]) -> None:
        """Pass a change of `drive`, `clamp` or the lesions on to the kernels."""
        given = np.where(self.clamp[where], np.inf, self.drive[where])
        given[self.lesioned[where] if self.running else ...] = np.nan
        self._external[: self.size][where] = given

    def add_input(self, where: NDArray[Any], currents: NDArray[Any]) -> None:
        """Add to what the kernels see, until the next `apply_input`."""
        self._external[where] += currents

    def set_spikes(self, neurons: NDArray[Any], tiles: NDArray[Any]) -> None:
        """Make the flags and the tiles' lists agree with restored spikes."""
        self.flags[:] = False
        self.flags[neurons] = True
        self._bits[:] = np.packbits(self.flags, bitorder="little")
        for tile in tiles:
            own = neurons[(neurons >= tile["low"]) & (neurons < tile["high"])]
            self._found[tile["low"] :][: len(own)] = own
            fill(tile, count=len(own), changed=False, settled=False)
