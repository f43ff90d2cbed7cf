"""How light reaches the neurons: each receptor gets a current from its own cell's level alone."""

import warnings

import numpy as np
from numpy.typing import NDArray

from cabot import Group, Network
from cabot.base import BaseSimulator
from cabot.circuits import inputs
from cabot_common.files import InputWarning
from world.layout import Layout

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


def sees_plain_look(net: Network) -> bool:
    """Whether the network's eye was made for the plain look, as that of release 1.0.0 was not."""
    return bool(receptors(inputs(net))["body.eye"])


def check_look(net: Network, layout: Layout) -> None:
    """Warn if the world has the look that only an eye of release 1.0.0 was made for."""
    if layout.look.style == "marked" and sees_plain_look(net):
        note = 'look.style: this agent cannot see doorways in the "marked" look; use "plain"'
        warnings.warn(note, InputWarning, stacklevel=3)


def shine(sim: BaseSimulator, sheets: Receptors, frame: NDArray[np.uint8]) -> None:
    """Hold a frame before the receptors."""
    for kind, groups in sheets.items():
        currents = CURRENTS[kind][frame.ravel()]
        for group in groups:
            sim.drive(group, currents)
