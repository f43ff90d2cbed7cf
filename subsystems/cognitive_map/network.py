"""The map's requests, and the order of the work on them. docs/map.md explains the design."""

from cabot.circuits import Circuit
from cabot.circuits.requests import Requests
from cabot_common.files import Settings
from subsystems.cognitive_map.compass import build_compass
from subsystems.cognitive_map.config import MapConfig
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.names import Names
from subsystems.cognitive_map.placing import Placing
from subsystems.cognitive_map.reading import read_map
from subsystems.cognitive_map.routes import RECALLS, Routes
from subsystems.cognitive_map.state import MapState
from subsystems.panels import Rooms, shows


@shows(Rooms(read_map, ready="cognitive_map.stage/ready", here="cognitive_map.counter/here."))
def build(circuit: Circuit, settings: Settings) -> None:
    """Learn the rooms as the agent explores them, and recall the way to each."""
    nearest = build_compass(circuit)
    state = MapState(circuit, settings.get("cognitive_map", MapConfig))
    crossing = Crossing(circuit, state, nearest)
    requests = Requests(
        circuit, "planning", "map", ("begin", "forget", "learn", "locate", *RECALLS)
    )
    names = Names(circuit, state)
    routes, doing = Routes(circuit, state, requests), requests.doing
    recalls = [doing[name] for name in RECALLS]

    routes.forget_route(requests.now)
    again = requests.step(requests.now, doing["begin"], state.finished)
    circuit.extinguish(again, [*state.visited.values(), *state.first.values(), state.finished])
    with requests.only(doing["forget"]):
        _forget(circuit, state, names, requests)
    with requests.only(any_of=[doing["learn"], doing["locate"]]):
        placing = Placing(circuit, state, requests, crossing)
    with requests.only(placing.explored):
        routes.seek_unexplored()
    with requests.only(any_of=recalls):
        routes.recall(placing.unknown, names.rooms)
    with requests.only(any_of=[*recalls, doing["locate"], placing.explored]):
        routes.find_way()
    requests.answer("unknown", placing.unknown)
    requests.finish()
    _offer_summary(circuit, state)
    circuit.output("damaged", circuit.failing)
    circuit.monitor(circuit.input("control.interrupt"))


def _forget(circuit: Circuit, state: MapState, names: Names, requests: Requests) -> None:
    """Fire every source while no association can answer, so that all their synapses fall."""
    silence = circuit.latch("stage/silence")
    circuit.ignite(requests.pulse(1), silence)
    sources = [state.room1, state.room2, *state.exits.values()]
    sources += [features.cues for features in state.features]
    stage = requests.stage("forget", 2 * state.cycles)
    circuit.ignite(stage.on, [source for layer in sources for source in layer.values()])
    names.forget(stage.on, silence)
    for associations in state.associations:
        associations.forget(silence, associations.pairs.values(), cues=6)
    circuit.extinguish(requests.pulse(16), [silence, *state.marks])  # the inhibition wears off


def _offer_summary(circuit: Circuit, state: MapState) -> None:
    """`rooms.N` says how many are known, and `ring` that each has one door and one entry."""
    levels = [circuit.always, *state.known.values()]
    for number, reached in enumerate(levels):
        count = circuit.gate("counts", reached, unless=levels[number + 1 : number + 2])
        circuit.output(f"rooms.{number}", count)
    circuit.output("ring", circuit.negation("counts", state.branched))
