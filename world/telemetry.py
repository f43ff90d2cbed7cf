"""What the window shows of the network. The launcher fills it in, and the world only draws it."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from cabot_common.files import Strict

Name = Annotated[str, AfterValidator(lambda name: name[:200])]  # a user's may be of any length
Count = Annotated[int, Field(ge=0)]
MAX_NAMES = 60
MAX_ROWS = 14
MAX_PICTURES = 6
MAX_RATES = 4
MAX_SUBNETS = 1000


class Picture(Strict):
    """Red, green and blue bytes, in rows from the top."""

    title: Name
    width: int = Field(ge=1, le=1000)
    height: int = Field(ge=1, le=1000)
    rgb: bytes = Field(strict=True, repr=False)

    @classmethod
    def of(cls, title: str, pixels: NDArray[np.uint8]) -> Self:
        """Wrap an array of rows, columns and three colours."""
        return cls(title=title, width=pixels.shape[1], height=pixels.shape[0], rgb=pixels.tobytes())

    @model_validator(mode="after")
    def _must_be_whole(self) -> Self:
        if len(self.rgb) != 3 * self.width * self.height:
            raise ValueError("needs three bytes for each pixel")
        return self


class AssemblyRow(Strict):
    """One stage on the way from words to action: its latest assemblies, and which are on."""

    title: Name
    lines: int = Field(ge=1, le=6)
    assemblies: tuple[tuple[Name, bool], ...] = Field(max_length=MAX_NAMES)


class MapRoom(Strict):
    """A room as the agent has learnt it."""

    number: Count
    objects: tuple[Name, ...] = Field(max_length=MAX_NAMES)
    next: Count | None
    place: tuple[int, int] | None = None
    links: tuple[tuple[Literal["east", "north", "west", "south"], bool, Count | None], ...] = Field(
        default=(), max_length=8
    )
    """For each doorway its wall, whether it is a door, and the room beyond."""
    here: bool


class FiringRate(Strict):
    """The share of a subnet that fired in each of the last cycles, from 0 to 255."""

    title: Name
    levels: bytes = Field(strict=True, min_length=2, max_length=1000, repr=False)


class SubnetSpikes(Strict):
    """The subnet that the user asked for: its neurons now, and over the last cycles."""

    subnet: Name
    sheet: Picture
    raster: Picture
    assemblies: tuple[Name, ...] = Field(max_length=MAX_NAMES)


class Telemetry(Strict):
    """The network at one moment."""

    cycle: Count = 0
    dead: float = Field(default=0, ge=0, le=1)  # the share of all neurons that cannot fire
    pictures: tuple[Picture, ...] = Field(default=(), max_length=MAX_PICTURES)
    seen: tuple[Name, ...] = Field(default=(), max_length=MAX_NAMES)
    rows: tuple[AssemblyRow, ...] = Field(default=(), max_length=MAX_ROWS)
    rooms: tuple[MapRoom, ...] = Field(default=(), max_length=64)
    traces: tuple[FiringRate, ...] = Field(default=(), max_length=MAX_RATES)
    subnets: tuple[Name, ...] = Field(default=(), max_length=MAX_SUBNETS)
    spikes: SubnetSpikes | None = None
