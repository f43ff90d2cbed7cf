"""How the map takes a request from planning, times the work on it, and answers."""

from collections.abc import Iterable

from cabot.circuits import Assembly, Circuit

SETTLE = 3  # cycles by which the context may lag behind its request
ECHO = 4  # cycles from a stage, through a room, to an association
COOLING = 4  # cycles after a request in which its notes cannot be ignited again


class Requests:
    """Takes one request at a time, and carries it through even if planning drops it.

    Stopping half way could leave a pair half learnt, so the request and its context are copied
    into latches as the work starts. A request that was dropped gets no answer, and nor does any
    once the map is too badly damaged.
    """

    def __init__(self, circuit: Circuit, names: Iterable[str]) -> None:
        circuit.pulsed("clock")
        self._circuit = circuit
        self._ready = circuit.latch("stage/ready")
        self._dropped = circuit.latch("stage/dropped")
        self._clear = circuit.gate("rules", when=[self._ready, self._dropped])
        circuit.extinguish(self._clear, [self._ready, self._dropped])

        asked = {}
        for name in names:
            port = circuit.input(f"planning.map.{name}")
            asked[name] = circuit.gate("rules", when=[port, self._later(port, SETTLE, "rules")])
        busy = self.note("busy")
        cooling = self._later(busy, COOLING, "rules")
        self._start = circuit.gate(
            "clock", circuit.gate("rules", any_of=asked.values()), unless=[busy, cooling]
        )
        circuit.extinguish(self._start, self._start)
        circuit.ignite(self._start, busy)

        self.doing = {name: self._copy(name, request, 2) for name, request in asked.items()}
        for name, request in asked.items():
            gone = circuit.gate("rules", when=self.doing[name], unless=request)
            circuit.ignite(gone, self._dropped)
        self._now = self._later(self._start, ECHO)

    def note(self, name: str) -> Assembly:
        """A latch that goes out when the request is over."""
        latch = self._circuit.latch(f"notes/{name}")
        self._circuit.extinguish(self._clear, latch)
        return latch

    def context(self, name: str) -> Assembly:
        """A note of whether a port of planning was on as the request was taken."""
        return self._copy(name, self._circuit.input(f"planning.{name}"), 3)

    def stage(self, name: str, cycles: int) -> Assembly:
        """The next stage of the work: a latch that is on for `cycles`, followed by a pause."""
        stage = self._circuit.latch(f"stage/{name}")
        self._circuit.ignite(self._now, stage)
        end = self._later(self._now, cycles)
        self._circuit.extinguish(end, stage)
        self._now = self._later(end, ECHO)
        return stage

    def finish(self) -> None:
        """Let `done` follow the last stage."""
        self._circuit.ignite(self._now, self._ready)
        self.answer("done")

    def answer(
        self,
        name: str,
        when: Iterable[Assembly] = (),
        any_of: Iterable[Assembly] = (),
        unless: Iterable[Assembly] = (),
    ) -> None:
        """An output that, if its conditions hold, is on in just the cycles in which `done` is."""
        when, unless = [self._ready, *when], [self._dropped, self._circuit.failing, *unless]
        gate = self._circuit.gate("answers", when, any_of, unless, cycles=2)
        self._circuit.output(name, gate)

    def _later(self, source: Assembly, cycles: int, subnet: str = "clock") -> Assembly:
        return self._circuit.gate(subnet, source, cycles=cycles)

    def _copy(self, name: str, source: Assembly, cycles_before_start: int) -> Assembly:
        note = self.note(name)
        then = self._later(source, cycles_before_start, "rules")
        self._circuit.ignite(self._circuit.gate("rules", when=[self._start, then]), note)
        return note
