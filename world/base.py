"""What every world offers the agent's body, in this process or in another."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from cabot_common.scene import EYE_CELLS as EYE_CELLS
from world.space.movement import Action, Pose, Size


class WorldLost(RuntimeError):
    """The world's process has ended, or does not answer."""


class Observation(NamedTuple):
    """The world's answer. The agent gets `frame` and `bump`; the rest is for whoever watches."""

    frame: NDArray[np.uint8]
    bump: bool
    pose: Pose
    room: str | None


class World(Protocol):
    """A `LocalWorld` or a `RemoteWorld`."""

    def look(self) -> Observation:
        """Return what the agent senses now."""

    def begin_move(self, action: Action, size: Size) -> None:
        """Make one move without waiting. Call `finish_move` before asking for anything else."""

    def finish_move(self) -> Observation:
        """Return what the agent senses after `begin_move`."""

    def place(self, x: float, y: float, heading: float) -> Observation:
        """Put the agent somewhere, or raise `InputError` if its body does not fit there."""

    def mirror(self, on: bool) -> None:
        """Swap the agent's left and right turns, or put them back."""

    def state(self) -> dict[str, Any]:
        """Return everything, the layout included, as data that JSON or msgpack can hold."""

    def restore(self, state: Mapping[str, Any]) -> Observation:
        """Become the world that `state` describes, or raise `InputError` and stay as it was."""

    def check(self) -> None:
        """Raise `WorldLost` if it is in a process that has gone."""
        return

    def restart(self) -> None:
        """Start again as it first was, if it is in a process that was lost."""
        return

    def close(self) -> None:
        """Release the eye, or end the process that has it."""

    def move(self, action: Action, size: Size) -> Observation:
        """Make one move, and return what the agent senses after it."""
        self.begin_move(action, size)
        return self.finish_move()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
