"""The text channel, which any body has: typed words in, and the words of a reply out.

| In | Out |
|---|---|
| the parser asks: one `body.word` is clamped | a word assembly ignites: that word is said |
| with an unknown word, each `body.letter` of it | as the word `<letters>`, those that are on |
| | an outcome assembly ignites: a line has ended |
"""

from collections.abc import Collection, Mapping
from typing import Any

from cabot import Network
from cabot.base import BaseSimulator
from cabot.circuits.ports import inputs, outputs
from launch.runtime.conversation import Conversation
from subsystems.parser.language.spelling import SPELT, letters_of, ports_of, written

NEXT = "parser.next"
VERDICTS = "parser.accepted", "parser.outcome."
"""Any of these ends the reading of a line."""
SPOKEN = ("parser.say.", "planning.say.", *VERDICTS, "planning.outcome.", NEXT, "parser.letter.")
"""The ports that are listened to start so, and are taken in this order."""


class TextChannel:
    """Joins a running network to a conversation."""

    def __init__(self, net: Network, sim: BaseSimulator, conversation: Conversation) -> None:
        self._sim, self._conversation, self._inputs = sim, conversation, inputs(net)
        self.reads = NEXT in outputs(net)
        """Whether the agent has a parser to read a line."""
        self._asked = False  # the parser wants a word, and has not been given one
        self._word: str | None = None  # clamped for the coming cycle
        self._said: dict[str, list[str]] = {"parser": [], "planning": []}

    @property
    def vocabulary(self) -> list[str]:
        """The words that the network can hear."""
        return [port.split(".", 2)[2] for port in self._inputs if port.startswith("body.word.")]

    def hear(self, port: str, on: Collection[str]) -> None:
        """Take note of a port that has ignited, among those that are `on`."""
        now = self._sim.cycle
        match port.split(".", 2):
            case [part, "say", word]:
                self._said[part].append(letters_of(on) if word == SPELT else word)
            case ["parser", "next"]:
                self._asked = True
            case ["parser", "accepted"]:
                self._conversation.accepted()
            case ["parser", "outcome", status]:
                self._conversation.answered(status, self._reply("parser"), now)
            case ["planning", "outcome", status]:
                self._conversation.ended(status, self._reply("planning"), now)

    def present(self, on: Collection[str]) -> None:
        """Let go of the last word, and clamp the next if the parser is asking for it."""
        if self._word is not None:
            self._clamp_word(False)
            self._word = None
        self._asked = self._asked and NEXT in on
        if self._asked and self._conversation.lines:
            self._word = self._conversation.next_word()
            if self._word is not None:
                self._asked = False
                self._clamp_word(True)

    def state(self) -> dict[str, Any]:
        """Everything, as plain data."""
        said = {part: list(words) for part, words in self._said.items()}
        return {"asked": self._asked, "word": self._word, "said": said}

    def restore(self, state: Mapping[str, Any]) -> None:
        """Go back to a `state()`."""
        self._asked, self._word = state["asked"], state["word"]
        self._said = {part: list(words) for part, words in state["said"].items()}

    def _reply(self, part: str) -> str:
        words, self._said[part] = self._said[part], []
        return written(words)

    def _clamp_word(self, on: bool) -> None:
        for port in ports_of(self._word or ""):
            for cells in self._inputs.get(port, ()):
                self._sim.clamp(cells, on)
