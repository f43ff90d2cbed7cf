"""Messages between the parts and the launcher, and what any means of carrying them must offer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from cabot_common.links import Malformed, pack, unpack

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


class Address(NamedTuple):
    """Where a transport listens and, on a network, who it must prove to be."""

    endpoint: str
    public_key: str = ""


def decode_message(data: bytes, limit: int) -> Message:
    """Decode an envelope, or raise Malformed. Its body is for the reader to check."""
    match unpack(data, limit):
        case [int(kind), str(sender), int(number), body]:
            return Message(kind, sender, number, body)
    raise Malformed("not a message")


class Transport(ABC):
    """One process's links to the others. It takes no message of more than `limit` bytes."""

    address: Address

    def __init__(self, name: str, limit: int) -> None:
        self.name = name
        self._limit = limit
        self._directory: dict[str, Address] = {}

    def set_peers(self, directory: Mapping[str, Address]) -> None:
        """Learn the others' addresses."""
        self._directory = dict(directory)

    def send(self, to: str, kind: Kind, number: int = 0, body: object = None) -> int:
        """Queue a message and return its size. The launcher's deadline finds one that is lost."""
        data = pack((kind, self.name, number, body))
        self.post(to, data)
        return len(data)

    @abstractmethod
    def post(self, to: str, data: bytes) -> None:
        """Queue some bytes, and never wait."""

    @abstractmethod
    def receive(self, awaited: str | None = None) -> Message | None:
        """The next message, or None after a slice of time without one or for a malformed one.

        Others' messages may be left for a slice, if they are of no use without one from `awaited`.
        """

    def expect(self, sender: str, seconds: float) -> None:  # noqa: B027
        """Keep this core awake for so long, or until a message comes, if that is of any use."""

    @abstractmethod
    def close(self) -> None:
        """Drop every link."""
