"""Weighing the evidence: which room this is. docs/map.md gives the reasons in words."""

from collections.abc import Callable

from cabot.circuits import Assembly, Circuit, first_of
from cabot.circuits.requests import Layer, Requests
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.evidence import Evidence
from subsystems.cognitive_map.state import AXES, MapState

WEIGHING = 24  # cycles in which the longest chain of reasons below comes to rest


class Choice:
    """Wires one stage, in which gates settle on the room, and the notes that it leaves.

    Attributes:
        chosen: The one room to learn, or all those that the agent may be in.
        fresh: This is a room that it has not been in before.
        certain: It looks just as the chosen room should, and no glance could mistake it.
        doubtful: Only a tour can decide.
        unknown: Not even a tour has found a room that fits.
    """

    def __init__(
        self,
        circuit: Circuit,
        state: MapState,
        requests: Requests,
        crossing: Crossing,
        evidence: Evidence,
    ) -> None:
        self._circuit, self._state, self._requests = circuit, state, requests
        self._crossing, self._evidence = crossing, evidence
        self.chosen = requests.notes("chosen", state.rooms)
        self.doubtful, self.fresh, self.certain, self.unknown = (
            requests.note(name) for name in ("doubtful", "fresh", "certain", "unknown")
        )
        self._on, read = requests.stage("choose", WEIGHING)
        self._compare()
        self._expect()
        confirmed = self._confirmed()
        settled = self._some(confirmed)
        refound, ring_closes = self._refound(settled), self._ring_closes()
        fresh, recruited = self._recruited(ring_closes)
        closing = requests.step(ring_closes, evidence.toured, unless=settled)
        claims = self._each(
            lambda r: requests.step(
                any_of=[confirmed[r], refound[r], recruited[r], *[closing] * (r == "1")]
            )
        )
        self._take_notes(read, claims, fresh)

    def _compare(self) -> None:
        """Find the rooms that look like this one. After a tour, doorways count for most."""
        state, evidence, step, on = self._state, self._evidence, self._requests.step, self._on
        objects, doorways = evidence.objects, evidence.doorways
        self._glanced, toured = step(on, unless=evidence.toured), step(on, evidence.toured)
        self._furnished = step(on, any_of=evidence.seen.values())
        self._fits: Layer = {}
        self._other_doorways: Layer = {}
        self._other_objects: Layer = {}
        for room, known in self._state.known.items():
            more, lacks, shares = objects.has_more[room], objects.lacks[room], evidence.shares[room]
            charted = step(on, evidence.charted[room])
            amiss = step(on, any_of=[doorways.has_more[room], step(charted, doorways.lacks[room])])
            alike = step(on, unless=[more, step(charted, lacks)])
            # An object that the room lacks is a new find only if something else says it is here.
            vouched = [evidence.linked[room], step(on, state.recognised, state.here[room])]
            by_tour = step(
                toured, any_of=[shares, alike], unless=[amiss, step(lacks, unless=vouched)]
            )
            by_glance = step(self._glanced, unless=[more, lacks])
            self._fits[room] = step(known, any_of=[by_tour, by_glance])
            self._other_doorways[room] = amiss
            self._other_objects[room] = step(self._furnished, more, unless=shares)
        self._several = self._circuit.two_of("steps", self._fits.values())
        self._sure = step(on, unless=step(self._several, unless=evidence.toured))

    def _expect(self) -> None:
        """It should be where it was, at the end of a known corridor, or in the next cell."""
        state, evidence, step, on = self._state, self._evidence, self._requests.step, self._on
        crossed, learn = self._crossing.pending, self._requests.doing["learn"]
        self._untried = untried = step(on, learn, crossed, unless=evidence.linked.values())
        stayed = step(on, unless=crossed)
        unguided = step(untried, self._furnished, self._crossing.unguided)
        self._in_cell: Layer = {}
        self._opens: Layer = {}
        self._expected: Layer = {}
        for room, known in state.known.items():
            in_cell = step(untried, known, unless=evidence.elsewhere[room])
            closed = step(on, evidence.charted[room], unless=evidence.has_way[room])
            opens = step(untried, unless=[closed, evidence.way_taken[room]])
            reasons = [
                step(stayed, state.here[room]),
                evidence.linked[room],
                step(in_cell, opens),
                step(unguided, evidence.shares[room]),
            ]
            self._in_cell[room], self._opens[room] = in_cell, opens
            self._expected[room] = step(any_of=reasons)

    def _confirmed(self) -> Layer:
        """The expected rooms that what is seen bears out."""
        evidence, step, on = self._evidence, self._requests.step, self._on
        enough = step(on, any_of=[self._sure, self._requests.doing["locate"]])
        compared = step(on, evidence.toured, self._crossing.pending)

        def confirmed(room: str) -> Assembly:
            expected, unlike = self._expected[room], [self._other_objects, self._other_doorways]
            # A glance may miss an object, so after a known corridor only a new one is a surprise.
            # Where the doorways are just as expected, only quite other objects are.
            reasons = [
                step(enough, expected, self._fits[room]),
                step(self._glanced, evidence.linked[room], unless=evidence.objects.lacks[room]),
                step(compared, expected, unless=[layer[room] for layer in unlike]),
            ]
            return step(any_of=reasons)

        return self._each(confirmed)

    def _refound(self, settled: Assembly) -> Layer:
        """It has been put elsewhere. A map that is not whole may lack the room that it is in."""
        step, lacks = self._requests.step, self._evidence.objects.lacks
        learning = step(self._on, self._requests.doing["learn"])
        may_be = self._each(lambda r: step(self._glanced, self._expected[r], unless=lacks[r]))
        unsafe = [
            step(learning, any_of=[self._crossing.pending, self._several]),
            step(learning, unless=self._state.whole),
        ]
        elsewhere = step(self._sure, unless=[settled, self._some(may_be), *unsafe])
        return self._each(lambda r: step(elsewhere, self._fits[r]))

    def _ring_closes(self) -> Assembly:
        """A ring that lies on no grid is closed by objects that only its first room has."""
        state, step = self._state, self._requests.step
        like_first = step(self._opens["1"], self._furnished, self._fits["1"])
        turned = [step(like_first, *(state.went[wall] for wall in pair)) for pair in AXES.values()]
        others = list(self._evidence.shares.values())[1:]
        return step(any_of=turned, unless=[state.branched, *others])

    def _recruited(self, ring_closes: Assembly) -> tuple[Assembly, Layer]:
        """Whether this room is new, and if so the first blank one."""
        state, step, on = self._state, self._requests.step, self._on
        # Off the grid, a cell may hold two rooms if nothing in them is alike.
        unlike = self._each(lambda r: step(self._other_objects[r], unless=self._opens[r]))
        clash = self._some(self._each(lambda r: step(self._in_cell[r], unless=unlike[r])))
        nowhere = step(on, unless=state.here.values())
        doubts = [clash, ring_closes, nowhere, self._some(self._expected)]
        first = step(on, self._requests.doing["learn"], unless=state.known["1"])
        fresh = step(any_of=[step(self._untried, unless=doubts), first])
        return fresh, self._first_of(self._each(lambda r: step(fresh, unless=state.known[r])))

    def _take_notes(self, read: Assembly, claims: Layer, fresh: Assembly) -> None:
        requests, step, toured = self._requests, self._requests.step, self._evidence.toured
        requests.copy(claims, self.chosen, read, requests.doing["locate"])
        requests.copy(self._first_of(claims), self.chosen, read, requests.doing["learn"])
        unplaced = step(read, unless=[*claims.values(), fresh])
        fitting = self._some(self._each(lambda r: step(claims[r], self._fits[r])))
        for reason, note in (
            (step(unplaced, unless=toured), self.doubtful),
            (step(unplaced, toured), self.unknown),
            (step(read, fresh), self.fresh),
            (step(read, self._sure, fitting), self.certain),
        ):
            self._circuit.ignite(reason, note)
        self._circuit.ignite(step(read, any_of=[fitting, fresh]), self._state.recognised)
        self._circuit.extinguish(unplaced, self._state.recognised)
        requests.answer("full", self.fresh, unless=self.chosen.values())
        requests.answer("doubtful", self.doubtful)

    def _each(self, gate: Callable[[str], Assembly]) -> Layer:
        return {room: gate(room) for room in self._state.rooms}

    def _some(self, layer: Layer) -> Assembly:
        return self._requests.step(any_of=layer.values())

    def _first_of(self, layer: Layer) -> Layer:
        winners = first_of(self._circuit, list(layer.values()), ["steps"] * len(layer))
        return dict(zip(layer, winners, strict=True))
