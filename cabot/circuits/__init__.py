"""Tested parts from which to build behaviour out of cell assemblies.

- `FIRE` is the strength of a link that just fires an assembly by itself.
- `VETO` is the strength of a link that silences an assembly, whatever else excites it.
- `WIDTH` is how many neurons a minimal assembly fires at once.
- `Assemblies` is one `Assembly`, or any iterable of them.
"""

from cabot.circuits.assembly import FIRE, VETO, WIDTH, Assemblies, Assembly
from cabot.circuits.circuit import Circuit
from cabot.circuits.counting import Counter, delay, timer
from cabot.circuits.memory import Memory, Slot
from cabot.circuits.ports import inputs, join, outputs, port_lags
from cabot.circuits.rules import Rules, StateMachine, first_of
from cabot.circuits.speech import Speech
from cabot.circuits.winners import Winners

__all__ = [
    "FIRE",
    "VETO",
    "WIDTH",
    "Assemblies",
    "Assembly",
    "Circuit",
    "Counter",
    "Memory",
    "Rules",
    "Slot",
    "Speech",
    "StateMachine",
    "Winners",
    "delay",
    "first_of",
    "inputs",
    "join",
    "outputs",
    "port_lags",
    "timer",
]
