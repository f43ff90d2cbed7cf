"""The parameters in `configs/attachment.toml`."""

from typing import Literal

from pydantic import Field

from cabot import FLIF, Compensatory
from cabot_common.files import Strict


class Steps(Strict):
    preposition: float = Field(ge=0, le=1)
    word: float = Field(ge=0, le=1)
    hypernym: float = Field(ge=0, le=1)
    pair: float = Field(ge=0, le=1)
    alone: float = Field(ge=0, le=1)


class GatedConfig(Strict):
    size: int = Field(ge=2, le=200)
    race_cycles: int = Field(ge=4, le=1000)
    arousal: float = Field(ge=0.001, le=10)
    base: float = Field(ge=1.05, le=10)
    ceiling: float = Field(ge=1, le=100)
    always_teach: bool
    steps: Steps


class SheetParameters(Strict):
    inhibitory: float = Field(ge=0, le=1)
    neuron: FLIF
    learning: Compensatory


class ThesisConfig(Strict):
    cycles: int = Field(ge=2, le=1000)
    size: int = Field(ge=1, le=100)
    fan_out: int = Field(ge=1, le=1000)
    weight: float = Field(gt=0)
    local_weight: float = Field(ge=0)
    sparseness: float = Field(ge=0.5)
    words: SheetParameters
    attachments: SheetParameters


class AttachmentConfig(Strict):
    topology: Literal["gated", "thesis"]
    neurons_per_word: int = Field(ge=1, le=100)
    epochs: int = Field(ge=1, le=100)
    gated: GatedConfig
    thesis: ThesisConfig
