"""Sharing the taught words with the planner, which says them and completes their lessons.

While it holds `taught.read`, the cell at `line.cell.row.N` and `line.cell.column.N` recalls its
spelling and its kind. The parser has them first, from a line's first unknown word until its end.
"""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.teaching.cells import Cells

HELD = "sharing"
_QUIET = 8  # cycles, by when the cues have fallen silent for their last user


def share(circuit: Circuit, cells: Cells, owned: Assembly) -> Assembly:
    """Serve the planner while `owned` is off. Return a gate that is on until it has finished."""
    wanted, shared = circuit.input("planning.taught.read"), circuit.latch("shared")

    def since(source: Assembly, cycles: int) -> Assembly:
        return circuit.gate(HELD, source, cycles=cycles)

    circuit.ignite(circuit.gate(HELD, wanted, unless=[owned, since(owned, _QUIET)]), shared)
    circuit.extinguish(circuit.gate(HELD, shared, unless=wanted), shared)

    circuit.extinguish(circuit.gate(HELD, shared, unless=since(shared, 1)), cells.selected.values())
    pointing = circuit.gate(HELD, [shared, since(shared, 1)])
    for half, latch in cells.selected.items():
        pointer = circuit.input(f"planning.line.cell.{half}")
        circuit.reignite(circuit.gate(HELD, [pointing, pointer]), latch)
    reading = circuit.gate(HELD, [shared, since(shared, 4)])
    circuit.ignite(reading, cells.reading, cycles=2)
    circuit.output("taught.ready", circuit.gate(HELD, [shared, since(reading, 4)]))

    def asked(request: str) -> Assembly:
        return circuit.gate(HELD, [reading, circuit.input(f"planning.taught.{request}")])

    for kind, value in cells.kinds.items():
        circuit.output(f"taught.{kind}", value)
        cells.keep(kind, asked(f"keep.{kind}"))
    any_sight = circuit.output("taught.any_sight", circuit.latch("shared/any_sight"))
    circuit.ignite(cells.kinds["sight"], any_sight)
    erase, copy = asked("erase"), asked("copy")
    circuit.ignite([erase, copy], cells.meaning)
    circuit.ignite(erase, cells.erasing_meaning)
    circuit.ignite(copy, cells.echo, delay=3)
    circuit.extinguish(circuit.gate(HELD, since(copy, 4), unless=copy), cells.words, cycles=2)
    return circuit.gate(HELD, any_of=[shared, since(shared, _QUIET)])
