"""Cut a network into what each part's process must know of it."""

import copy
from collections import defaultdict
from dataclasses import dataclass, field

from cabot.groups import Group
from cabot.network import Network


@dataclass(frozen=True)
class Partition:
    """One part of a network, and its links.

    Attributes:
        net: Every subnet, but only the projections that end in this part.
        sends: By receiving part, the groups here whose spikes it needs.
        receives: By sending part, the same groups as that part's `sends`, in the same order.
    """

    part: str
    net: Network
    sends: dict[str, list[Group]] = field(default_factory=lambda: defaultdict(list))
    receives: dict[str, list[Group]] = field(default_factory=lambda: defaultdict(list))

    @property
    def neurons(self) -> int:
        """How many neurons the part has."""
        return sum(each.size for each in self.net.subnets.values() if each.part == self.part)


def split(net: Network) -> dict[str, Partition]:
    """A partition for each part."""
    partitions = {part: Partition(part, copy.copy(net)) for part in net.parts}
    for partition in partitions.values():
        partition.net.projections, partition.net.labels = [], {}
    for projection in net.projections:
        partitions[projection.target.subnet.part].net.projections.append(projection)
    for (name, receiver), neurons in net.crossings().items():
        subnet = net.subnets[name]
        group = subnet if len(neurons) == subnet.size else subnet[neurons]
        partitions[subnet.part].sends[receiver].append(group)
        partitions[receiver].receives[subnet.part].append(group)
    return partitions
