"""Run the parser and control alone, and read the case frames from their neurons."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from cabot import Network
from cabot.circuits import outputs
from cabot_common.files import Settings
from launch.runtime.ports import PortReader
from subsystems.bench import Bench
from subsystems.parser import Speller
from subsystems.parser.language.spelling import SPELT, letters_of, ports_of, written

Frame = dict[str, str | int | float]

PARTS = ("parser", "control")
_PLACE_VALUES = {"hundreds": 100, "tens": 10, "ones": 1, "tenths": 0.1}
# A line is given up after this many cycles in which the parser asks for no word.
_MAX_SILENT_CYCLES = 400


@dataclass
class Parse:
    """What came of one line. Cycles are counted from when it was typed."""

    frames: list[Frame] = field(default_factory=list)
    reply: str = ""
    refused: bool = False
    words: list[tuple[int, str]] = field(default_factory=list)
    """Each word that the parser asked for, after the cycle in which it was heard."""
    verdict: int | None = None
    """When the line was accepted, refused or replied to, if it was."""
    cycles: int = 0
    """When the parser was ready for another."""


class ParserBench(Bench):
    """Stands in for the body, and for a planner that is always idle.

    Each of `watchers` is called after every cycle, with the names of the output ports that are on.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        lesions: Iterable[str] = (),
        learning: bool = True,
        net: Network | None = None,
    ) -> None:
        settings = settings or Settings()
        super().__init__(net or PARTS, settings=settings, lesions=lesions, learning=learning)
        self.speller = Speller(settings)
        self.watchers: list[Callable[[frozenset[str]], None]] = []
        self._ports = PortReader(outputs(self.net))
        self._on: frozenset[str] = frozenset()
        self._said: list[str] = []
        self.ignite("planning.idle")
        self._await_request(Parse(), self.sim.cycle)

    def parse(self, text: str) -> Parse:
        """Type a line, and run until the parser asks for the first word of the next."""
        parse, typed, self._said = Parse(), self.sim.cycle, []
        words = deque(self.speller.spell(text))
        while words and parse.verdict is None and "parser.next" in self._on:
            word = words.popleft()
            parse.words.append((self.sim.cycle + 1 - typed, word.partition(".")[0]))
            groups = self._cells(ports_of(word))
            for group in groups:
                self.sim.clamp(group, True)
            self._step(parse, typed)
            for group in groups:
                self.sim.clamp(group, False)
            self._await_request(parse, typed)
        parse.cycles = self.sim.cycle - typed
        return parse

    def _await_request(self, parse: Parse, typed: int) -> None:
        for _ in range(_MAX_SILENT_CYCLES):
            if "parser.next" in self._step(parse, typed):
                return

    def _step(self, parse: Parse, typed: int) -> frozenset[str]:
        """Run a cycle, note what the parser put out, and return the ports that ignited."""
        self.run()
        on = self._ports.read(self.sim)
        ignited, self._on = on - self._on, on
        for port in ignited:
            if port.startswith("parser.clause."):
                parse.frames.append(_frame(on))
            elif port.startswith("parser.say."):
                word = port.removeprefix("parser.say.")
                self._said.append(letters_of(on) if word == SPELT else word)
                parse.reply = written(self._said)
            elif port == "parser.accepted" or port.startswith("parser.outcome."):
                parse.verdict, parse.refused = self.sim.cycle - typed, port.endswith("refused")
        for watcher in self.watchers:
            watcher(on)
        return ignited


def _frame(ports: Iterable[str]) -> Frame:
    """The frame ports that are on, with the digits of the amount written as one number."""
    frame: Frame = {}
    amount = 0.0
    for port in sorted(port for port in ports if port.startswith("parser.frame.")):
        slot, _, value = port.removeprefix("parser.frame.").partition(".")
        if slot in _PLACE_VALUES:
            amount = round(amount + _PLACE_VALUES[slot] * int(value), 1)
            frame["amount"] = int(amount) if amount.is_integer() else amount
        elif slot in frame:  # a grammar that binds two values to one slot should not go unseen
            frame[slot] = f"{frame[slot]}+{value}"
        else:
            frame[slot] = int(value) if value.isdecimal() else value
    return frame
