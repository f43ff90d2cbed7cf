"""The map's requests, and the order of the work on them. docs/map.md explains the design."""

from cabot.circuits import Circuit
from cabot.circuits.requests import Requests
from cabot_common.files import Settings
from subsystems.cognitive_map.compass import build_compass
from subsystems.cognitive_map.config import MapConfig
from subsystems.cognitive_map.crossing import Crossing
from subsystems.cognitive_map.memory import Memory
from subsystems.cognitive_map.names import Names
from subsystems.cognitive_map.placing import Placing
from subsystems.cognitive_map.routes import RECALLS, Routes


def build(circuit: Circuit, settings: Settings) -> None:
    """Learn the rooms as the agent explores them, and recall the way to each."""
    nearest = build_compass(circuit)
    memory = Memory(circuit, settings.get("cognitive_map", MapConfig))
    crossing = Crossing(circuit, memory, nearest)
    requests = Requests(
        circuit, "planning", "map", ("begin", "forget", "learn", "locate", *RECALLS)
    )
    names = Names(circuit, memory)
    routes, doing = Routes(circuit, memory, requests), requests.doing
    recalls = [doing[name] for name in RECALLS]

    routes.forget_route(requests.now)
    again = requests.step(requests.now, doing["begin"], memory.finished)
    circuit.extinguish(again, [*memory.visited.values(), *memory.first.values(), memory.finished])
    with requests.only(doing["forget"]):
        _forget(circuit, memory, names, requests)
    with requests.only(any_of=[doing["learn"], doing["locate"]]):
        placing = Placing(circuit, memory, requests, crossing)
    with requests.only(placing.explored):
        routes.seek_unexplored()
    with requests.only(any_of=recalls):
        routes.recall(placing.unknown, names.rooms)
    with requests.only(any_of=[*recalls, doing["locate"], placing.explored]):
        routes.find_way()
    requests.answer("unknown", placing.unknown)
    requests.finish()
    _offer_summary(circuit, memory)


def _forget(circuit: Circuit, memory: Memory, names: Names, requests: Requests) -> None:
    """Fire every source while no association can answer, so that all their synapses fall."""
    silence = circuit.latch("stage/silence")
    circuit.ignite(requests.pulse(1), silence)
    sources = [memory.room1, memory.room2, *memory.exits.values()]
    sources += [features.cues for features in memory.features]
    stage = requests.stage("forget", 2 * memory.cycles)
    circuit.ignite(stage.on, [source for layer in sources for source in layer.values()])
    names.forget(stage.on, silence)
    for associations in memory.associations:
        associations.silence(silence)
    circuit.extinguish(requests.pulse(16), [silence, *memory.marks])  # the inhibition wears off


def _offer_summary(circuit: Circuit, memory: Memory) -> None:
    """`rooms.N` says how many are known, and `ring` that each has one door and one entry."""
    levels = [circuit.always, *memory.known.values()]
    for number, reached in enumerate(levels):
        count = circuit.gate("counts", reached, unless=levels[number + 1 : number + 2])
        circuit.output(f"rooms.{number}", count)
    circuit.output("ring", circuit.negation("counts", memory.branched))
