"""Messages between the parts and the launcher."""

from enum import IntEnum
from typing import Any, NamedTuple

from cabot_common.links import Malformed, unpack

LAUNCHER = ">"  # no part can have this name
SLICE = 0.1  # seconds that one `receive` may wait


class Kind(IntEnum):
    """What a message is."""

    BUNDLE = 0  # part to part: spikes
    COMMAND = 1  # launcher to part: things to do, in order
    ANSWER = 2  # part to launcher: the result of the last of them
    FAULT = 3  # part to launcher: why they could not be done
    PING = 4  # launcher to part, out of turn: are you there?
    PONG = 5  # part to launcher: yes, and waiting for this sender
    STOP = 6  # launcher to part, out of turn: stop serving


class Message(NamedTuple):
    """Every message has this envelope. `number` puts a sender's messages of one kind in order."""

    kind: int
    sender: str
    number: int
    body: Any


def decode_message(data: bytes, limit: int) -> Message:
    """Decode an envelope, or raise Malformed. Its body is for the reader to check."""
    match unpack(data, limit):
        case [int(kind), str(sender), int(number), body]:
            return Message(kind, sender, number, body)
    raise Malformed("not a message")
