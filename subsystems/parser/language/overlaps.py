"""Find phrases, and clauses, that get in each other's way."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from subsystems.parser.language.grammar import Clause, Language
from subsystems.parser.language.lexicon import SIGNALS
from subsystems.parser.language.notation import Options, Position

State = frozenset[Position]
"""The places that fit the words so far."""
Words = tuple[str, ...]
MOST_STATES = 5000  # a contrived pattern can have exponentially many, and start-up must not wait


@dataclass(frozen=True)
class Stranding:
    """In `words`, the phrase `hider` takes `first` and the start of `second`, and cannot end."""

    hider: str
    first: str
    second: str
    words: Words
    taken: int


class Overlaps:
    """The phrases as one deterministic automaton, each state with the fewest words to reach it."""

    def __init__(self, language: Language) -> None:
        self._language = language
        patterns, terminals = language.patterns, language.lexicon.terminals
        self._phrase = {
            place: name for name, pattern in patterns.items() for place in pattern.positions
        }
        self._last = {place for pattern in patterns.values() for place in pattern.last}
        self._next: dict[Position, list[Position]] = defaultdict(list)
        for place in self._phrase:
            for before in place.after:
                self._next[before].append(place)

        # Words that fit the same places behave alike, so the first of them stands for all.
        places: dict[str, set[Position]] = defaultdict(set)
        for place in self._phrase:
            for word in terminals[place.terminal]:
                places[word].add(place)
        # Signals and "it" come last, so that an example is one that can be typed by itself.
        ranked = sorted(language.lexicon.words, key=lambda word: word in (*SIGNALS, "it"))
        self._ranks = {word: rank for rank, word in enumerate(ranked)}
        alike: dict[State, str] = {}
        for word in ranked:
            if word in places and word not in terminals[language.grammar.aside]:
                alike.setdefault(frozenset(places[word]), word)
        self._words: dict[Position, list[str]] = defaultdict(list)
        for fitting, word in alike.items():
            for place in fitting:
                self._words[place].append(word)

        self._starts = self._enter(
            place for pattern in patterns.values() for place in pattern.first
        )
        self._moves: dict[State, dict[str, State]] = {}
        self._reached = self._search(self._starts)

    def same_words(self) -> Iterator[tuple[str, str, Words]]:
        """Pairs of phrases that both match some words."""
        for state, words in self._reached.items():
            for one, other in combinations(self._complete(state), 2):
                yield one, other, words

    def clashes(self) -> set[tuple[str, ...]]:
        """The names of those pairs, and of the three phrases in each stranding."""
        pairs: set[tuple[str, ...]] = {(one, other) for one, other, _ in self.same_words()}
        return pairs | {(lost.hider, lost.first, lost.second) for lost in self.strandings()}

    def strandings(self) -> Iterator[Stranding]:
        """Two phrases of one clause that are refused because a third runs on into the second.

        Yielding phrases fill in the gaps between the others, so only those others count as lost.
        """
        language = self._language
        together = [{*clause.allowed} for clause in language.grammar.clauses.values()]

        @cache
        def adjacent(first: str, second: str) -> bool:
            if self._yields(first) or self._yields(second):
                return False
            one, other = ({*language.roles_of(name)} for name in (first, second))
            return not one & other and any(one | other <= roles for roles in together)

        for state, words in self._reached.items():
            if firsts := self._complete(state):
                for word, onward in self._follow(state).items():
                    if word in self._starts:
                        for second, stuck, said, taken in self._race(onward, word):
                            hider = self._hider(stuck)
                            for first in firsts:
                                if hider and adjacent(first, second):
                                    size = len(words) + taken
                                    yield Stranding(hider, first, second, (*words, *said), size)

    def _race(self, running: State, word: str) -> Iterator[tuple[str, State, Words, int]]:
        """Say each phrase that starts with `word`, and yield those that leave `running` stuck."""
        queue: list[tuple[State, State, Words]] = [(running, self._starts[word], (word,))]
        seen: set[tuple[State, State]] = set()
        for running, meant, said in queue:
            if (running, meant) in seen or len(seen) > MOST_STATES:
                continue
            seen.add((running, meant))
            onward, leaving = self._follow(running), {}
            for word, state in self._follow(meant).items():
                if word in onward:
                    queue.append((onward[word], state, (*said, word)))
                else:
                    leaving[word] = state
            if not running & self._last:
                for state, rest in ({meant: ()} | self._search(leaving)).items():
                    for second in self._complete(state):
                        yield second, running, (*said, *rest), len(said)

    def _hider(self, stuck: State) -> str | None:
        """The phrase to blame. An opening that may be left out, as in `(do a)? x`, is let pass."""
        patterns = self._language.patterns
        blamed = [
            name
            for place in stuck
            if not set(self._next[place]) & set(patterns[name := self._phrase[place]].first)
        ]
        return min(blamed, key=lambda name: (self._yields(name), name), default=None)

    def _yields(self, phrase: str) -> bool:
        return ("phrases", phrase) in self._language.yielding

    def _complete(self, state: State) -> list[str]:
        return sorted({self._phrase[place] for place in state & self._last})

    def _enter(self, places: Iterable[Position]) -> dict[str, State]:
        entered = defaultdict(set)
        for place in places:
            for word in self._words[place]:
                entered[word].add(place)
        return {
            word: frozenset(entered[word]) for word in sorted(entered, key=self._ranks.__getitem__)
        }

    def _follow(self, state: State) -> dict[str, State]:
        if state not in self._moves:
            self._moves[state] = self._enter(
                after for place in state for after in self._next[place]
            )
        return self._moves[state]

    def _search(self, moves: dict[str, State]) -> dict[State, Words]:
        found: dict[State, Words] = {}
        queue: list[tuple[State, Words]] = [(state, (word,)) for word, state in moves.items()]
        for state, words in queue:
            if state not in found and len(found) < MOST_STATES:
                found[state] = words
                queue += [(onward, (*words, word)) for word, onward in self._follow(state).items()]
        return found


def fitting(language: Language, *clauses: Clause) -> list[str] | None:
    """Features that fit all of these clauses, if any do."""
    if not all({*one.required} <= {*other.allowed} for one in clauses for other in clauses):
        return None
    wanted = " ".join(" ".join([*clause.required, clause.when]) for clause in clauses)
    barred = set[str]().union(*language.condition(" ".join(clause.unless for clause in clauses)))
    for clause in clauses:
        barred |= {*language.roles} - {*clause.allowed}
    return example(language, language.condition(wanted), barred)


def example(language: Language, terms: Sequence[Options], barred: set[str]) -> list[str] | None:
    """Features that meet every term, with none that is barred and one value to a slot."""
    terms = [term - barred for term in terms]
    if not terms or not all(terms):
        return None if terms else []
    for feature in sorted(terms[0]):
        slot, is_value, _ = feature.partition(".")
        rivals = {*language.slots.get(slot, ())} - {feature} if is_value else set()
        rest = example(language, [term for term in terms if feature not in term], rivals)
        if rest is not None:
            return [feature, *rest]
    return None
