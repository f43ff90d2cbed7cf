"""Ways to look at a running network. Neither changes a spike."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cabot.backend.compiler import kernels
from cabot.checks import Indices
from cabot.groups import Group


class Probe:
    """A record of a group's spikes in every cycle since `Simulator.probe`.

    Attributes:
        group: What is recorded.
        start: The simulator's `cycle` just before the first recorded cycle.
        spikes: For each cycle, the neurons that fired, relative to the group.
        recording: True until `stop`.
    """

    def __init__(self, group: Group, start: int) -> None:
        self.group, self.start = group, start
        self.spikes: list[Indices] = []
        self.recording = True

    @property
    def counts(self) -> NDArray[np.int64]:
        """How many fired in each cycle."""
        return np.array([len(fired) for fired in self.spikes], np.int64)

    @property
    def activity(self) -> NDArray[np.float64]:
        """The fraction that fired in each cycle."""
        return self.counts / max(len(self.group), 1)

    def raster(self) -> tuple[NDArray[np.int64], Indices]:
        """The cycle and the neuron of every spike, ready for a scatter plot."""
        cycles = np.repeat(self.start + np.arange(len(self.spikes)), self.counts)
        return cycles, np.concatenate([np.empty(0, np.int32), *self.spikes])

    def clear(self) -> None:
        """Forget what has been recorded so far."""
        self.start += len(self.spikes)
        self.spikes = []

    def stop(self) -> None:
        """Record no more."""
        self.recording = False


class Watch:
    """Reads many groups at once, in a few microseconds. Made by `Simulator.watch`."""

    def __init__(self, groups: Sequence[Group], flags: Sequence[NDArray[np.bool_]]) -> None:
        self.groups = list(groups)
        self._flags = flags  # kept alive for the sake of the addresses
        addresses = [
            group.indices.astype(np.uintp) + array.ctypes.data
            for group, array in zip(groups, flags, strict=True)
        ]
        self._addresses = np.concatenate([np.empty(0, np.uintp), *addresses])
        self._ends = np.cumsum([len(group) for group in groups], dtype=np.int64)
        self._tally = kernels().tally

    def counts(self) -> NDArray[np.int64]:
        """How many neurons of each group fired in the last cycle."""
        counts = np.empty(len(self._ends), np.int64)
        self._tally(self._addresses, self._ends, counts)
        return counts
