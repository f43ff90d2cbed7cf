"""The fatiguing leaky integrate-and-fire neuron."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from cabot import checks

LONGEST_REFRACTORY = 1_000_000  # cycles

if TYPE_CHECKING:
    Level = Any  # a number, or an array
    Count = Any
else:
    Level, Count = float, int  # which is all that a settings file may give


@dataclass(frozen=True, eq=False)
class FLIF:
    """The parameters of a subnet's neurons. Each is one number for all, or an array of one each.

    In each cycle, activation A becomes A / decay plus the input, and the neuron fires if
    A - F reaches the threshold. Firing empties A and raises the fatigue F; rest lowers F.

    Attributes:
        threshold: What A - F must reach.
        decay: What A is divided by: 1 keeps everything, `math.inf` nothing.
        fatigue: What F gains with each spike.
        recovery: What F loses in a cycle with no spike, down to 0.
        spontaneous: Each neuron's chance, in each cycle, of gaining twice the threshold.
        noise: The standard deviation, as a fraction of the threshold, of a Gaussian current
            that each neuron gains afresh in each cycle.
        refractory: The cycles after a spike in which the neuron takes input, but cannot fire.
    """

    threshold: Level = 4
    decay: Level = 2
    fatigue: Level = 0
    recovery: Level = 0
    spontaneous: Level = 0
    noise: Level = 0
    refractory: Count = 0

    def __post_init__(self) -> None:
        self._check("threshold", checks.number)
        self._check("decay", checks.number, 1, math.inf)
        self._check("fatigue", checks.number, 0)
        self._check("recovery", checks.number, 0)
        self._check("spontaneous", checks.number, 0, 1)
        self._check(
            "noise", checks.number, 0, checks.LARGEST / max(np.abs(self.threshold).max(), 1)
        )
        self._check("refractory", checks.whole, 0, LONGEST_REFRACTORY)
        if len({len(array) for array in self.arrays.values()}) > 1:
            lengths = ", ".join(f"{len(array)} of {name}" for name, array in self.arrays.items())
            raise ValueError(f"each parameter must have one value for each neuron, not {lengths}")

    @property
    def arrays(self) -> dict[str, Any]:
        """The parameters that are given for each neuron, by name."""
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def _values(self) -> tuple[Any, ...]:
        values = (getattr(self, field.name) for field in fields(self))
        return tuple(each.tobytes() if isinstance(each, np.ndarray) else each for each in values)

    def _check(self, name: str, check: Any, *bounds: float) -> None:
        """Keep a read-only copy of an array."""
        if not np.ndim(value := getattr(self, name)):
            check(name, value, *bounds)
            return
        array = np.asarray(value)
        if array.ndim != 1 or array.dtype.kind not in "iuf" or not array.size:
            raise ValueError(
                f"{name} must be a number, or a flat array of one for each neuron, "
                f"not {array.dtype} of shape {array.shape}"
            )
        for extreme in (array.min(), array.max()):
            kind = type(check(name, extreme.item(), *bounds))
        object.__setattr__(self, name, array.astype(kind))
        getattr(self, name).setflags(write=False)


@dataclass(frozen=True, eq=False)
class Competing(FLIF):
    """Of the neurons that could fire, only the `winners` with the greatest A - F do."""

    winners: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.whole("winners", self.winners, 1, checks.MOST_NEURONS)
