"""The world's process: answer the launcher, and draw the window in between."""

import os
import socket
from typing import TYPE_CHECKING

import zmq

from cabot_common.files import InputError
from cabot_common.legacy.runs import world_state
from cabot_common.links import Keys, Malformed, SocketContext, receive
from world import protocol
from world.base import Observation
from world.local import LocalWorld
from world.protocol import LIMIT, MAX_TEXT, TO_WORLD, Message, Refused, decode, encode
from world.remote.ticket import Ticket

if TYPE_CHECKING:
    from world.window import Window

RETURN_SECONDS = 5.0  # for a launcher that is recovering to connect again


class Server:
    """Serves whoever holds `ticket`, until told to quit."""

    def __init__(self, host: str = "127.0.0.1", port: int = 0) -> None:
        own, launcher = Keys.generate(), Keys.generate()
        self._sockets = SocketContext(own, admit=[launcher.public], follow=True)
        self._socket, address = self._sockets.listen(zmq.ROUTER, host, port, limit=LIMIT)
        self.ticket = Ticket(address=address, world_key=own.public, launcher_secret=launcher.secret)
        self._world: LocalWorld | None = None
        self._window: Window | None = None
        self._launcher = b""
        self._running = True

    def run(self) -> bool:
        """Serve until `Quit`, and return True; or False, if the launcher has gone without one."""
        with self._sockets:
            while self._running:
                if self._sockets.peers.seconds_gone() > RETURN_SECONDS and self._world:
                    return False
                # Waking now and then lets Python see Ctrl-C on every system.
                seconds = self._window.time_to_update() if self._window else 0.5
                if self._socket.poll(round(seconds * 1000)):
                    self._serve_one()
                if self._window and self._window.time_to_update() == 0:
                    self._draw(self._window)
            self._socket.linger = 500  # let the last answer out
        return True

    def answer(self, request: Message) -> Message | None:
        """Act on one message, and return its answer if it has one."""
        world, window = self._world, self._window
        match request:
            case protocol.Ping():
                return protocol.Done()
            case protocol.Quit():
                self._running = False
                return protocol.Done()
            case protocol.Open():
                return self._open(request)
            case protocol.Say() | protocol.Think() | protocol.Pace():
                if window:
                    window.show(request)
                return None
            case protocol.Move() if world:
                return self._sensed(world.move(request.action, request.size), walked=True)
            case protocol.Look() if world:
                return self._sensed(world.look(), walked=True)
            case protocol.Place() if world:
                return self._sensed(world.place(request.x, request.y, request.heading))
            case protocol.Restore() if world:
                return self._sensed(world.restore(world_state(request.state)))
            case protocol.Mirror() if world:
                world.mirror(request.on)
                return protocol.Done()
            case protocol.Save() if world:
                return protocol.Saved(state=world.state())
        return Refused(reason="the world is not open yet")

    def _serve_one(self) -> None:
        sender, serial = self._socket.recv(), 0
        try:
            request, serial = decode(receive(self._socket), TO_WORLD)
            answer = self.answer(request)
            self._launcher = sender
        except (Malformed, InputError) as error:
            answer = Refused(reason=str(error)[:MAX_TEXT])
        if answer is not None:
            self._socket.send_multipart([sender, encode(answer, serial)])

    def _open(self, request: protocol.Open) -> protocol.Opened:
        if self._world:
            self._world.restore(world_state(request.state))
        else:
            self._world = LocalWorld.from_state(world_state(request.state))
        if request.window and not self._window:
            from world.window import Window

            self._window = Window.open(self._world.layout, self._world.look())
        self._sensed(self._world.look())
        host = socket.gethostname()
        return protocol.Opened(pid=os.getpid(), host=host, window=self._window is not None)

    def _sensed(self, seen: Observation, walked: bool = False) -> protocol.Sensed:
        if self._window and self._world:
            self._window.observe(self._world.layout, seen, walked)
        frame, bump, pose, room = seen
        return protocol.Sensed(frame=frame.tobytes(), bump=bump, pose=pose, room=room)

    def _draw(self, window: "Window") -> None:
        for event in window.update():
            self._socket.send_multipart([self._launcher, encode(event)])
            if isinstance(event, protocol.Closed):
                self._window = None
