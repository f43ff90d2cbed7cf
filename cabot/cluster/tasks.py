"""Run one function on many items, as Ray tasks, and again where a node is lost."""

import io
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import redirect_stderr
from typing import Any, TypeVar

import ray
from ray import cloudpickle
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError

from cabot.cluster.errors import ClusterError, last_line
from cabot.cluster.ray_node.runtime import Runtime
from cabot.cluster.versions import check_versions, versions
from cabot_common.files import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

ATTEMPTS = 4
LOOK_SECONDS = 5  # between looks at whether the cluster still stands
NO_CPU_SECONDS = 60  # for a node to come back, once none is left that takes tasks
NO_CPU = "no node of the cluster has a CPU for tasks: start one with `launch node --cpus N`"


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
    if not _has_cpus(runtime):
        raise InputError(NO_CPU)
    task = ray.remote(num_cpus=1, max_retries=0, scheduling_strategy="SPREAD")(_run)
    shared = ray.put(cloudpickle.dumps(function))
    waiting, running, attempts, said = deque(items), dict[Any, str](), Counter[str](), set[str]()
    looked = had_cpus = time.monotonic()
    code, wanted = runtime.shipped(tuple(packages)), versions()
    try:
        while waiting or running:
            while waiting and len(running) < (at_once or len(items)):
                attempts[name := waiting.popleft()] += 1
                call = task.options(runtime_env=code).remote(shared, items[name], wanted)
                running[call] = name
            for call in ray.wait(list(running), timeout=LOOK_SECONDS)[0]:
                name = running.pop(call)
                try:
                    result, lines = _outcome(name, call)
                except RayError as error:
                    if attempts[name] == ATTEMPTS:
                        cause = f"its process or node was lost {ATTEMPTS} times"
                        raise ClusterError(f"{name} has been given up: {cause}") from error
                    notify(f"note: the process or node that had {name} is lost; trying it again")
                    waiting.appendleft(name)
                    continue
                for line in lines:
                    if line not in said:
                        said.add(line)
                        notify(line)
                yield name, result
            if (now := time.monotonic()) - looked >= LOOK_SECONDS:
                looked, had_cpus = now, now if _has_cpus(runtime) else had_cpus
                if now - had_cpus > NO_CPU_SECONDS:
                    raise ClusterError(NO_CPU)
                runtime.shipped(tuple(packages))  # which keeps them there, for a node yet to join
    finally:
        for call in running if ray.is_initialized() else ():
            ray.cancel(call, force=True)


def _has_cpus(runtime: Runtime) -> bool:
    return any(node["Resources"].get("CPU", 0) >= 1 for node in runtime.nodes())


def _outcome(name: str, call: Any) -> tuple[Any, list[str]]:
    """A finished task's result. A RayError gets through only if another try may go better."""
    try:
        result, lines = pickle.loads(ray.get(call))
    except RayTaskError as error:
        if isinstance(error.cause, InputError):
            raise InputError(str(error.cause)) from error
        raise ClusterError(f"{name} failed {error.cause}") from error
    except RuntimeEnvSetupError as error:
        raise ClusterError(f"a node could not take the code: {last_line(str(error))}") from error
    return result, lines


def _run(function: bytes, item: object, wanted: Mapping[str, str]) -> bytes:
    """What runs on a node. Pickled, a result's arrays do not come back read-only."""
    host = ray.util.get_node_ip_address()
    check_versions(f"the node {host}", versions(), wanted)
    try:
        with redirect_stderr(io.StringIO()) as errors:
            return pickle.dumps((pickle.loads(function)(item), errors.getvalue().splitlines()))
    except InputError:
        raise
    except Exception as error:  # which the launcher might not be able to unpickle
        raise ClusterError(f"on {host}: {type(error).__name__}: {error}") from error
