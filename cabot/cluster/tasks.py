"""Run one function on many items, as Ray tasks, and again where a node is lost."""

import io
import math
import pickle
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import redirect_stderr
from typing import Any, NamedTuple, TypeVar

import ray
from ray import cloudpickle
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from cabot.cluster.errors import ClusterError
from cabot.cluster.ray_node.internals import read_note, write_note
from cabot.cluster.ray_node.runtime import Runtime
from cabot.cluster.versions import check_versions, versions
from cabot_common.files import InputError
from cabot_common.system import last_line

Item = TypeVar("Item")
Result = TypeVar("Result")

ATTEMPTS = 4
LOOK_SECONDS = 3  # between looks at the cluster's nodes
SHIP_SECONDS = 60  # between reminders to keep the code, for a node that is yet to join
NO_CPU_SECONDS = 60  # for a node to come back, once none is left that takes tasks
NO_CPU = "no node of the cluster has a CPU for tasks: start one with `launch node --cpus N`"


class Attempt(NamedTuple):
    """One try at an item. While it runs, the cluster's head holds its node's id under `key`."""

    name: str
    key: str


class Nodes:
    """Follows a cluster's nodes. Ray would wait many minutes for a task on one that is cut off.

    Attributes:
        alive: Their ids, at the latest look.
        lost: The ids of those that have gone since the first.
    """

    def __init__(self, runtime: Runtime) -> None:
        self.alive, self.lost, self._runtime = set[str](), set[str](), runtime
        self._looked = -math.inf
        self._had_cpus: float | None = None  # when last
        self.have_shrunk()

    def have_shrunk(self) -> bool:
        """Look, unless the last look was just now, and say if a node has gone since."""
        if time.monotonic() - self._looked < LOOK_SECONDS:
            return False
        nodes, self._looked = self._runtime.nodes(), time.monotonic()
        if any(node["Resources"].get("CPU", 0) >= 1 for node in nodes):
            self._had_cpus = self._looked
        elif self._had_cpus is None:
            raise InputError(NO_CPU)
        elif self._looked - self._had_cpus > NO_CPU_SECONDS:
            raise ClusterError(NO_CPU)
        before, self.alive = self.alive, {node["NodeID"] for node in nodes}
        self.lost |= before - self.alive
        return not before <= self.alive

    def selector(self) -> dict[str, str]:
        """Any node but the lost. It also keeps a task from queueing behind what they were asked."""
        return {"ray.io/node-id": f"!in({','.join(sorted(self.lost))})"} if self.lost else {}


def run_tasks(
    runtime: Runtime,
    function: Callable[[Item], Result],
    items: Mapping[str, Item],
    packages: Sequence[str],
    at_once: int | None,
    notify: Callable[[str], object],
) -> Generator[tuple[str, Result], None, None]:
    """Yield each item's name and result, as they come. Closing this cancels the rest.

    Args:
        packages: The top-level packages or modules to send to the nodes.
        at_once: The most that run at one time; None for one on each of the cluster's CPUs.
        notify: Told of each retry, and once of each line that tasks write to standard error.
    """
    runtime.connect()
    nodes, shared = Nodes(runtime), ray.put((cloudpickle.dumps(function), versions()))
    code = runtime.shipped(tuple(packages))
    task = ray.remote(num_cpus=1, max_retries=0, scheduling_strategy="SPREAD")(_run)
    waiting, running = deque(items), dict[Any, Attempt]()
    losses, said, shipped = Counter[str](), set[str](), time.monotonic()

    def retry(name: str) -> None:
        losses[name] += 1
        if losses[name] == ATTEMPTS:
            cause = f"its process or node was lost {ATTEMPTS} times"
            raise ClusterError(f"{name} has been given up: {cause}")
        notify(f"note: the process or node that had {name} is lost; trying it again")
        waiting.appendleft(name)

    try:
        while waiting or running:
            while waiting and len(running) < (at_once or len(items)):
                attempt = Attempt(waiting.popleft(), f"cabot-task-{secrets.token_hex(8)}")
                start = task.options(runtime_env=code, label_selector=nodes.selector()).remote
                running[start(shared, items[attempt.name], attempt.key)] = attempt
            for call in ray.wait(list(running), timeout=LOOK_SECONDS)[0]:
                name = running.pop(call).name
                if (outcome := _outcome(name, call)) is None:
                    retry(name)
                    continue
                result, lines = outcome
                for line in dict.fromkeys(line for line in lines if line not in said):
                    said.add(line)
                    notify(line)
                yield name, result
            for call in list(running) if nodes.have_shrunk() else ():
                node = read_note(running[call].key)
                if node not in nodes.alive:  # one that has yet to start may be waiting there too
                    ray.cancel(call, force=True)
                    (retry if node else waiting.append)(running.pop(call).name)
            if time.monotonic() - shipped > SHIP_SECONDS:
                code, shipped = runtime.shipped(tuple(packages)), time.monotonic()
    finally:
        for call in running if ray.is_initialized() else ():
            ray.cancel(call, force=True)


def _outcome(name: str, call: Any) -> Any:
    """A finished task's result and what it said; or None, if another try may go better."""
    try:
        return pickle.loads(ray.get(call))
    except RayTaskError as error:
        if isinstance(error.cause, InputError):
            raise InputError(str(error.cause)) from error
        raise ClusterError(f"{name} failed {error.cause}") from error
    except RuntimeEnvSetupError as error:
        raise ClusterError(f"a node could not take the code: {last_line(str(error))}") from error
    except RayError:
        return None


def _run(shared: tuple[bytes, Mapping[str, str]], item: object, key: str) -> bytes:
    """What runs on a node. Pickled, a result's arrays do not come back read-only."""
    (function, wanted), host = shared, ray.util.get_node_ip_address()
    check_versions(f"the node {host}", versions(), wanted)
    write_note(key, ray.get_runtime_context().get_node_id())
    try:
        with redirect_stderr(io.StringIO()) as errors:
            return pickle.dumps((pickle.loads(function)(item), errors.getvalue().splitlines()))
    except InputError:
        raise
    except Exception as error:  # which the launcher might not be able to unpickle
        raise ClusterError(f"on {host}: {type(error).__name__}: {error}") from error
    finally:
        write_note(key, None)
