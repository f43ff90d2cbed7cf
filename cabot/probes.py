"""Ways to look at a running network. None changes a spike."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from cabot.checks import Floats, Indices
from cabot.groups import Group
from cabot.projection import Projection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SpikeCounter = Callable[[], NDArray[np.int64]]


class Recorder:
    """Samples, each with the number of the cycle that it followed. The first cycle is number 0.

    After a `restore` or a `reset` the earlier samples are kept, and the numbers go back with the
    simulator's clock.

    Attributes:
        subject: The group or projection that is recorded.
        quantity: The name of the simulator's method that gives a sample.
        every: The cycles from one sample to the next.
        recording: True until `stop`.
    """

    def __init__(self, subject: Group | Projection, quantity: str, every: int) -> None:
        self.subject, self.quantity, self.every = subject, quantity, every
        self.recording = True
        self._cycles: list[int] = []
        self._samples: list[NDArray[Any]] = []

    @property
    def cycles(self) -> NDArray[np.int64]:
        """The cycle of each sample."""
        return np.array(self._cycles, np.int64)

    def record(self, cycle: int, sample: NDArray[Any]) -> None:
        """Keep a sample. The simulator calls this."""
        self._cycles.append(cycle)
        self._samples.append(sample)

    def clear(self) -> None:
        """Forget what has been recorded so far."""
        self._cycles, self._samples = [], []

    def stop(self) -> None:
        """Record no more."""
        self.recording = False


class Probe(Recorder):
    """A record of a group's spikes in every cycle since `Simulator.probe`.

    Attributes:
        group: What is recorded.
        start: The first recorded cycle; while there is none, the cycle that was next.
    """

    def __init__(self, group: Group, start: int) -> None:
        super().__init__(group, "fired", every=1)
        self.group, self.start = group, start

    @property
    def spikes(self) -> list[Indices]:
        """For each of `cycles`, the neurons that fired, relative to the group."""
        return self._samples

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
        cycles = self.cycles[len(self._cycles) - len(self.spikes) :]  # a user may trim `spikes`
        return np.repeat(cycles, self.counts), np.concatenate([np.empty(0, np.int32), *self.spikes])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the raster, and return the axes.

        Args:
            ax: matplotlib's axes; by default new ones.
        """
        from cabot.display import plots

        return plots.raster(ax, _title(self.group), self.cycles, self.raster(), len(self.group))

    def record(self, cycle: int, sample: NDArray[Any]) -> None:
        """Keep a cycle's spikes. The simulator calls this."""
        if not self._cycles:
            self.start = cycle
        super().record(cycle, sample)

    def clear(self) -> None:
        """Forget what has been recorded so far."""
        if self._cycles:
            self.start = self._cycles[-1] + 1
        super().clear()


class Trace(Recorder):
    """A record of a group's activation or fatigue, or of a projection's weights.

    `Simulator.trace` makes one. Its `values` have a row for each of its `cycles`.
    """

    def __init__(self, subject: Group | Projection, quantity: str, every: int, width: int) -> None:
        super().__init__(subject, quantity, every)
        self._width = width

    @property
    def values(self) -> Floats:
        """A row for each of `cycles`, and a column for each neuron or synapse."""
        return np.array(self._samples, np.float32).reshape(len(self._samples), self._width)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a line for each column, or for more than ten their mean and spread.

        Args:
            ax: matplotlib's axes; by default new ones.
        """
        from cabot.display import plots

        return plots.curves(ax, _title(self.subject), self.quantity, self.cycles, self.values)


def _title(subject: Group | Projection) -> str:
    if isinstance(subject, Projection):
        return f"{_title(subject.source)} → {_title(subject.target)}"
    name = subject.subnet.name
    return name if len(subject) == subject.subnet.size else f"{len(subject):,} of {name}"


class Watch:
    """Reads many groups at once, in a few microseconds. Made by `Simulator.watch`."""

    def __init__(
        self, groups: Sequence[Group], prepare: Callable[[list[Group]], SpikeCounter]
    ) -> None:
        self.groups, self._prepare = list(groups), prepare
        self._count: SpikeCounter | None = prepare(self.groups)

    def __getstate__(self) -> dict[str, Any]:
        """A copy must count the spikes of the simulator's copy, so it prepares anew."""
        return vars(self) | {"_count": None}

    def counts(self) -> NDArray[np.int64]:
        """How many neurons of each group fired in the last cycle."""
        if self._count is None:
            self._count = self._prepare(self.groups)
        return self._count()


class Timing(float):
    """A part's seconds. As a number it is `computing`, and it unpacks as both attributes.

    Attributes:
        computing: The time in the kernels.
        waiting: All the rest of the time from the first cycle to the last.
    """

    def __new__(cls, computing: float, waiting: float = 0.0) -> Self:
        return super().__new__(cls, computing)

    def __init__(self, computing: float, waiting: float = 0.0) -> None:
        self.computing, self.waiting = computing, waiting

    @classmethod
    def of(cls, computing: Mapping[str, float], elapsed: float) -> dict[str, Self]:
        """Each part's timing, from its time computing and the time that has passed."""
        return {part: cls(own, max(elapsed - own, 0.0)) for part, own in computing.items()}

    def __iter__(self) -> Iterator[float]:
        return iter((self.computing, self.waiting))

    def __getitem__(self, index: int) -> float:
        return (self.computing, self.waiting)[index]
