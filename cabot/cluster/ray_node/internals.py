"""Every use of Ray's private interfaces. `tests/cabot/cluster/test_internals.py` tries each.

Ray's public ways of starting reach beyond the machine, and it has none to ask whether a cluster
will let us in, to send code to a session that is already running, or to learn where a task runs.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from cabot_common.system import muted


@contextmanager
def configured(variables: Mapping[str, str | None]) -> Iterator[None]:
    """Keep this process's Ray from looking for a route to the Internet, and from printing.

    Args:
        variables: Ray goes by these, even if it was imported before; None removes one. Afterwards
            each is put back, unless the program has changed it meanwhile.
    """
    with muted():
        from ray._private import ray_constants, worker

    before = {name: os.environ.get(name) for name in variables}
    with ExitStack() as stack:
        for module, name, value in (
            (ray_constants, "ENABLE_RAY_CLUSTER", False),  # read from the environment on import
            (ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False),
            (worker, "print_to_stdstream", lambda *_, **__: None),  # an account of each dead actor
        ):
            stack.callback(setattr, module, name, getattr(module, name))
            setattr(module, name, value)
        _set_variables(variables)
        try:
            yield
        finally:
            _set_variables({n: old for n, old in before.items() if os.getenv(n) == variables[n]})


def start_node(head: bool, **parameters: Any) -> Any:
    """Start Ray's `Node` with these `RayParams`, and without its API server.

    That server asks cloud-metadata addresses where it is, whatever the settings.
    """
    from ray._private import node, parameter

    class NodeWithoutServer(node.Node):
        def start_api_server(self, **options: object) -> None:
            pass

    _require_token(create=head)
    return NodeWithoutServer(parameter.RayParams(**parameters), head=head, shutdown_at_exit=False)


def node_hosts(address: str, seconds: float) -> list[str]:
    """The hosts of a cluster's living nodes, without joining it. Raises AuthenticationError."""
    from ray._raylet import GcsClient

    _require_token(create=False)  # or Ray would abort the process
    nodes = GcsClient(address=address).get_all_node_info(timeout=seconds).values()
    return [node.node_manager_address for node in nodes if node.state == node.ALIVE]


def upload(uri: str, archive: bytes) -> None:
    """Have the cluster keep this zip file while it is in use, and for the next ten minutes."""
    from ray._private.runtime_env import packaging

    packaging.pin_runtime_env_uri(uri)
    if not packaging.package_exists(uri):
        packaging.upload_package_to_gcs(uri, archive)


def write_note(key: str, text: str | None) -> None:
    """Have the cluster's head hold some text, which any node can read. None removes it."""
    from ray.experimental.internal_kv import _internal_kv_del, _internal_kv_put

    _internal_kv_del(key) if text is None else _internal_kv_put(key, text)


def read_note(key: str) -> str:
    """What `write_note` left; empty if nothing."""
    from ray.experimental.internal_kv import _internal_kv_get

    return (_internal_kv_get(key) or b"").decode()


def _require_token(create: bool) -> None:
    from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled

    ensure_token_if_auth_enabled(create_token_if_missing=create)


def _set_variables(variables: Mapping[str, str | None]) -> None:
    from ray._raylet import AuthenticationTokenLoader, Config

    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    with muted():
        Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()
