"""The machines of a cluster: check an address before Ray is given it, and serve as a node."""

import os
import socket
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from cabot.cluster.ray_node import node
from cabot_common.files import InputError

REACH_SECONDS = 3


@dataclass(frozen=True)
class NodeInfo:
    """A Ray node."""

    id: str
    host: str
    labels: dict[str, str]


def serve_node(
    ip: str, port: int, join: str | None, labels: Mapping[str, str], ready: Callable[[str], object]
) -> None:
    """Be the head, or join it, and tell `ready` the cluster's address. Returns only if it fails."""
    if reason := cannot_listen(ip, 0):
        raise InputError(f"{ip} is not one of this machine's addresses: {reason}")
    if join is not None:
        check_reachable(join)
    elif reason := cannot_listen(ip, port):
        raise InputError(f"cannot be the head at {ip}:{port}: {reason}; choose another --port")
    node.exit_on_signals()
    with (
        explained(join or f"{ip}:{port}"),
        node.running_node(ip, port=port, join=join, labels=labels) as running,
    ):
        ready(running.gcs_address)
        node.keep(running)


def check_reachable(address: str) -> None:
    """Raise InputError unless something listens at HOST:PORT. Ray would retry for minutes."""
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"the address {address!r} must be HOST:PORT, as the head node printed it")
    if reason := cannot_reach(host.strip("[]"), int(port)):
        raise InputError(f"no Ray cluster answers at {address}: {reason}")


def cannot_reach(host: str, port: int) -> str | None:
    """Why a connection fails, if it does."""
    try:
        socket.create_connection((host, port), REACH_SECONDS).close()
    except (OSError, UnicodeError) as error:
        return getattr(error, "strerror", None) or str(error)
    return None


def cannot_listen(ip: str, port: int) -> str | None:
    """Why this machine cannot listen there, if it cannot."""
    try:
        with socket.socket(socket.AF_INET6 if ":" in ip else socket.AF_INET) as trial:
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind((ip, port))
    except OSError as error:
        return error.strerror
    return None


@contextmanager
def _muted() -> Iterator[None]:
    """Ray's C++ writes to standard error before it has read how much it is to say."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


@contextmanager
def explained(address: str) -> Iterator[None]:
    """Turn Ray's ways of refusing to let this machine in into an InputError of one line."""
    try:
        with _muted():
            yield
    except Exception as error:
        from ray.exceptions import AuthenticationError, RayError

        if isinstance(error, AuthenticationError):
            raise InputError(
                f"this machine lacks the token of the Ray cluster at {address}: "
                "copy ~/.ray/auth_token from its head, or set RAY_AUTH_TOKEN"
            ) from error
        if isinstance(error, RayError | ConnectionError | RuntimeError):
            reason = " ".join(str(error).split())
            raise InputError(f"cannot use the Ray cluster at {address}: {reason}") from error
        raise
