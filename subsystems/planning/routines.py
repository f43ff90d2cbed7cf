"""Taught routines: their case frames, and the stack by which one returns from another.

configs/packs/teaching.plan drives both. It points at a taught word's cell with `line.cell.*`.
"""

from itertools import product

from cabot.circuits import Assembly, Circuit
from cabot.circuits.memory import SPARSE_FAN_IN, Memory
from subsystems.planning.facts import Facts

ERASE, COPY, MARK_LAST = "routine.erase", "routine.copy", "routine.mark_last"
"""With `fetch.N`: the routine's frame is emptied; takes the agenda's; and becomes its last."""
PUSH, POP = "routine.push", "routine.pop"
"""The `SAVED` facts are learnt, or recalled, at the level `line.depth.N`."""
LAST = "last_clause"
SAVED = f"line.cell.*, queued.*, line.turns.*, {LAST}"


def hold_routines(circuit: Circuit, facts: Facts, frames: Memory, clauses: int) -> Assembly:
    """Let `fetch.N` recall from a routine. Return a gate that is on while it is not the agenda."""
    circuit.pulsed("routines", "stack", "saving")
    levels = [facts[name] for name in facts.matching("line.depth.*")]
    in_use = circuit.gate("pointing", any_of=[*levels, facts[ERASE], facts[COPY]])
    rows, columns = (facts.matching(f"line.cell.{half}.*") for half in ("row", "column"))
    fetches = [facts[f"fetch.{number + 1}"] for number in range(clauses)]
    cues = []
    for row, column in product(rows, columns):
        chosen = circuit.gate("pointing", [facts[row], facts[column], in_use])
        cues += [circuit.gate("routines", [chosen, fetch]) for fetch in fetches]
    circuit.ignite(frames.value(LAST, facts[MARK_LAST]), facts[LAST])
    frames.bind(cues, fan_in=SPARSE_FAN_IN)
    frames.forget(facts[ERASE])

    stack = Memory(circuit, "returns", circuit.gate("saving", facts[PUSH], cycles=2))
    for name in facts.matching(SAVED):
        teacher = circuit.gate("saving", [facts[name], facts[PUSH]])
        circuit.ignite(stack.value(name, teacher), facts[name])
    either = circuit.gate("saving", any_of=[facts[PUSH], facts[POP]], cycles=2)
    stack.bind([circuit.gate("stack", [level, either]) for level in levels])
    return circuit.gate("pointing", in_use, unless=facts[COPY])
