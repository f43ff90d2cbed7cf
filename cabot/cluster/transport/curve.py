"""How messages travel: ZeroMQ, encrypted, with a socket in and a socket out to each process."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import zmq

from cabot.cluster.transport.messages import SLICE, Kind, Message, decode_message
from cabot_common.links import Keys, Malformed, SocketContext, pack, receive


class Address(NamedTuple):
    """Where a transport listens, and who it must prove to be."""

    endpoint: str
    public_key: str


class Transport:
    """One process's links to the others. It takes no message of more than `limit` bytes.

    Keys are made here and the secret one never leaves, because Ray's own links may be in clear.
    """

    def __init__(self, name: str, host: str, limit: int) -> None:
        self.name, self._limit = name, limit
        keys = Keys.generate()
        self._gate = SocketContext(keys)
        self._inbox, endpoint = self._gate.listen(zmq.PULL, host, limit=limit)
        self._inbox.rcvtimeo = round(SLICE * 1000)
        self.address = Address(endpoint, keys.public)
        self._directory: dict[str, Address] = {}
        self._outboxes: dict[str, zmq.Socket[bytes]] = {}

    def set_peers(self, directory: Mapping[str, Address]) -> None:
        """Learn the others' addresses, and let them in."""
        self._directory = dict(directory)
        self._gate.admit(address.public_key for address in directory.values())

    def send(self, to: str, kind: Kind, number: int = 0, body: object = None) -> int:
        """Queue a message and return its size. The launcher's deadline finds one that is lost."""
        data = pack((kind, self.name, number, body))
        self.post(to, data)
        return len(data)

    def post(self, to: str, data: bytes) -> None:
        """Queue some bytes, and never wait."""
        if to not in self._outboxes:
            self._outboxes[to] = self._gate.connect(zmq.PUSH, *self._directory[to], limit=0)
        with suppress(zmq.Again):
            self._outboxes[to].send(data, zmq.DONTWAIT)

    def receive(self, wait: bool = True) -> Message | None:
        """The next message, or None for a malformed one or for none. It may `wait` for a slice."""
        if not (wait or self._inbox.get(zmq.EVENTS)):
            return None
        try:
            return decode_message(receive(self._inbox), self._limit)
        except (zmq.Again, Malformed):
            return None

    def close(self) -> None:
        """Drop every link."""
        self._gate.close()
