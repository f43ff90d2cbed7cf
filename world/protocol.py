"""What the launcher and the world say to each other.

A message is the msgpack list `[version, serial, kind, fields]`. An
answer repeats the serial number of its request; what needs no answer has serial 0.
"""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from cabot_common.links import Malformed, pack, unpack
from world.base import EYE_CELLS
from world.space.movement import Action, Size
from world.telemetry import Telemetry

VERSION = 1
LIMIT = 4 * 2**20  # bytes in a message
MAX_TEXT = 2000

Text = Annotated[str, Field(max_length=MAX_TEXT)]


class Message(BaseModel):
    """One message. Its class's name is its kind."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True
    )


# The launcher asks, and the world answers.


class Open(Message):
    """Start as the world that `state` describes. Answered by `Opened`."""

    state: dict[str, Any]
    window: bool


class Opened(Message):
    """Who answers, and whether a window could be opened."""

    pid: int
    host: Text
    window: bool


class Look(Message):
    """Answered by `Sensed`."""


class Move(Message):
    """Answered by `Sensed`."""

    action: Action
    size: Size


class Place(Message):
    """Answered by `Sensed`."""

    x: float
    y: float
    heading: float


class Restore(Message):
    """Answered by `Sensed`."""

    state: dict[str, Any]


class Sensed(Message):
    """An `Observation`, with its frame as rows of bytes from the top."""

    frame: bytes = Field(min_length=EYE_CELLS**2, max_length=EYE_CELLS**2, strict=True)
    bump: bool
    pose: tuple[float, float, float]
    room: Text | None


class Save(Message):
    """Answered by `Saved`."""


class Saved(Message):
    """The world's whole state."""

    state: dict[str, Any]


class Mirror(Message):
    """Answered by `Done`."""

    on: bool


class Ping(Message):
    """Answered by `Done`, from the world's own loop, so that a frozen world shows."""


class Quit(Message):
    """Answered by `Done`; then the process ends."""


class Done(Message):
    """The request was carried out."""


class Refused(Message):
    """The answer to a request that is malformed or cannot be met. Nothing has changed."""

    reason: Text


# The launcher tells the window.


class Say(Message):
    """A line of the conversation. `role` is `command`, `notice`, `killed` or a status."""

    role: Text
    text: Text


class Think(Message):
    """What the network is doing."""

    telemetry: Annotated[Telemetry, Field(alias="mind")]  # its key in version 1


# The window tells the launcher.


class Typed(Message):
    """The user entered a line."""

    text: Text


class Pace(Message):
    """Run at this multiple of real time: 0 is paused, and infinity is flat out.

    The launcher sends it too, to say at what pace the run begins.
    """

    speed: float = Field(ge=0, allow_inf_nan=True)


class Step(Message):
    """Run one cycle while paused."""


class Watch(Message):
    """Send this subnet's spikes from now on, or nobody's."""

    subnet: Text | None


class Closed(Message):
    """The user closed the window. The world still answers."""


UserEvent = Typed | Pace | Step | Closed
Kinds = Mapping[str, type[Message]]


def _kinds(*classes: type[Message]) -> Kinds:
    return {kind.__name__: kind for kind in classes}


TO_WORLD = _kinds(Open, Look, Move, Place, Restore, Save, Mirror, Ping, Quit, Say, Think, Pace)
FROM_WORLD = _kinds(Opened, Sensed, Saved, Done, Refused, Typed, Pace, Step, Watch, Closed)


def encode(message: Message, serial: int = 0) -> bytes:
    """Return a message's bytes. Defaults are left out, since an older peer may not know them."""
    fields = message.model_dump(by_alias=True, exclude_defaults=True)
    return pack([VERSION, serial, type(message).__name__, fields])


def decode(data: bytes, kinds: Kinds) -> tuple[Message, int]:
    """Return the message and its serial number. Raises only `Malformed`."""
    match unpack(data, LIMIT):
        case [int(version), *_] if version != VERSION:
            raise Malformed(f"the message is of protocol version {version}, not {VERSION}")
        case [int(), int(serial), str(kind), dict(fields)] if kind in kinds:
            try:
                return kinds[kind].model_validate(fields), serial
            except ValidationError as error:
                first = error.errors()[0]
                raise Malformed(f"{kind}: {first['loc']!s:.100}: {first['msg']}") from error
    raise Malformed(f"a message must be [version, serial, kind, fields] with a kind in {[*kinds]}")
