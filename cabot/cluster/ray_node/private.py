"""A private Ray node, as the launcher that starts it sees it."""

import os
import secrets
import shutil

from cabot.cluster.errors import ClusterError
from cabot.cluster.ray_node import access, node
from cabot_common.system import Child

START_SECONDS = 120
STOP_SECONDS = 5
# Its workers need no shipped code, so they can start while the launcher builds its network.
EARLY_WORKERS = {
    "RAY_enable_worker_prestart": "1",
    "RAY_prestart_worker_first_driver": "0",
    "RAY_preload_python_modules": "cabot.cluster.actor,cabot.backend.kernels",
}


class PrivateNode(Child):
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
        super().__init__(
            ["-m", node.__name__, str(max(workers, 1))],
            environment | node.ENVIRONMENT | EARLY_WORKERS | own,
        )

    def address(self) -> str:
        """Wait until it is up."""
        if not (said := self.announcement(START_SECONDS)):
            cause = self.ending() or f"took more than {START_SECONDS} s"
            raise ClusterError(f"Ray did not start: it {cause}")
        address, _, self._folder = said.partition(" ")
        return address

    def close(self) -> None:
        """End it, and clear up after it if it could not."""
        self.end(STOP_SECONDS)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
