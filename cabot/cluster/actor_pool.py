"""The Ray actors of one network: start them, link them, watch them and replace them."""

import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import RayActorError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cabot.cluster.actor import Built, PartActor, look_up
from cabot.cluster.board import memory
from cabot.cluster.board.coordinator import BoardCoordinator
from cabot.cluster.board.layout import Layout
from cabot.cluster.coordinator import Coordinator
from cabot.cluster.errors import PartLost
from cabot.cluster.partition import Partition
from cabot.cluster.placement import Placement, place
from cabot.cluster.ray_node.addresses import NodeInfo
from cabot.cluster.ray_node.runtime import Runtime
from cabot.cluster.transport.curve import Transport
from cabot.cluster.transport.messages import LAUNCHER
from cabot.cluster.versions import check_versions, versions
from cabot_common.files import InputWarning
from cabot_common.garbage import uncollected
from cabot_common.links import is_loopback
from cabot_common.system import FUTEX, last_line

ENGINE = ("cabot", "cabot_common")  # all that an actor imports of this project
ANSWER_SECONDS = 60
BUILD_SECONDS = 600
STOP_SECONDS = 2
SPARE_BYTES = 2**20  # in a message, beyond the most that a network's own size calls for
UNSHARED = (
    "the parts cannot share memory with this process, so each cycle goes by message, which is "
    "several times slower: start Ray's node as this user and in this container, or use --local"
)


