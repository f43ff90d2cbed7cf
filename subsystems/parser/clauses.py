"""From phrases to clauses.

The open clause is a set of latches: the roles that are filled, and such values and marks as the
rules ask about. When a phrase arrives, rules decide whether it starts a new clause. If so the
open one closes two cycles later, and then the clause rule that fits it fires.
"""

from collections.abc import Mapping

from cabot.circuits import Assembly, Circuit
from cabot.circuits.populations import gate_cycles
from subsystems.parser.faults import Faults
from subsystems.parser.language.grammar import END_ROLE, Boundary, Clause, Language, Rule, reply_of
from subsystems.parser.language.notation import Options, name_of
from subsystems.parser.phrases import Phrases
from subsystems.parser.questions import Questions


def boundary_cycles(language: Language) -> int:
    """How long the rules take to decide on a phrase. All take as long as the widest must."""
    grammar = language.grammar
    rules = [*grammar.splits.values(), *grammar.joins.values(), *grammar.refusals.values()]
    widths = (len(language.condition(rule.next) + language.condition(rule.when)) for rule in rules)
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
        defining: Assembly,
        clear: Assembly,
    ) -> None:
        circuit.pulsed("boundary", "clause_rules", "meant")
        self._circuit = circuit
        self._deciding = boundary_cycles(language)
        self._language = language
        self._phrases = phrases
        self._latches: dict[Options, Assembly] = {}
        self._admitting: dict[Options, Assembly] = {}
        grammar, clauses = language.grammar, language.grammar.clauses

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
        said = self._said()
        self._close = circuit.gate("boundary/close", said, splits, joins, cycles=2)
        widest = max(
            len(self._needs(clause)) + clause.alone + bool(clause.says)
            for clause in clauses.values()
        )
        self._fitting = gate_cycles(1 + widest)
        self.cycles = self._deciding + 2 + self._fitting + 1
        """From the arrival of a phrase until the clause that it closes is `meant`."""
        self._sole = self._last_and_first(defining, clear)
        questions = Questions(
            circuit, language, phrases, faults, [self._close, faults.onset, defining], clear
        )
        fits, answering = self._commands(questions)
        closed = circuit.gate("boundary", self._close, cycles=self._fitting)
        remarks = self._replies(fits, faults)
        faults.raise_on(circuit.gate("checks/no_clause", closed, unless=[*fits, *remarks]))
        faults.raise_on(circuit.two_of("checks/two_clauses", fits))
        doubled = [
            circuit.two_of("doubled", [self._has(frozenset([value])) for value in values])
            for slot, values in language.slots.items()
            if slot != "act" and len(values) > 1
        ]
        faults.raise_on(circuit.gate("checks/two_values", self._close, any_of=doubled))

        circuit.extinguish([split, clear], self._latches.values())
        for rule, boundary in (splits | joins).items():
            marks, forgotten = set(boundary.marks.split()), self._named(boundary.forgets)
            circuit.ignite(
                rule, [gate for features, gate in self._admitting.items() if features & marks]
            )
            circuit.extinguish(
                rule, [latch for has, latch in self._latches.items() if has <= forgotten]
            )

        kept = {
            value: circuit.gate("boundary", [self._close, answering, latch], cycles=self._fitting)
            for value, latch in questions.kept.items()
        }
        self.meant = {value: self._meant(value, fits, kept) for value in language.values}
        """Pulses for values to bind: those that end a clause, and two cycles on a phrase's own."""
        circuit.extinguish(faults.found, self.meant.values())

    def _said(self) -> Assembly:
        """A latch that is on if there is a clause to close.

        That takes a role, except at the end of a line such as "hello", which has only marks.
        """
        language = self._language
        said = self._has(frozenset(language.roles))
        roleless = [
            clause.when for clause in language.grammar.clauses.values() if not clause.required
        ]
        marks = self._has(self._named(" ".join(roleless)) - {*language.roles, *language.values})
        ending = self._phrases.arriving(frozenset([END_ROLE]))
        self._circuit.ignite(self._circuit.gate("boundary", [ending, marks]), said)
        return said

    def _last_and_first(self, defining: Assembly, clear: Assembly) -> Assembly:
        """A gate that pulses as a line's only clause closes, unless it is `defining` a word."""
        circuit = self._circuit
        earlier = circuit.latch("closed")
        circuit.ignite(self._close, earlier)
        circuit.extinguish(clear, earlier)
        ending = self._phrases.arriving(frozenset([END_ROLE]))
        closing = self._later(ending, self._deciding + 1)
        return circuit.gate("boundary/sole", closing, unless=[earlier, defining])

    def _commands(self, questions: Questions) -> tuple[dict[Assembly, Clause], Assembly]:
        """The rule of each clause with an act, and a gate that is on while one is an answer."""
        circuit = self._circuit
        commands = {
            name: clause for name, clause in self._language.grammar.clauses.items() if clause.act
        }
        answers = {
            name: circuit.gate(
                "answers",
                when=map(self._has, self._needs(clause)),
                any_of=[
                    latch for at, latch in questions.open.items() if at in clause.answers.split()
                ],
                unless=self._barring(clause),
            )
            for name, clause in commands.items()
            if questions.open.keys() & clause.answers.split()
        }
        answering = circuit.gate("answers", any_of=answers.values())
        fits = {}
        for name, clause in commands.items():
            if name in answers:
                label, when = f"clause_rules/{name}", [self._close, answers[name]]
                fits[circuit.gate(label, when, cycles=self._fitting)] = clause
            elif not clause.answers:
                fits[self._fit(name, clause, [answering])] = clause
        return fits, answering

    def _replies(self, fits: Mapping[Assembly, Clause], faults: Faults) -> list[Assembly]:
        """Add the rules of questions and remarks, which apply where no command fits."""
        circuit, rules, asking = self._circuit, [], []
        sole = self._later(self._sole, self._fitting)
        for name, clause in self._language.grammar.clauses.items():
            if not clause.act:
                rules.append(self._fit(name, clause, []))
                replying = circuit.gate("checks", [rules[-1], sole], unless=fits)
                faults.raise_on(replying, reply_of(name))
            if clause.asks:
                asking.append(rules[-1])
        incomplete = circuit.gate("checks/incomplete", any_of=asking)
        circuit.extinguish(fits, incomplete)
        faults.raise_on(incomplete, "incomplete")
        return rules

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

    def _named(self, condition: str) -> Options:
        return frozenset().union(*self._language.condition(condition))

    def _none(self, condition: str) -> list[Assembly]:
        """The latches that, together, tell whether the clause has any feature named."""
        return [self._has(frozenset([name])) for name in sorted(self._named(condition))]

    def _boundaries(self, kind: str, rules: Mapping[str, Boundary]) -> dict[Assembly, Boundary]:
        return {self._boundary(f"{kind}.{name}", rule): rule for name, rule in rules.items()}

    def _barring(self, clause: Clause) -> list[Assembly]:
        others = [role for role in self._language.roles if role not in clause.allowed]
        return self._none(" ".join([*others, clause.unless]))

    def _fit(self, name: str, clause: Clause, unless: list[Assembly]) -> Assembly:
        sole = [self._sole] if clause.alone or clause.says else []
        return self._circuit.gate(
            f"clause_rules/{name}",
            when=[self._close, *sole, *map(self._has, self._needs(clause))],
            unless=[*self._barring(clause), *unless],
            cycles=self._fitting,
        )

    def _meant(
        self, value: str, fits: Mapping[Assembly, Clause], kept: Mapping[str, Assembly]
    ) -> Assembly:
        sources = [
            rule
            for rule, clause in fits.items()
            if value in (f"act.{clause.act}", *clause.means.split())
        ]
        if value in kept:
            sources.append(kept[value])
        if value not in self._language.slots["act"]:
            arriving = self._phrases.arriving(frozenset([value]))
            sources.append(self._later(arriving, self.cycles + 1))
        return self._circuit.gate("meant", any_of=sources)
