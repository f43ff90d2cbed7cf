"""Hebbian associations between assemblies: all that the map remembers."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from cabot import Correlational, Explicit
from cabot.circuits import Assemblies, Assembly, Circuit
from cabot.circuits.assembly import THRESHOLD
from cabot.circuits.populations import VOTE
from cabot.circuits.requests import Layer

FAN_IN = 6  # the neurons of a source that reach each neuron of an association
# What a source gives a learnt association. That is halved in the cycle before the association
# joins in, and must still outweigh two votes with half of the source's neurons dead.
LEARNT = 9 * VOTE
BLANK = 0.001
RESIDUE = 0.05
"""How far from `LEARNT` a link may be after teaching, as a share."""


def cycles_to_learn(rate: float) -> int:
    """How long a source must fire. Its association joins in one cycle late."""
    return math.ceil(math.log(RESIDUE) / math.log(1 - rate)) + 1


class Associations:
    """An assembly for each row and column, which fires when the teachers of both do.

    A source that fires meanwhile can ever after ignite it alone, and so each recall renews its
    synapses. Learning is never switched off: to forget, silence it while its sources fire.

    Attributes:
        teachers: Those of the columns.
    """

    def __init__(
        self, circuit: Circuit, subnet: str, rows: Layer, columns: Iterable[str], rate: float
    ) -> None:
        """`rows` are the teachers of the rows. No assembly pairs a name with itself."""
        circuit.pulsed(subnet, "teaching")
        self._circuit, self._rate = circuit, rate
        self.teachers = {column: circuit.gate("teaching") for column in columns}
        self.pairs: dict[tuple[str, str], Assembly] = {}
        self.rows: dict[str, list[Assembly]] = {name: [] for name in rows}
        self.columns: dict[str, list[Assembly]] = {name: [] for name in self.teachers}
        for row, column in ((r, c) for r in rows for c in self.teachers if r != c):
            pair = circuit.gate(f"{subnet}/{row}.{column}", [rows[row], self.teachers[column]])
            self.pairs[row, column] = pair
            self.rows[row].append(pair)
            self.columns[column].append(pair)

    def listen(self, sources: Layer, pairs: Mapping[str, list[Assembly]]) -> None:
        """Give each source, all of one subnet, learning synapses to the pairs under its name."""
        links = [(source, pair) for name, source in sources.items() for pair in pairs[name]]
        (source, pair), size = links[0], len(links[0][0].cells)
        fan_in = min(FAN_IN, size)
        heard = (np.arange(size)[:, None] + np.arange(fan_in)) % size
        senders = np.stack([it.cells.indices for it, _ in links])[:, heard]
        receivers = np.stack([it.cells.indices for _, it in links]).repeat(fan_in)
        rule = Correlational(self._rate, ceiling=LEARNT * THRESHOLD / fan_in)
        synapses = Explicit(senders.ravel(), receivers, BLANK * rule.ceiling)
        self._circuit.net.connect(source.cells.subnet, pair.cells.subnet, synapses, rule)

    def silence(self, by: Assemblies) -> None:
        """Keep every pair from firing, though all its sources do."""
        self._circuit.link(by, self.pairs.values(), -12 * LEARNT)
