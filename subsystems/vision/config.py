"""Vision's parameters; configs/vision.toml has their values and meanings."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cabot_common.files import FieldError, Strict

Fraction = Annotated[float, Field(gt=0, le=1)]
Cells = Annotated[int, Field(ge=1, le=24)]
Slope = Annotated[float, Field(ge=0, le=3)]


class Input(Strict):
    dim: Fraction
    grey: Fraction
    dark: Fraction

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.dim < self.grey < self.dark:
            raise FieldError(("grey",), "must lie between dim and dark")
        return self


class Retina(Strict):
    contrast_3: Fraction
    contrast_6: Fraction
    contrast_9: Fraction


class V1(Strict):
    clear_beside: Cells
    clear_beyond: Cells


class Gratings(Strict):
    edge_length: Cells
    widest_gap: Cells
    reach: Cells
    line_length: Cells


class Objects(Strict):
    flank_length: Cells
    flank_spread: tuple[Slope, Slope]
    base_reach: Cells
    tip_width: Cells

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.flank_spread[0] <= self.flank_spread[1]:
            raise FieldError(("flank_spread",), "must give the smaller slope first")
        return self


class Where(Strict):
    centre: Cells
    far: Cells
    path: Cells
    near_width: Annotated[int, Field(ge=1, le=50)]
    near_height: Cells
    near_doorway: Cells
    corridor: Fraction

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.centre < self.far:
            raise FieldError(("far",), "must be more than centre")
        return self


class VisionConfig(Strict):
    input: Input
    retina: Retina
    v1: V1
    gratings: Gratings
    objects: Objects
    where: Where
