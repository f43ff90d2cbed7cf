"""The world's process: its life, its link, and what bad messages do to it."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import msgpack
import psutil
import pytest
import zmq
from hypothesis import given, strategies as st

from cabot_common.files import InputError, load
from cabot_common.links import Keys, Malformed, SocketContext
from tests.cabot_common.links.clients import client
from world import protocol
from world.layout import default_layout
from world.protocol import FROM_WORLD, LIMIT, TO_WORLD, VERSION, decode, encode
from world.remote.client import RemoteWorld, WorldLost
from world.remote.server import Server
from world.remote.ticket import Ticket

ROOT = Path(__file__).parents[3]
KINDS = {**TO_WORLD, **FROM_WORLD}

values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(2**63), 2**63)
    | st.floats()
    | st.text(max_size=5)
    | st.sampled_from(["left", "forward", "small", "layout", "pose"])
    | st.binary(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@st.composite
def frames(draw):
    """Mostly a real kind with its own field names, holding anything."""
    kind = draw(st.sampled_from(sorted(KINDS.keys() - {"Quit"})))
    fields = {name: draw(values) for name in KINDS[kind].model_fields}
    frame = msgpack.packb([VERSION, 7, kind, fields])
    return draw(st.just(frame) | st.sampled_from([frame[:-1], frame * 2]) | st.binary())


def start_server(path):
    command = [sys.executable, "-m", "world", "--ticket", path]
    process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True)
    assert "Waiting at tcp://127.0.0.1" in process.stderr.readline()
    return process


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A world started by hand, as on another machine: its ticket's path and an open client."""
    path = tmp_path_factory.mktemp("world") / "world.ticket"
    with start_server(path) as process:
        try:
            with RemoteWorld(default_layout(), ticket=path) as world:
                world.wait_ready()
                yield path, world
            assert process.wait(10) == 0
        finally:
            process.kill()


@pytest.fixture(scope="module")
def link(served):
    ticket = load(served[0], Ticket)
    with SocketContext(Keys.from_secret(ticket.launcher_secret)) as sockets:
        yield sockets.connect(zmq.DEALER, ticket.address, ticket.world_key, limit=LIMIT)


def answers_to(link, *frames):
    """Send frames, and collect what comes back before the answer to a closing ping."""
    for frame in (*frames, encode(protocol.Ping(), 99)):
        link.send(frame)
    answers = []
    while link.poll(10_000):
        answer, serial = decode(link.recv(), FROM_WORLD)
        if serial == 99:
            return answers
        answers.append(answer)
    pytest.fail("the world fell silent")


@given(frames())
def test_decoding_gives_a_message_that_survives_a_round_trip_or_malformed(frame):
    with suppress(Malformed):
        message, serial = decode(frame, KINDS)
        assert decode(encode(message, serial), KINDS) == (message, serial)


@given(st.lists(frames(), max_size=5))
def test_no_message_ends_the_world(link, junk):
    assert len(answers_to(link, *junk)) <= len(junk)


def test_another_version_is_refused_by_name(link):
    (answer,) = answers_to(link, msgpack.packb([VERSION + 1, 1, "Look", {}]))
    assert f"version {VERSION + 1}, not {VERSION}" in answer.reason


def test_a_message_of_several_frames_is_refused_whole(link):
    link.send_multipart([encode(protocol.Look(), 1)] * 3)
    (answer,) = answers_to(link)
    assert "one frame" in answer.reason


@pytest.mark.parametrize("fault", ["no key", "another key", "oversized"])
def test_a_stranger_or_an_oversized_message_moves_nothing(served, fault):
    path, world = served
    ticket, before = load(path, Ticket), world.state()
    keys = {"another key": Keys.generate(), "oversized": Keys.from_secret(ticket.launcher_secret)}
    frame = encode(protocol.Move(action="left", size="large"), 1)
    with client(keys.get(fault), zmq.DEALER, ticket.address, ticket.world_key, LIMIT) as socket:
        with suppress(zmq.Again):
            socket.send(frame + bytes(2 * LIMIT if fault == "oversized" else 0), zmq.NOBLOCK)
        assert not socket.poll(300)
    assert world.state() == before


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_only_its_owner_can_read_a_ticket(served):
    assert served[0].stat().st_mode & 0o077 == 0


def test_a_ticket_of_another_version_or_run_is_explained(served, tmp_path):
    ticket, path = load(served[0], Ticket), tmp_path / "old.ticket"
    ticket.model_copy(update={"protocol": VERSION + 1}).save(path)
    with pytest.raises(InputError, match=r"protocol: .*same cabot3"):
        RemoteWorld(default_layout(), ticket=path)
    ticket.model_copy(update={"launcher_secret": Keys.generate().secret}).save(path)
    stale = RemoteWorld(default_layout(), ticket=path)
    with stale, pytest.raises(WorldLost, match=r"refuses the link.*latest ticket"):
        stale.wait_ready()


def test_a_killed_world_and_its_ticket_are_given_up_without_waiting_for_a_deadline(tmp_path):
    path = tmp_path / "world.ticket"
    with start_server(path) as process, RemoteWorld(default_layout(), ticket=path) as world:
        try:
            world.wait_ready()
        finally:
            process.kill()
        for attempt in world.look, world.restart:
            with pytest.raises(WorldLost, match=r"has ended.*latest ticket"):
                attempt()


def test_a_served_world_waits_for_a_launcher_that_returns_but_not_for_one_that_has_gone(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("world.remote.server.RETURN_SECONDS", 0.5)
    server, path = Server(), tmp_path / "world.ticket"
    server.ticket.save(path)
    with ThreadPoolExecutor() as pool, RemoteWorld(default_layout(), ticket=path) as world:
        told_to_quit = pool.submit(server.run)
        world.wait_ready()
        world.restart()
        with client(None, zmq.DEALER, server.ticket.address, ""):  # whose leaving is nothing
            keep_checking(world, 0.2)
        keep_checking(world, 1.2)
        world.look()
        world._quit_on_close = False
    assert told_to_quit.result() is False


def keep_checking(world, seconds):
    give_up = time.monotonic() + seconds
    while time.monotonic() < give_up:
        world.check()
        world.poll(0.05)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_frozen_or_killed_world_is_named_and_can_be_restarted(monkeypatch):
    monkeypatch.setattr("world.remote.client.PING_SECONDS", 0.1)
    with RemoteWorld(default_layout()) as world:
        world.wait_ready()
        pose, state = world.move("left", "large").pose, world.state()
        os.kill(world.pid, signal.SIGSTOP)
        world._deadline = 0.2
        with pytest.raises(WorldLost, match="world has not answered"):
            keep_checking(world, 10)
        with pytest.raises(WorldLost, match="world has not answered"):
            world.look()
        world._deadline = 10
        world.restart()
        assert world.restore(state).pose == pose
        os.kill(world.pid, signal.SIGKILL)
        with pytest.raises(WorldLost, match="world's process was killed by signal 9"):
            world.look()
    assert not psutil.pid_exists(world.pid)


LAUNCHER = """
from world.remote.client import RemoteWorld
from world.layout import default_layout
world = RemoteWorld(default_layout())
world.wait_ready()
print(world.pid, flush=True)
input()
"""


def test_the_world_ends_when_its_launcher_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", LAUNCHER], cwd=ROOT, **pipes) as launcher:
        world = psutil.Process(int(launcher.stdout.readline()))
        launcher.kill()
    give_up = time.monotonic() + 15
    with suppress(psutil.NoSuchProcess):
        while world.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < give_up
            time.sleep(0.05)
