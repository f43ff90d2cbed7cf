"""Messages on one machine: Unix sockets, in a folder that only this user can enter.

ZeroMQ passes a message through a thread at each end. A small network's cycle is mostly the waking
of threads, so going without them makes it several times shorter.
"""

import os
import secrets
import select
import socket
import struct
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from cabot.cluster.transport.base import SLICE, Address, Message, Transport, decode_message
from cabot_common.links import Malformed

LENGTH = struct.Struct("<Q")  # goes before each message
READ_BYTES = 2**16
SLICE_MS = SLICE * 1000


class Link:
    """One way of a connection, with what has yet to be sent along it, or to be opened."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setblocking(False)
        self.socket = connection
        self.backlog = bytearray()
        self.alone = select.poll()
        self.alone.register(connection, select.POLLIN)


class UnixTransport(Transport):
    """It has no thread, so what does not fit in a socket's buffer goes during `receive`."""

    def __init__(self, name: str, folder: Path, limit: int) -> None:
        super().__init__(name, limit)
        self.address = Address(str(folder / f"socket-{secrets.token_hex(6)}"))
        self._listener = socket.create_server(self.address.endpoint, family=socket.AF_UNIX)
        self._sockets = [self._listener]
        self._outgoing: dict[str, Link] = {}
        self._incoming: dict[str, Link] = {}  # once a message has said whose each is
        self._unsent: set[Link] = set()
        self._messages: deque[Message] = deque()
        self._poll = select.poll()
        self._callbacks: dict[int, Callable[[], None]] = {}
        self._when(self._listener, select.POLLIN, self._accept)

    def post(self, to: str, data: bytes) -> None:
        link = self._outgoing.get(to) or self._connect(to)
        link.backlog += LENGTH.pack(len(data))
        link.backlog += data
        self._write(link)

    def receive(self, awaited: str | None = None) -> Message | None:
        if not self._messages:
            link = None if self._unsent or awaited is None else self._incoming.get(awaited)
            if link and link.alone.poll(SLICE_MS):
                self._read(link)
            else:
                for descriptor, _ in self._poll.poll(0 if link else SLICE_MS):
                    self._callbacks[descriptor]()
        return self._messages.popleft() if self._messages else None

    def expect(self, sender: str, seconds: float) -> None:
        link, end = self._incoming.get(sender), time.monotonic() + seconds
        if link and not self._messages and not self._unsent:
            while not link.alone.poll(0) and time.monotonic() < end:
                os.sched_yield()

    def close(self) -> None:
        for each in self._sockets:
            each.close()
        Path(self.address.endpoint).unlink(missing_ok=True)

    def _when(self, connection: socket.socket, event: int, chore: Callable[[], None]) -> None:
        self._poll.register(connection, event)
        self._callbacks[connection.fileno()] = chore

    def _link(self, connection: socket.socket) -> Link:
        self._sockets.append(connection)
        return Link(connection)

    def _connect(self, to: str) -> Link:
        link = self._outgoing[to] = self._link(socket.socket(socket.AF_UNIX))
        with suppress(OSError):
            link.socket.connect(self._directory[to].endpoint)
        return link

    def _accept(self) -> None:
        link = self._link(self._listener.accept()[0])
        self._when(link.socket, select.POLLIN, partial(self._read, link))

    def _write(self, link: Link) -> None:
        try:
            del link.backlog[: link.socket.send(link.backlog)]
        except BlockingIOError:
            pass
        except OSError:  # the receiver has gone, which the launcher will find out
            link.backlog.clear()
        if link.backlog:
            self._unsent.add(link)
            self._when(link.socket, select.POLLOUT, partial(self._write, link))
        elif link in self._unsent:
            self._unsent.remove(link)
            self._poll.unregister(link.socket)

    def _read(self, link: Link) -> None:
        try:
            data = link.socket.recv(READ_BYTES)
        except OSError:
            data = b""
        if not data:
            return self._drop(link)
        backlog = link.backlog
        backlog += data
        while len(backlog) >= LENGTH.size:
            (length,) = LENGTH.unpack_from(backlog)
            if length > self._limit:
                return self._drop(link)
            if len(backlog) < (end := LENGTH.size + length):
                return
            try:
                message = decode_message(bytes(backlog[LENGTH.size : end]), self._limit)
            except Malformed:
                pass
            else:
                self._incoming.setdefault(message.sender, link)
                self._messages.append(message)
            del backlog[:end]

    def _drop(self, link: Link) -> None:
        self._incoming = {name: each for name, each in self._incoming.items() if each is not link}
        self._poll.unregister(link.socket)
        link.socket.close()
