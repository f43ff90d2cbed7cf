"""How light reaches the neurons: each receptor gets a current from its own cell's level alone."""

import numpy as np
from numpy.typing import NDArray

from cabot import Group
from cabot.base import BaseSimulator

LIGHT = np.arange(256, dtype=np.float32) / 255
CURRENTS = {"body.eye": -LIGHT, "body.light": 1 - LIGHT}
"""For the ports whose names start so, the current at each light level."""

Receptors = dict[str, list[Group]]


def receptors(senses: dict[str, list[Group]]) -> Receptors:
    """Pick the sheets of receptors out of a network's input ports."""
    return {
        kind: [sheet for name, same in senses.items() if name.startswith(kind) for sheet in same]
        for kind in CURRENTS
    }


def shine(sim: BaseSimulator, sheets: Receptors, frame: NDArray[np.uint8]) -> None:
    """Hold a frame before the receptors."""
    for kind, groups in sheets.items():
        currents = CURRENTS[kind][frame.ravel()]
        for group in groups:
            sim.drive(group, currents)
