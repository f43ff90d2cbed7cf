"""The tasks of `python -m launch evaluate` as a Gymnasium environment, for other agents to try.

gymnasium.make("world.gym:CABot3-v1", task="explore")
"""

from collections import deque
from itertools import product
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from cabot_common.files import suggest
from world.base import EYE_CELLS, Observation
from world.kinds import KINDS
from world.local import LocalWorld
from world.render.eye import Eye
from world.space.geometry import Point
from world.space.movement import Action, Size
from world.standard import OBJECTS
from world.tasks import Explore, Trial, Walk

try:
    import gymnasium
    from gymnasium import spaces
except ImportError as error:
    raise ImportError('the environment needs Gymnasium: pip install ".[gym]"') from error

__all__ = ["ACTIONS", "COMMANDS", "TASKS", "CABot3Env"]

TASKS = "explore", "before", "object", "door", "elsewhere"
"""The names that `task` may have."""

_MOVES: tuple[tuple[Action, Size], ...] = tuple(product(get_args(Action), get_args(Size)))
ACTIONS = (*(f"{way}.{size}" for way, size in _MOVES), "done")
"""What each action means: one of the agent's eight moves, or that the command is carried out."""

COMMANDS = (
    "explore",
    "go to the door",
    "go to the pyramid",
    "go to the stalactite",
    *(f"go to the {pattern} {shape}" for shape, pattern in OBJECTS),
    *(f"move before the {pattern} {shape}" for shape, pattern in OBJECTS),
)
"""What each value of an observation's `command` says."""

MAX_MOVES = 7500
MAX_BUILDING_MOVES = 75_000
PICTURE = 240, 240

Senses = dict[str, Any]
Info = dict[str, Any]


