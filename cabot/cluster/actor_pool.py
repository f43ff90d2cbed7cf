"""The Ray actors of one network: start them, link them, watch them and replace them."""

import time
from collections.abc import Callable, Mapping
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import RayActorError, RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from cabot.cluster.actor import Built, PartActor, open_transport, versions
from cabot.cluster.errors import PartLost
from cabot.cluster.partition import Partition
from cabot.cluster.placement import Placement, place
from cabot.cluster.ray_node.addresses import NodeInfo
from cabot.cluster.ray_node.runtime import Runtime, last_line
from cabot.cluster.transport.base import LAUNCHER, Transport
from cabot_common.files import InputError

ANSWER_SECONDS = 60
BUILD_SECONDS = 600
STOP_SECONDS = 2
SPARE_BYTES = 2**20  # in a message, beyond the most that a network's own size calls for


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
        self._partitions = {
            part: cloudpickle.dumps(partition) for part, partition in partitions.items()
        }
        self._actors: dict[str, Any] = {}
        self._machines: dict[str, NodeInfo] = {}
        self._serving: dict[str, Any] = {}

    def start_missing(self, progress: Callable[[str], object]) -> None:
        """See that every part has a built and idle actor. Those that left when told are kept."""
        self._drop_the_lost()
        missing = [part for part in self._partitions if part not in self._actors]
        if not missing:
            return
        placed = place(self._neurons, self._runtime.machines(), self._placement)
        progress(f"Starting the actors: {', '.join(missing)}")
        for part in missing:
            self._machines[part] = placed[part]
            # An actor that held a CPU would wait for ever where parts outnumber cores.
            self._actors[part] = ray.remote(
                num_cpus=0,
                scheduling_strategy=NodeAffinitySchedulingStrategy(placed[part].id, soft=False),
            )(PartActor).remote()
        greetings = {part: self._actors[part].greet.remote() for part in missing}
        builds = {
            part: self._actors[part].build.remote(self._partitions[part], self._options)
            for part in missing
        }
        greetings = self._gather(greetings, ANSWER_SECONDS)
        for part, (theirs, _) in greetings.items():
            self._check_versions(part, theirs)
        cold = any(cold for _, cold in greetings.values())
        progress("Compiling the engine (first run only)" if cold else "Building the parts")
        self.built |= self._gather(builds, BUILD_SECONDS)

    def link(self) -> Transport:
        """Give everyone new sockets and keys, set the actors serving, and return our transport."""
        limit = SPARE_BYTES + 16 * sum(self._neurons.values())
        # A state may also hold every fixed weight, and a matrix takes 12 bytes a synapse at most.
        limit += max(built.state_bytes + 12 * built.synapses for built in self.built.values())
        folder = self._runtime.private_folder
        calls = {
            part: actor.listen.remote(self._machines[part].host, folder, limit)
            for part, actor in self._actors.items()
        }
        directory = self._gather(calls, ANSWER_SECONDS)
        transport = open_transport(LAUNCHER, self._runtime.connect(), folder, limit)
        directory[LAUNCHER] = transport.address
        transport.set_peers(directory)
        self._serving = {part: each.serve.remote(directory) for part, each in self._actors.items()}
        return transport

    def check(self) -> None:
        """Raise PartLost if an actor has stopped serving."""
        ended, _ = ray.wait(list(self._serving.values()), timeout=0)
        for part, call in self._serving.items():
            if call in ended:
                self._result(part, call)
                raise PartLost(part, f"has stopped ({self._where(part)})")

    def close(self) -> None:
        """End every actor."""
        for part in list(self._actors):
            self._drop(part)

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

    def _check_versions(self, part: str, theirs: Mapping[str, str]) -> None:
        for name, ours in versions().items():
            if theirs[name] != ours:
                raise InputError(
                    f"version mismatch: {self._machines[part].host}, where {part} would run, has "
                    f"{name} {theirs[name]} and this machine has {ours}; install the same on both"
                )
