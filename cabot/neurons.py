"""The fatiguing leaky integrate-and-fire neuron."""

import math
from dataclasses import dataclass

from cabot import checks


@dataclass(frozen=True)
class FLIF:
    """The parameters that the neurons of a subnet share.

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
    """

    threshold: float = 4
    decay: float = 2
    fatigue: float = 0
    recovery: float = 0
    spontaneous: float = 0
    noise: float = 0

    def __post_init__(self) -> None:
        checks.number("threshold", self.threshold)
        checks.number("decay", self.decay, 1, math.inf)
        checks.number("fatigue", self.fatigue, 0)
        checks.number("recovery", self.recovery, 0)
        checks.number("spontaneous", self.spontaneous, 0, 1)
        checks.number("noise", self.noise, 0, checks.LARGEST / max(abs(self.threshold), 1))
