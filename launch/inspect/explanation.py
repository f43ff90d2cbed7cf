"""Put what the parser's neurons did into words, with the names and files of the rules."""

from dataclasses import dataclass
from typing import Any

from cabot_common.files import Settings, suggest
from launch.inspect.parse_history import CLAUSE_FAULTS, Fault, FoundClause, FoundPhrase, History
from launch.inspect.parser_bench import Parse, ParserBench
from subsystems.intervals import ActivityIntervals
from subsystems.parser.config import MAX_CLAUSES, ParserConfig
from subsystems.parser.language.grammar import Language
from subsystems.parser.language.lexicon import SIGNALS
from subsystems.parser.language.notation import name_of, split_terms
from subsystems.parser.language.reading import read_language

MOST_LISTED = 8  # of the words that could have come next
MOST_NEAR = 3  # of the clauses that nearly fitted

Data = dict[str, Any]


@dataclass(frozen=True)
class Explanation:
    """A line's words, phrases and clauses, and its fault or None, in the form that JSON has."""

    words: list[str]
    phrases: list[Data]
    clauses: list[Data]
    fault: Data | None

    def lines(self) -> list[str]:
        """The same as text."""
        lines = []
        for title, found in (("phrases", self.phrases), ("clauses", self.clauses)):
            lines.append(f"{title}:" if found else f"{title}: none")
            width = max((len(repr(row["text"])) for row in found), default=0)
            for row in found:
                notes = [" and ".join(map(_cite, row["rules"])) or "no clause fits"]
                notes += [
                    f"{effect} by {', '.join(map(_cite, row[table]))}"
                    for table, effect in (("splits", "split"), ("joins", "joined"))
                    if row.get(table)
                ]
                lines.append(f"  {row['text']!r:{width}}   {'; '.join(notes)}")
        if fault := self.fault:
            place = f"word {fault['start'] + 1}, {fault['text']!r}" if fault["text"] else "the end"
            lines.append(f"fell at {place}: {fault['why']}")
            lines += [f"  {_cite(rule)} {rule['note']}" for rule in fault["rules"]]
        return lines


def _cite(rule: Data) -> str:
    return f"{rule['name']} ({rule['file']})"


def explain(bench: ParserBench, settings: Settings, text: str) -> tuple[Parse, Explanation]:
    """Type a line, and tell what the neurons made of it."""
    intervals = ActivityIntervals(bench.net)
    bench.watchers.append(lambda _: intervals.update(bench.sim))
    parse = bench.parse(text)
    bench.watchers.pop()
    language = read_language(settings)
    replies = {name: rule.reply for name, rule in language.grammar.refusals.items()}
    history = History(intervals.found(), replies)
    return parse, _Writer(settings, language, bench.speller.shown(text), history).explanation()


