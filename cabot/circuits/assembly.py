"""Designed cell assemblies, and the links between them.

An assembly that is on fires `width` neurons in every cycle, less any that are dead. So a link has
one number, its strength: the multiple of the target's threshold that it delivers each cycle.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cabot import AllToAll, Group, Network, Pooled, Subnet
from cabot.checks import Indices

WIDTH = 4
"""How many neurons a minimal assembly fires at once."""
THRESHOLD = 4.0

FIRE = 1.0
"""The strength that just fires an assembly by itself."""
VETO = -1024.0
"""The strength that silences an assembly, whatever else excites it."""


class Response(NamedTuple):
    """How one kind of assembly is turned on and off, as strengths of a link to it.

    Attributes:
        ignite: Fires it.
        reignite: Fires it even in the cycle after it was extinguished.
        extinguish: Silences it.
        fast: Whether every link to it is followed, a cycle later, by an opposite one that takes
            back what the leak leaves. It then answers to the last cycle alone.
    """

    ignite: float
    reignite: float
    extinguish: float
    fast: bool = False


EXACT = Response(FIRE, FIRE, VETO)


@dataclass(frozen=True, eq=False)
class Assembly:
    """A latch or a gate.

    Attributes:
        cells: All of its neurons.
        entry: Those at which excitation arrives.
        width: How many fire in a cycle in which it is on.
        response: What it takes to turn it on and off.
        cycles: How long a gate takes to answer its conditions.
        lag: By how many cycles, at most, it follows the body's senses; None if that is not known.
    """

    name: str
    cells: Group
    entry: Group
    width: int = WIDTH
    response: Response = EXACT
    cycles: int = 1
    lag: int | None = None


Assemblies = Assembly | Iterable[Assembly]


def each(assemblies: Assemblies) -> list[Assembly]:
    """One assembly or several as a list without repeats."""
    return [assemblies] if isinstance(assemblies, Assembly) else list(dict.fromkeys(assemblies))


def link(
    net: Network,
    sources: Sequence[Assembly],
    targets: Sequence[Assembly],
    strength: float,
    delay: int = 1,
) -> None:
    """Let every source excite, or with a negative strength inhibit, every target."""
    for senders, width, _ in _joined(sources, False):
        for receivers, own_width, fast in _joined(targets, strength > 0):
            neuron = receivers.subnet.neuron
            weight = strength * neuron.threshold / width
            connector = AllToAll if width == own_width == WIDTH else pooled
            net.connect(senders, receivers, connector(weight), delay=delay)
            if fast:
                net.connect(senders, receivers, connector(-weight / neuron.decay), delay=delay + 1)


pooled = lru_cache(maxsize=256)(Pooled)  # a few serve for tens of thousands of links


def _joined(assemblies: Sequence[Assembly], entries: bool) -> list[tuple[Group, int, bool]]:
    """One group for each subnet, width and speed, since few large projections build faster."""
    if len(assemblies) == 1:
        (only,) = assemblies
        return [(only.entry if entries else only.cells, only.width, only.response.fast)]
    found: dict[tuple[Subnet, int, bool], list[Indices]] = defaultdict(list)
    for one in assemblies:
        group = one.entry if entries else one.cells
        found[group.subnet, one.width, one.response.fast].append(group.indices)
    return [
        (Group(subnet, np.concatenate(indices)), width, fast)
        for (subnet, width, fast), indices in found.items()
    ]
