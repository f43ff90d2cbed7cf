"""The tables of a world file: its look, rooms, corridors, objects and starting places."""

from pathlib import Path
from typing import Annotated, Literal, Self

from PIL import Image, ImageColor
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from cabot_common.files import FieldError, InputError, Strict
from cabot_common.scene import PATTERNS, SHAPES
from world.space import pictures
from world.space.geometry import Rect


def _colour(text: str) -> str:
    try:
        return "#{:02x}{:02x}{:02x}".format(*ImageColor.getrgb(text.replace(" ", "")))
    except ValueError:
        raise ValueError('must be a colour\'s name, like "teal", or like "#008080"') from None


def _picture(picture: object, info: ValidationInfo) -> str | None:
    folder = (info.context or {}).get("folder", Path())
    try:
        return None if picture is None else pictures.embed(picture, folder)
    except InputError as error:
        raise FieldError((), str(error)) from error


Coordinate = Annotated[float, Field(ge=-10_000, le=10_000, allow_inf_nan=False)]
Length = Annotated[float, Field(ge=1, le=1000, allow_inf_nan=False)]
Name = Annotated[str, Field(min_length=1, max_length=100)]
Colour = Annotated[str, AfterValidator(_colour)]


class Look(Strict):
    """How the whole world appears. `noise` is a fraction of full brightness."""

    style: Literal["plain", "marked"] = "plain"
    walls: Literal["smooth", "tiled"] = "smooth"
    noise: Annotated[float, Field(ge=0, le=1)] = 0


class Room(Strict):
    """A rectangle of floor with walls round it."""

    name: Name
    centre: tuple[Coordinate, Coordinate]
    size: tuple[Length, Length]
    light: Annotated[float, Field(ge=0, le=2)] = 1

    @property
    def rect(self) -> Rect:
        """The room's floor."""
        return Rect.around(self.centre, self.size)


class Corridor(Strict):
    """A straight way between two facing walls. Its end in `source` is that room's door."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    offset: Coordinate = 0
    colour: Colour | None = None


class Object(Strict):
    """A landmark: a solid with a `pattern`, or a sign with a `picture`.

    A picture is given as a file's name or a PIL image, and kept in reduced form as a data URL.
    """

    shape: Literal[(*SHAPES, "sign")]  # type: ignore[valid-type]
    pattern: Literal[PATTERNS] | None = None  # type: ignore[valid-type]
    at: tuple[Coordinate, Coordinate]
    heading: Coordinate = 0
    picture: Annotated[str | None, BeforeValidator(_picture)] = Field(None, repr=False)

    @model_validator(mode="after")
    def _must_suit_its_shape(self) -> Self:
        needed, other = ("picture", "pattern") if self.shape == "sign" else ("pattern", "picture")
        if getattr(self, other) is not None:
            raise FieldError((other,), f"a {self.shape} has a {needed}, and no {other}")
        if getattr(self, needed) is None:
            raise FieldError((needed,), "is missing")
        return self

    @property
    def kind(self) -> str:
        """Pattern and shape in one word, like `striped_pyramid`; or `sign`."""
        return f"{self.pattern}_{self.shape}" if self.pattern else self.shape

    @property
    def image(self) -> Image.Image:
        """A sign's picture, square and in RGB."""
        if self.picture is None:
            raise AttributeError(f"a {self.shape} has no picture")
        return pictures.decode(self.picture).copy()


class Start(Strict):
    """Where someone stands at first, facing `heading` degrees anticlockwise from east."""

    at: tuple[Coordinate, Coordinate]
    heading: Coordinate = 0
