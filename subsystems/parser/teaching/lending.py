"""Lending the taught words to the planner, which says them and completes their lessons.

While it holds `taught.read`, the cell at `line.cell.row.N` and `line.cell.column.N` recalls its
spelling and its kind. The parser has them first, from a line's first unknown word until its end.
"""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.teaching.cells import Cells
from subsystems.parser.teaching.pulses import prolong

_HELD = "lending"
_QUIET = 8  # cycles, by when the cues have fallen silent for their last user


def lend(circuit: Circuit, cells: Cells, owned: Assembly) -> Assembly:
    """Serve the planner while `owned` is off. Return a gate that is on until it has finished."""
    wanted, lent = circuit.input("planning.taught.read"), circuit.latch("lent")

    def since(source: Assembly, cycles: int) -> Assembly:
        return circuit.gate(_HELD, source, cycles=cycles)

    circuit.ignite(circuit.gate(_HELD, wanted, unless=[owned, since(owned, _QUIET)]), lent)
    circuit.extinguish(circuit.gate(_HELD, lent, unless=wanted), lent)

    circuit.extinguish(circuit.gate(_HELD, lent, unless=since(lent, 1)), cells.selected.values())
    pointing = circuit.gate(_HELD, [lent, since(lent, 1)])
    for half, latch in cells.selected.items():
        pointer = circuit.input(f"planning.line.cell.{half}")
        circuit.reignite(circuit.gate(_HELD, [pointing, pointer]), latch)
    reading = circuit.gate(_HELD, [lent, since(lent, 4)])
    prolong(circuit, reading, cells.reading, 1, 2)
    circuit.output("taught.ready", circuit.gate(_HELD, [lent, since(reading, 4)]))

    def asked(request: str) -> Assembly:
        return circuit.gate(_HELD, [reading, circuit.input(f"planning.taught.{request}")])

    for kind, value in cells.kinds.items():
        circuit.output(f"taught.{kind}", value)
        cells.keep(kind, asked(f"keep.{kind}"))
    any_sight = circuit.output("taught.any_sight", circuit.latch("lent/any_sight"))
    circuit.ignite(cells.kinds["sight"], any_sight)
    erase, copy = asked("erase"), asked("copy")
    circuit.ignite([erase, copy], cells.meaning)
    circuit.ignite(erase, cells.silencing)
    prolong(circuit, copy, cells.echo, 3, 3)
    circuit.extinguish(circuit.gate(_HELD, since(copy, 4), unless=copy), cells.words, cycles=2)
    return circuit.gate(_HELD, any_of=[lent, since(lent, _QUIET)])
