"""The threads that share a cycle. Each computes one tile of every subnet."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from cabot.backend.structs import ABANDONED, APART, aligned, fill


class Threads:
    """The caller's own thread, which is number 0, and a pool of others."""

    def __init__(self, execute: Callable[..., None], clock: Any, count: int) -> None:
        self._execute, self._count = execute, count
        self._arrivals = aligned(count * APART, np.int64)
        fill(clock, arrivals=self._arrivals)
        self._pool: ThreadPoolExecutor | None = None
        self._closed = False

    def run(self, cycles: int, stages: int, first: int, last: int) -> None:
        """Run some stages on every thread. If interrupted, either all have run or none has."""
        self._pool = self._pool or ThreadPoolExecutor(self._count - 1, "cabot")
        self._arrivals[:] = 0
        try:
            others = [
                self._pool.submit(self._execute, cycles, stages, thread, first, last)
                for thread in range(1, self._count)
            ]
            self._execute(cycles, stages, 0, first, last)
            for other in others:
                other.result()
        except BaseException:
            if not self._arrivals[0]:  # Ctrl-C came before thread 0 began, and others wait for it
                self._arrivals[0] = ABANDONED
            self._end_threads()
            raise
        if self._closed:
            self._end_threads()

    def close(self) -> None:
        """End the threads. Reading learnt weights afterwards borrows some for a moment."""
        self._closed = True
        self._end_threads()

    def _end_threads(self) -> None:
        if self._pool:
            self._pool.shutdown()
            self._pool = None
