"""Recalling rooms, and finding the way to them by activation that spreads along corridors."""

from itertools import pairwise
from typing import NamedTuple

from cabot.circuits import Assembly, Circuit, first_of
from cabot.circuits.requests import Layer, Requests
from subsystems.cognitive_map.state import WAYS, MapState

RECALLS = "recall_at", "recall_before", "recall_after", "recall_prior", "recall_first"


class Wave(NamedTuple):
    met: Layer
    """The first of the goals that it came to."""
    behind: Layer
    """The rooms that it reached before that one."""
    hop: Assembly
    """Pulses once for each corridor on the way."""


class Routes:
    """Wires the stages of the recalls. `way` and `away` keep their answers until the next."""

    def __init__(self, circuit: Circuit, state: MapState, requests: Requests) -> None:
        self._circuit, self._state, self._requests = circuit, state, requests
        self._way = {
            way: circuit.output(f"way.{way}", circuit.latch(f"route/{way}")) for way in WAYS
        }
        self._hops = [circuit.latch("route") for _ in state.rooms]
        self._joined = circuit.latch("route")

    def forget_route(self, pulse: Assembly) -> None:
        self._circuit.extinguish(pulse, [*self._way.values(), *self._hops, self._joined])

    def recall(self, unknown: Assembly, by_name: Layer) -> None:
        """Make the rooms that were asked for the target, and tell what the nearest holds."""
        circuit, state, requests = self._circuit, self._state, self._requests
        circuit.extinguish(requests.pulse(1), state.target.values())
        self._named(by_name)
        circuit.ignite(requests.step(requests.now, unless=state.target.values()), unknown)
        self._describe_nearest()

    def find_way(self) -> None:
        """Spread from the target until here is reached, and take the way that it came by."""
        circuit, state, requests = self._circuit, self._state, self._requests
        starts = requests.notes("start", state.rooms)
        requests.copy(state.here, starts, requests.pulse(), unless=state.target)
        sought = requests.step(requests.now, any_of=state.target.values())
        requests.pulse(sought.cycles)
        with requests.only(sought, any_of=starts.values()):
            wave = self._spread("way", state.target, starts)
            for way in WAYS:
                with requests.only(unless=self._way.values()):
                    stage = requests.stage(f"try.{way}", state.cycles)
                requests.copy(wave.met, state.exits[way], stage.on)
                nearer = [
                    requests.step(stage.read, wave.behind[room], any_of=corridors)
                    for room, corridors in state.far_ends(way).items()
                ]
                circuit.ignite(nearer, self._way[way])

    def _named(self, by_name: Layer) -> None:
        state, requests = self._state, self._requests
        doing, holding = requests.doing, requests.notes("holding", state.rooms)
        named = {kind: requests.context(f"named.{kind}") for kind in state.contents.cues}
        stage = requests.stage("recognise", state.cycles)
        requests.copy(named, state.contents.cues, stage.on)
        for rooms in state.contents.rows, by_name:
            requests.copy(rooms, holding, stage.read)

        stage = requests.stage("follow", state.cycles)
        requests.copy(holding, state.target, stage.read, doing["recall_at"])
        self._circuit.ignite(
            requests.step(stage.read, doing["recall_first"], state.known["1"]), state.target["1"]
        )
        for request, origin, side, neighbours in (
            ("recall_after", holding, state.room1, state.sequence.columns),
            ("recall_before", holding, state.room2, state.sequence.rows),
            ("recall_prior", state.here, state.room2, state.sequence.rows),
        ):
            requests.copy(origin, side, stage.on, doing[request])
            requests.copy(neighbours, state.target, stage.read, doing[request])

    def seek_unexplored(self) -> None:
        """Take an untried way out of this room. Failing that, aim for rooms that need a visit."""
        circuit, state, requests = self._circuit, self._state, self._requests
        step, target = requests.step, state.target
        circuit.extinguish(requests.pulse(1), target.values())
        nearby = requests.stage("ways", state.cycles)
        requests.copy(state.here, state.room2, nearby.on)
        untried = [
            circuit.gate("steps", nearby.read, pairs, state.passed.columns[way], cycles=2)
            for way, pairs in state.doorways.columns.items()
        ]
        self._ignite_first(untried, self._way)

        # What it has just been taught it must recall, or its silence would pass for a whole map.
        broken = requests.note("broken")
        circuit.ignite(step(nearby.read, unless=state.charted.columns["charted"]), broken)
        for way, pairs in state.doorways.columns.items():
            circuit.ignite(
                step(nearby.read, requests.context(f"doorway.{way}"), unless=pairs), broken
            )
        requests.answer("broken", broken)

        requests.pulse(1)
        with requests.only(unless=[broken, *self._way.values()]):
            everywhere = requests.stage("survey", state.cycles)
            requests.copy(state.known, state.room2, everywhere.on)
            for (room, way), pair in state.doorways.pairs.items():
                passed = state.passed.pairs[room, way]
                circuit.ignite(step(everywhere.read, pair, unless=passed), target[room])
            for room, known in state.known.items():
                been = [state.visited[room], state.here[room]]
                circuit.ignite(step(everywhere.read, known, unless=been), target[room])
            complete = requests.note("complete")
            nothing_left = step(requests.pulse(), unless=target.values())
            circuit.ignite(nothing_left, [complete, state.whole, state.finished])
        requests.answer("complete", complete)

    def _describe_nearest(self) -> None:
        circuit, state, requests = self._circuit, self._state, self._requests
        wave = self._spread("nearest", state.here, state.target)
        self._count(wave.hop)
        pulse, meant = requests.pulse(5), requests.notes("meant", state.rooms)
        circuit.ignite(requests.step(pulse, any_of=wave.met.values()), self._joined)
        requests.copy(wave.met, meant, pulse)
        lost = requests.step(pulse, unless=wave.met.values())
        self._ignite_first([requests.step(lost, room) for room in state.target.values()], meant)

        stage = requests.stage("describe", state.cycles)
        requests.copy(meant, state.room2, stage.on)
        held = requests.notes("holds", state.contents.cues)
        requests.copy(state.contents.columns, held, stage.read)
        for kind, note in held.items():
            requests.answer(f"holds.{kind}", note)

    def _count(self, hop: Assembly) -> None:
        """Offer `away.N`, the corridors to the nearest target."""
        circuit, hops = self._circuit, self._hops
        circuit.ignite(self._requests.step(hop), hops[0])
        for fewer, more in pairwise(hops):
            circuit.ignite(self._requests.step(hop, fewer), more)
        for number in range(len(hops) + 1):
            when = [self._joined, *hops[:number][-1:]]
            away = circuit.gate("counts", when, unless=hops[number : number + 1])
            circuit.output(f"away.{number}", away)

    def _spread(self, name: str, origins: Layer, goals: Layer) -> Wave:
        """Pass one corridor at a time, either way, until a goal is met or no room is new."""
        circuit, state, requests = self._circuit, self._state, self._requests
        front, behind, met = (
            requests.notes(f"{name}.{role}", state.rooms) for role in ("front", "behind", "met")
        )
        requests.copy(origins, front, requests.pulse())
        meeting = [circuit.gate("meetings", [front[room], goals[room]]) for room in state.rooms]
        with requests.repeating(any_of=front.values(), unless=meeting):
            hop = requests.pulse(2)
            requests.copy(front, behind, hop)
            circuit.extinguish(requests.now, front.values())
            stage = requests.stage(f"{name}.spread", state.cycles)
            for rooms in state.room1, state.room2:
                requests.copy(behind, rooms, stage.on)
            for ends in state.sequence.rows, state.sequence.columns:
                requests.copy(ends, front, stage.read, unless=behind)
            requests.pulse(1)
        pulse = requests.pulse(5)
        self._ignite_first([requests.step(pulse, room) for room in meeting], met)
        return Wave(met, behind, hop)

    def _ignite_first(self, candidates: list[Assembly], targets: Layer) -> None:
        """Of the candidates that pulse together, let the first ignite its target."""
        winners = first_of(self._circuit, candidates, ["steps"] * len(candidates))
        for winner, target in zip(winners, targets.values(), strict=True):
            self._circuit.ignite(winner, target)
