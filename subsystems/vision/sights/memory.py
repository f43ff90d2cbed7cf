"""Learning and recognising what the standard sheet holds.

Each lesson recruits an example in `taught`. The sheet fires for one cycle, as on and off cells,
and an example that fires in that very cycle has its synapses from those cells potentiated for good.
Later, every cell that differs from its lesson leaves it one step further below its threshold. A
ramp then raises all alike, so the nearest fires first. The sheet is silent by then, so none learns.
"""

from itertools import product

import numpy as np

from cabot import FLIF, AllToAll, Group, Pooled, ShortTerm
from cabot.circuits import Assembly
from cabot.circuits.requests import Requests
from subsystems.vision.config import Sights
from subsystems.vision.maps import BOTH, COPIES, DETECTOR, VETO, Field, Map, Maps
from subsystems.vision.sights.shifter import DEPTH

HALVES = [f"{half}.{number}" for half, number in product(("row", "column"), range(1, 7))]
"""A taught word is named by the row and the column of its cell."""

INTEGRATOR = FLIF(threshold=1, decay=1)
STEP = 10.0  # thresholds for each cell that differs, so that noise hardly counts
RAMP = 4  # steps a cycle
FORCE = 1e6  # thresholds, which fire an example whatever it holds
SLACK = 6  # cells that may differ even in a blank picture


def heard(source: Assembly, places: int) -> Field:
    """An assembly, as a field of so many readers."""
    return Field(source.cells, places, lambda weight, _: Pooled(weight / source.width))


