"""The tables of a world file: its look, rooms, corridors, objects and starting places."""

from typing import Annotated, Literal

from PIL import ImageColor
from pydantic import AfterValidator, Field

from cabot_common.files import Strict
from world.space.geometry import Rect


def _colour(text: str) -> str:
    try:
        return "#{:02x}{:02x}{:02x}".format(*ImageColor.getrgb(text.replace(" ", "")))
    except ValueError:
        raise ValueError('must be a colour\'s name, like "teal", or like "#008080"') from None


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
    """A solid landmark."""

    shape: Literal["pyramid", "stalactite"]
    pattern: Literal["striped", "barred"]
    at: tuple[Coordinate, Coordinate]
    heading: Coordinate = 0

    @property
    def kind(self) -> str:
        """Pattern and shape in one word, like `striped_pyramid`."""
        return f"{self.pattern}_{self.shape}"


class Start(Strict):
    """Where someone stands at first, facing `heading` degrees anticlockwise from east."""

    at: tuple[Coordinate, Coordinate]
    heading: Coordinate = 0
