"""The body of a Gymnasium agent. It is handed each observation, and hands back each action."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, ClassVar

from cabot_common.body import Body, Declaration, Flag, Level, OneOf, Sense, Senses, Sheet
from cabot_common.files import InputError, Settings
from world.gym_task import Task, pick

BANDS = 96
MOST_NUMBERS = 256
MOST_VALUES = 10_000
SIGNALS: dict[str, Sense] = {
    "fresh": Flag(),  # on for one cycle, as each observation comes
    "ended": Flag(),
    "terminated": Flag(),  # the episode has ended, and was not just cut short
    "reward": Sheet(()),
    "cost": Sheet(()),  # the reward's opposite, since a current cannot be inverted by a synapse
}


class GymBody(Body):
    """Each number in an observation is a sense. A subclass may sense the task in another way."""

    action_names: ClassVar[Sequence[str]] = ()
    """By default, an action is named by its number."""
    idle: ClassVar[int | None] = None
    """What is done when the neurons choose nothing; by default the first action."""
    patience: ClassVar[int] = 60
    """The cycles that the neurons are given to choose."""
    rest: ClassVar[int] = 120
    """The cycles between two episodes, in which the eligibility of synapses fades."""

    def __init__(self, settings: Settings) -> None:
        self.task = settings.get("body", Task)
        self._numbers = {
            name: self.task.actions[0] + n for n, name in enumerate(self._named(self.task))
        }
        observed = self.observed(self.task)
        self._names = list(observed)
        self._sensed = Senses(
            {name: _nothing(sense) for name, sense in (observed | SIGNALS).items()}
        )
        self.chosen: int | None = None
        """The action that answers the latest observation, once there is one."""
        self.text: str | None = None
        """That of the latest observation in this episode."""
        self.episodes = 0
        """How many have ended. The neurons are not told."""

    @classmethod
    def declare(cls, settings: Settings) -> Declaration:
        task = settings.get("body", Task)
        return Declaration(cls.observed(task) | SIGNALS, cls._named(task), {"values": task.values})

    @classmethod
    def observed(cls, task: Task) -> dict[str, Sense]:
        """The senses that an observation sets."""
        senses: dict[str, Sense] = {}
        cure = "wrap the environment in gymnasium.wrappers.TransformObservation, to give fewer"
        if (count := sum(len(part.ranges) for part in task.parts)) > MOST_NUMBERS:
            raise InputError(f"an observation has {count:,} numbers, over {MOST_NUMBERS}; {cure}")
        for part in task.parts:
            for n, (low, high) in enumerate(part.ranges):
                if part.discrete and high - low >= MOST_VALUES:
                    raise InputError(f"{part.name}: has over {MOST_VALUES:,} values; {cure}")
                senses[f"{part.name}.{n}"] = (
                    OneOf(range(int(low), int(high) + 1))
                    if part.discrete
                    else Level(low, high, BANDS)
                )
        return senses

    def transduce(self, observation: Any) -> dict[str, Any]:
        """The value of each of those senses, as plain data."""
        numbers = [n for part in self.task.parts for n in part.numbers(observation).tolist()]
        return dict(zip(self._names, numbers, strict=True))

    def present(self, observation: Any, reward: Any, terminated: bool | None = None) -> None:
        """Take an observation, or refuse it whole. `terminated` is None until the episode ends."""
        reward = reward.item() if getattr(reward, "size", 0) == 1 else reward
        if not (isinstance(reward, Real) and math.isfinite(reward)):
            raise InputError(f"the reward must be a finite number, not {reward!r:.60}")
        ended, path = terminated is not None, self.task.text
        text = None if ended or path is None else str(pick(observation, path))
        self._sensed = Senses(
            self.transduce(observation),
            fresh=True,
            ended=ended,
            terminated=bool(terminated),
            reward=float(reward),
            cost=-float(reward),
        )
        self.chosen, self.text, self.episodes = None, text, self.episodes + ended

    def age(self) -> None:
        """The observation is no longer fresh."""
        self._sensed["fresh"] = False

    def sense(self) -> Senses:
        return self._sensed

    def act(self, action: str) -> None:
        self.chosen = self._numbers[action]

    def state(self) -> dict[str, Any]:
        return {"sensed": dict(self._sensed), "text": self.text, "episodes": self.episodes}

    def restore(self, state: Mapping[str, Any]) -> None:
        self._sensed, self.text = Senses(state["sensed"]), state["text"]
        self.episodes = int(state["episodes"])

    @classmethod
    def _named(cls, task: Task) -> Sequence[str]:
        first, last = task.actions
        if len(cls.action_names) not in (0, count := last - first + 1) and task != Task():
            raise InputError(f"this brain has {len(cls.action_names)} actions, not {count}")
        return cls.action_names or [str(action) for action in range(first, last + 1)]


def _nothing(sense: Sense) -> Any:
    """What a sense is before the first observation."""
    if isinstance(sense, Sheet) and sense.shape:
        return [0.0] * math.prod(sense.shape)
    return None if isinstance(sense, OneOf) else 0
