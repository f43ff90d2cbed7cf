"""The launcher's end of the link to a world in another process. Every wait has a deadline."""

import os
import time
import tomllib
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import zmq

from cabot_common.files import InputError, Settings, load
from cabot_common.links import Keys, LinkError, Malformed, SocketContext, receive
from cabot_common.system import Child
from world import protocol
from world.base import EYE_CELLS, Observation, World, WorldLost as WorldLost
from world.layout import Layout
from world.local import WorldConfig
from world.protocol import FROM_WORLD, LIMIT, MAX_TEXT, Message, UserEvent
from world.remote.ticket import Ticket
from world.space.movement import Action, Pose, Size
from world.telemetry import Telemetry

Answer = TypeVar("Answer", bound=Message)

START_SECONDS = 60.0  # a first start compiles bytecode, maybe on a busy machine
POLL_SECONDS = 0.05  # how often a wait looks whether the process still lives
PING_SECONDS = 1.0
RECONNECT_SECONDS = 0.5  # for which a link that was closed or refused is tried again


class RemoteWorld(World):
    """A world in another process, and that process's window.

    With no `ticket` the process is started here. Either way the constructor returns at once:
    call `wait_ready` before anything else.
    """

    def __init__(
        self,
        layout: Layout,
        config: WorldConfig | None = None,
        *,
        window: bool = False,
        ticket: str | Path | None = None,
        deadline: float = 10.0,
    ) -> None:
        config = config or Settings().get("world", WorldConfig)
        self.pid, self.host, self.has_window = 0, "", window
        self.watched: str | None = None  # the subnet whose spikes the user has asked for
        self.on_watch: Callable[[], None] = lambda: None  # called by `poll` when that has changed
        self._watch_reported: str | None = None
        self._pace = protocol.Pace(speed=1)
        self._first_state = {"layout": layout.as_data(), "config": config.model_dump()}
        self._ticket_file, self._deadline = ticket, deadline
        self._conversation: deque[protocol.Say] = deque(maxlen=200)
        self._events: list[UserEvent] = []
        self._serial = 0
        self._pinged: float | None = None
        self._resources = ExitStack()
        self._start()

    def wait_ready(self) -> None:
        """Connect, and build the world. `has_window` then says whether a window did open."""
        ticket = self._ticket or self._await_ticket()
        sockets = self._resources.enter_context(
            SocketContext(Keys.from_secret(ticket.launcher_secret), follow=True)
        )
        try:
            self._socket = sockets.connect(
                zmq.DEALER, ticket.address, ticket.world_key, limit=LIMIT
            )
        except LinkError as error:
            raise InputError(f"{self._ticket_file}: address: {error}") from error
        self._seconds_gone: Callable[[], float] = sockets.peers.seconds_gone
        self._ask(protocol.Ping(), protocol.Done)
        if not self._process:
            self._resources.callback(self._quit)
        self._send(protocol.Open(state=self._first_state, window=self.has_window))
        opened = self._await(protocol.Opened, START_SECONDS)
        self.pid, self.host, self.has_window = opened.pid, opened.host, opened.window
        self.watched = None
        for message in self._pace, *self._conversation:
            self._tell(message)

    def restart(self) -> None:
        """Start again after `WorldLost`. The caller then restores a state."""
        self._quit_on_close, had_window = False, self.has_window
        self.close()
        self._start()
        self.wait_ready()
        if had_window and not self.has_window:  # the display has gone, and the user with it
            self._events.append(protocol.Closed())

    def look(self) -> Observation:
        return _observation(self._ask(protocol.Look(), protocol.Sensed))

    def begin_move(self, action: Action, size: Size) -> None:
        self._send(protocol.Move(action=action, size=size))

    def finish_move(self) -> Observation:
        return _observation(self._await(protocol.Sensed, self._deadline))

    def place(self, x: float, y: float, heading: float) -> Observation:
        return _observation(self._ask(protocol.Place(x=x, y=y, heading=heading), protocol.Sensed))

    def mirror(self, on: bool) -> None:
        self._ask(protocol.Mirror(on=on), protocol.Done)

    def state(self) -> dict[str, Any]:
        return self._ask(protocol.Save(), protocol.Saved).state

    def restore(self, state: Mapping[str, Any]) -> Observation:
        return _observation(self._ask(protocol.Restore(state=dict(state)), protocol.Sensed))

    def show_event(self, event: Mapping[str, Any]) -> None:
        """Add a command, an outcome or a notice, given as in the log, to the conversation."""
        match event:
            case {"event": "command" | "notice" as role, "text": text}:
                pass
            case {"event": "kill", "text": text}:
                role = "killed"
            case {"event": "outcome", "status": role}:
                text = event.get("reply") or role
                if text == role:  # say which command it was, since a later one may be running
                    text = f"“{event.get('text', '')}”"
                unknown = event.get("unknown")
                if unknown and unknown != [event["reply"].rpartition(": ")[2]]:
                    text += f" (not in the lexicon: {', '.join(unknown)})"
            case {"event": "recovered", "cause": cause}:
                role, text = "notice", f"Recovered: {cause}"
            case _:
                return
        # A byte that was not UTF-8 on the command line arrives as a lone surrogate.
        line = protocol.Say(role=role, text=text[:MAX_TEXT].encode(errors="replace").decode())
        self._conversation.append(line)
        self._tell(line)

    def show_telemetry(self, telemetry: Telemetry) -> None:
        """Show what the network is doing."""
        self._tell(protocol.Think(telemetry=telemetry))

    def show_pace(self, speed: float) -> None:
        """Show the multiple of real time at which the run begins."""
        self._pace = protocol.Pace(speed=speed)
        self._tell(self._pace)

    def poll(self, seconds: float = 0.0) -> list[UserEvent]:
        """Return what the user has done in the window, waiting up to `seconds` for something."""
        self._receive(0 if self._events else seconds)
        if self.watched != self._watch_reported:
            self._watch_reported = self.watched
            self.on_watch()
        events, self._events = self._events, []
        return events

    def check(self) -> None:
        """Raise `WorldLost` if the world has ended or frozen. Call this while asking nothing."""
        self._receive(0)
        self._check_alive()
        now = time.monotonic()
        if self._pinged is None and now - self._heard > PING_SECONDS:
            self._tell(protocol.Ping())
            self._pinged = now
        elif self._pinged is not None and now - self._pinged > self._deadline:
            raise self._no_answer(self._deadline)

    def close(self) -> None:
        self._resources.close()

    def _start(self) -> None:
        self._ticket = load(self._ticket_file, Ticket) if self._ticket_file else None
        self._process = None if self._ticket else Child(["-m", "world"], os.environ)
        if self._process:
            self._resources.callback(self._process.end)
        self._answer: Message | None = None
        self._seconds_gone = lambda: 0.0
        self._heard = time.monotonic()
        self._pinged = None
        self._quit_on_close = True

    def _await_ticket(self) -> Ticket:
        if self._process and (text := self._process.announcement(START_SECONDS)):
            return Ticket.model_validate(tomllib.loads(text))
        self._check_alive()
        raise self._no_answer(START_SECONDS)

    def _quit(self) -> None:
        if self._quit_on_close:
            with suppress(WorldLost):
                self._send(protocol.Quit())
                self._await(protocol.Done, PING_SECONDS)

    def _ask(self, request: Message, kind: type[Answer]) -> Answer:
        self._send(request)
        return self._await(kind, self._deadline)

    def _send(self, request: Message) -> None:
        self._serial += 1
        self._answer = None
        self._tell(request, self._serial)

    def _tell(self, message: Message, serial: int = 0) -> None:
        with suppress(zmq.Again):  # the queue fills only if the world is lost, which a wait shows
            self._socket.send(protocol.encode(message, serial), zmq.NOBLOCK)

    def _await(self, kind: type[Answer], seconds: float) -> Answer:
        # Counting each wait as one poll at most forgives time spent suspended by Ctrl-Z.
        waited = 0.0
        while self._answer is None:
            began = time.monotonic()
            self._receive(POLL_SECONDS)
            waited += min(time.monotonic() - began, 2 * POLL_SECONDS)
            if self._answer is None:
                self._check_alive()
                if waited > seconds:
                    raise self._no_answer(seconds)
        if isinstance(self._answer, protocol.Refused):
            raise InputError(self._answer.reason)
        if not isinstance(self._answer, kind):
            raise WorldLost(f"the world sent {type(self._answer).__name__}, not {kind.__name__}")
        return self._answer

    def _receive(self, seconds: float) -> None:
        """Take in all that has arrived, waiting up to `seconds` for the first message."""
        waiting = self._socket.poll(max(0, round(seconds * 1000)))
        while waiting:
            with suppress(Malformed):
                self._take(*protocol.decode(receive(self._socket), FROM_WORLD))
            waiting = int(self._socket.get(zmq.EVENTS)) & zmq.POLLIN

    def _take(self, message: Message, serial: int) -> None:
        self._heard, self._pinged = time.monotonic(), None
        if isinstance(message, protocol.Watch):
            self.watched = message.subnet
        elif isinstance(message, UserEvent):
            self._events.append(message)
            self._pace = message if isinstance(message, protocol.Pace) else self._pace
            self.has_window &= not isinstance(message, protocol.Closed)
        elif serial == self._serial:  # any other is late
            self._answer = message

    def _check_alive(self) -> None:
        if self._process and (ending := self._process.ending()):
            raise WorldLost(f"the world's process {ending}")
        if self._seconds_gone() > RECONNECT_SECONDS:
            raise self._lost("has ended, or refuses the link")

    def _no_answer(self, seconds: float) -> WorldLost:
        return self._lost(f"has not answered for {seconds:g} s")

    def _lost(self, cause: str) -> WorldLost:
        if self._ticket is None:
            return WorldLost(f"the world {cause}")
        cure = f"is it running, and is {self._ticket_file} its latest ticket?"
        return WorldLost(f"the world at {self._ticket.address} {cause}; {cure}")


def _observation(sensed: protocol.Sensed) -> Observation:
    frame = np.frombuffer(bytearray(sensed.frame), np.uint8).reshape(EYE_CELLS, EYE_CELLS)
    return Observation(frame, sensed.bump, Pose(*sensed.pose), sensed.room)
