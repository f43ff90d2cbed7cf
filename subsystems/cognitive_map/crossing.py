"""Noting the way by which the agent leaves a room, as it does so."""

from cabot.circuits import Assembly, Circuit
from cabot.circuits.requests import Layer
from subsystems.cognitive_map.compass import WALLS
from subsystems.cognitive_map.state import ENDS, OPPOSITE, WAYS, MapState

CAME = {"door": "forward", "entry": "backward"}


class Crossing:
    """Sets `via` when a fact `came.*` ignites. It lasts through "stop", as no fact does.

    Attributes:
        pending: A corridor has been entered, and the room beyond has not been placed.
        toward: The same, by the wall that the corridor leaves.
        through: The same, by whether it leaves by a door or an entry.
        unguided: The compass is silent. Every corridor then counts as leading east.
    """

    def __init__(self, circuit: Circuit, state: MapState, nearest: Layer) -> None:
        circuit.pulsed("steps")
        via = state.via
        self.pending = circuit.gate("rules", any_of=via.values())
        self.toward = {
            wall: circuit.gate("rules", any_of=[via[f"{wall}.{end}"] for end in ENDS])
            for wall in WALLS
        }
        self.through = {
            end: circuit.gate("rules", any_of=[via[f"{wall}.{end}"] for wall in WALLS])
            for end in ENDS
        }
        self.unguided = circuit.negation("rules", nearest.values())
        for wall, toward in self.toward.items():
            circuit.output(f"leaving.{wall}", toward)

        placed = circuit.gate("rules", any_of=state.here.values(), unless=self.pending)
        circuit.output("placed", placed)
        # The way back is known even where the map is in doubt.
        came_in = {
            way: circuit.output(f"came_in.{way}", circuit.latch(f"counter/came_in.{way}"))
            for way in WAYS
        }
        circuit.output("has_crossed", circuit.gate("rules", any_of=came_in.values()))

        circuit.extinguish(circuit.input("planning.came.back"), [*via.values(), *came_in.values()])
        for end, fact in CAME.items():
            entered = _onset(circuit, circuit.input(f"planning.came.{fact}"))
            # After two corridors with no look between, it might be anywhere.
            circuit.extinguish(circuit.gate("steps", [entered, self.pending]), state.here.values())
            circuit.extinguish(entered, [*via.values(), *came_in.values()])
            for wall in WALLS:
                facing = [nearest[wall], *[self.unguided] * (wall == WALLS[0])]
                noted = circuit.gate("steps", entered, facing, cycles=2)
                circuit.reignite(noted, [via[f"{wall}.{end}"], came_in[OPPOSITE[f"{wall}.{end}"]]])
                circuit.ignite(noted, state.went[wall])


def _onset(circuit: Circuit, port: Assembly) -> Assembly:
    return circuit.gate("steps", port, unless=circuit.gate("rules", port))
