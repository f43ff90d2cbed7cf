"""Hebbian associations between the assemblies of two subnets: all that the map remembers."""

import math
from collections.abc import Mapping

import numpy as np

from cabot import AllToAll, Correlational
from cabot.circuits import FIRE, Assembly, Circuit
from cabot.circuits.assembly import THRESHOLD

# What one side gives a learnt association. That is halved in the cycle before the association
# joins in, and must still fire it with half of the side's neurons dead.
LEARNT = 6 * FIRE
BLANK = 0.01
RESIDUE = 0.05
"""How far from `LEARNT` a link may be after teaching, and from 0 after forgetting, as a share."""
TEACHING_CYCLES = 3
"""From both sides and the teacher until their association fires."""


def cycles_to_learn(rate: float) -> int:
    """How long two sides must fire together. Their association joins in one cycle late."""
    return math.ceil(math.log(RESIDUE) / math.log(1 - rate)) + 1


class Associations:
    """An assembly for each pair of a left and a right assembly, recruited when they are taught.

    Once learnt, it ignites from either side alone, and so each recall renews its synapses.
    Learning is never switched off: to forget a pair, silence it while both of its sides fire.
    """

    def __init__(
        self,
        circuit: Circuit,
        subnet: str,
        left: Mapping[str, Assembly],
        right: Mapping[str, Assembly],
        teacher: Assembly,
        rate: float,
    ) -> None:
        circuit.pulsed(subnet, "teaching")
        self.of_left: dict[str, list[Assembly]] = {name: [] for name in left}
        self.of_right: dict[str, list[Assembly]] = {name: [] for name in right}
        for one, other in ((one, other) for one in left for other in right if one != other):
            pair = circuit.gate(f"{subnet}/{one}.{other}")
            taught = [teacher, left[one], right[other]]
            circuit.ignite(circuit.gate("teaching", taught, cycles=TEACHING_CYCLES - 1), pair)
            self.of_left[one].append(pair)
            self.of_right[other].append(pair)

        cells = circuit.net.subnets[f"{circuit.part}.{subnet}"]
        for sides, pairs in ((left, self.of_left), (right, self.of_right)):
            for name, side in sides.items():
                targets = cells[np.concatenate([pair.cells.indices for pair in pairs[name]])]
                rule = Correlational(rate, ceiling=LEARNT * THRESHOLD / side.width)
                circuit.net.connect(side.cells, targets, AllToAll(BLANK * rule.ceiling), rule)