class SightMemory:
    """Wires the requests `planning.sight.read`, `learn` and `forget`.

    Attributes:
        attending: On while the standard sheet is needed.
    """

    def __init__(self, maps: Maps, config: Sights) -> None:
        self._maps, self._circuit, self._config = maps, maps.circuit, config
        self._requests = Requests(maps.circuit, "planning", "sight", ("read", "learn", "forget"))
        self.attending = self._requests.note("attending")
        self._pointer = {half: self._requests.context(f"line.cell.{half}") for half in HALVES}

    def wire(self, sheet: Map) -> None:
        circuit, requests, count = self._circuit, self._requests, self._config.examples
        self._examples = circuit.subnet("taught", count, INTEGRATOR)
        self._limits = circuit.subnet("limits", 2, INTEGRATOR)
        self._racing = circuit.latch("stage/racing")
        self._build_names()
        with requests.only(requests.doing["forget"]):
            self._forget()
        with requests.only(unless=requests.doing["forget"]):
            start, lead = requests.pulse(DEPTH + 3), requests.pulse(1)
            circuit.ignite(start, self.attending)
            self._give(start, [self._examples, self._limits], FORCE)  # a spike empties them
            strobe = requests.pulse(2)
            self._score(sheet, strobe)
            self._learn(lead)
            with requests.only(requests.doing["read"]):
                self._race()
        requests.finish("sight.done")

    def _build_names(self) -> None:
        """A cue for each example, which fires if it wins and recalls its word's row and column."""
        maps, net, count = self._maps, self._circuit.net, self._config.examples
        examples, order = Map(self._examples[:]), np.arange(count)
        fields = [examples.chosen(np.eye(count)), heard(self._racing, count)]
        later = examples.chosen(order > order[:, None])  # of two that tie, the later wins
        self._cues = maps.add("naming", fields, 1.5, [later])
        net.connect(self._examples, self._cues.cells, Pooled(VETO), delay=2)

        self._teaching = self._circuit.gate("steps")
        self._words = {
            half: maps.add("naming", [heard(self._teaching, 1), heard(it, 1)], 1.5).cells
            for half, it in self._pointer.items()
        }
        strong = DETECTOR.threshold * 3 / COPIES
        for cells in self._words.values():
            net.connect(self._cues.cells, cells, AllToAll(0), _for_good(strong))

    def _score(self, sheet: Map, strobe: Assembly) -> None:
        maps, net, places = self._maps, self._circuit.net, np.arange(sheet.places)
        each, flash = sheet.listed(places, places, len(places)), heard(strobe, len(places))
        on = maps.add("standard", [each, flash], BOTH + 0.3, copies=1).cells
        off = maps.add("standard", [flash], unless=[each], copies=1).cells
        standard = on.subnet
        net.connect(standard, self._examples, AllToAll(0), _for_good(STEP))
        net.connect(standard, self._examples, Pooled(-STEP))
        # Two more run in the race. One wins if no example is near enough to be the same thing.
        shares = self._config.dark_tolerance, self._config.light_tolerance
        for limit, (part, share) in enumerate(zip((on, off), shares, strict=True)):
            net.connect(part, self._limits[[limit]], Pooled(-STEP * share))
        self._give(strobe, [self._limits], -STEP * SLACK)

    def _learn(self, lead: Assembly) -> None:
        """Fire the first free example with the sheet, two cycles after `lead`, and then its cue."""
        circuit, requests = self._circuit, self._requests
        used = [circuit.latch("examples") for _ in range(self._config.examples)]
        full = requests.note("full")
        free = [
            circuit.gate(
                "steps", [requests.doing["learn"], self.attending, *used[:n][-1:]], unless=it
            )
            for n, it in enumerate(used)
        ]
        circuit.ignite(requests.step(lead, requests.doing["learn"]), self._teaching)
        for number, (mark, is_next) in enumerate(zip(used, free, strict=True)):
            taught = requests.step(lead, is_next)
            self._give(taught, [self._examples[[number]]], FORCE)
            self._give(taught, [self._cue(number).cells], FORCE, delay=2)
            circuit.ignite(taught, mark)
        circuit.ignite(requests.step(lead, requests.doing["learn"], used[-1]), full)
        requests.answer("sight.full", full)

    def _race(self) -> None:
        circuit, requests = self._circuit, self._requests
        circuit.ignite(requests.now, self._racing)
        self._give(self._racing, [self._examples, self._limits], STEP * RAMP)
        ends = [_assembly(self._cues.cells, COPIES), _assembly(self._limits[:], 1)]
        over = circuit.gate("clock", self._racing, any_of=ends)
        circuit.extinguish([*ends, over], self._racing)
        circuit.extinguish(over, over, cycles=4)
        circuit.net.connect(self._limits, self._cues.cells, Pooled(VETO), delay=2)
        requests.now = over
        requests.pulse(2)
        for half, cells in self._words.items():
            note = requests.note(half)
            circuit.ignite(requests.step(_assembly(cells, COPIES), requests.doing["read"]), note)
            requests.answer(f"sight.{half}", note)

    def _forget(self) -> None:
        """Have each example recall its word in turn, and bar those of this word from every race."""
        circuit, requests = self._circuit, self._requests
        alike: dict[str, list[Assembly]] = {"row": [], "column": []}
        for half, cells in self._words.items():
            same = requests.step(_assembly(cells, COPIES), self._pointer[half])
            alike[half.partition(".")[0]].append(same)
        matched = requests.step(*(requests.step(any_of=it) for it in alike.values()))
        for number in range(self._config.examples):
            turn, retired = requests.pulse(2), circuit.latch("examples")
            self._give(turn, [self._cue(number).cells], FORCE)
            circuit.ignite(requests.step(matched, circuit.gate("clock", turn, cycles=5)), retired)
            barred = requests.step(retired, self.attending)
            self._give(barred, [self._examples[[number]]], -FORCE / 1000)
        requests.pulse(8)

    def _cue(self, number: int) -> Assembly:
        return _assembly(self._cues.cells[number :: self._config.examples], COPIES)

    def _give(
        self, source: Assembly, targets: list[Group], thresholds: float, delay: int = 1
    ) -> None:
        for cells in targets:
            weight = thresholds * cells.subnet.neuron.threshold / source.width
            self._circuit.net.connect(source.cells, cells, Pooled(weight), delay=delay)


def _for_good(weight: float) -> ShortTerm:
    """One coincidence raises a weight fully, and it never falls."""
    return ShortTerm(rate=weight, fall=0, floor=0, ceiling=weight)


def _assembly(cells: Group, width: int) -> Assembly:
    return Assembly("", cells, cells, width)
