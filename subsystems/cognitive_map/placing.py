"""Deciding which room the agent is in, and learning it."""

from collections.abc import Callable

from cabot.circuits import Assembly, Circuit, first_of
from cabot.circuits.requests import Layer, Requests
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.evidence import Evidence
from subsystems.cognitive_map.memory import AXES, ENDS, OPPOSITE, WAYS, Features, Memory

WEIGHING = 24  # cycles in which the longest chain of reasons below comes to rest


class Placing:
    """Wires the stages of `learn` and `locate`.

    Attributes:
        unknown: A note that no room fits.
        explored: A note that this room has been learnt, with all its doorways.
    """

    def __init__(
        self, circuit: Circuit, memory: Memory, requests: Requests, crossing: Crossing
    ) -> None:
        self._circuit, self._memory, self._requests = circuit, memory, requests
        self._crossing, self._learn = crossing, requests.doing["learn"]
        self._evidence = Evidence(circuit, memory, requests, crossing)
        self._chosen = requests.notes("chosen", memory.rooms)
        self._doubtful, self._fresh, self._certain, self.unknown = (
            requests.note(name) for name in ("doubtful", "fresh", "certain", "unknown")
        )
        self._choose()
        requests.answer("doubtful", self._doubtful)
        with requests.only(self._learn, any_of=self._chosen.values()):
            self._bind()
        with requests.only(unless=self._doubtful):
            self._judge()
            self._move_on()

    def _choose(self) -> None:
        """Settle on one room to learn, or on all that the agent may be in."""
        memory, requests, evidence = self._memory, self._requests, self._evidence
        stage, step = requests.stage("choose", WEIGHING), requests.step
        on, learn, toured, crossed = stage.on, self._learn, evidence.toured, self._crossing.pending
        here, lacks, has_more = memory.here, evidence.objects.lacks, evidence.objects.has_more

        def each(gate: Callable[[str], Assembly]) -> Layer:
            return {room: gate(room) for room in memory.rooms}

        def some(layer: Layer) -> Assembly:
            return step(any_of=layer.values())

        amiss = self._amiss(on)
        fits = self._fitting(on, amiss)
        several = self._circuit.two_of("steps", fits.values())
        sure = step(on, unless=step(several, unless=toured))
        furnished = step(on, any_of=evidence.seen.values())

        # Where it should be: still here, at the end of a known corridor, or in the next cell.
        untried = step(on, learn, crossed, unless=evidence.linked.values())
        in_cell = each(lambda r: step(untried, memory.known[r], unless=evidence.elsewhere[r]))
        closed = each(lambda r: step(on, evidence.charted[r], unless=evidence.has_way[r]))
        opens = each(lambda r: step(untried, unless=[closed[r], evidence.way_taken[r]]))
        stayed, unguided = step(on, unless=crossed), step(furnished, self._crossing.unguided)
        expected = each(
            lambda r: step(
                any_of=[
                    step(stayed, here[r]),
                    evidence.linked[r],
                    step(in_cell[r], opens[r]),
                    step(unguided, untried, evidence.shares[r]),
                ]
            )
        )
        # A glance may miss an object, so after a known corridor only a new one is a surprise.
        trusting = step(on, unless=toured)
        # And where the doorways are just as expected, only quite other objects are.
        other = each(lambda r: step(furnished, has_more[r], unless=evidence.shares[r]))
        compared = step(on, toured, crossed)
        lenient = step(on, any_of=[sure, requests.doing["locate"]])
        confirmed = each(
            lambda r: step(
                any_of=[
                    step(lenient, expected[r], fits[r]),
                    step(trusting, evidence.linked[r], unless=lacks[r]),
                    step(compared, expected[r], unless=[other[r], amiss[r]]),
                ]
            )
        )
        settled = some(confirmed)

        # It has been put elsewhere. A map that is not whole may lack the room that it is in.
        maybe_there = some(each(lambda r: step(trusting, expected[r], unless=lacks[r])))
        unsafe = [step(learn, on, any_of=[crossed, several]), step(learn, on, unless=memory.whole)]
        elsewhere = step(sure, unless=[settled, maybe_there, *unsafe])
        refound = each(lambda r: step(elsewhere, fits[r]))

        ring_closes = self._ring_closes(step(opens["1"], furnished, fits["1"]))
        closing = step(ring_closes, toured, unless=settled)

        # Off the grid, a cell may hold two rooms if nothing in them is alike.
        unlike = each(lambda r: step(other[r], unless=opens[r]))
        clash = some(each(lambda r: step(in_cell[r], unless=unlike[r])))
        nowhere = step(on, unless=here.values())
        beyond = step(untried, unless=[clash, ring_closes, nowhere, some(expected)])
        fresh = step(any_of=[beyond, step(on, learn, unless=memory.known["1"])])
        blank = [step(fresh, unless=memory.known[room]) for room in memory.rooms]
        recruited = dict(zip(memory.rooms, self._first_of(blank), strict=True))

        claims = each(
            lambda r: step(any_of=[confirmed[r], refound[r], recruited[r], *[closing] * (r == "1")])
        )
        requests.copy(claims, self._chosen, stage.read, requests.doing["locate"])
        winners = dict(zip(claims, self._first_of(list(claims.values())), strict=True))
        requests.copy(winners, self._chosen, stage.read, learn)
        unplaced = step(stage.read, unless=[*claims.values(), fresh])
        for reason, note in (
            (step(unplaced, unless=toured), self._doubtful),
            (step(unplaced, toured), self.unknown),
            (step(stage.read, fresh), self._fresh),
            (step(stage.read, sure, some(each(lambda r: step(claims[r], fits[r])))), self._certain),
        ):
            self._circuit.ignite(reason, note)
        requests.answer("full", self._fresh, unless=self._chosen.values())

    def _amiss(self, on: Assembly) -> Layer:
        """The rooms whose doorways are not those that a tour has found."""
        step, doorways = self._requests.step, self._evidence.doorways
        return {
            room: step(
                on, any_of=[doorways.has_more[room], step(on, charted, doorways.lacks[room])]
            )
            for room, charted in self._evidence.charted.items()
        }

    def _fitting(self, on: Assembly, amiss: Layer) -> Layer:
        """The rooms that look like this one. After a tour, doorways count for more than objects."""
        evidence, step = self._evidence, self._requests.step
        objects = evidence.objects
        glanced, toured = step(on, unless=evidence.toured), step(on, evidence.toured)
        fits = {}
        for room, known in self._memory.known.items():
            charted = step(on, evidence.charted[room])
            alike = step(on, unless=[objects.has_more[room], step(charted, objects.lacks[room])])
            by_tour = step(toured, any_of=[evidence.shares[room], alike], unless=amiss[room])
            by_glance = step(glanced, unless=[objects.has_more[room], objects.lacks[room]])
            fits[room] = step(known, any_of=[by_tour, by_glance])
        return fits

    def _ring_closes(self, like_the_first: Assembly) -> Assembly:
        """A ring that lies on no grid is closed by objects that only its first room has."""
        memory, step = self._memory, self._requests.step
        turned = [step(like_the_first, *(memory.went[it] for it in pair)) for pair in AXES.values()]
        others = list(self._evidence.shares.values())[1:]
        return step(any_of=turned, unless=[memory.branched, *others])

    def _bind(self) -> None:
        """Teach the chosen room its features, and then the corridor that led to it."""
        memory, requests, evidence = self._memory, self._requests, self._evidence
        chosen, crossed = self._chosen, self._crossing.pending

        def teach(features: Features, things: Layer, *when: Assembly) -> None:
            for targets in features.cues, features.teachers:
                requests.copy(things, targets, *when)

        def teach_room(room: Layer, on: Assembly) -> None:
            for targets in memory.room1, memory.room2, memory.teachers:
                requests.copy(room, targets, on)

        on = requests.stage("bind", memory.cycles + 1).on
        teach_room(chosen, on)
        teach(memory.contents, evidence.seen, on)
        teach(memory.places, evidence.place, on, self._fresh)
        teach(memory.doorways, evidence.found, on, evidence.toured)
        teach(memory.charted, {"charted": evidence.toured}, on)
        for features in memory.doorways, memory.passed:
            teach(features, evidence.came_in, on)
        self._note_branching(requests.step(on, evidence.toured))

        with requests.only(crossed, unless=evidence.linked.values()):
            left, ends = (requests.stage(it, memory.cycles + 2).on for it in ("left", "ends"))
        teach_room(memory.here, left)
        for features in memory.doorways, memory.passed:
            teach(features, memory.via, left)
        for rooms in memory.room1, memory.room2:
            requests.copy(chosen, rooms, left)
        for way in WAYS:
            leaving = requests.step(ends, memory.via[way])
            requests.copy(memory.here, memory.exits[way], leaving)
            requests.copy(chosen, memory.exits[OPPOSITE[way]], leaving)
        for end, (door, entry) in zip(
            ENDS, [(memory.here, chosen), (chosen, memory.here)], strict=True
        ):
            teaching = self._circuit.gate("steps", self._crossing.through[end], [left, ends])
            requests.copy(door, memory.door_teachers, teaching)
            requests.copy(entry, memory.sequence.teachers, teaching)

    def _note_branching(self, toured: Assembly) -> None:
        step = self._requests.step
        for end in ENDS:
            found = [note for way, note in self._evidence.found.items() if way.endswith(end)]
            two = self._circuit.two_of("steps", found)
            self._circuit.ignite(
                [step(toured, unless=found), step(toured, two)], self._memory.branched
            )

    def _judge(self) -> None:
        """Compare the chosen rooms with the marks, before those move on."""
        circuit, memory, requests = self._circuit, self._memory, self._requests
        pulse, step, chosen = requests.pulse(), requests.step, self._chosen

        def noted(name: str, marks: Layer, inside: bool = True) -> Assembly:
            """Whether some chosen room has such a mark, or lacks it."""
            note = requests.note(name)
            for room, mark in marks.items():
                among = [pulse, chosen[room]]
                circuit.ignite(step(*among, mark) if inside else step(*among, unless=mark), note)
            return note

        crossed = requests.note("crossed")
        circuit.ignite(step(pulse, self._crossing.pending), crossed)
        first, charted = noted("first", memory.first), noted("charted", self._evidence.charted)
        circuit.ignite(step(pulse, self._evidence.toured), charted)
        self.explored = requests.note("explored")
        requests.answer("first", self._learn, crossed, first)
        requests.answer("revisited", self._learn, crossed, noted("revisited", memory.visited))
        unseen = noted("uncharted", self._evidence.charted, inside=False)
        requests.answer("uncharted", self._learn, unseen, unless=[charted])

        there, astray = noted("there", memory.target), noted("astray", memory.target, inside=False)
        locate = requests.doing["locate"]
        requests.answer("arrived", locate, there, self._certain, unless=[astray])
        requests.answer("perhaps_arrived", locate, there, unless=[astray, self._certain])

        # Exploring a ring ends where it began, so only coming back counts as visiting that room.
        self._visit = requests.note("visit")
        pulse = requests.pulse()
        later = step(pulse, any_of=memory.first.values(), unless=first)
        counts = step(pulse, any_of=[crossed, memory.branched])
        circuit.ignite(step(charted, self._learn, any_of=[later, counts]), self._visit)
        circuit.ignite(step(pulse, charted, self._learn, any_of=chosen.values()), self.explored)

    def _move_on(self) -> None:
        """Put out the old marks, and then ignite the new."""
        circuit, memory, requests = self._circuit, self._memory, self._requests
        circuit.extinguish(requests.pulse(5), [*memory.here.values(), *memory.via.values()])
        enter, chosen = requests.pulse(), self._chosen
        requests.copy(chosen, memory.here, enter)
        requests.copy(chosen, memory.known, enter)
        requests.copy(chosen, memory.visited, enter, self._visit)
        opening = requests.step(enter, self._learn, unless=memory.first.values())
        requests.copy(chosen, memory.first, opening)
        circuit.extinguish(requests.step(enter, self._fresh), [memory.whole, memory.finished])

    def _first_of(self, candidates: list[Assembly]) -> list[Assembly]:
        return first_of(self._circuit, candidates, ["steps"] * len(candidates))
