"""k-winners-take-all."""

import math
from dataclasses import fields

from cabot import FLIF, Network, checks
from cabot.neurons import Competing

MEMORYLESS = FLIF(threshold=1e-9, decay=math.inf)


class Winners:
    """A subnet in which, in each cycle, the k neurons with most input fire.

    It stands for inhibition that is much quicker than a cycle. A neuron whose input is not above 0
    stays silent, so fewer may fire. Of neurons with equal input, the first wins.

    Args:
        net: The network that gains the subnet.
        name: The subnet's name.
        size: How many neurons it has.
        k: How many fire.
        neuron: By default they keep nothing from one cycle to the next. Of others, the k with
            the greatest activation less fatigue fire, among those that reach their threshold.

    Attributes:
        cells: The subnet.
    """

    def __init__(
        self, net: Network, name: str, size: int, k: int, neuron: FLIF = MEMORYLESS
    ) -> None:
        self.k = checks.whole("k", k, 1, checks.whole("size", size, 1))
        if not isinstance(neuron, FLIF):
            raise TypeError(f"neuron must be an FLIF(...), not {neuron!r}")
        parameters = {field.name: getattr(neuron, field.name) for field in fields(FLIF)}
        self.cells = net.subnet(name, size, Competing(**parameters, winners=self.k))
