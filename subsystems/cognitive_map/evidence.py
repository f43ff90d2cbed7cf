"""What the synapses say of each room, given what the agent has just done and seen."""

from dataclasses import dataclass

from cabot.circuits import Circuit
from cabot.circuits.requests import Layer, Requests, Stage
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.memory import AXES, OPPOSITE, PHASES, WAYS, Features, Memory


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
        self, circuit: Circuit, memory: Memory, requests: Requests, crossing: Crossing
    ) -> None:
        self._circuit, self._memory, self._requests = circuit, memory, requests
        self._crossing = crossing
        self.seen = {kind: requests.context(f"seen.{kind}") for kind in memory.contents.cues}
        self.found = {way: requests.context(f"doorway.{way}") for way in WAYS}
        self.toured = requests.context("toured")
        self.came_in = {way: memory.via[OPPOSITE[way]] for way in WAYS}

        present, absent = (requests.stage(name, memory.cycles) for name in ("present", "absent"))
        self.objects = self._compare("objects", memory.contents, self.seen, present, absent)
        self.doorways = self._compare("doorways", memory.doorways, self.found, present, absent)
        self.shares = self._recalled("shares", memory.contents, present)
        circuit.ignite(present.on, memory.charted.cues.values())
        self.charted = self._recalled("charted", memory.charted, present)
        self.linked = self._follow_corridor(present)

        self.place = requests.notes("place", PHASES)
        origin = [note for phase, note in self.place.items() if phase.endswith(".0")]
        circuit.ignite(requests.step(absent.read, unless=memory.known["1"]), origin)
        with requests.only(requests.doing["learn"], crossing.pending):
            self._shift_grid()
            search = requests.stage("search", memory.cycles)
        self._cue_others(memory.places, self.place, search)
        self.elsewhere = self._recalled("elsewhere", memory.places, search)
        for features in memory.doorways, memory.passed:
            requests.copy(self.came_in, features.cues, search.on)
        self.has_way = self._recalled("has_way", memory.doorways, search)
        self.way_taken = self._recalled("way_taken", memory.passed, search)

    def _compare(
        self, name: str, features: Features, given: Layer, present: Stage, absent: Stage
    ) -> Comparison:
        requests = self._requests
        requests.copy(given, features.cues, present.on)
        self._cue_others(features, given, absent)
        lacks = requests.notes(f"lacks_{name}", self._memory.rooms)
        for (room, thing), pair in features.pairs.items():
            missed = requests.step(present.read, given[thing], unless=pair)
            self._circuit.ignite(missed, lacks[room])
        return Comparison(lacks, self._recalled(f"more_{name}", features, absent))

    def _follow_corridor(self, stage: Stage) -> Layer:
        memory, requests = self._memory, self._requests
        linked = requests.notes("linked", memory.rooms)
        for way in WAYS:
            requests.copy(memory.here, memory.exits[way], stage.on, memory.via[way])
        for end, through in self._crossing.through.items():
            requests.copy(memory.far_ends(end), linked, stage.read, through)
        return linked

    def _shift_grid(self) -> None:
        """Recall the phases of the room just left, and move each on by one cell."""
        memory, requests, toward = self._memory, self._requests, self._crossing.toward
        stage, place = requests.stage("reckon", memory.cycles), self.place
        requests.copy(memory.here, memory.room2, stage.on)
        for axis, (onward, back) in AXES.items():
            moves = {
                1: requests.step(stage.read, toward[onward]),
                -1: requests.step(stage.read, toward[back]),
                0: requests.step(stage.read, unless=[toward[onward], toward[back]]),
            }
            for name in (it for it in PHASES if it.startswith(axis)):
                _, period, phase = name.split(".")
                for shift, move in moves.items():
                    shifted = place[f"{axis}.{period}.{(int(phase) + shift) % int(period)}"]
                    recalled = requests.step(move, any_of=memory.places.columns[name])
                    self._circuit.ignite(recalled, shifted)

    def _cue_others(self, features: Features, given: Layer, stage: Stage) -> None:
        for thing, cue in features.cues.items():
            self._circuit.ignite(self._requests.step(stage.on, unless=given[thing]), cue)

    def _recalled(self, name: str, features: Features, stage: Stage) -> Layer:
        notes = self._requests.notes(name, self._memory.rooms)
        self._requests.copy(features.rows, notes, stage.read)
        return notes
