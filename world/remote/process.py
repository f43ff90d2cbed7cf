"""A world's process on this machine, tied to the life of the process that starts it."""

import os
import tempfile
import threading
import tomllib
from itertools import takewhile

from cabot_common.system import kill_family, start_python
from world.remote.ticket import Ticket


class WorldProcess:
    """Starts `python -m world` and returns at once."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `end`
        self._ticket: Ticket | None = None
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        self._process = start_python(["-m", "world"], environment, self._errors)
        self._reader = threading.Thread(target=self._read_ticket, daemon=True)
        self._reader.start()

    def ticket(self, seconds: float) -> Ticket | None:
        """Wait for the process to listen; None if it ends first, or takes too long."""
        self._reader.join(seconds)
        return self._ticket

    def ending(self) -> str | None:
        """Say how the process ended; None while it lives."""
        status = self._process.poll()
        if status is None:
            return None
        if status < 0:
            return f"was killed by signal {-status}"
        self._errors.seek(0)
        last_line = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"ended with status {status}" + (last_line and f": {last_line}")

    def end(self) -> None:
        """End the process, even if it is frozen. It holds nothing that needs saving."""
        kill_family(self._process)
        self._reader.join()
        with self._process, self._errors:
            pass

    def _read_ticket(self) -> None:
        lines = (line.decode() for line in self._process.stdout or ())
        if text := "".join(takewhile(str.strip, lines)):
            self._ticket = Ticket.model_validate(tomllib.loads(text))
