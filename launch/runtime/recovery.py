"""Carry on, with the same spikes, after a subsystem's or the world's process is lost.

A run is fixed by its state and by what is done to it, and when. So it is enough to keep a recent
checkpoint and a journal of what was done since: everyone goes back, and it all happens again.
"""

import os
import socket
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from cabot.cluster import PartLost
from launch.runtime.damage import Doses, read_doses
from launch.runtime.log import Event
from launch.runtime.loop import Loop, Result, Snapshot

if TYPE_CHECKING:
    from cabot.cluster import Cluster

SHORTEST_INTERVAL = 1.0  # seconds between checkpoints
SHARE = 0.02  # of the run's time, at most, goes on checkpoints
ATTEMPTS = 5  # losses in a row, with no cycle gained, before giving up
RETRY_SECONDS = 20.0  # seconds after which no further attempt is begun


class Unrecoverable(RuntimeError):
    """A process is lost for good. The loop's `checkpoint` is the last sound state."""


class RecoveringLoop(Loop):
    """A loop whose brain or world is in other processes.

    Watchers and listeners see nothing twice; all that they learn is a `recovered` event.
    """

    checkpoint: Snapshot
    recover = True
    seconds_on_checkpoints = 0.0

    _events = 0  # how many have happened; this goes back with the rest
    _events_published = 0
    _stuck = (-1, 0)  # the cycle of the latest loss, and how many there have been at it

    @property
    def _losses(self) -> tuple[type[Exception], ...]:
        return PartLost, *self.body.lost

    def take_checkpoint(self) -> None:
        """Make this moment the one to go back to. It is needed once before the first cycle."""
        began = time.monotonic()
        self.checkpoint = self.snapshot()
        self._events_at_checkpoint = self._events
        self._journal: list[tuple[int, Callable[[], object]]] = []
        now = time.monotonic()
        self.seconds_on_checkpoints += now - began
        self._checkpoint_due = now + max(SHORTEST_INTERVAL, (now - began) / SHARE)

    def processes(self) -> dict[str, dict[str, Any]]:
        """Where each subsystem and the world now run."""
        here = {"pid": os.getpid(), "host": socket.gethostname()}
        parts = getattr(self.sim, "processes", None) or dict.fromkeys(self.net.parts, here)
        return {**parts, "world": self.body.process or here}

    def attempt(self, action: Callable[[], Result]) -> Result:
        """Do something between two cycles, or one cycle itself, as often as a loss undoes it."""
        cycle = self.sim.cycle
        while True:
            try:
                return action()
            except self._losses as loss:
                self._recover(loss, cycle)

    def check(self) -> None:
        """Find and replace a lost process, while no cycle is running that would show it."""
        self.attempt(self.body.check)
        self.attempt(lambda: self.sim.spikes)  # which every subsystem must answer

    def step(self) -> None:
        super().step()
        if time.monotonic() >= self._checkpoint_due:
            self.attempt(self.take_checkpoint)

    def direct(self, name: str, **arguments: Any) -> None:
        self._journalled(partial(super().direct, name, **arguments))

    def kill(self, doses: Doses) -> None:
        self._journalled(partial(super().kill, read_doses(doses, "kill")))

    def interrupt(self) -> None:
        self._journalled(super().interrupt)

    def _type(self, text: str, deadline: int) -> int:
        return self._journalled(partial(super()._type, text, deadline))

    def _journalled(self, action: Callable[[], Result]) -> Result:
        result = self.attempt(action)
        self._journal.append((self.cycle, action))
        return result

    def _happened(self, event: Event) -> None:
        self._events += 1
        if self._events > self._events_published:
            self._events_published = self._events
            self.publish(event)

    def _recover(self, loss: Exception, cycle: int) -> None:
        """Restart what is lost, and return to the end of `cycle`."""
        last_call = time.monotonic() + RETRY_SECONDS
        losses = [loss]
        while True:
            self._stuck = cycle, self._stuck[1] + 1 if self._stuck[0] == cycle else 1
            if not self.recover or self._stuck[1] > ATTEMPTS or time.monotonic() > last_call:
                raise Unrecoverable(str(losses[-1])) from losses[-1]
            try:
                since = self._roll_back(losses[-1])
                self._redo(cycle)
                break
            except self._losses as another:
                losses.append(another)
            except Exception as error:
                raise Unrecoverable(f"{loss}, and could not be restarted: {error}") from error
        self.publish(
            {
                "event": "recovered",
                "cycle": cycle,
                "lost": sorted({getattr(each, "part", "world") for each in losses}),
                "cause": str(loss),
                "checkpoint": since,
                "processes": self.processes(),
            }
        )

    def _roll_back(self, loss: Exception) -> int:
        if isinstance(loss, PartLost):
            cast("Cluster", self.sim).restart(self.checkpoint.brain)
        else:
            self.body.restart()
            self.sim.restore(self.checkpoint.brain)
        self._restore_rest(self.checkpoint.rest)
        self._events = self._events_at_checkpoint
        return self.cycle

    def _redo(self, until: int) -> None:
        for cycle, action in [*self._journal, (until, self.nerves.settle)]:
            while self.cycle < cycle:
                self._advance()
            action()
