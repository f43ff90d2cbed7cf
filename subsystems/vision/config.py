"""Vision's parameters; configs/vision.toml has their values and meanings."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from cabot_common.files import FieldError, Strict

Fraction = Annotated[float, Field(gt=0, le=1)]
Cells = Annotated[int, Field(ge=1, le=24)]
Slope = Annotated[float, Field(ge=0, le=3)]


class Input(Strict):
    levels: Annotated[int, Field(ge=2, le=100)]
    per_octave: Annotated[int, Field(ge=1, le=20)]


class Contrast(Strict):
    ambient: Fraction
    black: Annotated[float, Field(gt=0, lt=1)]
    dark: Annotated[float, Field(gt=0, lt=1)]
    deep: Annotated[float, Field(gt=0, lt=1)]
    dim: Annotated[float, Field(gt=0, lt=1)]
    bright: Annotated[float, Field(gt=1, le=10)]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.dark < self.dim:
            raise FieldError(("dark",), "must be less than dim")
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
    shallowest_flank: Slope
    tip_width: Cells


class Where(Strict):
    centre: Cells
    far: Cells
    path: Cells
    near_height: Cells
    doorway_height: Cells

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.centre < self.far:
            raise FieldError(("far",), "must be more than centre")
        return self


class Sights(Strict):
    examples: Annotated[int, Field(ge=1, le=500)]
    same_dark: Annotated[float, Field(ge=0, le=2)]
    same_light: Annotated[float, Field(ge=0, le=2)]
    dark_tolerance: Annotated[float, Field(ge=0, le=2)]
    light_tolerance: Annotated[float, Field(ge=0, le=2)]
    shades: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], Field(max_length=6)]


class VisionConfig(Strict):
    RETIRED: ClassVar[dict[str, str]] = {
        "input.dim": "contrast.dim",
        "input.grey": "contrast.dim",
        "input.dark": "contrast.dark",
        "objects.flank_spread": "objects.shallowest_flank",
        "objects.base_reach": "v1.clear_beside",
        "where.near_width": "where.near_height",
        "where.near_doorway": "where.doorway_height",
        "where.corridor": "contrast.bright",
    }

    input: Input
    contrast: Contrast
    retina: Retina
    v1: V1
    gratings: Gratings
    objects: Objects
    where: Where
    sights: Sights
