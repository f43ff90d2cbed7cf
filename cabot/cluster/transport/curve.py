"""Messages between machines: ZeroMQ, encrypted, with a socket in and a socket out to each."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import zmq

from cabot.cluster.transport.base import SLICE, Address, Message, Transport, decode_message
from cabot_common.links import Keys, Malformed, SocketContext


class CurveTransport(Transport):
    """Keys are made here and the secret one never leaves, because Ray's own links are in clear."""

    def __init__(self, name: str, host: str, limit: int) -> None:
        super().__init__(name, limit)
        keys = Keys.generate()
        self._gate = SocketContext(keys)
        self._inbox, endpoint = self._gate.listen(zmq.PULL, host, limit=limit)
        self._inbox.rcvtimeo = round(SLICE * 1000)
        self.address = Address(endpoint, keys.public)
        self._outboxes: dict[str, zmq.Socket[bytes]] = {}

    def set_peers(self, directory: Mapping[str, Address]) -> None:
        """Learn the others' addresses, and let them in."""
        super().set_peers(directory)
        self._gate.admit(address.public_key for address in directory.values())

    def post(self, to: str, data: bytes) -> None:
        if to not in self._outboxes:
            self._outboxes[to] = self._gate.connect(zmq.PUSH, *self._directory[to], limit=0)
        with suppress(zmq.Again):
            self._outboxes[to].send(data, zmq.DONTWAIT)

    def receive(self, awaited: str | None = None) -> Message | None:
        try:
            return decode_message(self._inbox.recv(), self._limit)
        except (zmq.Again, Malformed):
            return None

    def close(self) -> None:
        self._gate.close()
