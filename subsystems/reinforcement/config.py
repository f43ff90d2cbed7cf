"""The parameters in configs/reinforcement.toml."""

from typing import Self

from pydantic import Field, NonNegativeFloat, PositiveFloat

from cabot import FLIF
from cabot_common.files import Strict


class Module(Strict):
    size: int = Field(ge=10, le=10_000)
    neuron: FLIF


class MixedModule(Module):
    inhibitory: float = Field(ge=0.1, le=0.9)


class Strengths(Strict):
    support: NonNegativeFloat
    persistence: NonNegativeFloat
    rivalry: NonNegativeFloat
    arousal: NonNegativeFloat
    burst: NonNegativeFloat
    shake: NonNegativeFloat
    unseat: NonNegativeFloat
    afterglow: NonNegativeFloat
    calm: NonNegativeFloat


class Learning(Strict):
    synapses: int = Field(ge=1)
    ceiling: float = Field(gt=0)
    start: float = Field(gt=0, le=1)
    rate: float = Field(ge=0, le=1)


class Plasticity(Strict):
    rate: NonNegativeFloat
    trace: float = Field(ge=0.01, lt=1)


class ActorCriticConfig(Strict):
    tilings: int = Field(ge=1, le=1000)
    side: int = Field(ge=2, le=50)
    discount: float = Field(ge=0, le=1)
    greatest_error: PositiveFloat
    greatest_preference: PositiveFloat
    noise: PositiveFloat
    critic: Plasticity
    actor: Plasticity


class ChoicesConfig(Strict):
    tilings: int = Field(ge=1, le=100)
    actor: Plasticity


class ReinforcementConfig(Strict):
    review_cycles: int = Field(ge=10, le=200)
    stimulus: Module
    response: MixedModule
    value: MixedModule
    explore: MixedModule
    strength: Strengths
    learning: Learning
    actor_critic: ActorCriticConfig
    choices: ChoicesConfig

    def with_ceiling(self, ceiling: float) -> Self:
        """The same circuit, in which what is learnt counts for more or less against explore."""
        learning = self.learning.model_copy(update={"ceiling": ceiling})
        return self.model_copy(update={"learning": learning})
