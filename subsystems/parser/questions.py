"""Holding what an incomplete line said, so that the next line can supply the rest."""

from cabot.circuits import Assembly, Circuit
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import Language, reply_of
from subsystems.parser.phrases import Phrases

_SETTLED = 10  # cycles into a question, by when the last one has been put out and can return


class Questions:
    """Which question is open, and the values that it keeps. `lapse` pulses put both out."""

    def __init__(
        self,
        circuit: Circuit,
        language: Language,
        phrases: Phrases,
        faults: Faults,
        lapse: list[Assembly],
        clear: Assembly,
    ) -> None:
        circuit.pulsed("keeping")
        clauses = {name: clause for name, clause in language.grammar.clauses.items() if clause.asks}
        asking = {
            name: circuit.gate("keeping", faults.speaking[reply_of(name)], cycles=_SETTLED)
            for name in clauses
        }
        self.open = {name: circuit.latch(f"question/{name}") for name in clauses}
        for name, pulse in asking.items():
            circuit.ignite(pulse, self.open[name])

        self.kept: dict[str, Assembly] = {}
        for slot, values in language.slots.items():
            keepers = [
                asking[name] for name, clause in clauses.items() if slot in clause.keeps.split()
            ]
            for value in values:
                givers = [
                    asking[name]
                    for name, clause in clauses.items()
                    if value in clause.means.split()
                ]
                if keepers:
                    said = circuit.latch(f"said/{value}")
                    circuit.ignite(phrases.arriving(frozenset([value])), said)
                    circuit.extinguish(clear, said)
                    givers.append(circuit.gate("keeping", said, any_of=keepers))
                if givers:
                    self.kept[value] = circuit.latch(f"kept/{value}")
                    circuit.ignite(givers, self.kept[value])
        circuit.extinguish(lapse, [*self.open.values(), *self.kept.values()])