class CABot3Env(gymnasium.Env[Senses, np.int64]):
    """An episode is the commands that `evaluate` types for one task in one world.

    Args:
        task: One of `TASKS`. Those that need a map begin with "explore", which earns nothing.
        max_moves: A command that has taken so many moves has failed: by default 7,500, and in a
            building 75,000.
        render_mode: "rgb_array" for the agent's view in the colours that people see.
        kind: One of "standard", "varied" and "building", for worlds in the plain look and a
            compass, as in `CABot3-v1`. Without it, standard worlds in the marked look.
        image: Give the eye a third axis of one channel, as in `CABot3Image-v0`. Stable-Baselines3
            takes only such an array for an image.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 6}

    def __init__(
        self,
        task: str = "object",
        max_moves: int | None = None,
        render_mode: str | None = None,
        kind: str | None = None,
        image: bool = False,
    ) -> None:
        if task not in TASKS:
            raise ValueError(f"there is no task {task!r}{suggest(str(task), TASKS)}")
        if max_moves is None:
            max_moves = MAX_BUILDING_MOVES if kind == "building" else MAX_MOVES
        if not isinstance(max_moves, int | np.integer) or max_moves < 1:
            raise ValueError(f"max_moves must be a whole number from 1 up, not {max_moves!r}")
        if render_mode not in (None, "rgb_array"):
            raise ValueError(f"render_mode must be 'rgb_array' or None, not {render_mode!r}")
        if kind not in (None, *KINDS):
            raise ValueError(f"there is no kind of world {kind!r}{suggest(str(kind), KINDS)}")
        self.task, self.max_moves, self.render_mode, self.kind = task, max_moves, render_mode, kind
        self._eye_shape = (EYE_CELLS, EYE_CELLS, 1) if image else (EYE_CELLS, EYE_CELLS)
        self.action_space = spaces.Discrete(len(ACTIONS))
        self.observation_space = spaces.Dict(
            eye=spaces.Box(0, 255, self._eye_shape, np.uint8),
            bump=spaces.Discrete(2),
            command=spaces.Discrete(len(COMMANDS)),
        )
        if kind:
            self.observation_space["compass"] = spaces.Box(0, 360, (1,), np.float32)
        self._world: LocalWorld | None = None
        self._camera: Eye | None = None
        self._trials: deque[Trial] = deque()  # the first is under way
        self._path: list[Point] = []

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Senses, Info]:
        """Begin in the world of `seed`, or else in one that follows from the last seed.

        Args:
            seed: The world, commands and starting places are those that `evaluate` has for it.
            options: There are none.
        """
        if options:
            raise ValueError(f"reset takes no options, but was given {options!r}")
        super().reset(seed=seed)
        self.close()
        kind, runs = KINDS[self.kind or "standard"], list[list[Trial]]()
        while not runs:  # a building may have nothing to try the task on
            number = int(self.np_random.integers(2**31)) if seed is None else seed
            layout, seed = kind.layout(number), None
            runs = kind.episodes(layout, number, [self.task])
        self._world = world = LocalWorld(layout if self.kind else layout.marked())
        (trials,) = runs
        self._trials = deque(trials)
        senses, info = self._report(self._begin(world), trials[0])
        return senses, info | {"world": number}

    def step(self, action: np.int64 | int) -> tuple[Senses, float, bool, bool, Info]:
        """Make one move, or have the command judged. The next one then begins at once.

        Args:
            action: An index into `ACTIONS`.
        """
        world = self._world
        if world is None or not self._trials:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset")
        if not self.action_space.contains(action):
            raise ValueError(f"an action is a number from 0 to {len(ACTIONS) - 1}, not {action!r}")
        trial, done = self._trials[0], ACTIONS[action] == "done"
        seen = world.look() if done else world.move(*_MOVES[action])
        if not done:
            self._path.append(seen.pose[:2])
        if not done and len(self._path) <= self.max_moves:
            senses, info = self._report(seen, trial)
            return senses, 0.0, False, False, info

        verdict = self._judge(world, self._trials.popleft(), done)
        if verdict["fault"] and isinstance(trial, Explore):  # the rest need its map
            self._trials.clear()
        reward = float(verdict["success"] and trial.task == self.task)
        if self._trials:
            seen, trial = self._begin(world), self._trials[0]
        senses, info = self._report(seen, trial)
        over = not self._trials
        return senses, reward, over and done, over and not done, info | {"verdict": verdict}

    def render(self) -> NDArray[np.uint8] | None:
        """Return the agent's view in colour, if `render_mode` asks for it."""
        if self.render_mode is None or self._world is None:
            return None
        self._camera = self._camera or Eye(self._world.layout, PICTURE, for_people=True)
        return self._camera.look_in_colour(*self._world.pose)

    def close(self) -> None:
        """Release the scenes."""
        for scene in self._world, self._camera:
            if scene is not None:
                scene.close()
        self._world = self._camera = None

    def _begin(self, world: LocalWorld) -> Observation:
        place = self._trials[0].place
        seen = world.place(*place.at, place.heading) if place else world.look()
        self._path = [seen.pose[:2]]
        return seen

    def _judge(self, world: LocalWorld, trial: Trial, done: bool) -> Info:
        walk = Walk(world.layout.floor, self._path, world.pose.heading)
        fault = trial.fault(walk) if done else "timeout"
        room = walk.floor.room_at(*walk.path[0])
        return {
            "task": trial.task,
            "text": trial.text,
            "success": fault is None,
            "fault": fault or "",
            "moves": len(walk.path) - 1,
            "walked": float(walk.length),
            "shortest": trial.shortest(walk.floor, walk.path[0], room) if room else 0.0,
        }

    def _report(self, seen: Observation, trial: Trial) -> tuple[Senses, Info]:
        command, bump = np.int64(COMMANDS.index(trial.text)), np.int64(seen.bump)
        info = {"text": trial.text, **seen.pose._asdict(), "room": seen.room or ""}
        compass = {"compass": np.array([seen.pose.heading], np.float32)} if self.kind else {}
        eye = seen.frame.reshape(self._eye_shape)
        return {"eye": eye, "bump": bump, "command": command, **compass}, info


_ENTRY = f"{__name__}:CABot3Env"
gymnasium.register("CABot3-v0", _ENTRY)
gymnasium.register("CABot3-v1", _ENTRY, kwargs={"kind": "standard"})
gymnasium.register("CABot3Image-v0", _ENTRY, kwargs={"kind": "standard", "image": True})
