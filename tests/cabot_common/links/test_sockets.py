import socket

import pytest
import zmq

from cabot_common.links import Keys, LinkError, SocketContext, ip_address, is_loopback
from tests.cabot_common.links.clients import client

LIMIT = 2000


@pytest.fixture
def server():
    friend = Keys.generate()
    with SocketContext(Keys.generate(), admit=[friend.public]) as sockets:
        inbox, endpoint = sockets.listen(zmq.PULL, "127.0.0.1", limit=LIMIT)
        yield inbox, endpoint, sockets.keys.public, friend


def arrives(inbox, endpoint, server_key, keys, message=b"hello", wait_ms=200):
    with client(keys, zmq.PUSH, endpoint, server_key) as outbox:
        outbox.send(message)
        return bool(inbox.poll(wait_ms)) and inbox.recv() == message


def test_only_an_admitted_key_gets_in(server):
    inbox, endpoint, key, friend = server
    assert not arrives(inbox, endpoint, key, None)
    assert not arrives(inbox, endpoint, key, Keys.generate())
    assert arrives(inbox, endpoint, key, friend, wait_ms=10_000)


def test_a_client_tells_nothing_to_a_server_with_another_key(server):
    inbox, endpoint, _, friend = server
    assert not arrives(inbox, endpoint, Keys.generate().public, friend)


def test_an_oversized_frame_is_dropped_and_the_socket_lives(server):
    assert not arrives(*server, message=bytes(2 * LIMIT))
    assert arrives(*server, message=bytes(LIMIT), wait_ms=10_000)


def test_the_guard_is_asked_even_where_a_domain_is_required(server):
    assert server[0].zap_domain


def test_a_host_s_name_is_bound_as_its_address_and_loopback_comes_last(monkeypatch):
    def known(*addresses):
        found = [(socket.AF_INET, 0, 0, "", (each, 0)) for each in addresses]
        monkeypatch.setattr("cabot_common.links.sockets.getaddrinfo", lambda *_, **__: found)

    known("127.0.1.1", "192.0.2.1")
    assert ip_address("lab") == "192.0.2.1"
    known("127.0.0.1")
    with SocketContext(Keys.generate()) as sockets:
        assert sockets.listen(zmq.PULL, "lab", limit=LIMIT)[1].startswith("tcp://127.0.0.1:")


def test_a_port_in_use_is_a_clear_error(server):
    port = int(server[1].rpartition(":")[2])
    with (
        SocketContext(Keys.generate()) as sockets,
        pytest.raises(LinkError, match=f"{port}: Address .*in use"),
    ):
        sockets.listen(zmq.PULL, "localhost", port, limit=LIMIT)


def test_what_counts_as_loopback():
    assert all(map(is_loopback, ["127.0.0.1", "127.8.0.1", "::1", "[::1]", "LocalHost"]))
    assert not any(map(is_loopback, ["0.0.0.0", "*", "", "10.0.0.1", "127.0.0.1.example"]))


def test_a_secret_key_gives_its_pair_and_is_never_shown():
    keys = Keys.generate()
    assert Keys.from_secret(keys.secret) == keys
    assert keys.secret not in repr(keys)
    for text in ["", "short", "é" * 40, " " * 40, "#" * 40]:
        with pytest.raises(ValueError, match="key"):
            Keys.from_secret(text)
