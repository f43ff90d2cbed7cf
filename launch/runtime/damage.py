"""Damage to the agent: dead neurons, and noise on the living."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Literal, NamedTuple

from cabot_common.files import InputError

if TYPE_CHECKING:  # flags and scripts are checked before the engine is imported
    from cabot import Network
    from cabot.base import BaseSimulator

Kind = Literal["kill", "noise"]

# For each kind: the greatest amount, what an amount is, and one that is typical.
AMOUNTS = {
    "kill": (1, "a fraction", 0.1),
    "noise": (1000, "a standard deviation, in thresholds,", 0.05),
}


class Dose(NamedTuple):
    """`[NAME=]AMOUNT`. The name is a subsystem's or a subnet's, or None for the whole agent."""

    name: str | None
    amount: float

    def __str__(self) -> str:
        return f"{self.amount}" if self.name is None else f"{self.name}={self.amount}"


Doses = float | str | Mapping[str | None, float] | Iterable[float | str | tuple[str | None, float]]
"""`0.1`, `"parser=0.2"`, `{"parser": 0.2}`, or several in order: `[0.1, "vision=0"]`."""


def read_doses(given: Doses, kind: Kind) -> list[Dose]:
    """Doses in any of their forms, checked but for their names."""
    if isinstance(given, Mapping):
        given = given.items()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [_dose(each, kind) for each in (given if several else [given])]  # type: ignore[union-attr]


def read_kill(line: str) -> list[Dose]:
    """The doses of a line `@kill [NAME=]F ...`."""
    _, *words = re.sub(r"\s*=\s*", "=", " ".join(line.split())).split()
    if not words:
        raise InputError("write what fraction is to die, as in '@kill 0.1'")
    return read_doses(words, "kill")


def _dose(given: object, kind: Kind) -> Dose:
    most, meaning, typical = AMOUNTS[kind]
    name, amount = given if isinstance(given, tuple | list) and len(given) == 2 else (None, given)
    if isinstance(given, str):
        before, equals, number = given.rpartition("=")
        name = before.strip() if equals else None
        try:
            amount = float(number)
        except ValueError:
            amount = None
    named = name is None or (isinstance(name, str) and name)
    if named and isinstance(amount, Real) and 0 <= float(amount) <= most:
        return Dose(name, float(amount))
    raise InputError(
        f"{given!r:.60}: write {meaning} from 0 to {most}, as in {typical} or parser={typical}"
    )


def by_subnet(net: "Network", doses: Iterable[Dose], where: str) -> dict[str, float]:
    """The amount for each subnet that is named. The last dose to name a subnet holds."""
    from launch.runtime.names import named_subnets

    amounts: dict[str, float] = {}
    for name, amount in doses:
        covered = net.subnets if name is None else sorted(named_subnets(net, [name], where))
        amounts |= dict.fromkeys(covered, amount)
    return amounts


def add_noise(net: "Network", doses: Sequence[Dose], where: str = "noise") -> None:
    """Set the noise of a network that has yet to be built."""
    by_subnet(net, doses, where)  # which checks every name before anything is changed
    for name, deviation in doses:
        net.set_noise(deviation, None if name is None else [name])


def kill_neurons(sim: "BaseSimulator", fractions: Mapping[str, float]) -> int:
    """Kill a fraction of each subnet's living neurons, and return how many that was.

    The draw depends on the seed, the subnet and the cycle alone. So it is the same wherever the
    subnet runs, and a greater fraction kills the same neurons and more.
    """
    killed = 0
    for name, fraction in fractions.items():
        if fraction:
            subnet, rng = sim.net.subnets[name], sim.net.rng(f"kill {name} {sim.cycle}")
            order = rng.permutation(subnet.size)
            living = order[~sim.lesioned(subnet)[order]]
            # Rounded at random, or a small fraction would spare every small subnet.
            victims = living[: int(fraction * len(living) + rng.random())]
            sim.lesion(subnet[victims])
            killed += len(victims)
    return killed


def count_dead(sim: "BaseSimulator") -> int:
    """How many neurons cannot fire, whether they were killed or their subnet is lesioned."""
    return sum(int(sim.lesioned(subnet).sum()) for subnet in sim.net.subnets.values())
