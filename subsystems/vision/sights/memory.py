"""Learning and recognising what the standard sheet holds.

Each lesson recruits a slot, whose example is a neuron in `taught` for each shift of the picture.
The sheet fires for one cycle, as on and off cells, and an example that fires as their spikes arrive
has its synapses from them potentiated. Later, every cell that differs from its lesson leaves it one
step further below its threshold. A ramp then raises all alike, so the nearest fires first.
"""

import math
from itertools import product

import numpy as np

from cabot import FLIF, STDP, AllToAll, Group, Pooled
from cabot.circuits import Assembly, Memory
from cabot.circuits.requests import ECHO, Requests
from subsystems.vision.config import Sights
from subsystems.vision.maps import BOTH, COPIES, VETO, Map, Maps, heard
from subsystems.vision.sights.shifter import DEPTH, GRID, INNER, SHIFTS

AXES, NUMBERS = ("row", "column"), range(1, 7)
"""A taught word is named by the row and the column of its cell."""

INTEGRATOR = FLIF(threshold=1, decay=1)
STEP = 10.0  # thresholds for each cell that differs, so that noise hardly counts
HASTE = 3  # steps a cycle by which the ramp of one steepens, once no example is near
FORCE = 1e6  # thresholds, which fire an example whatever it holds
NOISY, ALLOWANCE = 15, 8  # with so many specks in view, so many more cells may differ
TAU = 0.2  # cycles: so short that a race, which follows the sheet by four, teaches nothing
PLASTICITY = STDP(STEP, STEP * math.exp(1 / TAU), TAU, TAU, ceiling=STEP)
"""Firing as a spike arrives potentiates its synapse fully; firing a cycle earlier erases it."""


