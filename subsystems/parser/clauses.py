"""From phrases to clauses.

The open clause is a set of latches: the roles that are filled, and such values and marks as the
rules ask about. A phrase arrives in cycle 6. Rules decide in cycle 7 whether it starts a new
clause; if so the open one closes in cycle 8, and the clause rule that fits it fires in cycle 9.
"""

from collections.abc import Mapping

from cabot.circuits import FIRE, Assembly, Circuit, delay
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import Boundary, Clause, Language, Rule
from subsystems.parser.language.notation import Options, name_of
from subsystems.parser.phrases import Phrases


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
        self._circuit = circuit
        self._language = language
        self._phrases = phrases
        self._latches: dict[Options, Assembly] = {}
        self._admitting: dict[Options, Assembly] = {}
        grammar = language.grammar

        splits = self._boundaries("split", grammar.splits)
        joins = self._boundaries("join", grammar.joins)
        for name, refusal in grammar.refusals.items():
            faults.raise_on(self._rule(f"refuse.{name}", refusal), refusal.reply)
        again = [
            circuit.gate(f"checks/again.{min(role)}", [phrases.arriving(role), self._has(role)])
            for role in (frozenset([name]) for name in language.roles)
        ]
        faults.raise_on(circuit.gate("checks/role_twice", any_of=again, unless=[*splits, *joins]))

        split = circuit.gate("boundary", any_of=splits, unless=joins)
        said = self._has(frozenset(language.roles))
        self._close = circuit.gate("boundary/close", said, any_of=splits, unless=joins)
        fits = {self._fit(name, clause): clause for name, clause in grammar.clauses.items()}
        closed = circuit.gate("boundary", self._close)
        faults.raise_on(circuit.gate("checks/no_clause", closed, unless=fits))
        ambiguous = circuit.gate("checks/two_clauses")
        circuit.link(fits, ambiguous, FIRE / 1.5)
        faults.raise_on(ambiguous)

        circuit.extinguish([split, clear], self._latches.values())
        for rule, boundary in (splits | joins).items():
            marks = set(boundary.marks.split())
            circuit.ignite(rule, [gate for it, gate in self._admitting.items() if it & marks])

        self.meant = {value: self._meant(value, fits) for value in language.values}
        """Pulses for values to bind: in cycle 10 those that end a clause, in 12 a phrase's own."""
        circuit.extinguish(faults.found, self.meant.values())

    def _has(self, options: Options) -> Assembly:
        """A latch that is on, from cycle 10, if the open clause has any of these features."""
        if options not in self._latches:
            circuit = self._circuit
            self._latches[options] = circuit.latch(f"clause/{name_of(options)}")
            self._admitting[options] = delay(circuit, self._phrases.arriving(options), 2)
            circuit.ignite(delay(circuit, self._admitting[options], 1), self._latches[options])
        return self._latches[options]

    def _all(self, condition: str) -> list[Assembly]:
        return [self._has(options) for options in self._language.condition(condition)]

    def _rule(self, name: str, rule: Rule) -> Assembly:
        arriving = map(self._phrases.arriving, self._language.condition(rule.next))
        when = [*arriving, *self._all(rule.when)]
        return self._circuit.gate(f"boundary/{name}", when, unless=self._none(rule.unless))

    def _none(self, condition: str) -> list[Assembly]:
        """The latches that, together, tell whether the clause has any feature named."""
        features = {name for options in self._language.condition(condition) for name in options}
        return [self._has(frozenset([name])) for name in sorted(features)]

    def _boundaries(self, kind: str, rules: Mapping[str, Boundary]) -> dict[Assembly, Boundary]:
        return {self._rule(f"{kind}.{name}", rule): rule for name, rule in rules.items()}

    def _fit(self, name: str, clause: Clause) -> Assembly:
        others = [role for role in self._language.roles if role not in clause.allowed]
        return self._circuit.gate(
            f"clause_rules/{name}",
            when=[self._close, *self._all(" ".join([*clause.required, clause.when]))],
            unless=self._none(" ".join([*others, clause.unless])),
        )

    def _meant(self, value: str, fits: Mapping[Assembly, Clause]) -> Assembly:
        sources = [
            rule
            for rule, clause in fits.items()
            if value in (f"act.{clause.act}", *clause.means.split())
        ]
        if value not in self._language.slots["act"]:
            sources.append(delay(self._circuit, self._phrases.arriving(frozenset([value])), 5))
        return self._circuit.gate("meant", any_of=sources)
