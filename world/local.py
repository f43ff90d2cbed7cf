"""The world itself: a layout, the agent's body in it, and its eye."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot_common.files import Settings, Strict, validate
from world.layout import Layout
from world.space.movement import Action, Pose, Size
from world.space.schema import Coordinate

if TYPE_CHECKING:
    from world.render.eye import Eye

Metres = Annotated[float, Field(gt=0, le=10)]
Degrees = Annotated[float, Field(gt=0, le=180)]


class WorldConfig(Strict):
    """How far each move goes; configs/world.toml has the values."""

    small_step: Metres
    large_step: Metres
    small_turn: Degrees
    large_turn: Degrees


class WorldState(Strict):
    """All that is needed to carry on elsewhere, or later."""

    layout: Layout
    config: WorldConfig
    pose: tuple[Coordinate, Coordinate, Coordinate] | None = None
    bump: bool = False
    mirrored: bool = False


class Observation(NamedTuple):
    """The world's answer. The agent gets `frame` and `bump`; the rest is for whoever watches."""

    frame: NDArray[np.uint8]
    bump: bool
    pose: Pose
    room: str | None


class LocalWorld:
    """A world in this process. `world.remote.client.RemoteWorld` has the same methods."""

    def __init__(self, layout: Layout, config: WorldConfig | None = None) -> None:
        self.layout = layout
        self.config = config or Settings().get("world", WorldConfig)
        self.pose = Pose.of(layout.agent)
        self._bump = self._mirrored = False
        self._obstacles = layout.obstacles
        self._eye: Eye | None = None

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        """Make the world that `state` describes."""
        saved = validate(state, WorldState, "the world's state")
        world = cls(saved.layout, saved.config)
        world.restore(state)
        return world

    def look(self) -> Observation:
        """Return what the agent senses now."""
        if self._eye is None:
            from world.render.eye import Eye

            self._eye = Eye(self.layout)
        x, y, heading = self.pose
        frame = self._eye.look(x, y, heading)
        return Observation(frame, self._bump, self.pose, self.layout.floor.room_at(x, y))

    def move(self, action: Action, size: Size) -> Observation:
        """Make one move, and return what the agent senses after it."""
        self.begin_move(action, size)
        return self.finish_move()

    def begin_move(self, action: Action, size: Size) -> None:
        """Make one move. A remote world works on it while the caller does something else."""
        config, small = self.config, {"small": True, "large": False}[size]
        sign = {"forward": 1, "backward": -1, "left": 1, "right": -1}[action]
        if action in ("forward", "backward"):
            metres = config.small_step if small else config.large_step
            self.pose, self._bump = self._obstacles.walk(self.pose, sign * metres)
        else:
            degrees = config.small_turn if small else config.large_turn
            self.pose = self.pose.turned(degrees * (-sign if self._mirrored else sign))
            self._bump = False

    def finish_move(self) -> Observation:
        """Return the answer to `begin_move`."""
        return self.look()

    def place(self, x: float, y: float, heading: float) -> Observation:
        """Put the agent somewhere, or raise `InputError` if its body does not fit there."""
        self.pose, self._bump = self._obstacles.stand(x, y, heading), False
        return self.look()

    def mirror(self, on: bool) -> None:
        """Swap the agent's left and right turns, or put them back."""
        self._mirrored = on

    def state(self) -> dict[str, Any]:
        """Return everything, the layout included, as data that JSON or msgpack can hold."""
        return {
            "layout": self.layout.as_data(),
            "config": self.config.model_dump(),
            "pose": list(self.pose),
            "bump": self._bump,
            "mirrored": self._mirrored,
        }

    def restore(self, state: Mapping[str, Any]) -> Observation:
        """Become the world that `state` describes, or raise `InputError` and stay as it was."""
        saved = validate(state, WorldState, "the world's state")
        obstacles = self._obstacles if saved.layout == self.layout else saved.layout.obstacles
        self.pose = obstacles.stand(*(saved.pose or Pose.of(saved.layout.agent)))
        if obstacles is not self._obstacles:
            self.close()
            self.layout, self._obstacles = saved.layout, obstacles
        self.config, self._bump, self._mirrored = saved.config, saved.bump, saved.mirrored
        return self.look()

    def close(self) -> None:
        """Release the eye's buffer."""
        if self._eye is not None:
            self._eye.close()
            self._eye = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
