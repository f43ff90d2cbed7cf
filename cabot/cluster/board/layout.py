"""What is where on a board."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cabot.backend.structs import SPARE
from cabot.cluster.partition import Partition
from cabot.cluster.transport.messages import LAUNCHER
from cabot.groups import Group

DEPTH = 8  # bundles that a link holds, and so about how far a part may run ahead of its readers
LINE = 16  # spikes in a cache line; no two writers share one

# First comes a row of 64-bit words for each part, one for the launcher, and one for the bell.
COLUMNS = 16
TURNS = 0  # how many turns' bundles it has written
CYCLES = 1  # how many cycles it has run; or the launcher has granted
POSTED = 2  # the number of the latest command that was sent to it
TAKEN = 3  # and of the latest that it has read
FREE = 4  # it is between commands, and so waits for a grant or a command
AWAITED = 5  # the launcher waits for it
ASLEEP = 6
UNTIL = 8  # two words: when it will wake by itself

# What a wait may end with, in place of the row of someone who is late.
READY, MAIL = -1, -2

# Then come the spikes. A route carries one subnet's to one reader, through a ring of slots.
ROUTE = np.dtype(
    [
        ("subnet", np.int64),  # its place in the simulator's table
        ("start", np.int64),
        ("room", np.int64),  # in a slot: the count, the spikes, and some to spare
        ("depth", np.int64),  # how many slots
        ("wanted", np.uintp),  # the address of a bit for each neuron: is it sent?
    ]
)


@dataclass(frozen=True)
class Layout:
    """The plan of a board, which every process is given.

    Attributes:
        names: Whose each row is.
        hears: By receiving and sending part, whether bundles pass.
        routes: By subnet and reader, the `start`, `room` and `depth`. The launcher may watch any
            subnet, but memory that is never written takes no room.
        size: In bytes.
    """

    names: list[str]
    hears: NDArray[np.bool_]
    routes: dict[tuple[str, str], tuple[int, int, int]]
    size: int

    @classmethod
    def of(cls, partitions: Mapping[str, Partition]) -> Self:
        """The plan for a network's partitions."""
        hears = np.array([[s in p.receives for s in partitions] for p in partitions.values()])
        routes, end = {}, 2 * COLUMNS * (len(partitions) + 2)
        for part, partition in partitions.items():
            own: list[Group] = [
                each for each in partition.net.subnets.values() if each.part == part
            ]
            for reader, groups in {**partition.sends, LAUNCHER: own}.items():
                for group in groups:
                    room = -(-(1 + len(group) + SPARE) // LINE) * LINE
                    depth = 1 if reader == LAUNCHER else DEPTH
                    routes[group.subnet.name, reader] = end, room, depth
                    end += room * depth
        return cls([*partitions, LAUNCHER], hears, routes, 4 * end)
