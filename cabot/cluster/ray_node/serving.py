"""Make this machine a node that others may use: a cluster's head, or one that joins it."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack

from cabot.cluster.ray_node import node
from cabot.cluster.ray_node.access import NO_RAY, admission, configured, explained, has_ray
from cabot.cluster.ray_node.addresses import cannot_listen, find_cluster
from cabot_common.files import InputError


def serve_node(
    ip: str,
    port: int,
    join: str | None,
    labels: Mapping[str, str],
    cpus: int,
    ready: Callable[[str], object],
) -> None:
    """Be the head, or join it, and tell `ready` the cluster's address. Returns only if it fails."""
    if not has_ray():
        raise InputError(f"{NO_RAY}, so this machine cannot be a node")
    if reason := cannot_listen(ip):
        raise InputError(f"{ip} is not one of this machine's addresses: {reason}")
    variables = node.ENVIRONMENT | node.NODE_ENVIRONMENT
    if join is not None:
        join = find_cluster(join)
        with configured(node.ENVIRONMENT):
            variables |= admission(join)
    elif reason := cannot_listen(ip, port):
        raise InputError(f"cannot be the head at {ip}:{port}: {reason}; choose another --port")
    node.exit_on_signals()
    with configured(variables), ExitStack() as stack:
        with explained(join or f"{ip}:{port}"):
            running = stack.enter_context(
                node.running_node(ip, port=port, join=join, labels=labels, cpus=cpus)
            )
        ready(running.gcs_address)
        node.keep(running)
