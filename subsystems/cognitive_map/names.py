"""The rooms that taught words name, or whose signs show them. Planning points at a word's cell."""

from itertools import product

from cabot.circuits import Assembly, Circuit, Memory
from subsystems.cognitive_map.state import MapState

SIDE = range(1, 7)  # of the square of cells


class Names:
    """While planning holds `name.read`, the cell recalls its rooms.

    With `name.erase` it unlearns them, and with `name.write` it adds the room that is `here`,
    and with `name.drop` it loses that one.

    Attributes:
        rooms: An assembly for each room, which fires while it is recalled.
    """

    def __init__(self, circuit: Circuit, state: MapState) -> None:
        circuit.pulsed("names")
        self._circuit = circuit
        read, write, erase, drop = (
            circuit.input(f"planning.name.{verb}") for verb in ("read", "write", "erase", "drop")
        )
        self._memory = memory = Memory(circuit, "named", circuit.gate("naming", erase))
        self.rooms = {
            room: memory.value(room, circuit.gate("naming", [write, here]))
            for room, here in state.here.items()
        }
        for room, here in state.here.items():
            memory.forget(circuit.gate("naming", [drop, here]), self.rooms[room], delay=2)
        asked = circuit.gate("naming", any_of=[read, write, erase, drop])
        rows, columns = (
            [circuit.input(f"planning.line.cell.{half}.{number}") for number in SIDE]
            for half in ("row", "column")
        )
        self._cues = [
            circuit.gate("names", [*cell, asked], cycles=2) for cell in product(rows, columns)
        ]
        memory.bind(self._cues)

        matches = [
            circuit.gate("naming", [self.rooms[room], here]) for room, here in state.here.items()
        ]
        circuit.output("name.here", circuit.gate("naming", any_of=matches))
        self._any = circuit.output("has_names", circuit.latch("counter/has_names"))
        circuit.ignite(write, self._any)

    def forget(self, stage: Assembly, silence: Assembly) -> None:
        """Unlearn every name during a stage, which `silence` starts before and outlasts."""
        self._circuit.ignite(stage, self._cues)
        self._memory.forget(silence, cues=len(self._cues))
        self._circuit.extinguish(stage, self._any)
