"""What a network is made of: its subnets, its ports and the links between them."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from cabot import Network
from cabot.backend.wiring import wire
from cabot.circuits import inputs, outputs
from cabot.circuits.ports import BODY
from launch.runtime.text import SPOKEN


@dataclass(frozen=True)
class SubnetSummary:
    """A subnet, and how many named assemblies it has."""

    name: str
    neurons: int
    assemblies: int


@dataclass(frozen=True)
class Port:
    """An output of a subsystem or of the body, and those that hear it."""

    name: str
    heard_by: list[str]


@dataclass(frozen=True)
class Link:
    """The synapses from one subnet to another, fixed or under one learning rule."""

    source: str
    target: str
    synapses: int
    learning: str | None


@dataclass(frozen=True)
class Structure:
    """A network, or some parts of it, as plain data."""

    subnets: list[SubnetSummary]
    ports: list[Port]
    links: list[Link]

    @classmethod
    def of(cls, net: Network) -> "Structure":
        """Take stock of a network."""
        return cls(_subnets(net), _ports(net), _links(net))

    def only(self, parts: Collection[str]) -> "Structure":
        """These parts' subnets, and the ports and links that touch them."""

        def touches(*names: str) -> bool:
            return any(part_of(name) in parts for name in names)

        return Structure(
            [subnet for subnet in self.subnets if touches(subnet.name)],
            [port for port in self.ports if touches(port.name, *port.heard_by)],
            [link for link in self.links if touches(link.source, link.target)],
        )

    @property
    def parts(self) -> dict[str, list[SubnetSummary]]:
        """Each part's subnets."""
        found: dict[str, list[SubnetSummary]] = {}
        for subnet in self.subnets:
            found.setdefault(part_of(subnet.name), []).append(subnet)
        return found

    @property
    def traffic(self) -> Counter[tuple[str, str]]:
        """How many ports each part hears from each other, by sender and then receiver."""
        return Counter((part_of(port.name), to) for port in self.ports for to in port.heard_by)


def part_of(name: str) -> str:
    """The subsystem that a subnet or a port belongs to."""
    return name.partition(".")[0]


def neurons_in(subnets: Iterable[SubnetSummary]) -> int:
    """How many neurons these have in all."""
    return sum(subnet.neurons for subnet in subnets)


def _subnets(net: Network) -> list[SubnetSummary]:
    named = Counter(label.partition("/")[0] for label in net.labels)
    return [SubnetSummary(name, len(subnet), named[name]) for name, subnet in net.subnets.items()]


def _ports(net: Network) -> list[Port]:
    heard = inputs(net)
    ports = []
    for name in sorted({*outputs(net), *heard}):
        acts = name.split(".")[1] in ("action", "blink")
        body = [BODY] if acts or name.startswith(SPOKEN) else []
        ports.append(Port(name, [cells.subnet.part for cells in heard.get(name, ())] + body))
    return ports


def _links(net: Network) -> list[Link]:
    counts: Counter[tuple[str, str, str]] = Counter()
    for wiring in wire(net):  # in which projections between the same neurons have merged
        rule = type(wiring.rule).__name__ if wiring.rule else ""
        synapses = wiring.pools.count() if wiring.pools else wiring.matrix.nnz
        counts[wiring.source, wiring.target, rule] += synapses
    return [
        Link(source, target, count, rule or None)
        for (source, target, rule), count in sorted(counts.items())
    ]
