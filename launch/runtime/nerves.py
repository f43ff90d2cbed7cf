"""The nerves: transducers between the neurons and the body. They decide nothing.

| In | Out |
|---|---|
| a sheet drives its receptors | an assembly `action.NAME` ignites: the body does that once |
| any other sense clamps a port | `blink` is on: the sheets keep their last currents |
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cabot import Group, Network
from cabot.base import BaseSimulator
from cabot.circuits.ports import inputs, outputs
from cabot_common.body import Body, Declaration, Flag, Level, OneOf, Senses, Sheet
from launch.runtime.ports import PortReader
from launch.runtime.text import SPOKEN, TextChannel


class Nerves:
    """Joins a running network to a body and a text channel.

    Args:
        actor: The subsystem whose ports are the actions.
        acted: Is told of each action and its cycle, once the body has done it.
    """

    def __init__(
        self,
        net: Network,
        sim: BaseSimulator,
        body: Body,
        declared: Declaration,
        actor: str,
        text: TextChannel,
        acted: Callable[[str, int], None],
    ) -> None:
        self._sim, self._body, self._text, self._acted = sim, body, text, acted
        self._senses = declared.senses
        self._ports_of = {name: declared.ports_of(name) for name in declared.senses}
        self._inputs = inputs(net)
        self._sheets = {
            name: receptors(self._inputs, name)
            for name, sense in declared.senses.items()
            if isinstance(sense, Sheet)
        }
        self.driven = {cells.subnet.part for sheet in self._sheets.values() for cells in sheet}
        """The subsystems that have a sheet of receptors."""
        self._actions = {f"{actor}.action.{action}": action for action in declared.actions}
        self._blink = f"{actor}.blink"
        # In one cycle, an action comes before a word, and both before the outcome of their line.
        offered = outputs(net)
        names = [name for name in offered if name in self._actions or name == self._blink]
        names += [name for prefix in SPOKEN for name in offered if name.startswith(prefix)]
        self._order = {name: rank for rank, name in enumerate(names)}
        self.ports = PortReader({name: offered[name] for name in names})

        self._on: frozenset[str] = frozenset()
        self._clamped: dict[str, str | None] = {}  # the port of each sense that has several
        self._action: tuple[str, int] | None = None  # begun, and not yet told to `acted`
        self._sense_due = False  # the last action's result has yet to reach the neurons
        self.sense()

    def transduce(self) -> None:
        """Act on the cycle that has just run, and set the inputs of the next."""
        if self._sense_due:  # a cycle late, so that a world elsewhere works while the neurons do
            self.sense()
        on = self.ports.read(self._sim)
        if on != self._on:
            ignited, self._on = on - self._on, on
            for port in sorted(ignited, key=self._order.__getitem__):
                if port in self._actions:
                    self.settle()
                    self._body.act(self._actions[port])
                    self._action, self._sense_due = (self._actions[port], self._sim.cycle), True
                else:
                    self._text.hear(port, on)
        self._text.present(on)

    def settle(self) -> None:
        """Report the action that is under way, if there is one."""
        if self._action is not None:
            action, self._action = self._action, None
            self._acted(*action)

    def sense(self, *only: str) -> None:
        """Pass what the body senses to the neurons; or just these senses, if no others changed."""
        self.settle()
        sensed, self._sense_due = self._body.sense(), False
        if not isinstance(sensed, Senses) or sensed.keys() != self._senses.keys():
            wanted = ", ".join(f"{name}=…" for name in self._senses)
            raise TypeError(f"{type(self._body).__name__}.sense must return Senses({wanted})")
        for name in only or sensed:
            value: Any = sensed[name]
            match self._senses[name]:
                case Sheet(shape) if self._blink not in self._on:
                    for cells in self._sheets[name]:
                        self._sim.drive(cells, np.ravel(value) if shape else value)
                case Flag():
                    self._clamp(self._ports_of[name][True], bool(value))
                case OneOf():
                    self._choose(name, value)
                case Level(low, high, bands):
                    band = bands * (float(value) - low) / (high - low)
                    self._choose(name, int(min(max(band, 0), bands - 1)))

    def state(self) -> dict[str, Any]:
        """Everything as plain data, but for what is driven or clamped, which is the brain's."""
        self.settle()
        return {"on": sorted(self._on), "clamped": dict(self._clamped), "due": self._sense_due}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a `state()`."""
        self._on, self._clamped = frozenset(state["on"]), dict(state["clamped"])
        self._sense_due, self._action = state["due"], None

    def _choose(self, sense: str, value: Any) -> None:
        port = self._ports_of[sense].get(value)
        if port is None and value is not None:
            body = type(self._body).__name__
            raise ValueError(f"{body}.sense: {value!r} is not a declared value of {sense}")
        if port != self._clamped.get(sense):
            self._clamp(self._clamped.get(sense), False)
            self._clamp(port, True)
            self._clamped[sense] = port

    def _clamp(self, port: str | None, on: bool) -> None:
        for cells in self._inputs.get(port or "", ()):
            self._sim.clamp(cells, on)


def receptors(ports: Mapping[str, list[Group]], sheet: str) -> list[Group]:
    """The neurons that a sheet drives, out of a network's input ports."""
    return [
        cells
        for name, listeners in ports.items()
        if f"{name}.".startswith(f"body.{sheet}.")
        for cells in listeners
    ]
