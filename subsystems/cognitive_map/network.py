"""The map's subnets, and the stages by which it learns, locates and recalls.

`room1` has an assembly for each room as the prior one, and `room2` for each as the current one.
`sequence` associates the two, and `contents` associates `room2` with the objects. `counter`
keeps track of where the agent is, has been and is going. Every request passes through the same
stages, and each stage acts for the requests that need it.
"""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from cabot.circuits import Assembly, Circuit, first_of
from cabot_common.files import Settings, Strict
from subsystems.cognitive_map.associations import TEACHING_CYCLES, Associations, cycles_to_learn
from subsystems.cognitive_map.compass import build_compass
from subsystems.cognitive_map.requests import ECHO, Requests

PLACINGS = ("learn", "locate")
RECALLS = ("recall_at", "recall_before", "recall_after", "recall_prior")

Kind = Annotated[str, Field(pattern=r"^[a-z][a-z_]*$")]
Layer = dict[str, Assembly]
"""An assembly for each room, or for each kind of object."""


class MapConfig(Strict):
    """The map's parameters; configs/cognitive_map.toml explains them."""

    rooms: int = Field(ge=2, le=64)
    # Faster than this, a weight would fall too far in the one cycle before its target fires.
    learning_rate: float = Field(ge=0.1, le=0.6)
    objects: frozenset[Kind] = Field(min_length=1, max_length=64)


def build(circuit: Circuit, settings: Settings) -> None:
    """Learn the rooms as the agent explores them, and recall which lies where."""
    build_compass(circuit)
    stages = _Map(circuit, settings.get("cognitive_map", MapConfig))
    furnished, linked = stages.survey()
    familiar = stages.recognise()
    adjacent = stages.follow(familiar)
    chosen = stages.choose(furnished, linked, familiar, adjacent)
    stages.forget(chosen)
    stages.bind(chosen)
    stages.judge(chosen)
    stages.count(chosen)
    stages.requests.finish()


