"""What the parser's neurons did with one line: its phrases, its clauses and its first fault.

The parser is a pipeline, so its stages are busy with different words at once. But each stage
answers a pulse before the next one comes, so an event belongs to the last cause that ignited
before it: a phrase to the break that ended it, and that to the beat of a word.
"""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from subsystems.intervals import Interval
from subsystems.parser.language.lexicon import OWN_SIGNALS

# The parser's checks, and the reply that each leads to. A refusal rule names its own.
CHECKS = {
    "checks/damaged": "damage",
    "checks/unknown_word": "word",
    "checks/unspelt_word": "word",
    "checks/redefined": "known",
    "checks/itself": "itself",
    "length/too_long": "length",
    "checks/too_many_clauses": "length",
    "checks/incomplete": "incomplete",
    "checks/partial": "syntax",
    "checks/stray": "syntax",
    "checks/role_twice": "syntax",
    "checks/no_clause": "syntax",
    "checks/two_clauses": "syntax",
    "checks/two_values": "syntax",
    "verdict/unbound": "syntax",
}
CLAUSE_FAULTS = ("incomplete", "no_clause", "two_clauses", "two_values", "too_many_clauses")


@dataclass
class FoundPhrase:
    """The words from `start` until just before `end`, and the `rules` that fired for them.

    The end of the line counts as a phrase with no words and no rules. `boundaries` are the
    splits and joins that fired as it arrived, such as `split.verb`.
    """

    start: int
    end: int
    rules: list[str]
    boundaries: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class FoundClause:
    """A clause as it closed: its words, the rules that fitted, and its latches that were on."""

    start: int
    end: int
    rules: list[str]
    features: list[str]


@dataclass(frozen=True)
class Fault:
    """The check or refusal rule that fired, at these words. `detail` names places or roles."""

    kind: str
    start: int
    end: int
    detail: Sequence[str] = ()


class History:
    """Reads the intervals of one line. `replies` has the reply of each refusal rule."""

    def __init__(
        self, intervals: Mapping[str, Sequence[Interval]], replies: Mapping[str, str]
    ) -> None:
        self._intervals = intervals
        self._words = sorted(
            start
            for name, times in intervals.items()
            if name.startswith("body.word.") and name.removeprefix("body.word.") not in OWN_SIGNALS
            for start, _ in times
        )
        self._beats, self._breaks = self._onsets("beat/word"), self._onsets("beat/break")
        self._closes = self._onsets("boundary/close")
        self._arrivals = self._read_phrases()
        self.phrases = list(self._arrivals.values())
        self.clauses = self._read_clauses()
        self.fault = self._read_fault(replies)

    def _read_phrases(self) -> dict[int, FoundPhrase]:
        """Each phrase, by the cycle in which its first rule fired."""
        by_break: dict[int, tuple[int, FoundPhrase]] = {}
        for cycle, name in self._events("phrase_rules/"):
            number = _last(self._breaks, cycle)
            by_break.setdefault(number, (cycle, FoundPhrase(*self._ended_by(number), [])))
            by_break[number][1].rules.append(name)
        arrivals = dict(by_break.values())
        for cycle in self._onsets("phrase/End"):
            arrivals[cycle] = FoundPhrase(len(self._words) - 1, len(self._words) - 1, [])
        for cycle, name in self._events("boundary/"):
            if name.startswith(("split.", "join.")) and (cause := _last([*arrivals], cycle)) >= 0:
                [*arrivals.values()][cause].boundaries.append(name)
        return arrivals

    def _read_clauses(self) -> list[FoundClause]:
        clauses, start = [], 0
        fits = self._events("clause_rules/")
        for number, cycle in enumerate(self._closes):
            end = self._arriving(cycle).start
            rules = [name for fired, name in fits if _last(self._closes, fired) == number]
            clauses.append(FoundClause(start, end, rules, self._on("clause/", cycle)))
            start = end
        return clauses

    def _read_fault(self, replies: Mapping[str, str]) -> Fault | None:
        """The first fault of the kind that the parser spoke of. Later ones follow from it."""
        spoken = {name for _, name in self._events("refusal/reply.")}
        # A question says more than the reply "incomplete", and is about the same fault.
        spoken |= {"incomplete" for name in spoken if name.startswith("clause.")}
        checks = CHECKS | {f"boundary/refuse.{name}": reply for name, reply in replies.items()}
        # A new word is no fault if it is being taught.
        heads = self._onsets("teaching/means")
        taught = [
            cycle for cycle in self._onsets("checks/unknown_word") if heads and cycle < heads[0]
        ]
        fired = [
            (cycle, rank, label)
            for rank, (label, reply) in enumerate(checks.items())
            for cycle in self._onsets(label)
            if (reply in spoken or not spoken) and cycle not in taught
        ]
        if not fired:
            return None
        cycle, _, label = min(fired)
        return self._fault(label.partition("/")[2], cycle)

    def _fault(self, kind: str, cycle: int) -> Fault:
        last = max(len(self._words) - 1, 0)
        match kind:
            case "unknown_word" | "unspelt_word" | "redefined" | "itself":
                word = _last(self._words, cycle)
                return Fault(kind.replace("unspelt", "unknown"), word, word + 1)
            case "too_long":
                return Fault(kind, last, last + 1)
            case "partial":
                number = _last(self._breaks, cycle)
                beat = self._beats[_last(self._beats, self._breaks[number])]
                return Fault(kind, *self._ended_by(number), self._on("places/", beat))
            case "stray":
                word = self._ended_by(_last(self._breaks, cycle))[1]
                return Fault(kind, word, word + 1)
            case _ if kind in CLAUSE_FAULTS and self.clauses:
                clause = self.clauses[_last(self._closes, cycle)]
                return Fault(kind, clause.start, clause.end)
            case "unbound" | "damaged":
                return Fault(kind, 0, last)
        phrase = self._arriving(cycle)
        again = self._events("checks/again.") if kind == "role_twice" else []
        roles = [role for fired, role in again if self._arriving(fired) is phrase]
        return Fault(kind, phrase.start, phrase.end, roles)

    def _arriving(self, cycle: int) -> FoundPhrase:
        number = _last([*self._arrivals], cycle)
        return self.phrases[number] if number >= 0 else FoundPhrase(0, 0, [])

    def _ended_by(self, number: int) -> tuple[int, int]:
        """The words from the break before this one, to this one."""
        start, end = (
            self._word_of(_last(self._beats, self._breaks[nearby])) if nearby >= 0 else 0
            for nearby in (number - 1, number)
        )
        return start, end

    def _word_of(self, beat: int) -> int:
        return _last(self._words, self._beats[beat])

    def _onsets(self, label: str) -> list[int]:
        return [start for start, _ in self._intervals.get(f"parser.{label}", ())]

    def _under(self, prefix: str) -> dict[str, Sequence[Interval]]:
        prefix = f"parser.{prefix}"
        found = self._intervals.items()
        return {
            name.removeprefix(prefix): times for name, times in found if name.startswith(prefix)
        }

    def _events(self, prefix: str) -> list[tuple[int, str]]:
        return sorted(
            (interval[0], name) for name, times in self._under(prefix).items() for interval in times
        )

    def _on(self, prefix: str, cycle: int) -> list[str]:
        intervals = self._under(prefix)
        return [
            name
            for name in intervals
            if any(start <= cycle < end for start, end in intervals[name])
        ]


def _last(onsets: Sequence[int], cycle: int) -> int:
    """The number of the last onset before a cycle, or -1."""
    return bisect_left(onsets, cycle) - 1