class SightMemory:
    """Wires the requests `planning.sight.read`, `learn` and `forget`.

    Attributes:
        attending: On while the standard sheet is needed.
        storing: On while its shifts are.
    """

    def __init__(self, maps: Maps, config: Sights) -> None:
        self._maps, self._config = maps, config
        self._circuit = circuit = maps.circuit
        self._requests = requests = Requests(
            circuit, "planning", "sight", ("read", "learn", "forget")
        )
        self.attending, self.storing = requests.note("attending"), requests.note("storing")
        halves = [f"{axis}.{number}" for axis, number in product(AXES, NUMBERS)]
        self._word = {half: requests.context(f"line.cell.{half}") for half in halves}
        self._store = circuit.gate("steps")
        self._reading, self._lesson, self._wipe = (circuit.gate("steps") for _ in range(3))
        """Pulses that fire the standard sheet: leniently, exactly, and all of it."""
        self._examples = circuit.subnet("taught", len(SHIFTS) * config.examples, INTEGRATOR)

        self._names = Memory(circuit, "naming")
        self._slots = self._names.recruit(config.examples, self._store, self._word)
        self._broad = [circuit.latch("broad") for _ in self._slots]
        """Its word has been taught with unlike pictures, and so stands for a kind of thing."""
        self._members, self._listing = Memory(circuit, "members"), requests.note("listing")
        for number, slot in enumerate(self._slots):
            self._members.value(str(number), slot.taken)
        self._members.bind(
            requests.step(self._word[f"row.{row}"], self._word[f"column.{column}"], self._listing)
            for row, column in product(NUMBERS, NUMBERS)
        )

    def wire(self, sheet: Map, specks: Map) -> None:
        requests = self._requests
        with requests.only(requests.doing["forget"]):
            self._forget()
        with requests.only(unless=requests.doing["forget"]):
            named = self._race(*self._compare(sheet), specks)
            with requests.only(requests.doing["learn"]):
                self._learn(named)
        requests.finish("sight.done")

    def _compare(self, sheet: Map) -> tuple[Group, Group]:
        """Let each example hear its own shift. Return the on and off cells of the unshifted one.

        In a reading, a cell fires only if it would in a lesson with the picture a shade paler or
        darker. So a difference of one shade costs nothing.
        """
        maps, net, places = self._maps, self._circuit.net, np.arange(sheet.places)
        size, plane = len(places), GRID * len(SHIFTS) * len(INNER)
        own = sheet.listed(places, places, size)
        darker = sheet.listed(places[plane:], places[:-plane], size)
        paler = sheet.listed(places[:-plane], places[plane:], size)
        pulses = [
            heard(self._reading, size),
            2 * heard(self._lesson, size),
            9 * heard(self._wipe, size),
        ]
        on = maps.add("standard", [own, darker, *pulses], 2.4, copies=1).cells
        off = maps.add("standard", [-2 * own, -1 * paler, *pulses], copies=1).cells
        self._give(self._reading, [off[:plane]], -FORCE)
        shifts, count = places // len(INNER) % len(SHIFTS), len(self._slots)
        for shift in range(len(SHIFTS)):
            cells = on.subnet[np.flatnonzero(np.tile(shifts, 2) == shift)]
            examples = self._examples[shift * count : (shift + 1) * count]
            net.connect(cells, examples, AllToAll(0), PLASTICITY)
            net.connect(cells, examples, Pooled(-STEP))
        return on[np.flatnonzero(shifts == 0)], off[np.flatnonzero(shifts == 0)]

    def _race(self, on: Group, off: Group, specks: Map) -> dict[str, Assembly]:
        """Have the nearest example recall its word, and return a note for each half of that.

        Limits run in the race too. After a near one only broad examples run on, until a far one.
        """
        circuit, requests, config = self._circuit, self._requests, self._config
        limits, racing = circuit.subnet("limits", 0, INTEGRATOR), circuit.latch("stage/racing")

        def limit(cells: Group, share: float) -> Assembly:
            runner = limits.grow(COPIES)
            circuit.net.connect(cells, runner, Pooled(-STEP * share))
            return _assembly(runner)

        near = limit(on, config.same_dark), limit(off, config.same_light)
        far = limit(on, config.dark_tolerance), limit(off, config.light_tolerance)
        noisy = self._maps.add("signs", [specks.everywhere()], NOISY)
        allowance = self._maps.add("signs", [noisy.everywhere(), heard(self._reading, 1)], BOTH)
        self._give(_assembly(allowance.cells), [limits], -ALLOWANCE * STEP)
        start, past_near = requests.pulse(DEPTH + 3), requests.note("past_near")
        circuit.ignite(start, self.attending)
        self._give(start, [self._examples, limits], FORCE)  # a spike empties them
        circuit.ignite(requests.pulse(6), self._reading)
        circuit.ignite(requests.now, racing)
        self._give(racing, [self._examples, limits], STEP)
        self._give(requests.step(racing, past_near), [self._examples, limits], HASTE * STEP)
        circuit.ignite(requests.step(racing, any_of=near), past_near)

        winners = self._winners(racing)
        for number, (slot, broad) in enumerate(zip(self._slots, self._broad, strict=True)):
            circuit.ignite(_assembly(winners[number :: len(self._slots)]), slot.recall)
            for reason, unless in (self.attending, slot.used), (past_near, broad):
                self._give(requests.step(reason, unless=unless), [self._example(number)], -1000)
        over = circuit.gate("clock", racing, any_of=[_assembly(winners), *far])
        circuit.extinguish([_assembly(winners), over], racing)
        circuit.extinguish(over, over, cycles=4)
        requests.now = over
        requests.pulse(10)
        named = requests.notes("named", self._word)
        requests.copy(self._names.values, named, self.attending)
        for half, note in named.items():
            requests.answer(f"sight.{half}", note, requests.doing["read"])
        return named

    def _winners(self, racing: Assembly) -> Group:
        """Cells for each slot. Those of one alone fire: of two that tie, the later."""
        count, examples = len(self._slots), Map(self._examples[:], len(SHIFTS))
        later = examples.chosen(np.arange(count) > np.arange(count)[:, None])
        resting = heard(self._circuit.negation("rules", racing), count)
        own = len(SHIFTS) * examples.chosen(np.eye(count))
        winners = self._maps.add("winners", [own], unless=[later, resting]).cells
        for delay in 1, 2, 3, 4:
            self._circuit.net.connect(winners, winners, Pooled(VETO), delay=delay)
        return winners

    def _learn(self, named: dict[str, Assembly]) -> None:
        """Recruit a slot, erase its example with the whole sheet, and teach it the picture."""
        circuit, requests, step = self._circuit, self._requests, self._requests.step
        members, unlike, full = (
            self._members.values.values(),
            *map(requests.note, ("unlike", "full")),
        )
        circuit.ignite(requests.pulse(ECHO), [self.storing, self._listing])
        pulse = requests.pulse(1)
        circuit.ignite(pulse, self._store)
        for half, note in named.items():
            missed = step(self.storing, self._word[half], unless=note)
            circuit.ignite(step(pulse, missed, step(any_of=members)), unlike)
        for number, slot in enumerate(self._slots):
            circuit.ignite(slot.taken, self._wipe)
            for delay in 2, 9:  # just before the wipe arrives, and just as the picture does
                self._give(slot.taken, [self._example(number)], FORCE, delay)
        circuit.ignite(self._wipe, self._lesson, delay=6)
        circuit.ignite(step(circuit.gate("steps", self._store, cycles=3), unless=self._wipe), full)
        requests.answer("sight.full", full)
        requests.pulse(10)
        broadening = step(requests.pulse(8), unlike, unless=full)
        for member, broad in zip(members, self._broad, strict=True):
            circuit.ignite(step(broadening, member), broad)

    def _forget(self) -> None:
        """Have the word recall its slots, free them, and unlearn them."""
        circuit, requests = self._circuit, self._requests
        circuit.ignite(requests.pulse(ECHO), self._listing)
        pulse, members = requests.pulse(), self._members.values.values()
        for member, slot, broad in zip(members, self._slots, self._broad, strict=True):
            circuit.extinguish(requests.step(pulse, member), [slot.used, broad])
        self._members.forget(requests.stage("forget", 2 * ECHO).on)

    def _example(self, slot: int) -> Group:
        return self._examples[slot :: len(self._slots)]

    def _give(
        self, source: Assembly, targets: list[Group], thresholds: float, delay: int = 1
    ) -> None:
        for cells in targets:
            self._circuit.net.connect(
                source.cells, cells, Pooled(thresholds / source.width), delay=delay
            )


def _assembly(cells: Group) -> Assembly:
    return Assembly("", cells, cells, COPIES)
