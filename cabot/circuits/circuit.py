"""A builder for one part of a network: its subnets, latches, gates and ports."""

from dataclasses import replace
from functools import cached_property

from cabot import FLIF, Group, Network, Subnet, checks
from cabot.circuits import ports, sentinels
from cabot.circuits.assembly import Assemblies, Assembly, each, link
from cabot.circuits.elements import Elements
from cabot.circuits.minimal import Minimal
from cabot.circuits.populations import SMALLEST, Populations

LARGEST = 1024


class Circuit:
    """Describes the part of `net` called `part`.

    With a `size`, its latches and gates are cell assemblies of so many leaky, fatiguing neurons,
    which go on working when some are dead. With none they are minimal: exact, and fragile.

    An assembly is named `subnet/name`, and labelled so in the network; given the subnet alone,
    it has no label. A subnet is made when first named, and holds either latches or gates.

    Args:
        net: The network to add to.
        part: The name that begins those of all its subnets and outputs.
        size: The neurons in each latch and gate, from 8 to 1024.
        others: Gives the ports that another part offers, as `port_lags` does. Without it, they
            are read from what `net` holds so far. A second circuit for a part shares the first's.
    """

    def __init__(
        self, net: Network, part: str, size: int | None = None, others: ports.Others | None = None
    ) -> None:
        self.net = net
        self.part = part
        self.size = size if size is None else checks.whole("size", size, SMALLEST, LARGEST)
        self._elements: Elements = (
            Populations(net, part, self.size) if self.size else Minimal(net, part)
        )
        self._inputs: dict[str, Assembly] = {}
        self._directory = ports.directory(net)
        self._lags = self._directory.lags.setdefault(part, {})
        if others:
            self._directory.others[part] = others
        self._others = self._directory.others.get(part)

    # Assemblies

    def subnet(self, name: str, size: int, neuron: FLIF) -> Subnet:
        """A subnet of this part, with neurons of any kind.

        Args:
            name, size, neuron: As for `Network.subnet`, but the name lacks the part's.
        """
        return self.net.subnet(f"{self.part}.{name}", size, neuron)

    def pulsed(self, *subnets: str) -> None:
        """Say, before their first gate, that these subnets' gates are on only briefly.

        Their neurons then need no turns at rest, nor any synapses from the rhythm. One that is held
        on for over a hundred cycles tires, and misses a cycle now and then.
        """
        self._elements.pulsed.update(subnets)

    def latch(self, name: str) -> Assembly:
        """An assembly that, once ignited, stays on until extinguished. Its neurons take turns.

        Args:
            name: `subnet/name`, or the subnet alone.
        """
        return self._elements.latch(name)

    def gate(
        self,
        name: str,
        when: Assemblies = (),
        any_of: Assemblies = (),
        unless: Assemblies = (),
        cycles: int | None = None,
    ) -> Assembly:
        """An assembly that fires after all of `when`, some of `any_of` and none of `unless` did.

        With neither `when` nor `any_of`, it waits for something to `ignite` it.

        It fires one cycle later. In a circuit with a size, conditions are combined two at a time
        and the options first, so it may take longer; the gate's `cycles` says how long. If every
        condition has a `lag`, the gate's own is worked out from them.

        Args:
            name: `subnet/name`, or the subnet alone.
            when, any_of, unless: Each is one assembly, or several.
            cycles: How long it is to take, so that gates of different widths answer together.
        """
        cycles = cycles if cycles is None else checks.whole("cycles", cycles, 1)
        when, any_of, unless = each(when), each(any_of), each(unless)
        gate = self._elements.gate(name, when, any_of, unless, cycles)
        return _following(gate, [*when, *any_of, *unless]) if when or any_of else gate

    def two_of(self, name: str, sources: Assemblies) -> Assembly:
        """A gate that fires after two or more of these did.

        Args:
            name, sources: The gate's name, and the assemblies that it counts.
        """
        sources = each(sources)
        return _following(self._elements.two_of(name, sources), sources)

    def negation(self, name: str, of: Assemblies) -> Assembly:
        """A gate that fires after none of these did.

        Args:
            name, of: The gate's name, and the assemblies that silence it.
        """
        of = each(of)
        return _following(self.gate(name, when=self.always, unless=of), of)

    @property
    def always(self) -> Assembly:
        """An assembly that fires in every cycle, of its own accord."""
        return self._elements.always

    @cached_property
    def birth(self) -> Assembly:
        """A gate that fires once, as the network starts."""
        self.pulsed("birth")
        return self.gate("birth", when=self.always, unless=self._alive)

    @cached_property
    def failing(self) -> Assembly:
        """A gate that is on while the part's neurons are so dead or noisy that its gates may err.

        It judges the whole part by a sample, and each subnet too after a call of `monitor`.
        """
        return self.gate("damage/failing", self._alive, unless=self._elements.healthy)

    def monitor(self, when: Assemblies) -> None:
        """Let damage to any one subnet so far turn on `failing`. A minimal circuit ignores this.

        Args:
            when: Dead neurons are counted whenever one of these fires, and noise at all times.
        """
        if isinstance(self._elements, Populations):
            sentinels.watch(self._elements, each(when), self.failing)

    @cached_property
    def _alive(self) -> Assembly:
        """On from the second cycle."""
        return self.gate("alive" if self.size else "birth", when=self.always)

    # Links

    def link(
        self, sources: Assemblies, targets: Assemblies, strength: float, delay: int = 1
    ) -> None:
        """Give each target, from each source that is on, this multiple of its threshold.

        Args:
            sources, targets: Each is one assembly, or several.
            strength: Such as `FIRE`. A negative one inhibits.
            delay: The cycles that it takes.
        """
        link(self.net, each(sources), each(targets), strength, delay)

    def ignite(
        self, sources: Assemblies, targets: Assemblies, cycles: int = 1, delay: int = 1
    ) -> None:
        """Let any one source turn on every target.

        Args:
            sources, targets: Each is one assembly, or several.
            cycles: For how long a pulse of a source goes on igniting them.
            delay: The cycles before it starts to.
        """
        for later in range(checks.whole("cycles", cycles, 1)):
            self._elements.switch(each(sources), each(targets), "ignite", delay + later)

    def reignite(self, sources: Assemblies, targets: Assemblies) -> None:
        """Like `ignite`, for a target that may have been extinguished in the last four cycles.

        A leaky latch or OR is still inhibited then. This link outweighs that, and so it may also
        outweigh an extinguishing in the same cycle.

        Args:
            sources, targets: Each is one assembly, or several.
        """
        self._elements.switch(each(sources), each(targets), "reignite")

    def extinguish(self, sources: Assemblies, targets: Assemblies, cycles: int = 1) -> None:
        """Let any one source turn off every target, for `cycles`. This prevails over igniting.

        Args:
            sources, targets: Each is one assembly, or several.
            cycles: For how long a pulse of a source keeps them off.
        """
        for delay in range(1, checks.whole("cycles", cycles, 1) + 1):
            self._elements.switch(each(sources), each(targets), "extinguish", delay)

    # Ports

    def offered(self, part: str) -> ports.Lags | None:
        """The ports that a part offers, by full name, each with its lag; None if not yet known.

        Args:
            part: The name of a part, or "body".
        """
        if self._others and part != self.part:
            return self._others(part)
        return ports.port_lags(self.net, part)

    def input(
        self, name: str, cells: Group | Assembly | None = None, where: str | None = None
    ) -> Assembly:
        """The port that follows another part's output. Its `lag` is a cycle more than that one's.

        Args:
            name: The output's full name, such as `vision.door.left`.
            cells: The neurons that receive it. By default a gate is made, when first asked for.
            where: What asked for it, such as a file and line, to begin the error if none offers it.
        """
        if name not in self._inputs:
            port = self.gate("ports") if cells is None else cells
            port = port if isinstance(port, Assembly) else ports.as_assembly(name, port)
            self._inputs[name] = replace(port, name=name, lag=self._lag_on_arrival(name))
            self.net.label(ports.input_label(self.part, name), port.cells)
        if where:
            self._directory.places.setdefault(name, where)
        return self._inputs[name]

    def output(self, name: str, assembly: Assembly, lag: int | None = None) -> Assembly:
        """Offer an assembly to the other parts, and return it.

        Args:
            name: They know it as `part.name`.
            assembly: A latch or a gate.
            lag: By how many cycles it follows the body's senses. By default, the assembly's `lag`.
        """
        lag = assembly.lag if lag is None else checks.whole("lag", lag)
        self.net.label(ports.output_label(self.part, name), assembly.cells)
        self._lags[f"{self.part}.{name}"] = lag
        return assembly

    def _lag_on_arrival(self, name: str) -> int | None:
        part = name.partition(".")[0]
        if part == ports.BODY:
            return 0
        lag = (self.offered(part) or {}).get(name)
        return None if lag is None else lag + 1


def _following(gate: Assembly, conditions: list[Assembly]) -> Assembly:
    """The gate with the lag that its conditions give it, if they all have one."""
    lags = [condition.lag for condition in conditions if condition.lag is not None]
    known = lags and len(lags) == len(conditions)
    return replace(gate, lag=max(lags) + gate.cycles) if known else gate
