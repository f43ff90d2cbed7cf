"""Run a network as one Ray actor for each of its parts."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from typing import Any
from weakref import WeakSet

from numpy.typing import NDArray

from cabot import checks
from cabot.cluster.placement import Placement, check_placement
from cabot.cluster.ray_node.runtime import Runtime
from cabot.cluster.remote import RemoteSimulator
from cabot.groups import Group
from cabot.network import Network


class Cluster(RemoteSimulator):
    """Like `Simulator`, with the same spikes, but each part has a process of its own.

    A part that dies, freezes or is cut off makes a method raise `PartLost`.

    Args:
        net: What to run.
        lesions: Names of parts or subnets that never fire.
        learning: False freezes every weight.
        threads: How many each part uses.
        watch: Groups whose spikes will be read in most cycles.
        profile: Accepted as by `Simulator`; a cluster's parts are always timed.
        address: HOST:PORT of a Ray cluster to join, or "auto" for this machine's. By default it is
            the Ray that this program has started, or failing that a private one.
        runtime: Ray, if it is already started or joined. It is left open.
        placement: For some parts, the labels that their node must have. The rest are spread.
        deadline: Seconds of silence after which a part is lost. A cycle must take less.
        progress: Told what is being waited for, while starting.
    """

    def __init__(
        self,
        net: Network,
        lesions: Iterable[str] = (),
        learning: bool = True,
        threads: int = 1,
        *,
        watch: Iterable[Group] = (),
        profile: bool = False,
        address: str | None = None,
        runtime: Runtime | None = None,
        placement: Placement | None = None,
        deadline: float = 10.0,
        progress: Callable[[str], object] | None = None,
    ) -> None:
        super().__init__(net, lesions, learning, threads)
        if not net.subnets:
            raise ValueError("the network has no subnets, and so no parts to run")
        if address is not None and runtime is not None:
            raise ValueError("give an address or a runtime, not both")
        watched = [watch] if isinstance(watch, Group) else list(watch)
        for group in watched:
            self._check(group)
        self._placement = check_placement(placement or {}, net.parts)
        self._deadline = checks.number("deadline", deadline, low=0.1)
        self._address = runtime.address if runtime else address
        self._start(runtime, progress or _ignore)
        self.watch(watched)

    def __getstate__(self) -> dict[str, Any]:
        live = {"_actors", "_coordinator", "_counters", "_latest_counter", "_links", "_stack"}
        kept = {name: value for name, value in vars(self).items() if name not in live}
        return kept | {"state": self._capture()}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A copy starts actors of its own, and must be closed too."""
        state = fields.pop("state")
        super().__setstate__(fields | {"_counters": WeakSet(), "_latest_counter": None})
        self._start(None, _ignore)
        self._load(state)

    def close(self) -> None:
        """End the actors, and Ray if it was started for them. Read results before this."""
        super().close()
        self._coordinator.halt("the cluster is closed")
        self._stack.close()

    @property
    def synapses(self) -> int:
        return sum(built.synapses for built in self._actors.built.values())

    @property
    def processes(self) -> dict[str, dict[str, Any]]:
        """Each part's `pid` and `host`."""
        return {part: {"pid": b.pid, "host": b.host} for part, b in self._actors.built.items()}

    def restart(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Replace the parts that are lost.

        Args:
            state: What every part goes on from, as `state()` gave it.
        """
        self._coordinator.stop_workers()
        self._actors.start_missing(_ignore)
        self._link()
        self._restore_by(self._load, state)

    def _start(self, runtime: Runtime | None, progress: Callable[[str], object]) -> None:
        with ExitStack() as stack:
            runtime = runtime or stack.enter_context(
                Runtime.shared(self._address, len(self._partitions))
            )
            progress(runtime.awaited)
            runtime.connect()
            from cabot.cluster.actor_pool import ActorPool  # Ray is imported once it is set up

            options = {"lesions": self._as_built[0], "threads": self._threads}
            self._actors = ActorPool(runtime, self._partitions, options, self._placement)
            stack.callback(self._actors.close)
            self._links = stack.enter_context(ExitStack())
            self._actors.start_missing(progress)
            self._link()
            self._stack = stack.pop_all()

    def _link(self) -> None:
        with ExitStack() as links:
            coordinator = self._actors.link(links, self._deadline)
            self._links.close()
            self._links.push(links.pop_all())
        self._attach(coordinator)


def _ignore(message: str) -> None:
    pass