class _Map:
    """Each public method wires the next stage, and returns the notes that the stage leaves."""

    def __init__(self, circuit: Circuit, config: MapConfig) -> None:
        self._circuit = circuit
        self._rooms = [str(number + 1) for number in range(config.rooms)]
        self._cycles = cycles_to_learn(config.learning_rate)
        kinds = sorted(config.objects)

        circuit.pulsed("room1", "room2", "objects", "steps")
        self._room1 = {room: circuit.gate(f"room1/{room}") for room in self._rooms}
        self._room2 = {room: circuit.gate(f"room2/{room}") for room in self._rooms}
        self._objects = {kind: circuit.gate(f"objects/{kind}") for kind in kinds}
        self._teacher = circuit.gate("rules/teacher")
        taught = self._teacher, config.learning_rate
        self._sequence = Associations(circuit, "sequence", self._room1, self._room2, *taught)
        self._contents = Associations(circuit, "contents", self._room2, self._objects, *taught)
        self._here, self._visited, self._first, self._target = (
            {room: circuit.latch(f"counter/{name}.{room}") for room in self._rooms}
            for name in ("here", "visited", "first", "target")
        )

        self.requests = requests = Requests(circuit, ("begin", *PLACINGS, *RECALLS))
        self._doing = requests.doing
        self._placing = circuit.gate("rules", any_of=self._any_of(*PLACINGS))
        self._recalling = circuit.gate("rules", any_of=self._any_of(*RECALLS))
        self._seen = {kind: requests.context(f"seen.{kind}") for kind in kinds}
        self._named = {kind: requests.context(f"named.{kind}") for kind in kinds}
        self._came_forward = requests.context("came.forward")
        self._came_backward = requests.context("came.backward")

    def survey(self) -> tuple[Layer, Layer]:
        """Ignite every room, to find those that have objects and those that have neighbours."""
        stage = self._stage("survey")
        furnished, linked = self._notes("furnished"), self._notes("linked")
        self._circuit.ignite(stage, [*self._room1.values(), *self._room2.values()])
        self._read(self._contents.of_left, furnished, stage)
        self._read(self._sequence.of_left, linked, stage)
        self._read(self._sequence.of_right, linked, stage)
        return furnished, linked

    def recognise(self) -> Layer:
        """Ignite the objects that were seen or named, to find the rooms that hold them."""
        stage, familiar = self._stage("recognise"), self._notes("familiar")
        self._pass(self._seen, self._objects, stage, self._placing)
        self._pass(self._named, self._objects, stage, self._recalling)
        self._read(self._contents.of_left, familiar, stage)
        return familiar

    def follow(self, familiar: Layer) -> Layer:
        """Ignite a room on one side of the sequence, to find its neighbours on the other."""
        stage, adjacent = self._stage("follow"), self._notes("adjacent")
        forward = self._room1, self._sequence.of_right
        backward = self._room2, self._sequence.of_left
        for origin, (side, neighbours), reasons in (
            (self._here, forward, [self._placing, self._came_forward]),
            (self._here, backward, [self._placing, self._came_backward]),
            (self._here, backward, [self._doing["recall_prior"]]),
            (familiar, forward, [self._doing["recall_after"]]),
            (familiar, backward, [self._doing["recall_before"]]),
        ):
            self._pass(origin, side, stage, *reasons)
            self._read(neighbours, adjacent, stage, *reasons)
        return adjacent

    def choose(self, furnished: Layer, linked: Layer, familiar: Layer, adjacent: Layer) -> Layer:
        """Settle on the one room that the agent is in, or on all those that a recall found."""
        circuit, chosen = self._circuit, self._notes("chosen")
        stage = self.requests.stage("choose", 1)
        self._pass(familiar, chosen, stage, self._doing["recall_at"])
        self._pass(adjacent, chosen, stage, self._recalling)

        def claim(*when: Assembly, unless: Iterable[Assembly] = ()) -> Assembly:
            return circuit.gate("steps", [stage, self._placing, *when], unless=unless, cycles=2)

        rooms, learn = self._rooms, self._doing["learn"]
        # New objects must not be learnt into the expected room if it is known to have others.
        wrong = {
            room: circuit.gate("rules", when=[learn, furnished[room]], any_of=self._seen.values())
            for room in rooms
        }
        taken = {room: [furnished[room], linked[room], self._visited[room]] for room in rooms}
        strongest_first = [
            *(claim(familiar[room], adjacent[room]) for room in rooms),
            *(claim(familiar[room]) for room in rooms),
            *(claim(adjacent[room], unless=[wrong[room]]) for room in rooms),
            *(claim(learn, unless=taken[room]) for room in rooms),
        ]
        winners = first_of(circuit, strongest_first, ["steps"] * len(strongest_first))
        for number, room in enumerate(rooms):
            circuit.ignite(winners[number :: len(rooms)], chosen[room])
        return chosen

    def forget(self, chosen: Layer) -> None:
        """Unlearn what followed the room just left, so that a mistake does not outlive a visit."""
        circuit, stage = self._circuit, self._stage("forget")
        went_on = [stage, self._doing["learn"], self._came_forward]
        for room, here in self._here.items():
            others = [chosen[other] for other in self._rooms if other != room]
            left = circuit.gate("steps", when=[*went_on, here], any_of=others)
            circuit.ignite(left, [self._room1[room], *self._room2.values()])
            circuit.extinguish(left, self._sequence.of_left[room])

    def bind(self, chosen: Layer) -> None:
        """Ignite the chosen room: with its objects and the prior room, if they are to be learnt."""
        circuit, learn = self._circuit, self._doing["learn"]
        stage = self.requests.stage("bind", self._cycles + TEACHING_CYCLES + 1)
        self._pass(chosen, self._room2, stage)
        self._pass(self._seen, self._objects, stage, learn)
        self._pass(self._here, self._room1, stage, learn, self._came_forward)
        circuit.ignite(circuit.gate("rules", when=[stage, learn]), self._teacher)

        held = {kind: self.requests.note(f"holds.{kind}") for kind in self._objects}
        self._read(self._contents.of_right, held, stage, self._recalling)
        for kind, note in held.items():
            self.requests.answer(f"holds.{kind}", [note])

    def judge(self, chosen: Layer) -> None:
        """Compare the chosen room with the counter, before the counter moves on."""
        circuit, requests, doing = self._circuit, self.requests, self._doing
        stage = requests.stage("judge", 1)
        for name, request, marks in (
            ("revisited", "learn", self._visited),
            ("first", "learn", self._first),
            ("arrived", "locate", self._target),
        ):
            note = requests.note(name)
            matches = [circuit.gate("steps", [stage, chosen[room], marks[room]]) for room in marks]
            circuit.ignite(matches, note)
            requests.answer(name, [doing[request], note])
        requests.answer("full", [doing["learn"]], unless=chosen.values())
        requests.answer("unknown", any_of=self._any_of("locate", *RECALLS), unless=chosen.values())

    def count(self, chosen: Layer) -> None:
        """Bring the counter up to date: put out the old marks, then ignite the new."""
        circuit, learn = self._circuit, self._doing["learn"]
        leave, enter = self.requests.stage("leave", 1), self.requests.stage("enter", 1)
        for marks, requests in (
            (self._here, ["begin", *PLACINGS]),
            (self._visited, ["begin"]),
            (self._first, ["begin"]),
            (self._target, RECALLS),
        ):
            stale = circuit.gate("steps", when=leave, any_of=self._any_of(*requests))
            circuit.extinguish(stale, marks.values())
        self._pass(chosen, self._here, enter, self._placing)
        self._pass(chosen, self._visited, enter, learn)
        opening = circuit.gate("rules", when=learn, unless=self._first.values())
        self._pass(chosen, self._first, enter, opening)
        self._pass(chosen, self._target, enter, self._recalling)

    def _stage(self, name: str) -> Assembly:
        """A stage that lasts long enough to hear from the associations, and to change them."""
        return self.requests.stage(name, max(self._cycles, ECHO + 1))

    def _notes(self, name: str) -> Layer:
        return {room: self.requests.note(f"{name}.{room}") for room in self._rooms}

    def _any_of(self, *requests: str) -> list[Assembly]:
        return [self._doing[request] for request in requests]

    def _pass(self, sources: Layer, targets: Layer, *when: Assembly) -> None:
        """Let each source ignite its namesake among the targets."""
        self._read({name: [source] for name, source in sources.items()}, targets, *when)

    def _read(self, sources: dict[str, list[Assembly]], targets: Layer, *when: Assembly) -> None:
        """Let any of a target's sources ignite it, while all of `when` are on."""
        for name, target in targets.items():
            self._circuit.reignite(self._circuit.gate("steps", when, sources[name]), target)
