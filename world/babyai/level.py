"""A body that has a level of its own, from the `minigrid` package."""

import io
import os
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from functools import cache
from typing import Any

from cabot_common.body import Truth
from cabot_common.files import InputError, Settings, suggest
from world.babyai.body import GridBody

PREFIX = "BabyAI-"


@cache
def levels() -> dict[str, str]:
    """Gymnasium's id of each level, by its name with a version and by its name alone."""
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    try:
        import gymnasium
        import minigrid  # noqa: F401 - which registers them
    except ImportError as error:
        raise InputError('BabyAI needs minigrid: pip install ".[babyai]"') from error
    ids = {id.removeprefix(PREFIX): id for id in sorted(gymnasium.registry) if PREFIX in id}
    return ids | {name.rpartition("-")[0]: id for name, id in ids.items()}


def level_id(name: str) -> str:
    """The id of a level. A name with no version means the latest."""
    known = {key.casefold(): id for key, id in levels().items()}
    if (key := name.casefold().removeprefix(PREFIX.casefold())) not in known:
        cure = suggest(name, levels()) or "; try GoToLocal, Unlock or BossLevel"
        raise InputError(f"there is no level {name!r}{cure}")
    return known[key]


def make_level(name: str, seed: int) -> tuple[Any, Any]:
    """An environment that has been reset, and its first observation."""
    id = level_id(name)
    import gymnasium

    env = gymnasium.make(id, disable_env_checker=True).unwrapped
    with redirect_stdout(io.StringIO()):  # it prints each layout that it rejects
        return env, env.reset(seed=seed)[0]


class LevelBody(GridBody):
    """Until it is directed to begin an episode, it is handed its observations as any other is.

    `@finish` lets the agent sense that an episode is over, and `@episode LEVEL SEED` begins the
    next. Nothing else ends one, so the agent may be given more missions after the level's own.

    Attributes:
        episode: The level and the seed of the one in hand.
        over: Whether the level has judged its own mission, or its steps have run out.
        reward: What it gave then.
    """

    directives = "episode", "finish"

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.env: Any = None
        self.episode: tuple[str, int] | None = None
        self.over, self.reward = False, 0.0
        self._actions: list[int] = []

    @property
    def under_way(self) -> bool:
        """Whether an episode has begun, and has not been finished."""
        return bool(self.episode) and not self._sensed["ended"]

    def act(self, action: str) -> None:
        super().act(action)
        if self.under_way:
            self.present(self._step(self._numbers[action]), 0)

    def truth(self) -> Truth:
        if not self.env:
            return Truth()
        x, y = map(int, self.env.agent_pos)
        direction = int(self.env.agent_dir)
        return Truth(x=x, y=y, direction=direction, steps=len(self._actions), reward=self.reward)

    def read_directive(self, name: str, words: Iterable[str]) -> dict[str, Any]:
        match name, list(words):
            case "episode", [level, seed] if seed.isdecimal():
                return {"level": level_id(level), "seed": int(seed)}
            case "finish", []:
                return {}
        raise InputError("write '@finish', or a level and a seed, as in '@episode GoTo 3'")

    def direct(self, name: str, **arguments: Any) -> bool:
        if name == "episode":
            if self.under_way:
                raise InputError("@episode: end the one before with @finish, so that it is sensed")
            self.present(self._begin(**arguments), 0)
        elif self.env:
            self.present(self.env.gen_obs(), arguments.get("reward", 0), self.over)
        return True

    def state(self) -> dict[str, Any]:
        return super().state() | {"episode": self.episode, "actions": list(self._actions)}

    def restore(self, state: Mapping[str, Any]) -> None:
        """A level's state follows from its seed and the actions so far."""
        super().restore(state)
        self.env, self.episode = None, None
        if state["episode"]:
            self._begin(*state["episode"])
            for action in state["actions"]:
                self._step(action)

    def _begin(self, level: str, seed: int) -> Any:
        self.env, observation = make_level(level, seed)
        self.episode, self._actions = (level_id(level), seed), []
        self.over, self.reward = False, 0.0
        return observation

    def _step(self, action: int) -> Any:
        self._actions.append(action)
        observation, reward, terminated, truncated, _ = self.env.step(action)
        if not self.over:
            self.over, self.reward = bool(terminated or truncated), float(reward)
        return observation
