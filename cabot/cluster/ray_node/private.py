"""A private Ray node, as the launcher that starts it sees it."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import suppress

from cabot.cluster.errors import ClusterError, last_line
from cabot.cluster.ray_node import access, node
from cabot_common import system

START_SECONDS = 120
STOP_SECONDS = 5
# Its workers need no shipped code, so they can start while the launcher builds its network.
EARLY_WORKERS = {
    "RAY_enable_worker_prestart": "1",
    "RAY_prestart_worker_first_driver": "0",
    "RAY_preload_python_modules": "cabot.cluster.actor,cabot.backend.kernels",
}


class PrivateNode:
    """It listens on loopback only, and ends with this process. The constructor returns at once.

    Attributes:
        variables: What a launcher needs in place of the user's own settings of Ray, such as TLS.
    """

    def __init__(self, workers: int) -> None:
        own = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
        users = [name for name in os.environ if name.startswith("RAY_")]
        self.variables: dict[str, str | None] = dict.fromkeys(users) | access.ENVIRONMENT | own
        environment = {name: value for name, value in os.environ.items() if name not in users}
        self._folder = ""
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `close`
        self._process = system.start_python(
            ["-m", node.__name__, str(max(workers, 1))],
            environment | node.ENVIRONMENT | EARLY_WORKERS | own,
            self._errors,
        )

    @property
    def alive(self) -> bool:
        """Whether all its processes are."""
        return self._process.poll() is None

    def address(self) -> str:
        """Wait until it is up."""
        line = system.read_line(self._process.stdout, START_SECONDS)
        if line is None:
            raise ClusterError(f"Ray did not start within {START_SECONDS} s")
        if not line:
            self._errors.seek(0)
            errors = self._errors.read().decode(errors="replace")
            raise ClusterError(f"Ray did not start: {last_line(errors)}")
        address, _, self._folder = line.decode().strip().partition(" ")
        return address

    def close(self) -> None:
        """End it, and clear up after it if it could not."""
        system.ask_to_end(self._process)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(STOP_SECONDS)
        system.kill_family(self._process)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        with self._process, self._errors:
            pass
