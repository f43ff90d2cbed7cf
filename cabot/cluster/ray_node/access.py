"""Being let into a Ray cluster: this process's settings, the token, and Ray's ways of refusing."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec

from cabot.cluster.ray_node.addresses import REACH_SECONDS
from cabot.cluster.ray_node.internals import configured, node_hosts
from cabot_common.files import InputError, InputWarning
from cabot_common.system import muted

NO_RAY = "Ray is not installed, and has no release for Intel Macs"
OTHER_RELEASE = (
    "CABot3 needs its own release of Ray, and one of Python, on every node. Install it there in a "
    "venv, and start a second cluster beside that one: `cabot node --ip THIS_MACHINE --port 6380`"
)
# For a node and for a launcher alike.
ENVIRONMENT = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # else it looks for a route to the Internet
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
    "RAY_BACKEND_LOG_LEVEL": "fatal",
    "RAY_gcs_server_request_timeout_seconds": "10",
}
# For a first try at a cluster, which may be no Ray at all.
QUICKLY = {"RAY_py_gcs_connect_timeout_s": "4", "RAY_gcs_rpc_server_connect_timeout_s": "2"}


def has_ray() -> bool:
    """Whether Ray is installed."""
    return find_spec("ray") is not None


def admission(address: str) -> dict[str, str]:
    """The variables with which a cluster lets this machine in: with a token, or with none."""
    with muted():
        from ray.exceptions import AuthenticationError

    chosen = os.environ.get("RAY_AUTH_MODE", "").lower()
    if chosen not in ("", "token", "disabled"):
        raise InputError(f"RAY_AUTH_MODE must be token or disabled, not {chosen!r}")
    for mode in [chosen] if chosen else ["token", "disabled"]:
        variables = {"RAY_AUTH_MODE": mode}
        trial = ENVIRONMENT | QUICKLY | variables
        with explained(address), configured(trial), suppress(AuthenticationError):
            node_hosts(address, REACH_SECONDS)
            break
    else:
        cure = "copy ~/.ray/auth_token from its head, or set RAY_AUTH_TOKEN"
        if chosen == "token":
            cure += "; if it has none, unset RAY_AUTH_MODE"
        elif chosen:
            cure = f"unset RAY_AUTH_MODE, and {cure}"
        raise InputError(f"this machine lacks the token of the Ray cluster at {address}: {cure}")
    if mode == "disabled":
        warn_of_no_token(address)
    return variables


def warn_of_no_token(address: str) -> None:
    """Say what it means that a cluster has authentication off."""
    warnings.warn(
        f"the Ray cluster at {address} has authentication off, so whoever can reach it can run any "
        "program on its nodes, and read or change this run",
        InputWarning,
        stacklevel=2,
    )


@contextmanager
def explained(address: str) -> Iterator[None]:
    """Turn Ray's ways of refusing to let this machine in into an InputError of one line."""
    from ray.exceptions import RayError

    try:
        with muted():  # Ray's C++ writes before it has read how much it is to say
            yield
    except (RayError, ConnectionError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        if isinstance(error, RayError) or "imed out" in reason:
            tls = "RAY_USE_TLS and its certificates"
            reason = f"{reason.rstrip('.')}. Is that the head's port, and are {tls} set as there?"
        elif "Version mismatch" in reason:
            reason += f". {OTHER_RELEASE}"
        raise InputError(f"cannot use the Ray cluster at {address}: {reason}") from error
