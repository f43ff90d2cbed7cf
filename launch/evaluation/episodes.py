"""Episodes of a Gymnasium task, played by an agent or at random."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from cabot_common.files import InputError, Strict
from world.gym_task import Range

MOST_STEPS = 10_000  # of an episode, in a task that sets no limit
SAMPLE_STEPS, SAMPLE_EPISODES = 20_000, 1000  # random play stops after either


class TaskConfig(Strict):
    bounds: tuple[Range, ...] | None = None
    values: Range | None = None
    options: dict[str, Any] = {}


class LearnConfig(Strict):
    """The section `learn`."""

    tasks: dict[str, TaskConfig]


class Policy(Protocol):
    """Whatever plays, with the methods of a `GymAgent`."""

    def act(self, observation: Any, reward: float) -> Any: ...

    def end(self, observation: Any, reward: float, terminated: bool) -> None: ...


class RandomPolicy:
    """What chance scores in a task. Making one plays a sample of episodes."""

    def __init__(self, env: Any, seed: int) -> None:
        self._space = env.action_space
        self._space.seed(seed)
        self.episodes: list[list[float]] = []
        while sum(map(len, self.episodes)) < SAMPLE_STEPS and len(self.episodes) < SAMPLE_EPISODES:
            self.episodes.append(play(self, env, seed, len(self.episodes)))

    def act(self, observation: Any, reward: float) -> Any:
        return self._space.sample()

    def end(self, observation: Any, reward: float, terminated: bool) -> None:
        pass

    @property
    def mean(self) -> float:
        """Its mean return."""
        return float(np.mean([sum(rewards) for rewards in self.episodes]))

    def values(self, discount: float) -> Range:
        """A guess at the range of values: any one reward, or the usual one for ever."""
        usual = np.median([reward for each in self.episodes for reward in each[:-1]] or 0)
        seen = np.hstack([0, usual / max(1 - discount, 1 / MOST_STEPS), *self.episodes])
        low, high = (float(f"{end:.3g}") for end in (seen.min(), seen.max()))
        return (low, high) if low < high else (0, 1)


def make(name: str, **options: Any) -> Any:
    """The environment of this id, in which every episode ends."""
    try:
        import gymnasium
    except ImportError as error:
        raise InputError('this needs Gymnasium: pip install "cabot3[gym]"') from error
    try:
        env = gymnasium.make(name, **options)
    except (gymnasium.error.Error, ImportError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{name}: {error}") from error
    limited = env.spec and env.spec.max_episode_steps
    return env if limited else gymnasium.wrappers.TimeLimit(env, MOST_STEPS)


def play(
    policy: Policy, env: Any, seed: int, episode: int, stop: Callable[[], object] = bool
) -> list[float]:
    """Play the nth episode of a run, or until `stop()`, and return its rewards."""
    observation, _ = env.reset(
        seed=int(np.random.SeedSequence([seed, episode]).generate_state(1)[0])
    )
    rewards, reward, terminated, truncated = [], 0.0, False, False
    while not (terminated or truncated or stop()):
        observation, reward, terminated, truncated, _ = env.step(policy.act(observation, reward))
        rewards.append(float(reward))
    policy.end(observation, reward, terminated)
    return rewards


def last_tenth(returns: list[float]) -> list[float]:
    """The episodes by which a run is judged."""
    return returns[-max(len(returns) // 10, 1) :]
