"""ZeroMQ sockets that never linger, cap what they accept and admit only known keys."""

from __future__ import annotations

import ipaddress
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from socket import AF_INET, SOCK_STREAM, getaddrinfo
from typing import Self

import zmq
from zmq.utils import z85

from cabot_common.links.keys import Keys, check_key
from cabot_common.links.packing import Malformed

ZAP_ENDPOINT = "inproc://zeromq.zap.01"
MONITOR_ENDPOINT = "inproc://monitor"
ZAP_DOMAIN = b"cabot"  # with none, the protocol lets a socket skip the check of keys
HANDSHAKE_BYTES = 1024  # the size cap also applies to the handshake's own frames
CURVE_BYTES = 64  # more than encryption adds to a frame


class LinkError(OSError):
    """A socket cannot be opened as asked."""


def is_loopback(host: str) -> bool:
    """Whether traffic to this host stays on the machine. No name is looked up."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def ip_address(host: str) -> str:
    """The address that a host's name stands for on this machine. ZeroMQ binds to no name."""
    with suppress(ValueError):
        return str(ipaddress.ip_address(host.strip("[]")))
    try:
        found = getaddrinfo(host, None, type=SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise LinkError(f"cannot find the address of {host}: {reason}") from error
    # A machine's own name often stands for loopback too, where no other could reach it.
    best = min(found, key=lambda each: (is_loopback(str(each[4][0])), each[0] != AF_INET))
    return str(best[4][0])


def receive(socket: zmq.Socket[bytes]) -> bytes:
    """The rest of the next message. It must be one frame, since only a frame's size is capped."""
    frame = socket.recv(copy=False)
    if not frame.more:
        return frame.bytes
    while socket.recv(copy=False).more:
        pass
    raise Malformed("a message must be one frame, as only that is capped: avoid send_multipart")


class Peers:
    """Follows a socket's connections. ZeroMQ itself would try again for ever, and say nothing."""

    def __init__(self, events: zmq.Socket[bytes]) -> None:
        self._events, self._open = events, 0
        self._gone_since: float | None = None

    def seconds_gone(self) -> float:
        """How long it is since the last peer left or refused us; 0 if one has been let in since."""
        while int(self._events.get(zmq.EVENTS)) & zmq.POLLIN:
            event = int.from_bytes(self._events.recv_multipart()[0][:2], sys.byteorder)
            self._open += event in (zmq.EVENT_ACCEPTED, zmq.EVENT_CONNECTED)
            self._open -= event == zmq.EVENT_DISCONNECTED
            if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                self._gone_since = None
            elif event in (zmq.EVENT_DISCONNECTED, zmq.EVENT_CLOSED) and not self._open:
                self._gone_since = self._gone_since or time.monotonic()
        return time.monotonic() - self._gone_since if self._gone_since else 0


class SocketContext:
    """A ZeroMQ context and its sockets. Links are encrypted, and only admitted keys get in."""

    def __init__(self, keys: Keys, admit: Iterable[str] = (), follow: bool = False) -> None:
        """With `follow`, `peers` follows the connections of its one socket."""
        self.keys, self._follow = keys, follow
        self._admitted = {check_key(key) for key in admit}
        self._context = zmq.Context()
        self._sockets: list[zmq.Socket[bytes]] = []
        requests = self._context.socket(zmq.REP)
        requests.bind(ZAP_ENDPOINT)
        threading.Thread(target=self._guard, args=[requests], name="zap", daemon=True).start()

    def admit(self, public_keys: Iterable[str]) -> None:
        """Let the holders of these keys connect from now on."""
        self._admitted |= {check_key(key) for key in public_keys}

    def listen(
        self, kind: int, host: str, port: int = 0, *, limit: int
    ) -> tuple[zmq.Socket[bytes], str]:
        """Bind a socket, and return it with its endpoint. A frame over `limit` drops its sender."""
        host = ip_address(host)
        socket = self._socket(kind, host, limit)
        socket.curve_server, socket.zap_domain = True, ZAP_DOMAIN
        try:
            socket.bind(f"tcp://{f'[{host}]' if ':' in host else host}:{port or '*'}")
        except zmq.ZMQError as error:
            reason = zmq.strerror(error.errno or 0)
            raise LinkError(f"cannot listen on {host}:{port}: {reason}") from error
        return socket, socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def connect(self, kind: int, address: str, key: str, *, limit: int) -> zmq.Socket[bytes]:
        """Connect a socket to `tcp://host:port`, which must prove that it holds `key`."""
        socket = self._socket(kind, address.removeprefix("tcp://").rpartition(":")[0], limit)
        socket.curve_serverkey = check_key(key)
        try:
            socket.connect(address)
        except zmq.ZMQError as error:
            reason = zmq.strerror(error.errno or 0)
            raise LinkError(f"cannot connect to {address}: {reason}") from error
        return socket

    def close(self) -> None:
        """Close every socket, dropping what is unsent."""
        if self._follow and self._sockets and not self._sockets[0].closed:
            self._sockets[0].disable_monitor()  # or its last events would wait for a reader
        for socket in self._sockets:
            socket.close()
        self._context.term()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _socket(self, kind: int, host: str, limit: int) -> zmq.Socket[bytes]:
        socket = self._context.socket(kind)
        self._sockets.append(socket)
        socket.linger = 0
        socket.maxmsgsize = max(limit + CURVE_BYTES, HANDSHAKE_BYTES)
        if self._follow:
            # The other machine's system answers these, even while its process is suspended.
            socket.tcp_keepalive, socket.tcp_keepalive_idle = 1, 20
            socket.tcp_keepalive_intvl, socket.tcp_keepalive_cnt = 5, 4
            socket.monitor(MONITOR_ENDPOINT)
            events = self._context.socket(zmq.PAIR)
            events.linger = events.rcvhwm = 0  # a full queue would stop all of ZeroMQ's traffic
            events.connect(MONITOR_ENDPOINT)
            self._sockets.append(events)
            self.peers = Peers(events)
        socket.ipv6 = ":" in host
        socket.curve_publickey = self.keys.public.encode()
        socket.curve_secretkey = self.keys.secret.encode()
        return socket

    def _guard(self, requests: zmq.Socket[bytes]) -> None:
        """Answer ZAP requests (ZeroMQ RFC 27). CURVE alone would encrypt for any client."""
        with requests, suppress(zmq.ContextTerminated):
            requests.linger = 0
            while True:
                version, number, _, _, _, mechanism, *key = requests.recv_multipart()
                known = mechanism == b"CURVE" and z85.encode(key[0]) in self._admitted
                requests.send_multipart([version, number, b"200" if known else b"400"] + [b""] * 3)
