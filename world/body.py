"""CABot3's own body, which walks and turns in the 3D world."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, cast, get_args

import numpy as np
from numpy.typing import NDArray

from cabot_common.body import Body, Declaration, Flag, OneOf, Senses, Sheet, Truth
from cabot_common.files import InputError, Settings
from cabot_common.scene import EYE_CELLS, KINDS, PATTERNS, SHAPES
from world.base import Observation, World, WorldLost
from world.layout import Layout, default_layout
from world.local import LocalWorld, WorldConfig
from world.space.movement import Action, Size

LIGHT = np.arange(256, dtype=np.float32) / 255


def currents(frame: NDArray[np.uint8]) -> dict[str, NDArray[Any]]:
    """Each receptor has one cell: light inhibits `eye`, and darkness drives `light`."""
    return {"eye": -LIGHT[frame], "light": 1 - LIGHT[frame]}


class Walker(Body):
    """It has an eye, a compass and a sense of bumping, and moves in small or large steps.

    Args:
        settings: Their section `world` has the sizes of the moves.
        layout: The world; by default the paper's four rooms.

    Attributes:
        world: It is in this process. Before it is used, one elsewhere may be put in its place.
    """

    senses = {
        "eye": Sheet((EYE_CELLS, EYE_CELLS)),
        "light": Sheet((EYE_CELLS, EYE_CELLS)),
        "bump": Flag(),
        "heading": OneOf(range(360)),
    }
    actions = tuple(f"{action}.{size}" for action in get_args(Action) for size in get_args(Size))
    directives = ("place", "mirror")
    lost = (WorldLost,)

    def __init__(self, settings: Settings, layout: Layout | None = None) -> None:
        self.layout = layout or default_layout()
        self.world: World = LocalWorld(self.layout, settings.get("world", WorldConfig))
        self._seen: Observation | None = None
        self._moving = False

    @classmethod
    def declare(cls, settings: Settings) -> Declaration:
        sizes = settings.get("world", WorldConfig).model_dump()
        scene = {"shapes": SHAPES, "patterns": PATTERNS, "kinds": KINDS}
        return Declaration(cls.senses, cls.actions, sizes | scene)

    def observe(self) -> Observation:
        """The world's answer to the last move, which it may have worked out meanwhile."""
        if self._moving or self._seen is None:
            self._seen = self.world.finish_move() if self._moving else self.world.look()
            self._moving = False
        return self._seen

    def sense(self) -> Senses:
        seen = self.observe()
        heading = math.floor(seen.pose.heading + 0.5) % 360
        return Senses(currents(seen.frame), bump=seen.bump, heading=heading)

    def act(self, action: str) -> None:
        self.observe()
        way, _, size = action.partition(".")
        self.world.begin_move(cast(Action, way), cast(Size, size))
        self._moving = True

    def truth(self) -> Truth:
        seen = self.observe()
        return Truth(seen.pose._asdict(), room=seen.room)

    def log_entry(self, action: str) -> dict[str, Any]:
        way, _, size = action.partition(".")
        return {"action": way, "size": size, "bump": self.observe().bump}

    def state(self) -> dict[str, Any]:
        if self._moving:
            self.observe()
        return self.world.state()

    def restore(self, state: Mapping[str, Any]) -> None:
        self._moving = False
        self._seen = self.world.restore(state)
        self.layout = getattr(self.world, "layout", self.layout)

    def read_directive(self, name: str, words: Iterable[str]) -> dict[str, Any]:
        words = list(words)
        if name == "mirror":
            if words not in (["on"], ["off"]):
                raise InputError("write '@mirror on' or '@mirror off'")
            return {"on": words == ["on"]}
        try:
            x, y, heading = [float(word.replace("−", "-")) for word in words]
        except ValueError:
            rule = "write three numbers, X Y HEADING, as in '@place 0 -4.5 90'"
            raise InputError(rule) from None
        self.layout.obstacles.stand(x, y, heading)
        return {"x": x, "y": y, "heading": heading}

    def direct(self, name: str, **arguments: Any) -> bool:
        self.observe()
        if name == "mirror":
            self.world.mirror(**arguments)
        else:
            self._seen = self.world.place(**arguments)
        return name == "place"

    @property
    def process(self) -> dict[str, Any] | None:
        world: Any = self.world
        return None if isinstance(world, LocalWorld) else {"pid": world.pid, "host": world.host}

    def check(self) -> None:
        self.world.check()

    def restart(self) -> None:
        self.world.restart()

    def close(self) -> None:
        self.world.close()
