"""The run loop: one cycle of the neurons, then the body, over and over."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from cabot import Network, State
from cabot.base import BaseSimulator
from cabot_common.files import InputError, Settings
from cabot_common.files.text import printable
from launch.runtime.body import Body
from launch.runtime.conversation import MAX_CYCLES, Conversation, Line
from launch.runtime.damage import Doses, by_subnet, count_dead, kill_neurons, read_doses, read_kill
from launch.runtime.log import Event
from subsystems.parser import Speller, help_text
from world.base import Observation, World

Result = TypeVar("Result")


@dataclass(frozen=True)
class Snapshot:
    """A whole run between two cycles: the brain's arrays, and the rest as plain data."""

    brain: State
    rest: dict[str, Any]


class User(Protocol):
    """Whoever types to a running agent."""

    def typed(self) -> Iterable[str]:
        """The lines typed before the next cycle. This may wait, or raise to end the run."""


class Loop:
    """A brain in a body in a world, and the lines typed to it.

    `listeners` are given every event of the log. `watchers` are called after every cycle, when
    they may read the simulator. Then the `user`, if there is one, is asked for lines.
    """

    def __init__(
        self,
        net: Network,
        sim: BaseSimulator,
        world: World,
        settings: Settings,
        max_cycles: int = MAX_CYCLES,
    ) -> None:
        self.net, self.sim, self.world = net, sim, world
        self.max_cycles = max_cycles
        self.listeners: list[Callable[[Event], None]] = []
        self.watchers: list[Callable[[], None]] = []
        self.user: User | None = None
        self._settings = settings
        self._conversation = Conversation(self._answered)
        self.body = Body(net, sim, world, self._conversation, self._moved)
        self._speller = Speller(settings, words=self.body.vocabulary)

    @property
    def cycle(self) -> int:
        """How many cycles have run since the brain was blank."""
        return self.sim.cycle

    @property
    def busy(self) -> bool:
        """Whether any line is still being read or obeyed."""
        return bool(self._conversation.lines)

    def step(self) -> None:
        """Run one cycle, show it to the watchers, and take what the user has typed."""
        self.attempt(self._advance)
        for watcher in self.watchers:
            self.attempt(watcher)
        self.attempt(self._take_input)

    def attempt(self, action: Callable[[], Result]) -> Result:
        """Do one part of a step. A loop that can lose a process may have to do it again."""
        return action()

    def idle(self, cycles: int) -> None:
        """Run so many cycles, whatever happens in them."""
        for _ in range(cycles):
            self.step()

    def wait(self, command: int | None = None) -> None:
        """Run until a command has its outcome, or every command if none is named."""
        waiting = self._conversation.waiting
        while waiting(command):
            self.step()

    def type(self, text: str) -> int | None:
        """Type a line, without waiting. Return its id, or None for `help`, which is no command."""
        text = text.encode(errors="replace").decode()
        if text.strip(" .?!").casefold() == "help":
            self.publish(
                {"event": "notice", "cycle": self.cycle, "text": help_text(self._settings)}
            )
            return None
        return self._type(text, self.cycle + self.max_cycles)

    def place(self, x: float, y: float, heading: float) -> None:
        """Put the agent somewhere else, without telling it."""
        self.body.place(x, y, heading)
        self._emit("place", x=x, y=y, heading=heading)

    def mirror(self, on: bool) -> None:
        """Swap the agent's left and right turns, or put them back, without telling it."""
        self._emit("mirror", on=on)
        self.world.mirror(on)

    def kill(self, doses: Doses) -> None:
        """Kill a fraction of the living neurons: `0.1`, `"parser=0.2"` or `[0.1, "vision=0"]`."""
        doses = read_doses(doses, "kill")
        killed = kill_neurons(self.sim, by_subnet(self.net, doses, "@kill"))
        dead = count_dead(self.sim)
        text = f"{killed:,} neurons; {dead / self.net.neurons:.1%} of the agent is dead"
        self._emit("kill", kill=list(map(list, doses)), killed=killed, dead=dead, text=text)

    def interrupt(self) -> None:
        """Type a "stop" that is not logged, so that every open command soon has its outcome."""
        self._emit("interrupt")
        self._conversation.interrupt(self.cycle)

    def snapshot(self) -> Snapshot:
        """Everything that is needed to carry on from here."""
        rest = {"body": self.body.state(), "conversation": self._conversation.state()}
        return Snapshot(self.sim.state(), rest)

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a snapshot."""
        self.sim.restore(snapshot.brain)
        self._restore_rest(snapshot.rest)

    def begin_log(self) -> None:
        """Begin a new log after `restore`: count commands from 1, and log those still open."""
        for line in self._conversation.renumber():
            self._emit("command", id=line.id, text=line.text, resumed=True)

    def publish(self, event: Event) -> None:
        """Give an event to the listeners."""
        for listener in self.listeners:
            listener(event)

    def _advance(self) -> None:
        self.sim.step()
        self.body.transduce()
        if self.sim.cycle >= self._conversation.deadline:
            self._conversation.expire(self.sim.cycle)

    def _take_input(self) -> None:
        for text in self.user.typed() if self.user else ():
            if text.casefold().split()[:1] == ["@kill"]:
                self._kill_as_typed(text)
            else:
                self.type(text)

    def _kill_as_typed(self, text: str) -> None:
        """A slip at the keyboard must not end the run."""
        try:
            self.kill(read_kill(text))
        except InputError as error:
            self.publish({"event": "notice", "cycle": self.cycle, "text": printable(str(error))})

    def _restore_rest(self, rest: dict[str, Any]) -> None:
        self.body.restore(rest["body"])
        self._conversation.restore(rest["conversation"])

    def _type(self, text: str, deadline: int) -> int:
        speller = self._speller
        line = self._conversation.type(text, speller.spell(text), speller.unknown(text), deadline)
        self._emit("command", id=line.id, text=text)
        return line.id

    def _emit(self, name: str, **keys: Any) -> None:
        self.body.observe()  # a move under way is logged first
        self._happened({"event": name, "cycle": self.cycle, **keys})

    def _happened(self, event: Event) -> None:
        self.publish(event)

    def _moved(self, action: str, size: str, cycle: int, seen: Observation) -> None:
        move = {"action": action, "size": size, "bump": seen.bump}
        self._happened({"event": "action", "cycle": cycle, **move, **_pose(seen)})

    def _answered(self, line: Line, status: str, reply: str) -> None:
        note = {"unknown": line.unknown} if status == "refused" and line.unknown else {}
        pose = _pose(self.body.observe())
        self._emit(
            "outcome", id=line.id, text=line.text, status=status, reply=reply, **pose, **note
        )


def _pose(seen: Observation) -> dict[str, Any]:
    return {**seen.pose._asdict(), "room": seen.room}
