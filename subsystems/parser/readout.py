"""Reading the case frames out of their bindings, for planning.

Nothing numbers the clauses. The earlier a verb instance was closed, the further its activity has
decayed. So the decay is made to go on, and each instance is read when it has one unit left.
"""

from cabot.circuits import Assembly, Circuit
from cabot.circuits.binding import GUARD_CYCLES, Ring
from subsystems.parser.config import MAX_CLAUSES
from subsystems.parser.instances import Instances


def read_out(
    circuit: Circuit, instances: Instances, bound: Assembly, set_goal: Assembly, clear: Assembly
) -> None:
    """Offer `frame.<slot>.<value>` with `clause.<n>`, a clause at a time, and then `delivered`.

    The first clause is sought as soon as the line is `bound`, but read only during `set_goal`.
    """
    circuit.pulsed("frame")
    any_alive = circuit.gate("reading", any_of=[trace.alive for trace in instances.traces])
    circuit.ignite(set_goal, instances.reading)
    rested = circuit.gate("reading", instances.reading, cycles=GUARD_CYCLES - 3)
    recallable = circuit.gate("reading", [instances.reading, rested])

    # Fade until some instance is faint, or none is left.
    seek = circuit.gate("readout", when=bound)
    hasten = circuit.gate("readout", when=[seek, any_alive], unless=instances.any_faint)
    fading = circuit.gate("readout", when=hasten)
    circuit.ignite(hasten, instances.fade)
    circuit.ignite(circuit.gate("readout", fading, cycles=3), seek)
    ready = circuit.latch("ready")
    circuit.ignite(circuit.gate("readout", when=[seek, instances.any_faint]), ready)
    exhausted = circuit.gate("readout", when=seek, unless=any_alive)
    circuit.output("delivered", circuit.gate("readout", exhausted, cycles=2))

    # ticks[n] pulses n cycles into the reading of a clause.
    ticks = [circuit.gate("readout", when=[ready, recallable])]
    circuit.extinguish([ticks[0], clear], [ticks[0], ready])
    for _ in range(7):
        ticks.append(circuit.gate("readout", when=ticks[-1]))
    circuit.ignite(ticks[2], [instances.fade, fading])

    # Recall spreads from the verb's slots to their fillers, one of which is a noun's head, and
    # from that noun's slots to theirs. Only then is the frame whole, and shown.
    selecting = circuit.gate("readout", any_of=ticks[0:4])
    for trace, slots in zip(instances.traces, instances.verbs, strict=True):
        circuit.reignite(circuit.gate("verb_gates", when=[trace.faint, selecting]), slots)
    showing = circuit.gate("readout", any_of=ticks[5:7])
    for value, filler in instances.fillers.items():
        circuit.output(f"frame.{value}", circuit.gate(f"frame/{value}", when=[filler, showing]))

    count = Ring(circuit, "clauses_read", MAX_CLAUSES, start=bound, step=ticks[7])
    circuit.extinguish(clear, count.turns)
    for number, turn in enumerate(count.turns, start=1):
        port = circuit.gate(f"frame/clause.{number}", when=[turn, showing])
        circuit.output(f"clause.{number}", port)
        circuit.extinguish(circuit.failing, port)
