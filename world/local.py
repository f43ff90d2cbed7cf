"""The world itself: a layout, the agent's body in it, and its eye."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cabot_common.files import Settings, Strict, validate
from world.base import Observation, World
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
    frames: int = Field(0, ge=0)
    """How many times the view has changed, from which the eye's noise is drawn."""


class LocalWorld(World):
    """A world in this process."""

    def __init__(self, layout: Layout, config: WorldConfig | None = None) -> None:
        self.layout = layout
        self.config = config or Settings().get("world", WorldConfig)
        self.pose = Pose.of(layout.agent)
        self._bump = self._mirrored = False
        self._frames = 0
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
        if self._eye is None:
            from world.render.eye import Eye

            self._eye = Eye(self.layout)
        x, y, heading = self.pose
        frame = self._noisy(self._eye.look(x, y, heading))
        return Observation(frame, self._bump, self.pose, self.layout.floor.room_at(x, y))

    def begin_move(self, action: Action, size: Size) -> None:
        config, small = self.config, {"small": True, "large": False}[size]
        sign = {"forward": 1, "backward": -1, "left": 1, "right": -1}[action]
        self._frames += 1
        if action in ("forward", "backward"):
            metres = config.small_step if small else config.large_step
            self.pose, self._bump = self._obstacles.walk(self.pose, sign * metres)
        else:
            degrees = config.small_turn if small else config.large_turn
            self.pose = self.pose.turned(degrees * (-sign if self._mirrored else sign))
            self._bump = False

    def finish_move(self) -> Observation:
        return self.look()

    def place(self, x: float, y: float, heading: float) -> Observation:
        self.pose, self._bump = self._obstacles.stand(x, y, heading), False
        self._frames += 1
        return self.look()

    def mirror(self, on: bool) -> None:
        self._mirrored = on

    def state(self) -> dict[str, Any]:
        return {
            "layout": self.layout.as_data(),
            "config": self.config.model_dump(),
            "pose": list(self.pose),
            "bump": self._bump,
            "mirrored": self._mirrored,
            "frames": self._frames,
        }

    def restore(self, state: Mapping[str, Any]) -> Observation:
        saved = validate(state, WorldState, "the world's state")
        obstacles = self._obstacles if saved.layout == self.layout else saved.layout.obstacles
        self.pose = obstacles.stand(*(saved.pose or Pose.of(saved.layout.agent)))
        if obstacles is not self._obstacles:
            self.close()
            self.layout, self._obstacles = saved.layout, obstacles
        self.config, self._bump, self._mirrored = saved.config, saved.bump, saved.mirrored
        self._frames = saved.frames
        return self.look()

    def close(self) -> None:
        if self._eye is not None:
            self._eye.close()
            self._eye = None

    def _noisy(self, frame: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Add noise that follows from the state alone, so that a run can be repeated or resumed."""
        if not self.layout.look.noise:
            return frame
        rng = np.random.default_rng([self._frames, *np.array(self.pose, float).view(np.uint64)])
        noise = rng.normal(0, 255 * self.layout.look.noise, frame.shape)
        return (frame + noise).round().clip(0, 255).astype(np.uint8)
