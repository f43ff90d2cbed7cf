"""The map's parameters; configs/cognitive_map.toml has their values and meanings."""

from typing import Annotated

from pydantic import Field

from cabot_common.files import Strict
from cabot_common.scene import KINDS

Kind = Annotated[str, Field(pattern=r"^[a-z][a-z_]*$")]


class MapConfig(Strict):
    rooms: int = Field(ge=2, le=64)
    # Faster than this, a weight would fall too far in the one cycle before its target fires.
    learning_rate: float = Field(ge=0.1, le=0.6)
    objects: frozenset[Kind] = Field(frozenset(KINDS), min_length=1, max_length=64)
