"""Being let into a Ray cluster: this process's settings, the token, and Ray's ways of refusing."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any
from unittest import mock

from cabot.cluster.ray_node.addresses import REACH_SECONDS
from cabot_common.files import InputError, InputWarning
from cabot_common.system import muted

NO_RAY = "Ray is not installed, and has no release for Intel Macs"
# For a first try at a cluster, which may be no Ray at all.
QUICKLY = {"RAY_py_gcs_connect_timeout_s": "4", "RAY_gcs_rpc_server_connect_timeout_s": "2"}


def has_ray() -> bool:
    """Whether Ray is installed."""
    return find_spec("ray") is not None


@contextmanager
def configured(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Have Ray go by these variables, even if it was imported before; None removes one.

    Afterwards each is put back, unless the program has changed it meanwhile.
    """
    with muted():
        from ray._private import ray_constants

    before = {name: os.environ.get(name) for name in variables}
    _apply(variables)
    try:
        # Ray reads these two on import. With the first it would look for a route to the Internet.
        with mock.patch.multiple(
            ray_constants, ENABLE_RAY_CLUSTER=False, RAY_ENABLE_UV_RUN_RUNTIME_ENV=False
        ):
            yield
    finally:
        _apply({name: old for name, old in before.items() if os.getenv(name) == variables[name]})


def admission(address: str) -> dict[str, str]:
    """The variables with which a cluster lets this machine in: with a token, or with none."""
    from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
    from ray.exceptions import AuthenticationError

    chosen = os.environ.get("RAY_AUTH_MODE", "").lower()
    if chosen not in ("", "token", "disabled"):
        raise InputError(f"RAY_AUTH_MODE must be token or disabled, not {chosen!r}")
    for mode in [chosen] if chosen else ["token", "disabled"]:
        variables = {"RAY_AUTH_MODE": mode}
        with explained(address), configured(variables | QUICKLY), suppress(AuthenticationError):
            ensure_token_if_auth_enabled(create_token_if_missing=False)  # or Ray would abort
            nodes_at(address)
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


def nodes_at(address: str) -> list[Any]:
    """Ray's records of a cluster's living nodes."""
    from ray._raylet import GcsClient

    nodes = GcsClient(address=address).get_all_node_info(timeout=REACH_SECONDS).values()
    return [each for each in nodes if each.state == each.ALIVE]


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
        raise InputError(f"cannot use the Ray cluster at {address}: {reason}") from error


def _apply(variables: Mapping[str, str | None]) -> None:
    from ray._raylet import AuthenticationTokenLoader, Config

    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    with muted():
        Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()
