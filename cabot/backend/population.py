"""A subnet while it runs: the arrays behind its record."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot import streams
from cabot.backend.structs import (
    BLOCK,
    CERTAIN,
    GREATEST_DRAW,
    MARGIN,
    SPARE,
    Record,
    Table,
    aligned,
    fill,
    realigned,
)
from cabot.groups import Subnet
from cabot.neurons import FLIF, Competing

FORGOTTEN = 2.0**40  # a difference in activation that has shrunk by so much has usually vanished


class Population:
    """The neurons of one subnet. Of a subnet in another process, it holds only the spikes.

    Attributes:
        index: Its place in the tables.
        period: How many cycles of its state it keeps.
        bounds: Thread t computes the neurons from `bounds[t]` up to `bounds[t + 1]`.
        running: False if it is elsewhere, or is lesioned by name.
        lesioned: Which neurons are lesioned singly.
        leeway: How far noise may move a deferred neuron's activation; 0 if none can be deferred.
    """

    def __init__(
        self, subnet: Subnet, index: int, threads: int, here: bool, period: int, recalled: int
    ) -> None:
        """Its spikes will be wanted for `recalled` cycles."""
        self.subnet, self.size, self.index = subnet, subnet.size, index
        self.neuron = neuron = subnet.neuron
        self.winners = neuron.winners if isinstance(neuron, Competing) else 0
        self.here, self.running, self.period = here, here, (period := 1 if self.winners else period)
        varied = here and bool(neuron.arrays or neuron.refractory or self.winners)
        self.leeway = _leeway(neuron) if here and not varied else 0
        self.blocks = blocks = math.ceil(self.size / BLOCK)
        self._tiles = np.minimum(np.arange(threads + 1) * math.ceil(blocks / threads), blocks)
        self.bounds = np.minimum(self._tiles * BLOCK, self.size)
        size, padded = (self.size, blocks * BLOCK) if here else (0, 0)
        self.drive = np.zeros(size, np.float32)
        self.clamp = np.zeros(size, np.bool_)
        self.lesioned = np.zeros(size, np.bool_)
        self._activation, self._fatigue, self._input = (
            aligned(period * padded, np.float32).reshape(period, padded) for _ in range(3)
        )
        self._external = aligned(padded, np.float32)
        self._external[size:] = np.nan
        self._resting = np.zeros((period, padded * varied), np.float32)
        self._varied = np.ones((MARGIN + 1, padded * varied), np.float32)
        self._chances = np.zeros(padded * varied, np.uint64)
        if varied:
            columns = _parameters(neuron)
            self._chances[:size] = columns.pop("chance")
            for row, column in zip(self._varied, columns.values(), strict=False):
                row[:size] = column
        self._depth = 1 << max(period, recalled).bit_length()
        self._bits = np.zeros((self._depth + 1, blocks + math.ceil(blocks / 64)), np.uint64)
        self._listed = np.zeros(self.size + SPARE, np.int32)
        self._hashes = np.zeros((2, self._depth), np.uint64)
        self._awake = np.zeros(blocks, np.bool_)
        self._deferred = np.zeros(blocks, np.int64)
        self._marks = np.zeros(blocks + 1, np.int32)
        self._stretches = np.zeros((blocks + 1, 2), np.int32)
        self._room = aligned(threads * 4 * BLOCK, np.float32).reshape(threads, -1)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Unpickled arrays may be misaligned, or lie in memory that others share."""
        for name, value in fields.items():
            setattr(self, name, realigned(value) if isinstance(value, np.ndarray) else value)

    def describe(self, record: Record, tiles: Table, seed: int) -> None:
        """Write its record and its tiles' records."""
        neuron = self.neuron
        fill(
            record,
            activation=self._activation,
            fatigue=self._fatigue,
            input=self._input,
            external=self._external,
            bits=self._bits,
            listed=self._listed,
            patterns=self._hashes[0],
            counts=self._hashes[1],
            awake=self._awake,
            deferred=self._deferred,
            marks=self._marks,
            stretches=self._stretches,
            size=self.size,
            blocks=self.blocks,
            row=self._bits.shape[1],
            period=self.period,
            depth=self._depth,
            stream=streams.key(seed, f"spontaneous {self.subnet.name}"),
            noise_stream=streams.key(seed, f"noise {self.subnet.name}"),
            leeway=self.leeway,
            memoryless=self.leeway > 0 and neuron.decay == math.inf and not neuron.fatigue,
            memory=1 + int(math.log(FORGOTTEN, neuron.decay)) if self.leeway else 0,
            varied=self._varied if self._varied.size else 0,
            chances=self._chances,
            resting=self._resting,
            winners=self.winners,
            here=self.here,
            running=self.running,
        )
        # Of a varied subnet, these say only whether any keeps activation, or has random input.
        common = {name: np.max(each) for name, each in _parameters(neuron).items()}
        common["decay"] = np.min(neuron.decay)
        if neuron.arrays and np.any(np.mod(neuron.spontaneous, 1)):
            common["chance"] = 1
        fill(record, **common, halving=math.frexp(common["decay"])[0] in (0.5, math.inf))
        for thread, tile in enumerate(tiles):
            first, end = self._tiles[thread : thread + 2]
            fill(tile, first=first, end=end, room=self._room[thread])

    def activation(self, cycle: int) -> NDArray[np.float32]:
        """A view of the activation as the present cycle begins. Resume deferred neurons first."""
        return self._activation[(cycle - 1) % self.period, : self.size]

    def fatigue(self, cycle: int) -> NDArray[np.float32]:
        """A view of the fatigue, likewise."""
        return self._fatigue[(cycle - 1) % self.period, : self.size]

    def resting(self, cycle: int) -> NDArray[np.float32]:
        """A view of the cycles for which each neuron cannot fire, likewise."""
        return self._resting[(cycle - 1) % self.period, : self.size]

    def spikes(self, first: int, end: int) -> NDArray[np.uint64]:
        """For each of some recent cycles, a row with a bit for each neuron."""
        return self._bits[np.arange(first, end) % self._depth, : self.blocks]

    def drop_deferred(self) -> None:
        """Drop the cycles that were put off, since the activation is to be replaced."""
        self._deferred[:] = 0

    def apply_input(self, where: slice | NDArray[Any]) -> None:
        """Pass a change of `drive`, `clamp` or the lesions on to the kernels."""
        given = self.drive[where].copy()
        given[self.clamp[where]] = np.inf
        given[self.lesioned[where] if self.running else ...] = np.nan
        self._external[: self.size][where] = given

    def add_input(self, where: NDArray[Any], currents: NDArray[Any]) -> None:
        """Add to what the kernels see, until the next `apply_input`."""
        self._external[where] += currents


def _parameters(neuron: FLIF) -> dict[str, Any]:
    """What the kernels use, in the order of a varied subnet's table."""
    return {
        "threshold": neuron.threshold,
        "decay": neuron.decay,
        "fatigue_step": neuron.fatigue,
        "recovery": neuron.recovery,
        "noise": neuron.noise * abs(neuron.threshold),
        "refractory": neuron.refractory,
        "chance": np.rint(np.multiply(neuron.spontaneous, float(CERTAIN))),
    }


def _leeway(neuron: FLIF) -> float:
    """A little more than the greatest draws add up to, against the leak."""
    if neuron.spontaneous or neuron.decay == 1:
        return 0
    leeway = 1.25 * GREATEST_DRAW * neuron.noise * abs(neuron.threshold) / (1 - 1 / neuron.decay)
    return min(leeway, 1e30)
