"""What a circuit is made of: the interface that minimal elements and cell assemblies share."""

from abc import ABC, abstractmethod

from cabot import FLIF, Group, Network
from cabot.circuits.assembly import Assembly, Response, link


class Elements(ABC):
    """Makes the latches and gates of one part.

    Attributes:
        pulsed: The subnets whose gates are on only briefly.
    """

    def __init__(self, net: Network, part: str) -> None:
        self.net, self.part = net, part
        self.pulsed: set[str] = set()

    @abstractmethod
    def latch(self, name: str) -> Assembly:
        """An assembly that stays on."""

    @abstractmethod
    def gate(
        self,
        name: str,
        when: list[Assembly],
        any_of: list[Assembly],
        unless: list[Assembly],
        cycles: int | None,
    ) -> Assembly:
        """An assembly that follows its conditions, after `cycles` or else as soon as it can."""

    @abstractmethod
    def two_of(self, name: str, sources: list[Assembly]) -> Assembly:
        """A gate that fires a cycle after two or more of these did."""

    @property
    @abstractmethod
    def always(self) -> Assembly:
        """An assembly that fires in every cycle, of its own accord."""

    @property
    @abstractmethod
    def healthy(self) -> Assembly:
        """Fires from the second cycle on, while gates can be trusted."""

    def switch(
        self, sources: list[Assembly], targets: list[Assembly], how: str, delay: int = 1
    ) -> None:
        """Link with the strength that each target's `Response` has under the name `how`."""
        alike: dict[Response, list[Assembly]] = {}
        for target in targets:
            alike.setdefault(target.response, []).append(target)
        for response, chosen in alike.items():
            link(self.net, sources, chosen, getattr(response, how), delay)

    def allocate(self, name: str, size: int, neuron: FLIF) -> Group:
        """New neurons for `subnet/name`, labelled so; or for `subnet` alone, with no label."""
        subnet_name, labelled, _ = name.partition("/")
        subnet = self.net.subnets.get(f"{self.part}.{subnet_name}")
        if subnet is None:
            subnet = self.net.subnet(f"{self.part}.{subnet_name}", 0, neuron)
        elif subnet.neuron is not neuron and subnet.neuron != neuron:
            raise ValueError(f"{name}: {subnet.name} already holds another kind of assembly")
        cells = subnet.grow(size)
        if labelled:
            self.net.label(f"{self.part}.{name}", cells)
        return cells
