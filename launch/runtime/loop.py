"""The run loop: one cycle of the neurons, then the body, over and over."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from cabot import Network, State
from cabot.base import BaseSimulator
from cabot_common.body import Body
from cabot_common.files import InputError, Settings
from cabot_common.files.text import printable
from launch.runtime.conversation import MAX_CYCLES, Conversation, Line
from launch.runtime.damage import Doses, by_subnet, count_dead, kill_neurons, read_doses, read_kill
from launch.runtime.log import Event
from launch.runtime.nerves import Nerves
from launch.runtime.text import TextChannel
from subsystems.parser import Speller, help_text

Result = TypeVar("Result")
DEAF = "this agent has no parser, so it takes no commands"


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
    """A brain in a body, and the lines typed to it.

    `listeners` are given every event of the log. `watchers` are called after every cycle, when
    they may read the simulator. Then the `user`, if there is one, is asked for lines.
    """

    def __init__(
        self,
        net: Network,
        sim: BaseSimulator,
        body: Body,
        settings: Settings,
        max_cycles: int = MAX_CYCLES,
    ) -> None:
        self.net, self.sim, self.body = net, sim, body
        self.max_cycles = max_cycles
        self.listeners: list[Callable[[Event], None]] = []
        self.watchers: list[Callable[[], None]] = []
        self.user: User | None = None
        self.settings = settings
        self._conversation = Conversation(self._answered)
        self._text = text = TextChannel(net, sim, self._conversation)
        actor = settings.agent.config.actor
        self.nerves = Nerves(net, sim, body, body.declare(settings), actor, text, self._acted)
        self._speller = Speller(settings, words=text.vocabulary) if text.reads else None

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
        """Do an `action` that is part of a step. If a process is lost, it may be done again."""
        return action()

    def idle(self, cycles: int) -> None:
        """Run so many `cycles`, whatever happens in them."""
        for _ in range(cycles):
            self.step()

    def wait(self, command: int | None = None) -> None:
        """Run until the `command` of this id has its outcome, or else until every one has."""
        waiting = self._conversation.waiting
        while waiting(command):
            self.step()

    def type(self, text: str) -> int | None:
        """Type a line of `text`, without waiting. Return its id, or None for `help`."""
        text = text.encode(errors="replace").decode()
        if text.strip(" .?!").casefold() == "help":
            self._notice(help_text(self.settings) if self._speller else DEAF)
            return None
        return self._type(text, self.cycle + self.max_cycles)

    def direct(self, name: str, **arguments: Any) -> None:
        """Change the world by the body's directive `name` and its `arguments`, untold."""
        self.nerves.settle()
        if self.body.direct(name, **arguments):
            self.nerves.sense()
        self._emit(name, **arguments)

    def kill(self, doses: Doses) -> None:
        """Kill living neurons, by `doses` such as `0.1`, `"parser=0.2"` or `[0.1, "vision=0"]`."""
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
        rest = {name: part.state() for name, part in self._parts().items()}
        return Snapshot(self.sim.state(), rest)

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to a `snapshot`."""
        self.sim.restore(snapshot.brain)
        self._restore_rest(snapshot.rest)

    def begin_log(self) -> None:
        """Begin a new log after `restore`: count commands from 1, and log those still open."""
        for line in self._conversation.renumber():
            self._emit("command", id=line.id, text=line.text, resumed=True)

    def publish(self, event: Event) -> None:
        """Give an `event` to the listeners."""
        for listener in self.listeners:
            listener(event)

    def _advance(self) -> None:
        self.sim.step()
        self.nerves.transduce()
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
            self._notice(printable(str(error)))

    def _notice(self, text: str) -> None:
        self.publish({"event": "notice", "cycle": self.cycle, "text": text})

    def _parts(self) -> dict[str, Any]:
        """All that has a state, beside the brain."""
        parts = {"nerves": self.nerves, "body": self.body, "text": self._text}
        return parts | {"conversation": self._conversation}

    def _restore_rest(self, rest: dict[str, Any]) -> None:
        for name, part in self._parts().items():
            part.restore(rest[name])

    def _type(self, text: str, deadline: int) -> int:
        speller = self._speller
        words, unknown = (speller.spell(text), speller.unknown(text)) if speller else ([], [])
        line = self._conversation.type(text, words, unknown, deadline)
        self._emit("command", id=line.id, text=text)
        if not speller:
            self._conversation.close(line, "refused", DEAF, self.cycle)
        return line.id

    def _emit(self, name: str, **keys: Any) -> None:
        self.nerves.settle()  # an action under way is logged first
        self._happened({"event": name, "cycle": self.cycle, **keys})

    def _happened(self, event: Event) -> None:
        self.publish(event)

    def _acted(self, action: str, cycle: int) -> None:
        event = {"event": "action", "cycle": cycle, **self.body.log_entry(action)}
        self._happened(event | self.body.truth() | event)

    def _answered(self, line: Line, status: str, reply: str) -> None:
        self.nerves.settle()
        event = {"event": "outcome", "cycle": self.cycle, "id": line.id, "text": line.text}
        event |= {"status": status, "reply": reply}
        note = {"unknown": line.unknown} if status == "refused" and line.unknown else {}
        self._happened(event | self.body.truth() | event | note)
