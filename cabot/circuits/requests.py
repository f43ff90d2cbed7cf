"""How one part takes a request from another, times the work on it, and answers."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from cabot.circuits.assembly import Assemblies, Assembly
from cabot.circuits.circuit import Circuit

SETTLE = 3  # cycles by which the context may lag behind its request
PAUSE = 4  # cycles from a pulse until the notes that it writes or puts out can be relied on
ECHO = 6  # cycles from the start of a stage until its associations are surely firing


Layer = dict[str, Assembly]
"""An assembly for each room, kind of object, or other thing of one sort."""


class Stage(NamedTuple):
    on: Assembly
    """A latch that is on throughout."""
    read: Assembly
    """A pulse at its end, when all that it has ignited is firing."""


class Requests:
    """Takes one request at a time, and carries it through even if its asker drops it.

    Stopping half way could leave a pair half learnt, so the request and its context are copied
    into latches as the work starts. A request that was dropped gets no answer, and nor does any
    once the part is too badly damaged.

    The work is one chain of stages, down which a pulse runs.

    Attributes:
        doing: A note for each kind of request.
        now: The pulse, at the point in the chain that has been described so far.
    """

    def __init__(self, circuit: Circuit, asker: str, topic: str, names: Iterable[str]) -> None:
        """A request is the port `asker.topic.name`, held on until the answer."""
        circuit.pulsed("clock", "steps")
        self._circuit, self._asker = circuit, asker
        self._context: Layer = {}
        self._ready = circuit.latch("stage/ready")
        self._dropped = circuit.latch("stage/dropped")
        self._clear = circuit.gate("rules", when=[self._ready, self._dropped])
        circuit.extinguish(self._clear, [self._ready, self._dropped])

        asked = {}
        for name in names:
            port = circuit.input(f"{asker}.{topic}.{name}")
            asked[name] = circuit.gate("rules", when=[port, self._later(port, SETTLE, "rules")])
        busy = self.note("busy")
        cooling = self._later(busy, PAUSE, "rules")
        self._start = circuit.gate(
            "clock", circuit.gate("rules", any_of=asked.values()), unless=[busy, cooling]
        )
        circuit.extinguish(self._start, self._start)
        circuit.ignite(self._start, busy)

        self.doing = {name: self._copy(name, request, 2) for name, request in asked.items()}
        for name, request in asked.items():
            gone = circuit.gate("rules", when=self.doing[name], unless=request)
            circuit.ignite(gone, self._dropped)
        self.now = self._later(self._start, PAUSE)

    # Notes

    def note(self, name: str) -> Assembly:
        """A latch that goes out when the request is over."""
        latch = self._circuit.latch(f"notes/{name}")
        self._circuit.extinguish(self._clear, latch)
        return latch

    def notes(self, name: str, keys: Iterable[str]) -> Layer:
        """A note for each key."""
        return {key: self.note(f"{name}.{key}") for key in keys}

    def context(self, name: str) -> Assembly:
        """A note of whether a port of the asker was on as the request was taken."""
        if name not in self._context:
            self._context[name] = self._copy(name, self._circuit.input(f"{self._asker}.{name}"), 3)
        return self._context[name]

    def step(self, *when: Assembly, any_of: Assemblies = (), unless: Assemblies = ()) -> Assembly:
        """A gate that is on for a stage at most."""
        return self._circuit.gate("steps", when, any_of, unless)

    def copy(
        self,
        sources: Mapping[str, Assemblies],
        targets: Layer,
        *when: Assembly,
        unless: Layer | None = None,
    ) -> None:
        """While all of `when` are on, let each target be ignited by any source of its name."""
        for name, target in targets.items():
            but = unless[name] if unless else ()
            self._circuit.ignite(self.step(*when, any_of=sources[name], unless=but), target)

    # The chain

    def pulse(self, pause: int = PAUSE) -> Assembly:
        """The pulse as it is now. The chain then pauses."""
        pulse, self.now = self.now, self._later(self.now, pause)
        return pulse

    def stage(self, name: str, cycles: int) -> Stage:
        """The next stage of the work, which lasts for `cycles`."""
        on = self._circuit.latch(f"stage/{name}")
        self._circuit.ignite(self.pulse(max(cycles, ECHO)), on)
        self._circuit.extinguish(self.now, on)
        return Stage(on, self.pulse())

    @contextmanager
    def only(
        self, *when: Assembly, any_of: Assemblies = (), unless: Assemblies = ()
    ) -> Iterator[None]:
        """The pulse skips the stages that are described within, unless the conditions hold."""
        entered = self._circuit.gate("clock", [self.now, *when], any_of, unless)
        skipped = self._circuit.gate("clock", self._later(self.now, entered.cycles), unless=entered)
        self.now = entered
        yield
        self.now = self._circuit.gate("clock", any_of=[self.now, skipped])

    @contextmanager
    def repeating(self, any_of: Assemblies, unless: Assemblies) -> Iterator[None]:
        """The pulse goes round the stages within for as long as the conditions hold."""
        self.now = head = self._circuit.gate("clock", any_of=self.now)
        entered = self._circuit.gate("clock", head, any_of, unless)
        left = self._circuit.gate("clock", self._later(head, entered.cycles), unless=entered)
        self.now = entered
        yield
        self._circuit.ignite(self.now, head)
        self.now = left

    def finish(self, done: str = "done") -> None:
        """Let the answer `done` follow the last stage."""
        self._circuit.ignite(self.now, self._ready)
        self.answer(done)

    def answer(self, name: str, *when: Assembly, unless: Iterable[Assembly] = ()) -> None:
        """An output that, if its conditions hold, is on in just the cycles in which `done` is."""
        unless = [self._dropped, self._circuit.failing, *unless]
        gate = self._circuit.gate("answers", [self._ready, *when], unless=unless, cycles=2)
        self._circuit.output(name, gate)

    def _later(self, source: Assembly, cycles: int, subnet: str = "clock") -> Assembly:
        return self._circuit.gate(subnet, source, cycles=cycles)

    def _copy(self, name: str, source: Assembly, cycles_before_start: int) -> Assembly:
        note = self.note(name)
        then = self._later(source, cycles_before_start, "rules")
        self._circuit.ignite(self._circuit.gate("rules", when=[self._start, then]), note)
        return note