class _Writer:
    def __init__(
        self, settings: Settings, language: Language, words: list[str], history: History
    ) -> None:
        self._settings, self._language = settings, language
        self._words, self._history = words, history

    def explanation(self) -> Explanation:
        history, fault = self._history, self._history.fault
        # Words that were already in the pipeline go on after a fault, but count for nothing.
        end = fault.end if fault else len(self._words)
        clauses = history.clauses
        if fault and fault.kind != "unbound":
            last = fault.end if fault.kind in CLAUSE_FAULTS else fault.start - 1
            clauses = [clause for clause in clauses if clause.end <= last]
        return Explanation(
            self._words,
            [
                self._phrase(phrase)
                for phrase in history.phrases
                if phrase.rules and phrase.end <= end
            ],
            [self._clause(clause) for clause in clauses],
            self._fault(fault) if fault else None,
        )

    def _span(self, part: FoundPhrase | FoundClause | Fault) -> Data:
        text = " ".join(self._words[part.start : part.end])
        return {"start": part.start, "end": min(part.end, len(self._words)), "text": text}

    def _rule(self, table: str, name: str, **more: str) -> Data:
        file = self._settings.source("grammar", table, name)
        return {"name": name, "file": file, **more}

    def _phrase(self, phrase: FoundPhrase) -> Data:
        found = self._span(phrase) | {
            "rules": [self._rule("phrases", name) for name in phrase.rules]
        }
        fired = [name.partition(".") for name in phrase.boundaries]
        # Before a line's first role there is no clause for a split to close.
        closes = any(clause.end == phrase.start for clause in self._history.clauses)
        for kind, shown in (("split", closes), ("join", True)):
            names = [name for its_kind, _, name in fired if its_kind == kind and shown]
            found[f"{kind}s"] = [self._rule(f"{kind}s", name) for name in names]
        return found

    def _clause(self, clause: FoundClause) -> Data:
        rules = [self._rule("clauses", name) for name in clause.rules]
        return self._span(clause) | {"rules": rules, "roles": self._roles(clause)}

    def _roles(self, clause: FoundClause) -> list[str]:
        return [name for name in clause.features if name in self._language.roles]

    def _fault(self, fault: Fault) -> Data:
        why, rules = self._reason(fault)
        kind = "refusal" if fault.kind.startswith("refuse.") else fault.kind
        return {"kind": kind, **self._span(fault), "why": why, "rules": rules}

    def _reason(self, fault: Fault) -> tuple[str, list[Data]]:
        language, words = self._language, self._words
        clause = next((clause for clause in self._history.clauses if clause.end == fault.end), None)
        match fault.kind:
            case "unknown_word":
                known = [word for word in language.lexicon.words if word not in SIGNALS]
                return f"the lexicon lacks this word{suggest(words[fault.start], known)}", []
            case "redefined":
                return "only a line's first word can be taught, and not one of the lexicon", []
            case "itself":
                return "a routine cannot call itself", []
            case "damaged":
                return "the parser is too badly damaged to be trusted", []
            case "stray":
                return "this word neither continues a phrase nor starts one", []
            case "partial":
                then = repr(words[fault.end]) if fault.end < len(words) else "the end of the line"
                return f"these words are no whole phrase, and {then} does not go on with them", [
                    self._rule("phrases", name, note=f"needs {_either(terminals)}")
                    for name, terminals in self._awaited(fault).items()
                ]
            case "role_twice":
                roles = " and ".join(fault.detail)
                return f"the open clause has {roles} already, and no split starts a new one", []
            case "no_clause" if clause:
                why = f"no clause fits the roles {' '.join(self._roles(clause))}"
                return why, self._nearest(clause)
            case "incomplete" if clause:
                return "the clause lacks a piece", self._nearest(clause)
            case "two_clauses" if clause:
                rules = [self._rule("clauses", name, note="fits") for name in clause.rules]
                return "more than one clause fits", rules
            case "two_values":
                return "the clause has two values for one slot", []
            case "too_many_clauses":
                return f"a line has at most {MAX_CLAUSES} clauses", []
            case "too_long":
                most = self._settings.get("parser", ParserConfig).max_words
                return f"a line has at most {most} words (parser.max_words)", []
            case kind if (name := kind.removeprefix("refuse.")) in language.grammar.refusals:
                keys = language.grammar.refusals[name].model_dump(exclude_defaults=True)
                note = ", ".join(f'{key} = "{value}"' for key, value in keys.items())
                return "a refusal applies", [self._rule("refusals", name, note=f"has {note}")]
        if self._history.clauses:
            return "no case frame could be recalled from the bindings", []
        return "the line holds no clause", []

    def _awaited(self, fault: Fault) -> dict[str, list[str]]:
        """For each phrase that had places on, what its pattern allows after those."""
        places, awaited = self._language.places, dict[str, list[str]]()
        for name, pattern in self._language.patterns.items():
            for place in pattern.positions:
                if any(places[before] in fault.detail for before in place.after):
                    awaited.setdefault(name, []).append(place.terminal)
        return awaited

    def _nearest(self, clause: FoundClause) -> list[Data]:
        """The clause rules that the fewest latches kept from firing, and which those were."""
        language, on = self._language, set(clause.features)
        sole = clause.start == 0 and clause.end == len(self._words)
        misses = {}
        for name, rule in language.grammar.clauses.items():
            if rule.rank == 1 and on.intersection(rule.allowed):
                terms = split_terms(" ".join([*rule.required, rule.when]))
                wanted = zip(terms, language.condition(" ".join(terms)), strict=True)
                barred = set[str]().union(*language.condition(rule.unless))
                barred |= {*language.roles} - {*rule.allowed}
                misses[name] = [
                    *(f"needs {term}" for term, options in wanted if name_of(options) not in on),
                    *(
                        f"does not take {feature}"
                        for feature in clause.features
                        if feature in barred
                    ),
                    *(["must be alone in its line"] if rule.alone and not sole else []),
                ]
        fewest = min(map(len, misses.values()), default=0)
        return [
            self._rule("clauses", name, note=" and ".join(missed) or "has all it needs")
            for name, missed in misses.items()
            if len(missed) == fewest
        ][:MOST_NEAR]


def _either(terminals: list[str]) -> str:
    names = list(dict.fromkeys(terminals))
    return " | ".join(names[:MOST_LISTED] + ["..."] * (len(names) > MOST_LISTED))
