"""Placing the agent in a room, and learning that room and the corridor to it."""

from cabot.circuits import Assembly, Circuit
from cabot.circuits.requests import Layer, Requests
from subsystems.cognitive_map.choice import Choice
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.evidence import Evidence
from subsystems.cognitive_map.state import ENDS, OPPOSITE, WAYS, Features, MapState


class Placing:
    """Wires the stages of `learn` and `locate`.

    Attributes:
        unknown: A note that no room fits.
        explored: A note that this room has been learnt, with all its doorways.
    """

    def __init__(
        self, circuit: Circuit, state: MapState, requests: Requests, crossing: Crossing
    ) -> None:
        self._circuit, self._state, self._requests = circuit, state, requests
        self._crossing, self._learn = crossing, requests.doing["learn"]
        self._evidence = Evidence(circuit, state, requests, crossing)
        self._choice = Choice(circuit, state, requests, crossing, self._evidence)
        self._chosen, self.unknown = self._choice.chosen, self._choice.unknown
        with requests.only(self._learn, any_of=self._chosen.values()):
            self._bind()
        with requests.only(unless=self._choice.doubtful):
            self._judge()
            self._move_on()

    def _bind(self) -> None:
        """Teach the chosen room its features, and then the corridor that led to it."""
        state, requests, evidence = self._state, self._requests, self._evidence
        chosen, crossed = self._chosen, self._crossing.pending

        def teach(features: Features, things: Layer, *when: Assembly) -> None:
            for targets in features.cues, features.teachers:
                requests.copy(things, targets, *when)

        def teach_room(room: Layer, on: Assembly) -> None:
            for targets in state.room1, state.room2, state.teachers:
                requests.copy(room, targets, on)

        on = requests.stage("bind", state.cycles + 1).on
        teach_room(chosen, on)
        teach(state.contents, evidence.seen, on)
        teach(state.places, evidence.place, on, self._choice.fresh)
        teach(state.doorways, evidence.found, on, evidence.toured)
        teach(state.charted, {"charted": evidence.toured}, on)
        for features in state.doorways, state.passed:
            teach(features, evidence.came_in, on)
        self._note_branching(requests.step(on, evidence.toured))

        with requests.only(crossed, unless=evidence.linked.values()):
            left, ends = (requests.stage(name, state.cycles + 2).on for name in ("left", "ends"))
        teach_room(state.here, left)
        for features in state.doorways, state.passed:
            teach(features, state.via, left)
        for rooms in state.room1, state.room2:
            requests.copy(chosen, rooms, left)
        for way in WAYS:
            leaving = requests.step(ends, state.via[way])
            requests.copy(state.here, state.exits[way], leaving)
            requests.copy(chosen, state.exits[OPPOSITE[way]], leaving)
        sides = {"door": (state.here, chosen), "entry": (chosen, state.here)}
        for end, (door, entry) in sides.items():
            teaching = self._circuit.gate("steps", self._crossing.through[end], [left, ends])
            requests.copy(door, state.door_teachers, teaching)
            requests.copy(entry, state.sequence.teachers, teaching)

    def _note_branching(self, toured: Assembly) -> None:
        step = self._requests.step
        for end in ENDS:
            found = [note for way, note in self._evidence.found.items() if way.endswith(end)]
            two = self._circuit.two_of("steps", found)
            self._circuit.ignite(
                [step(toured, unless=found), step(toured, two)], self._state.branched
            )

    def _judge(self) -> None:
        """Compare the chosen rooms with the marks, before those move on."""
        circuit, state, requests = self._circuit, self._state, self._requests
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
        first, charted = noted("first", state.first), noted("charted", self._evidence.charted)
        circuit.ignite(step(pulse, self._evidence.toured), charted)
        self.explored = requests.note("explored")
        requests.answer("first", self._learn, crossed, first)
        requests.answer("revisited", self._learn, crossed, noted("revisited", state.visited))
        unseen = noted("uncharted", self._evidence.charted, inside=False)
        requests.answer("uncharted", self._learn, unseen, unless=[charted])

        there, astray = noted("there", state.target), noted("astray", state.target, inside=False)
        locate = requests.doing["locate"]
        requests.answer("arrived", locate, there, self._choice.certain, unless=[astray])
        requests.answer("perhaps_arrived", locate, there, unless=[astray, self._choice.certain])

        # Exploring a ring ends where it began, so only coming back counts as visiting that room.
        self._visit = requests.note("visit")
        pulse = requests.pulse()
        later = step(pulse, any_of=state.first.values(), unless=first)
        counts = step(pulse, any_of=[crossed, state.branched])
        circuit.ignite(step(charted, self._learn, any_of=[later, counts]), self._visit)
        circuit.ignite(step(pulse, charted, self._learn, any_of=chosen.values()), self.explored)

    def _move_on(self) -> None:
        """Put out the old marks, and then ignite the new."""
        circuit, state, requests = self._circuit, self._state, self._requests
        circuit.extinguish(requests.pulse(5), [*state.here.values(), *state.via.values()])
        enter, chosen = requests.pulse(), self._chosen
        requests.copy(chosen, state.here, enter)
        requests.copy(chosen, state.known, enter)
        requests.copy(chosen, state.visited, enter, self._visit)
        opening = requests.step(enter, self._learn, unless=state.first.values())
        requests.copy(chosen, state.first, opening)
        circuit.extinguish(requests.step(enter, self._choice.fresh), [state.whole, state.finished])
