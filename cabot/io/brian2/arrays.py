"""A simulator's state as the arrays that the Brian2 model reads. docs/formats.md lists them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from cabot.backend.state import State
from cabot.backend.wiring import Wiring
from cabot.learning import Compensatory, Modulated, ShortTerm, unmodulated
from cabot.network import Network

MOST = 2**31 - 1  # Brian2 counts neurons, synapses and a stimulus's cycles in 32 bits
NO_FAMILY = -1


class Arrays:
    """Gathers each array piece by piece. Neurons are numbered through all subnets, end to end."""

    def __init__(self, net: Network, wirings: list[Wiring], state: State) -> None:
        self._net, self._state = net, state
        sizes = (subnet.size for subnet in net.subnets.values())
        self._starts = dict(zip(net.subnets, accumulate(sizes, initial=0), strict=False))
        self._pieces: defaultdict[str, list[NDArray[Any]]] = defaultdict(list)
        self._axons = 0
        self.plays = 0
        for number, (name, subnet) in enumerate(net.subnets.items()):
            for parameter, values in subnet.neuron.arrays.items():
                column = parameter.replace("refractory", "refractory_cycles")
                self._add(f"parameters/{number}", **{column: values})
            self._add_neurons(name)
            self._add_forced(name)
            self._add_plays(name)
        for number, wiring in enumerate(wirings):
            self._add_pathway(number, wiring)

    def joined(self) -> State:
        """The arrays, by name."""
        arrays = {name: np.concatenate(pieces) for name, pieces in self._pieces.items()}
        if self._axons:
            if (synapses := int(arrays["synapses/count"].sum())) > MOST:
                raise ValueError(f"cannot export {synapses:,} synapses: Brian2 holds {MOST:,}")
            arrays |= _siblings(arrays.pop("axons/family"), arrays.pop("axons/compensatory"))
        return arrays

    def _add(self, table: str, **columns: ArrayLike) -> None:
        """Append rows to a table. One value serves for a whole column."""
        for name, column in zip(columns, np.broadcast_arrays(*columns.values()), strict=True):
            self._pieces[f"{table}/{name}"].append(column)

    def _fired(self, name: str) -> NDArray[np.bool_]:
        flags = np.zeros(self._net.subnets[name].size, np.bool_)
        flags[self._state[f"fired/{name}"]] = True
        return flags

    def _add_neurons(self, name: str) -> None:
        state = self._state
        self._add(
            "neurons",
            A=state[f"activation/{name}"],
            F=state[f"fatigue/{name}"],
            drive=state[f"drive/{name}"],
            resting=state.get(f"resting/{name}", np.float32(0)),
            fired=self._fired(name),
            clamped=state[f"clamp/{name}"],
            lesioned=state[f"lesioned/{name}"] | state.get(f"dead/{name}", False),
        )

    def _add_pathway(self, number: int, wiring: Wiring) -> None:
        """A neuron that is not pooled is taken as a pool of one."""
        state, matrix, pools = self._state, wiring.matrix, wiring.pools
        sources = pools.source_edges if pools else np.arange(matrix.shape[0] + 1, dtype=np.int32)
        targets = pools.target_edges if pools else np.arange(matrix.shape[1] + 1, dtype=np.int32)
        lengths = np.diff(matrix.indptr)
        senders = np.flatnonzero(lengths)
        axons = np.arange(self._axons, self._axons + len(senders), dtype=np.int32)
        self._axons += len(senders)
        first = self._starts[wiring.source] + sources[senders]
        rule, zero = unmodulated(wiring.rule), np.zeros(1, np.float32)
        faded, x, y = (
            state.get(f"{kind}/{wiring.name}", zero[:0])
            for kind in ("faded", "source_traces", "target_traces")
        )
        lessons = int(state["lessons"][0]) - int(state["owed"][0])
        part = self._net.parts.index(self._net.subnets[wiring.target].part)
        self._add(
            "axons",
            pathway=number,
            first=first,
            count=np.diff(sources)[senders],
            frozen=state[f"lesioned/{wiring.target}"],
            silence=lessons - faded[senders] if len(faded) else 0,
            x=x[senders] if len(x) else zero,
            modulation=state.get(f"modulation/{wiring.name}", zero),
            family=NO_FAMILY
            if pools or isinstance(rule, ShortTerm)
            else first + np.int64(part * MOST),
            compensatory=isinstance(rule, Compensatory),
        )
        self._add(
            "synapses",
            axon=np.repeat(axons, lengths[senders]),
            first=self._starts[wiring.target] + targets[matrix.indices],
            count=np.diff(targets)[matrix.indices],
            w=state.get(f"weights/{wiring.name}", matrix.data),
            y=y[matrix.indices] if len(y) else zero,
            eligibility=state.get(f"eligibility/{wiring.name}", zero),
            plastic=~state.get(f"frozen/{wiring.name}", np.zeros(1, np.bool_)),
        )
        if isinstance(wiring.rule, Modulated):
            for side, group in ("by", wiring.rule.by), ("against", wiring.rule.against):
                neurons = self._starts[group.subnet.name] + group.indices if group else senders[:0]
                self._add(f"modulators/{number}", **{side: neurons})
        for wait, counts in self._in_flight(wiring, sources):
            flying = np.flatnonzero(counts := counts[senders])
            self._add("in_flight", axon=axons[flying], number=counts[flying], wait=wait)

    def _in_flight(self, wiring: Wiring, edges: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
        """Cycles from now in which spikes arrive, each with how many come from every pool."""
        if wiring.delay > 1:
            rows = self._state[f"delayed/{wiring.name}"].reshape(wiring.delay - 1, -1)
            for wait in np.flatnonzero(rows.any(axis=1)).tolist():
                yield wait, np.add.reduceat(_bits(rows[wait]), edges[:-1], dtype=np.int32)
        last = np.add.reduceat(self._fired(wiring.source), edges[:-1], dtype=np.int32)
        yield wiring.delay - 1, last

    def _add_forced(self, name: str) -> None:
        keys = f"forced_cycles/{name}", f"forced_neurons/{name}"
        spikes = [self._state.get(key, np.empty(0, np.int64)) for key in keys]
        cycles, neurons = np.unique(np.array(spikes, np.int64), axis=1)
        waits = cycles - int(self._state["cycle"][0])
        if (waits > MOST).any():
            raise ValueError(
                f"cannot export fire_at's spike of {name!r} in cycle {cycles[-1]:,}: "
                f"Brian2 looks at most {MOST:,} cycles ahead"
            )
        self._add("forced", wait=waits, neuron=self._starts[name] + neurons)

    def _add_plays(self, name: str) -> None:
        """A neuron that a group lists twice is given its last column alone."""
        number = 0
        while (listed := self._state.get(f"played_neurons/{name}>{number}")) is not None:
            neurons, columns = np.unique(listed[::-1], return_index=True)
            currents = self._state[f"played_currents/{name}>{number}"][:, ::-1]
            currents = np.broadcast_to(currents, (len(currents), len(listed)))
            self._add(f"played/{self.plays}", neurons=self._starts[name] + neurons)
            self._add(f"played/{self.plays}", currents=currents[:, columns])
            number, self.plays = number + 1, self.plays + 1


def _bits(words: NDArray[np.uint64]) -> NDArray[np.uint8]:
    return np.unpackbits(words.astype("<u8").view(np.uint8), bitorder="little")


def _siblings(family: NDArray[Any], compensatory: NDArray[np.bool_]) -> State:
    """Each pair of axons of which the first counts toward the second's W.

    A family is the axons from one neuron into one part.
    """
    counted = np.flatnonzero(np.isin(family, family[compensatory]))
    kinds, columns = np.unique(family[counted], return_inverse=True)
    members = csr_array((np.ones(len(counted)), (counted, columns)), (len(family), len(kinds)))
    i, j = (members @ members.T).nonzero()
    return {"siblings/i": i[compensatory[j]], "siblings/j": j[compensatory[j]]}
