"""Run a network as one Ray actor for each of its parts."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Self

from numpy.typing import NDArray

from cabot import checks
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.placement import Placement, check_placement
from cabot.cluster.ray_node.runtime import Runtime
from cabot.cluster.remote import RemoteSimulator
from cabot.groups import Group
from cabot.network import Network
from cabot.simulator import MOST_THREADS


class Cluster(RemoteSimulator):
    """Like `Simulator`, with the same spikes, but each part has a process of its own.

    A part that dies, freezes or is cut off makes a method raise `PartLost`.

    Args:
        net: What to run.
        lesions: Names of parts or subnets that never fire.
        learning: False freezes every weight.
        threads: How many each part uses.
        watch: Groups whose spikes will be read in most cycles.
        address: HOST:PORT of a Ray cluster to join. By default a private Ray is started.
        runtime: Ray, if it is already started or joined. It is left open.
        placement: For some parts, the labels that their node must have. The rest are spread.
        deadline: Seconds of silence after which a part is lost. A cycle must take less.
        progress: Told what is being waited for, while starting.

    Attributes:
        neurons: How many there are.
        synapses: How many there are.
    """

    def __init__(
        self,
        net: Network,
        lesions: Iterable[str] = (),
        learning: bool = True,
        threads: int = 1,
        *,
        watch: Iterable[Group] = (),
        address: str | None = None,
        runtime: Runtime | None = None,
        placement: Placement | None = None,
        deadline: float = 10.0,
        progress: Callable[[str], object] | None = None,
    ) -> None:
        if not isinstance(net, Network):
            raise TypeError(f"expected a Network, not {net!r}")
        if not net.subnets:
            raise ValueError("the network has no subnets, and so no parts to run")
        if address is not None and runtime is not None:
            raise ValueError("give an address or a runtime, not both")
        super().__init__(net, learning)
        options = {
            "lesions": sorted(net.find(lesions)),
            "threads": checks.whole("threads", threads, 1, MOST_THREADS),
        }
        placement = check_placement(placement or {}, net.parts)
        self._deadline = checks.number("deadline", deadline, low=0.1)
        progress = progress or _ignore

        with ExitStack() as stack:
            runtime = runtime or stack.enter_context(Runtime(address, len(net.parts)))
            progress(f"Joining Ray at {runtime.address}" if runtime.address else "Starting Ray")
            runtime.connect()
            from cabot.cluster.actor_pool import (
                ActorPool,  # imports Ray, which the runtime must set up first
            )

            self._crew = ActorPool(runtime, self._shares, options, placement)
            stack.callback(self._crew.close)
            self._links = stack.enter_context(ExitStack())
            self._crew.muster(progress)
            self._link()
            self.watch(watch)
            self._stack = stack.pop_all()
        self.synapses = sum(built.synapses for built in self._crew.built.values())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the actors, and Ray if it was started for them. Read results before this."""
        self._conductor.halt("the cluster is closed")
        self._stack.close()

    @property
    def processes(self) -> dict[str, dict[str, Any]]:
        """Each part's `pid` and `host`."""
        return {part: {"pid": b.pid, "host": b.host} for part, b in self._crew.built.items()}

    def restart(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Replace the parts that are lost, and take every part to `state`."""
        self._conductor.dismiss()
        self._crew.muster(_ignore)
        self._link()
        self._load(state)

    def _link(self) -> None:
        mailbox = self._crew.link()
        self._links.close()
        self._links.callback(mailbox.close)
        conductor = Coordinator(self._shares, mailbox, self._crew.check, self._deadline)
        self._conduct(conductor, {part: b.state_keys for part, b in self._crew.built.items()})


def _ignore(message: str) -> None:
    pass
