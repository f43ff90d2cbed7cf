"""From phrases to clauses.

The open clause is a set of latches: the roles that are filled, and such values and marks as the
rules ask about. When a phrase arrives, rules decide whether it starts a new clause. If so the
open one closes two cycles later, and then the clause rule that fits it fires.
"""

from collections.abc import Mapping

from cabot.circuits import Assembly, Circuit
from cabot.circuits.populations import gate_cycles
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import Boundary, Clause, Language, Rule
from subsystems.parser.language.notation import Options, name_of
from subsystems.parser.phrases import Phrases


def boundary_cycles(language: Language) -> int:
    """How long the rules take to decide on a phrase. All take as long as the widest must."""
    grammar = language.grammar
    rules = [*grammar.splits.values(), *grammar.joins.values(), *grammar.refusals.values()]
    widths = (len(language.condition(it.next) + language.condition(it.when)) for it in rules)
    return gate_cycles(max(widths, default=1))


def word_cycles(language: Language) -> int:
    """The time that a word needs, for its phrase to be in the clause when the next one arrives."""
    return max(boundary_cycles(language) + 4, 5)


class Clauses:
    """Finds where clauses end, and which act each one is."""

    def __init__(
        self,
        circuit: Circuit,
        language: Language,
        phrases: Phrases,
        faults: Faults,
        clear: Assembly,
    ) -> None:
        circuit.pulsed("boundary", "clause_rules", "meant")
        self._circuit = circuit
        self._deciding = boundary_cycles(language)
        self._language = language
        self._phrases = phrases
        self._latches: dict[Options, Assembly] = {}
        self._admitting: dict[Options, Assembly] = {}
        grammar = language.grammar

        splits = self._boundaries("split", grammar.splits)
        joins = self._boundaries("join", grammar.joins)
        for name, refusal in grammar.refusals.items():
            faults.raise_on(self._boundary(f"refuse.{name}", refusal), refusal.reply)
        again = [
            self._rule(f"checks/again.{name}", role, role)
            for name, role in ((name, [frozenset([name])]) for name in language.roles)
        ]
        faults.raise_on(circuit.gate("checks/role_twice", any_of=again, unless=[*splits, *joins]))

        split = circuit.gate("boundary", any_of=splits, unless=joins, cycles=2)
        said = self._has(frozenset(language.roles))
        self._close = circuit.gate("boundary/close", said, splits, joins, cycles=2)
        self._fitting = gate_cycles(
            1 + max(len(self._needs(it)) for it in grammar.clauses.values())
        )
        self.cycles = self._deciding + 2 + self._fitting + 1
        """From the arrival of a phrase until the clause that it closes is `meant`."""
        fits = {self._fit(name, clause): clause for name, clause in grammar.clauses.items()}
        closed = circuit.gate("boundary", self._close, cycles=self._fitting)
        faults.raise_on(circuit.gate("checks/no_clause", closed, unless=fits))
        faults.raise_on(circuit.two_of("checks/two_clauses", fits))

        circuit.extinguish([split, clear], self._latches.values())
        for rule, boundary in (splits | joins).items():
            marks = set(boundary.marks.split())
            circuit.ignite(rule, [gate for it, gate in self._admitting.items() if it & marks])

        self.meant = {value: self._meant(value, fits) for value in language.values}
        """Pulses for values to bind: those that end a clause, and two cycles on a phrase's own."""
        circuit.extinguish(faults.found, self.meant.values())

    def _has(self, options: Options) -> Assembly:
        """A latch that is on if the open clause has any of these features."""
        if options not in self._latches:
            circuit = self._circuit
            self._latches[options] = circuit.latch(f"clause/{name_of(options)}")
            self._admitting[options] = self._later(
                self._phrases.arriving(options), self._deciding + 1
            )
            circuit.reignite(self._later(self._admitting[options], 2), self._latches[options])
        return self._latches[options]

    def _later(self, source: Assembly, cycles: int) -> Assembly:
        return self._circuit.gate("delay", source, cycles=cycles)

    def _rule(
        self, name: str, arriving: list[Options], has: list[Options], unless: str = ""
    ) -> Assembly:
        when = [*map(self._phrases.arriving, arriving), *map(self._has, has)]
        return self._circuit.gate(name, when, unless=self._none(unless), cycles=self._deciding)

    def _boundary(self, name: str, rule: Rule) -> Assembly:
        arriving, has = map(self._language.condition, (rule.next, rule.when))
        return self._rule(f"boundary/{name}", arriving, has, rule.unless)

    def _needs(self, clause: Clause) -> list[Options]:
        return self._language.condition(" ".join([*clause.required, clause.when]))

    def _none(self, condition: str) -> list[Assembly]:
        """The latches that, together, tell whether the clause has any feature named."""
        features = {name for options in self._language.condition(condition) for name in options}
        return [self._has(frozenset([name])) for name in sorted(features)]

    def _boundaries(self, kind: str, rules: Mapping[str, Boundary]) -> dict[Assembly, Boundary]:
        return {self._boundary(f"{kind}.{name}", rule): rule for name, rule in rules.items()}

    def _fit(self, name: str, clause: Clause) -> Assembly:
        others = [role for role in self._language.roles if role not in clause.allowed]
        return self._circuit.gate(
            f"clause_rules/{name}",
            when=[self._close, *map(self._has, self._needs(clause))],
            unless=self._none(" ".join([*others, clause.unless])),
            cycles=self._fitting,
        )

    def _meant(self, value: str, fits: Mapping[Assembly, Clause]) -> Assembly:
        sources = [
            rule
            for rule, clause in fits.items()
            if value in (f"act.{clause.act}", *clause.means.split())
        ]
        if value not in self._language.slots["act"]:
            arriving = self._phrases.arriving(frozenset([value]))
            sources.append(self._later(arriving, self.cycles + 1))
        return self._circuit.gate("meant", any_of=sources)
