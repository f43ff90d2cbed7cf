"""Read which of a running network's ports are on."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from cabot import Group, Subnet
from cabot.base import BaseSimulator
from cabot.circuits.populations import quorum

# Ports repeat a few firing patterns for ever, so a pattern is decoded once. This bounds the memory
# that a user's noisier subsystem could take.
MOST_PATTERNS = 10_000


class PortReader:
    """Tells which of some ports are on. A port is on when a quorum of its neurons fires."""

    def __init__(self, ports: Mapping[str, Group]) -> None:
        owners: dict[Subnet, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for name, group in ports.items():
            for neuron in group.indices.tolist():
                owners[group.subnet][neuron].append(name)
        self.groups = [  # a whole subnet's spikes are the quicker to read
            subnet if len(neurons) == subnet.size else subnet[np.array(sorted(neurons))]
            for subnet, neurons in owners.items()
        ]
        self._names = [[neurons[n] for n in sorted(neurons)] for neurons in owners.values()]
        self._quorums = {name: quorum(group) for name, group in ports.items()}
        self._patterns: dict[tuple[bytes, ...], frozenset[str]] = {}

    def read(self, sim: BaseSimulator) -> frozenset[str]:
        """The names of the ports that were on in the last cycle."""
        fired = [sim.fired(group) for group in self.groups]
        pattern = tuple([neurons.tobytes() for neurons in fired])
        on = self._patterns.get(pattern)
        if on is None:
            if len(self._patterns) >= MOST_PATTERNS:
                self._patterns.clear()
            counts = Counter(
                name
                for names, neurons in zip(self._names, fired, strict=True)
                for neuron in neurons.tolist()
                for name in names[neuron]
            )
            on = frozenset(name for name, count in counts.items() if count >= self._quorums[name])
            self._patterns[pattern] = on
        return on
