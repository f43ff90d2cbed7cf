"""Input that is given ahead of time: currents to play, and spikes to force."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cabot import checks
from cabot.backend.state import State
from cabot.checks import Floats, Indices
from cabot.groups import Group, Subnet

PREFIXES = ("played_neurons/", "played_currents/", "forced_cycles/", "forced_neurons/")


class Play(NamedTuple):
    """Currents for a group, a row a cycle from the cycle `start` on."""

    group: Group
    start: int
    currents: Floats


class Schedule:
    """What `play` and `fire_at` have yet to do.

    Attributes:
        plays: In the order in which they were given, which is the order in which they are added.
        forced: By subnet, the cycle and the neuron of each spike, in order of cycle.
    """

    def __init__(self) -> None:
        self.plays: list[Play] = []
        self.forced: dict[Subnet, tuple[NDArray[np.int64], Indices]] = {}

    def __bool__(self) -> bool:
        return bool(self.plays or self.forced)

    def play(self, group: Group, start: int, currents: NDArray[Any]) -> None:
        """Keep a copy of some currents."""
        if currents.size:
            self.plays.append(Play(group[:], start, currents.astype(np.float32, order="C")))

    def force(self, group: Group, cycles: NDArray[Any], neurons: NDArray[Any]) -> None:
        """Add spikes, of neurons that are numbered within the group."""
        if len(cycles):
            cycles, neurons = cycles.astype(np.int64), group.indices[neurons]
            if earlier := self.forced.get(group.subnet):
                cycles, neurons = np.append(earlier[0], cycles), np.append(earlier[1], neurons)
            order = np.argsort(cycles, kind="stable")
            self.forced[group.subnet] = cycles[order], neurons[order]

    def quiet_cycles(self, cycle: int) -> int:
        """How many cycles from this one on have no input, if the schedule is not empty."""
        return 0 if self.plays else min(int(each[0]) for each, _ in self.forced.values()) - cycle

    def take(self, cycle: int) -> Iterator[tuple[Group, Floats | None]]:
        """Hand over this cycle's input: groups with their currents, or with None to fire."""
        for group, start, currents in self.plays:
            yield group, currents[cycle - start]
        self.plays = [each for each in self.plays if each.start + len(each.currents) > cycle + 1]
        for subnet, (cycles, neurons) in list(self.forced.items()):
            if due := int(cycles.searchsorted(cycle, "right")):
                yield subnet[np.unique(neurons[:due])], None
                self.forced[subnet] = cycles[due:], neurons[due:]
                if due == len(cycles):
                    del self.forced[subnet]

    def state(self, cycle: int) -> State:
        """A copy of what is left, under keys that begin with one of `PREFIXES`."""
        state: State = {}
        for subnet in dict.fromkeys(each.group.subnet for each in self.plays):
            own = (each for each in self.plays if each.group.subnet is subnet)
            for number, (group, start, currents) in enumerate(own):
                state[f"played_neurons/{subnet.name}>{number}"] = group.indices.copy()
                state[f"played_currents/{subnet.name}>{number}"] = currents[cycle - start :].copy()
        for subnet, (cycles, neurons) in self.forced.items():
            state[f"forced_cycles/{subnet.name}"] = cycles.copy()
            state[f"forced_neurons/{subnet.name}"] = neurons.copy()
        return state

    @classmethod
    def from_state(cls, state: Mapping[str, NDArray[Any]], subnets: list[Subnet]) -> Self:
        """The schedule that a state holds for these subnets."""
        schedule = cls()
        try:
            for subnet in subnets:
                schedule._read(state, subnet)
        except (LookupError, TypeError, ValueError) as error:
            raise ValueError(f"the state's timed input is unsound: {error}") from error
        return schedule

    def _read(self, state: Mapping[str, NDArray[Any]], subnet: Subnet) -> None:
        name, number = subnet.name, 0
        while (neurons := state.get(f"played_neurons/{name}>{number}")) is not None:
            group = subnet[checks.indices("neurons", neurons, subnet.size)]
            currents = checks.rows(
                "currents", state[f"played_currents/{name}>{number}"], len(group)
            )
            self.play(group, int(state["cycle"][0]), currents)
            number += 1
        if (cycles := state.get(f"forced_cycles/{name}")) is not None:
            neurons, now = state[f"forced_neurons/{name}"], int(state["cycle"][0])
            self.force(subnet, *checks.spikes(cycles, neurons, now, subnet.size))
