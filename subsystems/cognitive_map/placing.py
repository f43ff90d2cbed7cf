"""Placing the agent in a room, and learning that room and the corridor to it."""

from cabot.circuits import Assembly, Circuit
from cabot.circuits.requests import Layer, Requests
from subsystems.cognitive_map.choice import Choice
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.evidence import Evidence
from subsystems.cognitive_map.memory import ENDS, OPPOSITE, WAYS, Features, Memory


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
        self._choice = Choice(circuit, memory, requests, crossing, self._evidence)
        self._chosen, self.unknown = self._choice.chosen, self._choice.unknown
        with requests.only(self._learn, any_of=self._chosen.values()):
            self._bind()
        with requests.only(unless=self._choice.doubtful):
            self._judge()
            self._move_on()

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
        teach(memory.places, evidence.place, on, self._choice.fresh)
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
        sides = {"door": (memory.here, chosen), "entry": (chosen, memory.here)}
        for end, (door, entry) in sides.items():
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
        requests.answer("arrived", locate, there, self._choice.certain, unless=[astray])
        requests.answer("perhaps_arrived", locate, there, unless=[astray, self._choice.certain])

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
        circuit.extinguish(
            requests.step(enter, self._choice.fresh), [memory.whole, memory.finished]
        )