class ActorPool:
    """One actor for each partition.

    Attributes:
        built: By part, what its actor said of itself.
    """

    def __init__(
        self,
        runtime: Runtime,
        partitions: Mapping[str, Partition],
        options: Mapping[str, Any],
        placement: Placement,
    ) -> None:
        self.built: dict[str, Built] = {}
        self._runtime, self._options, self._placement = runtime, options, placement
        self._neurons = {part: partition.neurons for part, partition in partitions.items()}
        runtime.check()
        with uncollected():  # kept for restarts in Ray's store, which would hold a copy anyway
            self._partitions = {n: ray.put(cloudpickle.dumps(p)) for n, p in partitions.items()}
        self._layout = Layout.of(partitions)
        self._actors: dict[str, Any] = {}
        self._machines: dict[str, NodeInfo] = {}
        self._serving: dict[str, Any] = {}

    def start_missing(self, progress: Callable[[str], object]) -> None:
        """See that every part has a built and idle actor. Those that left when told are kept."""
        self._runtime.check()
        self._drop_the_lost()
        missing = [part for part in self._partitions if part not in self._actors]
        if not missing:
            return
        placed = place(self._neurons, self._runtime.machines(), self._placement)
        progress(f"Starting the actors: {', '.join(missing)}")
        code = self._runtime.shipped(ENGINE)
        for part in missing:
            self._machines[part] = placed[part]
            # An actor that held a CPU would wait for ever where parts outnumber cores.
            self._actors[part] = ray.remote(
                num_cpus=0,
                runtime_env=code,
                scheduling_strategy=NodeAffinitySchedulingStrategy(placed[part].id, soft=False),
            )(PartActor).remote()
        greetings = {part: self._actors[part].greet.remote() for part in missing}
        builds = {
            part: self._actors[part].build.remote(self._partitions[part], self._options)
            for part in missing
        }
        greetings = self._gather(greetings, ANSWER_SECONDS)
        for part, (theirs, _) in greetings.items():
            check_versions(
                f"{self._machines[part].host}, where {part} would run,", theirs, versions()
            )
        cold = any(cold for _, cold in greetings.values())
        progress("Compiling the engine (first run only)" if cold else "Building the parts")
        if self._may_share_memory():
            memory.kernels()  # while the actors build
        self.built |= self._gather(builds, BUILD_SECONDS)

    def link(self, links: ExitStack, deadline: float) -> Coordinator:
        """Give everyone new sockets and keys, which `links` closes, and set the actors serving."""
        limit = SPARE_BYTES + 16 * sum(self._neurons.values())
        # A state may also hold every fixed weight, and a matrix takes 12 bytes a synapse at most.
        limit += max(built.state_bytes + 12 * built.synapses for built in self.built.values())
        board, addresses = None, self._addresses()
        if self._may_share_memory():
            with suppress(OSError):
                board = links.enter_context(closing(memory.Board.create(self._layout)))
        calls = {
            part: actor.listen.remote(
                addresses[self._machines[part].host], limit, board and board.handle
            )
            for part, actor in self._actors.items()
        }
        listening = self._gather(calls, BUILD_SECONDS)  # with no cache, each must compile
        on_board = all(opened for _, opened in listening.values())
        if self._may_share_memory() and not on_board:
            warnings.warn(UNSHARED, InputWarning, stacklevel=2)
        transport = Transport(LAUNCHER, addresses[self._runtime.connect()], limit)
        links.callback(transport.close)
        directory = {part: address for part, (address, _) in listening.items()}
        directory[LAUNCHER] = transport.address
        transport.set_peers(directory)
        self._serving = {
            part: actor.serve.remote(directory, on_board) for part, actor in self._actors.items()
        }
        if board and on_board:
            return BoardCoordinator(board, transport, self.check, deadline)
        return Coordinator(self._partitions, transport, self.check, deadline)

    def check(self) -> None:
        """Raise PartLost if an actor has stopped serving."""
        self._runtime.check()
        ended, _ = ray.wait(list(self._serving.values()), timeout=0)
        for part, call in self._serving.items():
            if call in ended:
                self._result(part, call)
                raise PartLost(part, f"has stopped ({self._where(part)})")

    def close(self) -> None:
        """End every actor."""
        for part in list(self._actors) if ray.is_initialized() else ():
            self._drop(part)

    def _may_share_memory(self) -> bool:
        hosts = {machine.host for machine in self._machines.values()}
        return FUTEX is not None and hosts == {self._runtime.connect()}

    def _addresses(self) -> dict[str, str]:
        """Each host's address. Debian gives a machine's own name as loopback, so ask the others."""
        hosts = {self._runtime.connect(), *(each.host for each in self._machines.values())}
        found = {host: host for host in hosts} | look_up(hosts)
        if len(hosts) > 1 and (doubtful := [h for h in hosts if found[h] != h]):
            calls = {part: each.look_up.remote(doubtful) for part, each in self._actors.items()}
            for theirs in self._gather(calls, ANSWER_SECONDS).values():
                found |= {
                    host: address
                    for host, address in theirs.items()
                    if is_loopback(found[host]) and not is_loopback(address)
                }
        return found

    def _drop_the_lost(self) -> None:
        calls = list(self._serving.values())
        ended = ray.wait(calls, num_returns=len(calls), timeout=STOP_SECONDS)[0] if calls else []
        for part in list(self._actors):
            call = self._serving.pop(part, None)
            try:
                if call in ended:
                    ray.get(call)
                    continue
            except RayError:
                pass
            self._drop(part)

    def _drop(self, part: str) -> None:
        ray.kill(self._actors.pop(part))

    def _gather(self, calls: Mapping[str, Any], seconds: float) -> dict[str, Any]:
        """Every call's result, or an error about the first part that fails."""
        results, waiting = {}, {call: part for part, call in calls.items()}
        deadline = time.monotonic() + seconds
        while waiting:
            ready, _ = ray.wait(list(waiting), timeout=max(deadline - time.monotonic(), 0))
            part = waiting.pop(ready[0] if ready else next(iter(waiting)))
            if not ready:
                host = self._machines[part].host
                raise PartLost(part, f"did not start on {host} within {seconds:g} s")
            results[part] = self._result(part, ready[0])
        return {part: results[part] for part in calls}

    def _result(self, part: str, call: Any) -> Any:
        try:
            return ray.get(call)
        except RayError as error:
            if isinstance(error, RayActorError) and not error.actor_init_failed:
                raise PartLost(part, f"has died ({self._where(part)})") from error
            reason = last_line(str(error))
            raise PartLost(part, f"has failed ({self._where(part)}): {reason}") from error

    def _where(self, part: str) -> str:
        process = f"process {self.built[part].pid}" if part in self._serving else "starting"
        return f"{process} on {self._machines[part].host}"
