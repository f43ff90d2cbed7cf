"""A bench on which to run one subsystem alone: ignite its ports, and see what follows."""

from collections.abc import Iterable
from typing import Self

from numpy.typing import ArrayLike

from cabot import Group, Network, Simulator, Subnet
from cabot.circuits import FIRE, VETO, WIDTH, Assembly, inputs, outputs
from cabot.circuits.minimal import LATCH
from cabot.circuits.populations import LATCHING, is_latch, quorum
from cabot_common.files import InputError, Settings, suggest
from subsystems.agent import build_agent
from subsystems.intervals import ActivityIntervals, Interval
from subsystems.schedule import Cue

__all__ = ["Bench"]

Target = str | Assembly | Group
"""A port's name, a label, a subnet's name, or the assembly or neurons themselves."""


class Bench:
    """Runs the named subsystems with no others, or else any network.

    `ignite` and `extinguish` take effect in the next cycle that is run. A failed assertion
    says which outputs were on instead.

    A target is the name of a port, an assembly or a subnet, or the neurons themselves.

    Args:
        subject: The name of a subsystem, several names, or a network.
        settings: Changes to the parameters of the named subsystems.
        seed: The seed from which they are built.
        lesions: Names of parts or subnets that never fire.
        learning: False freezes every weight.
    """

    def __init__(
        self,
        subject: str | Iterable[str] | Network,
        *,
        settings: Settings | None = None,
        seed: int = 0,
        lesions: Iterable[str] = (),
        learning: bool = True,
    ) -> None:
        if not isinstance(subject, Network):
            parts = [subject] if isinstance(subject, str) else list(subject)
            subject = build_agent(seed, settings, parts)
        self.net = subject
        try:
            silenced = subject.find(lesions)
        except ValueError as error:
            raise InputError(f"lesion: {error}") from None
        self.sim = Simulator(subject, lesions=silenced, learning=learning)
        self._outputs = outputs(subject)
        self._inputs = inputs(subject)
        self._pushed: list[Group] = []

    def ignite(self, *targets: Target) -> None:
        """Turn `targets` on: a latch by one push, and anything else until it is extinguished."""
        for cells in self._cells(targets):
            if cells.subnet.neuron == LATCH:
                self._push(cells[:WIDTH], FIRE)
            elif is_latch(cells.subnet):
                self._push(cells, LATCHING.reignite)
            else:
                self.sim.clamp(cells, True)

    def extinguish(self, *targets: Target) -> None:
        """Put out the `targets` that are latches, and let go of any others."""
        for cells in self._cells(targets):
            if cells.subnet.neuron == LATCH:
                self._push(cells, VETO)
            elif is_latch(cells.subnet):
                self._push(cells, LATCHING.extinguish)
            else:
                self.sim.clamp(cells, False)

    def pulse(self, *targets: Target, cycles: int = 1) -> None:
        """Ignite the `targets`, run for some `cycles`, and extinguish them."""
        self.ignite(*targets)
        self.run(cycles)
        self.extinguish(*targets)

    def drive(self, target: Target, current: ArrayLike) -> None:
        """Add a `current` to the neurons of `target` in every cycle from now on."""
        for cells in self._cells([target]):
            self.sim.drive(cells, current)

    def run(self, cycles: int = 1) -> None:
        """Let some `cycles` pass."""
        if self._pushed and cycles:
            self.sim.step()
            cycles -= 1
            while self._pushed:
                self.sim.drive(self._pushed.pop(), 0)
        self.sim.run(cycles)

    def is_on(self, target: Target) -> bool:
        """Whether `target`, or some neuron of it if it is a subnet, fired in the last cycle."""
        if isinstance(target, Subnet) or target in self.net.subnets:
            return any(len(self.sim.fired(cells)) for cells in self._cells([target]))
        return any(map(self._is_on, self._cells([target])))

    def outputs_on(self) -> set[str]:
        """The output ports that were on in the last cycle."""
        return {name for name, cells in self._outputs.items() if self._is_on(cells)}

    def assert_ignites(self, target: Target, within: int) -> int:
        """Run until `target` is on, `within` so many cycles, and return how many it took."""
        return self._await(target, True, within, "did not ignite")

    def assert_goes_out(self, target: Target, within: int) -> int:
        """Run until `target` is off, `within` so many cycles, and return how many it took."""
        return self._await(target, False, within, "did not go out")

    def assert_silent(self, target: Target, cycles: int) -> None:
        """Run for some `cycles`, in none of which `target` may be on."""
        self._hold(target, False, cycles, "ignited")

    def assert_stays_on(self, target: Target, cycles: int) -> None:
        """Run for some `cycles`, in all of which `target` must be on."""
        self._hold(target, True, cycles, "went out")

    def play(self, cues: Iterable[Cue | str], cycles: int) -> dict[str, list[Interval]]:
        """Follow `cues` for some `cycles`, and return when each port or label was on.

        Cycles count from the start of the schedule.
        """
        schedule = [Cue.parse(cue) if isinstance(cue, str) else cue for cue in cues]
        self._cells(cue.name for cue in schedule)  # so that a wrong name is refused at once
        changes = {cycle for cue in schedule for cycle in (cue.start, cue.end)}
        intervals, held = ActivityIntervals(self.net), set[str]()
        for cycle in range(cycles):
            if cycle in changes:
                due = {cue.name for cue in schedule if cue.start <= cycle < (cue.end or cycles)}
                self.extinguish(*held - due)
                self.ignite(*due - held)
                held = due
            self.run()
            intervals.update(self.sim)
        return intervals.found()

    def close(self) -> None:
        """Release the simulator."""
        self.sim.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _is_on(self, cells: Group) -> bool:
        return len(self.sim.fired(cells)) >= quorum(cells)

    def _push(self, cells: Group, strength: float) -> None:
        self.sim.drive(cells, strength * cells.subnet.neuron.threshold)
        self._pushed.append(cells)

    def _await(self, target: Target, on: bool, within: int, fault: str) -> int:
        __tracebackhide__ = True
        for taken in range(1, within + 1):
            self.run()
            if self.is_on(target) == on:
                return taken
        raise self._failure(target, f"{fault} within {within} cycles")

    def _hold(self, target: Target, on: bool, cycles: int, fault: str) -> None:
        __tracebackhide__ = True
        for taken in range(1, cycles + 1):
            self.run()
            if self.is_on(target) != on:
                raise self._failure(target, f"{fault} after {taken} of {cycles} cycles")

    def _failure(self, target: Target, fault: str) -> AssertionError:
        lit = ", ".join(sorted(self.outputs_on())) or "none"
        return AssertionError(f"{getattr(target, 'name', target)} {fault}; outputs on: {lit}")

    def _cells(self, targets: Iterable[Target]) -> list[Group]:
        found = []
        for target in targets:
            if isinstance(target, str):
                found += self._named(target)
            else:
                found.append(target.cells if isinstance(target, Assembly) else target)
        return found

    def _named(self, name: str) -> list[Group]:
        for known in (self._outputs, self.net.labels, self.net.subnets):
            if name in known:
                return [known[name][:]]
        if name in self._inputs:
            return self._inputs[name]
        names = [*self._inputs, *self._outputs, *self.net.labels, *self.net.subnets]
        hint = suggest(name, names) or "; the describe command lists the ports"
        raise InputError(f"no port, assembly or subnet {name!r}{hint}")
