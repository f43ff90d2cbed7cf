"""What the synapses say of each room, given what the agent has just done and seen."""

from dataclasses import dataclass

from cabot.circuits import Circuit
from cabot.circuits.requests import Layer, Requests, Stage
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.state import AXES, OPPOSITE, PHASES, WAYS, Features, MapState


@dataclass(frozen=True)
class Comparison:
    """Notes, for each room, of how things of one sort compare with those that it has."""

    lacks: Layer
    """Something is here that the room does not have."""
    has_more: Layer
    """The room has something that is not here."""


class Evidence:
    """Wires the stages that gather it.

    Attributes:
        seen: The objects in this room.
        found: Its doorways, which count only if the agent has `toured` it.
        shares: The rooms that have any of those objects.
        charted: The rooms of which every doorway is known.
        linked: The rooms to which the corridor just passed is known to lead.
        place: The phases of the grid at the end of that corridor.
        elsewhere: The rooms that have other phases.
        has_way: The rooms that have the doorway by which the agent came in.
        way_taken: Those in which that doorway already leads somewhere.
    """

    def __init__(
        self, circuit: Circuit, state: MapState, requests: Requests, crossing: Crossing
    ) -> None:
        self._circuit, self._state, self._requests = circuit, state, requests
        self._crossing = crossing
        self.seen = {kind: requests.context(f"seen.{kind}") for kind in state.contents.cues}
        self.found = {way: requests.context(f"doorway.{way}") for way in WAYS}
        self.toured = requests.context("toured")
        self.came_in = {way: state.via[OPPOSITE[way]] for way in WAYS}

        present, absent = (requests.stage(name, state.cycles) for name in ("present", "absent"))
        self.objects = self._compare("objects", state.contents, self.seen, present, absent)
        self.doorways = self._compare("doorways", state.doorways, self.found, present, absent)
        self.shares = self._recalled("shares", state.contents, present)
        circuit.ignite(present.on, state.charted.cues.values())
        self.charted = self._recalled("charted", state.charted, present)
        self.linked = self._follow_corridor(present)

        self.place = requests.notes("place", PHASES)
        origin = [note for phase, note in self.place.items() if phase.endswith(".0")]
        circuit.ignite(requests.step(absent.read, unless=state.known["1"]), origin)
        with requests.only(requests.doing["learn"], crossing.pending):
            self._shift_grid()
            search = requests.stage("search", state.cycles)
        self._cue_others(state.places, self.place, search)
        self.elsewhere = self._recalled("elsewhere", state.places, search)
        for features in state.doorways, state.passed:
            requests.copy(self.came_in, features.cues, search.on)
        self.has_way = self._recalled("has_way", state.doorways, search)
        self.way_taken = self._recalled("way_taken", state.passed, search)

    def _compare(
        self, name: str, features: Features, given: Layer, present: Stage, absent: Stage
    ) -> Comparison:
        requests = self._requests
        requests.copy(given, features.cues, present.on)
        self._cue_others(features, given, absent)
        lacks = requests.notes(f"lacks_{name}", self._state.rooms)
        for (room, thing), pair in features.pairs.items():
            missed = requests.step(present.read, given[thing], unless=pair)
            self._circuit.ignite(missed, lacks[room])
        return Comparison(lacks, self._recalled(f"more_{name}", features, absent))

    def _follow_corridor(self, stage: Stage) -> Layer:
        state, requests = self._state, self._requests
        linked = requests.notes("linked", state.rooms)
        for way in WAYS:
            requests.copy(state.here, state.exits[way], stage.on, state.via[way])
        for end, through in self._crossing.through.items():
            requests.copy(state.far_ends(end), linked, stage.read, through)
        return linked

    def _shift_grid(self) -> None:
        """Recall the phases of the room just left, and move each on by one cell."""
        state, requests, toward = self._state, self._requests, self._crossing.toward
        stage, place = requests.stage("reckon", state.cycles), self.place
        requests.copy(state.here, state.room2, stage.on)
        for axis, (onward, back) in AXES.items():
            moves = {
                1: requests.step(stage.read, toward[onward]),
                -1: requests.step(stage.read, toward[back]),
                0: requests.step(stage.read, unless=[toward[onward], toward[back]]),
            }
            for name in (each for each in PHASES if each.startswith(axis)):
                _, period, phase = name.split(".")
                for shift, move in moves.items():
                    shifted = place[f"{axis}.{period}.{(int(phase) + shift) % int(period)}"]
                    recalled = requests.step(move, any_of=state.places.columns[name])
                    self._circuit.ignite(recalled, shifted)

    def _cue_others(self, features: Features, given: Layer, stage: Stage) -> None:
        for thing, cue in features.cues.items():
            self._circuit.ignite(self._requests.step(stage.on, unless=given[thing]), cue)

    def _recalled(self, name: str, features: Features, stage: Stage) -> Layer:
        notes = self._requests.notes(name, self._state.rooms)
        self._requests.copy(features.rows, notes, stage.read)
        return notes
