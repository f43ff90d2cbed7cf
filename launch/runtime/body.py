"""The body: transducers between the neurons and the world. It decides nothing.

| In | Out |
|---|---|
| light inhibits `body.eye`; darkness drives `body.light` | an action assembly ignites: one move |
| a bump clamps `body.bump` | a word assembly ignites: that word is said |
| the heading clamps one `body.heading` | `blink` is on: the eye keeps its last frame |
| the parser asks: one `body.word` is clamped | an outcome assembly ignites: a line has ended |
| with an unknown word, each `body.letter` of it | as the word `<letters>`, those that are on |
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

from cabot import Network
from cabot.base import BaseSimulator
from cabot.circuits.ports import inputs, outputs
from launch.runtime.conversation import Conversation
from launch.runtime.ports import PortReader
from launch.runtime.receptors import receptors, shine
from subsystems.parser.language.spelling import SPELT, letters_of, ports_of, written
from world.base import Observation, World
from world.space.movement import Action, Size

BLINK = "planning.blink"

# In one cycle, a move comes before a word, and both before the outcome that they belong to.
LISTENED_TO = (
    "planning.action.",
    BLINK,
    "parser.say.",
    "planning.say.",
    "parser.accepted",
    "parser.outcome.",
    "planning.outcome.",
    "parser.next",
    "parser.letter.",
)

Port = TypeVar("Port")


class Body:
    """Joins a running network to a world and a conversation. `moved` is told of every move."""

    def __init__(
        self,
        net: Network,
        sim: BaseSimulator,
        world: World,
        conversation: Conversation,
        moved: Callable[[str, str, int, Observation], None],
    ) -> None:
        self._sim, self._world, self._conversation, self._moved = sim, world, conversation, moved
        senses = inputs(net)
        self._receptors = receptors(senses)
        self._bump = senses.get("body.bump", [])
        self._compass = _named(senses, "body.heading.")
        self._senses = senses
        offered = outputs(net)
        ports = {
            kind + rest: port
            for kind in LISTENED_TO
            for rest, port in _named(offered, kind).items()
        }
        self._order = {name: rank for rank, name in enumerate(ports)}
        self.ports = PortReader(ports)

        self._on: frozenset[str] = frozenset()
        self._asked = False  # the parser wants a word, and has not been given one
        self._word: str | None = None  # clamped for the coming cycle
        self._heading: str | None = None  # the nearest whole degree, which is clamped
        self._said: dict[str, list[str]] = {"parser": [], "planning": []}
        self._move: tuple[str, str, int] | None = None  # sent to the world, and not yet answered
        self._sense_due = False  # the latest answer has yet to reach the neurons
        self._observation: Observation = world.look()
        self.sense()

    @property
    def vocabulary(self) -> list[str]:
        """The words that the network can hear."""
        return list(_named(self._senses, "body.word."))

    def transduce(self) -> None:
        """Act on the cycle that has just run, and set the inputs of the next."""
        if self._sense_due:  # a cycle late, so that the world works while the neurons do
            self.sense()
        if self._word is not None:
            self._clamp_word(False)
            self._word = None
        on = self.ports.read(self._sim)
        if on != self._on:
            ignited, self._on = on - self._on, on
            self._asked &= "parser.next" in on
            for port in sorted(ignited, key=self._order.__getitem__):
                self._act(port)
        if self._asked and self._conversation.lines:
            self._word = self._conversation.next_word()
            if self._word is not None:
                self._asked = False
                self._clamp_word(True)

    def observe(self) -> Observation:
        """The world as it is now, after any move under way."""
        if self._move is not None:
            self._observation = self._world.finish_move()
            move, self._move = self._move, None
            self._moved(*move, self._observation)
        return self._observation

    def sense(self) -> None:
        """Pass what the world last answered to the neurons."""
        observation, self._sense_due = self.observe(), False
        if BLINK not in self._on:
            shine(self._sim, self._receptors, observation.frame)
        for group in self._bump:
            self._sim.clamp(group, observation.bump)
        heading = str(math.floor(observation.pose.heading + 0.5) % 360)
        if heading != self._heading:
            for name, on in (self._heading, False), (heading, True):
                for group in self._compass.get(name or "", ()):
                    self._sim.clamp(group, on)
            self._heading = heading

    def place(self, x: float, y: float, heading: float) -> None:
        """Have the world put the agent somewhere. All that the neurons notice is another view."""
        self.observe()
        self._observation = self._world.place(x, y, heading)
        self.sense()

    def state(self) -> dict[str, Any]:
        """The body and its world, as plain data. What is driven or clamped is the brain's."""
        self.observe()
        return {
            "on": sorted(self._on),
            "asked": self._asked,
            "word": self._word,
            "heading": self._heading,
            "said": {part: list(words) for part, words in self._said.items()},
            "unfelt": self._sense_due,
            "world": self._world.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go back to a `state()`."""
        self._on = frozenset(state["on"])
        self._asked, self._word, self._sense_due = state["asked"], state["word"], state["unfelt"]
        self._said = {part: list(words) for part, words in state["said"].items()}
        self._heading, self._move = state.get("heading"), None
        self._observation = self._world.restore(state["world"])

    def _act(self, port: str) -> None:
        now = self._sim.cycle
        match port.split(".", 2):
            case ["planning", "action", move]:
                action, _, size = move.partition(".")
                self.observe()
                self._world.begin_move(cast(Action, action), cast(Size, size))
                self._move, self._sense_due = (action, size, now), True
            case [part, "say", word]:
                self._said[part].append(letters_of(self._on) if word == SPELT else word)
            case ["parser", "next"]:
                self._asked = True
            case ["parser", "accepted"]:
                self._conversation.accepted()
            case ["parser", "outcome", status]:
                self._conversation.answered(status, self._reply("parser"), now)
            case ["planning", "outcome", status]:
                self._conversation.ended(status, self._reply("planning"), now)

    def _reply(self, part: str) -> str:
        words, self._said[part] = self._said[part], []
        return written(words)

    def _clamp_word(self, on: bool) -> None:
        for port in ports_of(self._word or ""):
            for group in self._senses.get(port, ()):
                self._sim.clamp(group, on)


def _named(ports: dict[str, Port], prefix: str) -> dict[str, Port]:
    """The ports whose names start with a prefix, by the rest of the name."""
    return {name[len(prefix) :]: port for name, port in ports.items() if name.startswith(prefix)}
