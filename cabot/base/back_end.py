"""What a simulator was built from, and what its back end must supply."""

import difflib
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot import checks
from cabot.backend.state import State
from cabot.base.schedule import Schedule
from cabot.checks import Floats
from cabot.groups import Group, Subnet
from cabot.network import Network
from cabot.probes import Recorder
from cabot.projection import Projection

MOST_THREADS = 64

Input = Literal["drive", "clamp", "lesioned", "pulse", "force"]
"""What can be given to neurons. A pulse is a current, and force a spike, for one cycle alone."""

Output = Literal["activation", "fatigue", "lesioned"]


class BackEnd(ABC):
    """Knows which neurons and synapses run here. A subclass supplies the abstract methods."""

    def __init__(
        self,
        net: Network,
        lesions: Iterable[str],
        learning: bool,
        threads: int,
        part: str | None = None,
    ) -> None:
        if not isinstance(net, Network):
            raise TypeError(f"expected a Network, not {net!r}")
        if part is not None and part not in net.parts:
            raise checks.unknown("part", part, net.parts)
        self._net, self._part = net, part
        self._threads = checks.whole("threads", threads, 1, MOST_THREADS)
        self._lesions = sorted(net.find(lesions))
        self._learning = checks.truth("learning", learning)
        self._as_built = self._lesions, self._learning
        self._description = _describe(net)
        self._sizes = {subnet: subnet.size for subnet in net.subnets.values()}
        self._own = [subnet for subnet in self._sizes if part in (None, subnet.part)]
        self._synapse_counts: dict[Projection, int | None] = dict.fromkeys(net.projections)
        self._recorders: list[Recorder] = []
        self._schedule = Schedule()
        self._closed = False
        checks.note_built(self, [net, *self._sizes])

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        if not self._closed:
            checks.note_built(self, [self._net, *self._sizes])

    def __setattr__(self, name: str, value: object) -> None:
        """Warn of an assignment that looks like a setting, and is none."""
        if name[0] != "_" and not isinstance(getattr(type(self), name, None), property):
            known = [each for each in dir(type(self)) if each[0] != "_"]
            if not callable(value) and difflib.get_close_matches(name, known, cutoff=0.8):
                warnings.warn(
                    f"assigning to {name!r} does not change the simulation: only `learning` and "
                    "`lesions` can be assigned, and the rest is done by calling methods",
                    stacklevel=2,
                )
        object.__setattr__(self, name, value)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the threads or processes."""
        self._closed = True
        checks.note_closed(self, [self._net, *self._sizes])

    # What it is

    @property
    def net(self) -> Network:
        """The network that it was built from."""
        return self._net

    @property
    def part(self) -> str | None:
        """The one part that runs here, or None if all do."""
        return self._part

    @property
    def threads(self) -> int:
        """How many threads share each cycle of a process."""
        return self._threads

    @property
    def neurons(self) -> int:
        """How many neurons run here."""
        return sum(self._sizes[subnet] for subnet in self._own)

    @property
    @abstractmethod
    def synapses(self) -> int:
        """How many synapses end here."""

    # What a back end does. Every argument has been checked.

    @abstractmethod
    def _advance(self, most: int) -> int:
        """Run from one to `most` cycles, each whole in spite of Ctrl-C, and return how many."""

    @abstractmethod
    def _apply_learning(self) -> None: ...

    @abstractmethod
    def _apply_lesions(self) -> None: ...

    @abstractmethod
    def _write(self, kind: Input, group: Group, values: NDArray[Any]) -> None: ...

    @abstractmethod
    def _read(self, kind: Output, subnet: Subnet) -> NDArray[Any]: ...

    @abstractmethod
    def _weights(self, projection: Projection) -> Floats: ...

    @abstractmethod
    def _set_weights(self, projection: Projection, values: Floats) -> None: ...

    @abstractmethod
    def _set_frozen(self, projection: Projection, frozen: bool) -> None: ...

    @abstractmethod
    def _matrix(self, source: Subnet, target: Subnet) -> csr_array: ...

    @abstractmethod
    def _counter(self, groups: list[Group]) -> Callable[[], NDArray[np.int64]]:
        """A function that counts each group's last spikes."""

    @abstractmethod
    def _capture(self) -> State: ...

    @abstractmethod
    def _restore(self, state: State) -> None: ...

    @abstractmethod
    def _reset(self, keep_weights: bool) -> None: ...

    # Checks

    def check_whole(self, purpose: str) -> None:
        """Refuse to be "saved", say, unless `net` describes just what runs here."""
        rule = f"only a whole network, unchanged since it was built, can be {purpose}"
        if len(self._own) < len(self._sizes):
            raise ValueError(f"{rule}: this simulator runs the part {self._part!r} alone")
        if _describe(self._net) != self._description:
            raise ValueError(f"{rule}: this one has been changed")

    def _check_known(self, group: Group) -> Subnet:
        if not isinstance(group, Group):
            raise TypeError(f"expected a subnet or a group of its neurons, not {group!r}")
        subnet = group.subnet
        size = self._sizes.get(subnet)
        if size is None:
            raise ValueError(f"{group!r} is not of the network that this simulator built")
        if size != subnet.size:
            raise ValueError(f"{subnet.name} has grown since this simulator built it")
        return subnet

    def _check(self, group: Group) -> Subnet:
        subnet = self._check_known(group)
        if self._part is not None and subnet.part != self._part:
            raise ValueError(f"{group!r} is not in the part that runs here, {self._part}")
        return subnet

    def _check_projection(self, projection: Projection) -> None:
        if not isinstance(projection, Projection):
            raise TypeError(f"expected a projection, as `connect` returns, not {projection!r}")
        self._check(projection.target)
        if projection not in self._synapse_counts:
            raise ValueError("that projection was made after the simulator")


def _describe(net: Network) -> object:
    """What must stay the same for the network to be the one that was built."""
    subnets = [(each.name, each.size, each.neuron) for each in net.subnets.values()]
    return net.seed, subnets, list(map(attrgetter(*Projection.__slots__), net.projections))
