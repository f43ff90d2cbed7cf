"""Find a cluster, and check its address before Ray is given it."""

import os
import socket
from dataclasses import dataclass
from pathlib import PurePath

from cabot_common.files import InputError

AUTO = "auto"
REACH_SECONDS = 3
PRIVATE_SESSION = "session_private_"  # how the name of a private node's session begins


@dataclass(frozen=True)
class NodeInfo:
    """A Ray node."""

    id: str
    host: str
    labels: dict[str, str]


def find_cluster(address: str) -> str:
    """HOST:PORT, at which something listens, or else InputError. Ray would retry for minutes."""
    if address == AUTO:
        address = os.environ.get("RAY_ADDRESS") or AUTO
    if address == AUTO:
        return _only_cluster_here()
    if address.startswith("ray://"):
        return _behind_client(address)
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(
            f"the address {address!r} must be HOST:PORT, as the head node printed it, or {AUTO}"
        )
    if reason := cannot_reach(address):
        raise InputError(f"no Ray cluster answers at {address}: {reason}")
    return address


def client_refusal(address: str) -> InputError:
    """Why a link through Ray Client will not do."""
    return InputError(
        f"{address} is for Ray Client, but this program must run on one of the cluster's nodes: "
        f"start it there, by ssh or `ray job submit`, with the address {AUTO}; or make this "
        "machine a node with `python -m launch node --ip THIS_MACHINE --join HEAD:6379`"
    )


def same_cluster(one: str, other: str) -> bool:
    """Whether two addresses are of one port on one machine."""
    (host, _, port), (other_host, _, other_port) = one.rpartition(":"), other.rpartition(":")
    if port != other_port:
        return False
    here = not cannot_listen(host.strip("[]")) and not cannot_listen(other_host.strip("[]"))
    return host == other_host or here or bool(_addresses(host) & _addresses(other_host))


def cannot_reach(address: str) -> str | None:
    """Why a connection to HOST:PORT fails, if it does."""
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), REACH_SECONDS).close()
    except (OSError, UnicodeError) as error:
        return getattr(error, "strerror", None) or str(error)
    return None


def cannot_listen(host: str, port: int = 0) -> str | None:
    """Why this machine cannot listen there, if it cannot."""
    try:
        socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        ).close()
    except OSError as error:
        return (error.strerror or str(error)).partition(" (while")[0]
    return None


def clusters_here() -> set[str]:
    """The addresses of the clusters for which this machine runs a node, private ones apart."""
    import psutil

    found = set()
    for process in psutil.process_iter(["cmdline"]):
        program, *words = process.info["cmdline"] or [""]
        flags = dict(word.partition("=")[::2] for word in words)
        if (
            PurePath(program).stem == "raylet"
            and not flags.get("--session-name", "").startswith(PRIVATE_SESSION)
            and not cannot_listen(flags.get("--node_ip_address", ""))  # it may be a container's
        ):
            found.add(flags.get("--gcs-address", ""))
    return found - {""}


def _addresses(host: str) -> set[object]:
    try:
        return {each[4][0] for each in socket.getaddrinfo(host.strip("[]"), None)}
    except (OSError, UnicodeError):
        return set()


def _behind_client(address: str) -> str:
    """The cluster whose head a Ray Client address names, if this machine is one of its nodes."""
    host = address.removeprefix("ray://").rsplit(":", 1)[0]
    found = [c for c in clusters_here() if same_cluster(c, f"{host}:{c.rpartition(':')[2]}")]
    if len(found) != 1:
        raise client_refusal(address)
    return find_cluster(found[0])


def _only_cluster_here() -> str:
    answering = sorted(each for each in clusters_here() if not cannot_reach(each))
    if len(answering) > 1:
        raise InputError(f"several Ray clusters run here; name one of {', '.join(answering)}")
    if not answering:
        raise InputError(
            "no Ray cluster is running on this machine: start one with "
            "`python -m launch node --ip THIS_MACHINE`, or give no address"
        )
    return answering[0]
