"""What a lexicon and a grammar may say, but to no effect or with two meanings."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations

from cabot_common.files import Settings, suggest
from subsystems.declared import has_all_packs
from subsystems.parser.language.grammar import PRONOUN, Clause, Key, Language, Rule
from subsystems.parser.language.lexicon import ENTRY_TABLES, NOTHING, Entry
from subsystems.parser.language.notation import Options
from subsystems.parser.language.overlaps import Overlaps, example, fitting
from subsystems.parser.language.reading import is_changed, shipped_language

Finding = tuple[Key, str]


def grammar_mistakes(settings: Settings, language: Language) -> Iterator[str]:
    """A line for each likely mistake, in a language that has passed its own checks."""
    checks = _Checks(settings, language)
    findings, whole = list(language.overrides), has_all_packs(settings)

    def matters(key: Key) -> bool:
        """What is idle in our packs, for want of another or by giving way, is no mistake."""
        gave_way = key[1:3] in language.yielding or (language.spare and key[1] in ENTRY_TABLES)
        return (whole and not gave_way) or settings.source(*key[:3]) in dict(settings.changes)

    for check in (checks.words, checks.marks, checks.phrases, checks.boundaries, checks.clauses):
        findings += [(key, text) for key, text in check() if matters(key)]
    return (f"{settings.locate(*key)}: {text}" for key, text in findings)


class _Checks:
    def __init__(self, settings: Settings, language: Language) -> None:
        self._settings, self._language = settings, language
        self._grammar, self._lexicon = language.grammar, language.lexicon
        self._asides = set(self._lexicon.terminals[self._grammar.aside])

    def words(self) -> Iterator[Finding]:
        """Words with a meaning that no phrase takes, and spellings that are never used."""
        lexicon = self._lexicon
        named = {place.terminal for place in self._language.places}
        taken = self._asides.union(*(lexicon.terminals[name] for name in named))
        for key, entry in self._entries():
            if (entry.category or entry.means) and not taken & {key[-1], *entry.synonyms.split()}:
                categories = [name for name in sorted(named) if name[0].isupper()]
                near = suggest(entry.category, categories)
                cure = near or "; name it, or its category, in a pattern"
                yield key, f"no phrase takes this word, so a line with it is refused{cure}"
        for spelling in lexicon.spellings:
            key = ("lexicon", "spellings", spelling)
            if spelling in lexicon.words:
                yield key, f"is never used, as {spelling!r} is a word already; drop one of them"
            elif re.search(r"\s|\w-[^\W\d_]", spelling):
                yield key, "is never used, as it is read as several words; make it a phrase"

    def marks(self) -> Iterator[Finding]:
        """Marks that no condition tests."""
        grammar = self._grammar
        conditions = [
            f"{rule.next} {rule.when} {rule.unless}" for _, rule in self._boundary_rules()
        ]
        conditions += [f"{clause.when} {clause.unless}" for clause in grammar.clauses.values()]
        tested = {PRONOUN, *self._language.values} | self._named(" ".join(conditions))
        given = [((*key, "means"), entry.means) for key, entry in self._entries()]
        given += [
            (("grammar", table, name, field), getattr(rule, field))
            for table, field in (("phrases", "means"), ("splits", "marks"), ("joins", "marks"))
            for name, rule in getattr(grammar, table).items()
        ]
        for key, text in given:
            for mark in text.split():
                if mark not in tested:
                    cure = suggest(mark, sorted(tested)) or "; test it in a `when`, or drop it"
                    yield key, f"the mark {mark!r} is never tested{cure}"

    def phrases(self) -> Iterator[Finding]:
        """Phrases that cannot match, that no clause takes, or that clash."""
        language = self._language
        allowed = {role for clause in self._grammar.clauses.values() for role in clause.allowed}
        for name, pattern in language.patterns.items():
            key = ("grammar", "phrases", name)
            for terminal in dict.fromkeys(place.terminal for place in pattern.positions):
                if terminal == NOTHING:
                    text = "names a word of a pack that this agent lacks; put it in your lexicon"
                    yield (*key, "pattern"), text
                elif self._asides.issuperset(self._lexicon.terminals[terminal]):
                    text = f"{terminal} never matches, as the parser passes over it; leave it out"
                    yield (*key, "pattern"), text
            for role in language.roles_of(name):
                if role not in allowed:
                    cure = suggest(role, sorted(allowed)) or "; add it to a clause's roles"
                    yield key, f"no clause has the role {role!r}{cure}"
        # The shipped phrases overlap on purpose, so only what a user's changes add is a clash.
        if is_changed(self._settings):
            meant = _Checks(self._settings, shipped_language(self._settings, language))._clashes()
            found = [finding for names, finding in self._clashes().items() if names not in meant]
            yield from dict(reversed(found)).items()

    def _clashes(self) -> dict[Key, Finding]:
        """The shortest example of each clash, by the two phrases that compete for its words."""
        overlaps = Overlaps(self._language)
        found: dict[Key, Finding] = {}
        for *pair, words in overlaps.same_words():
            if tuple(pair) not in found and len({self._effect(name) for name in pair}) > 1:
                key, other = self._blame("phrases", pair)
                found[tuple(pair)] = (
                    key,
                    f"matches {' '.join(words)!r}, and so does {other}, so a clause gets the "
                    "roles and meanings of both; take those words out of one pattern",
                )
        for lost in sorted(overlaps.strandings(), key=lambda lost: len(lost.words)):
            if (clash := ("hides", lost.hider, lost.first)) not in found:
                found[clash] = (
                    self._blame("phrases", [lost.second, lost.first, lost.hider])[0],
                    f"{' '.join(lost.words)!r} is refused, though it is {lost.first} and then "
                    f"{lost.second}: {self._cite('phrases', lost.hider)} takes "
                    f"{' '.join(lost.words[: lost.taken])!r}, and the parser never goes back; "
                    f"split {lost.hider} into shorter phrases, or let it match those words",
                )
        return found

    def boundaries(self) -> Iterator[Finding]:
        """Splits, joins and refusals that never apply."""
        for key, rule in self._boundary_rules():
            wanted = self._language.condition(rule.when)
            if example(self._language, wanted, self._named(rule.unless)) is None:
                yield key, "never applies, as its `when` and `unless` cannot both hold; loosen one"
        for name, split in self._grammar.splits.items():
            for other, join in self._grammar.joins.items():
                if self._implies(split, join):
                    yield (
                        ("grammar", "splits", name),
                        f"never starts a clause, as the join {self._cite('joins', other)} "
                        "applies whenever it does; give the join a `when` or an `unless`",
                    )

    def clauses(self) -> Iterator[Finding]:
        """Clauses that nothing fits, that fit what another does, or that fill a slot twice."""
        language, clauses = self._language, self._grammar.clauses
        for name, clause in clauses.items():
            key: Key = ("grammar", "clauses", name)
            if fitting(language, clause) is None:
                yield key, "nothing can fit its `roles`, `when` and `unless` at once; loosen one"
            if pair := self._parted(clause):
                yield (
                    key,
                    f"nothing can fit it, as {' and '.join(pair)} each start a new clause; "
                    "add a join for the second, or make them one phrase",
                )
            if (
                example(language, [frozenset([feature]) for feature in clause.means.split()], set())
                is None
            ):
                yield (*key, "means"), "gives one slot two values; keep one"
        for one, other in combinations([name for name, clause in clauses.items() if clause.act], 2):
            answered = [{*clauses[name].answers.split()} for name in (one, other)]
            if any(answered) and not set.intersection(*answered):
                continue
            if (features := fitting(language, clauses[one], clauses[other])) is not None:
                key, rival = self._blame("clauses", [one, other])
                yield (
                    key,
                    f"fits {' '.join(features)!r}, and so does {rival}, so such a clause is "
                    "refused; tell them apart by their `roles`, or with `when` and `unless`",
                )

    def _parted(self, clause: Clause) -> tuple[str, str] | None:
        """Two roles that a clause needs, though each always starts a new one."""
        if len(clause.required) < 2:
            return None
        language, grammar = self._language, self._grammar
        always = [
            split.next for split in grammar.splits.values() if not (split.when or split.unless)
        ]
        starting = {
            role
            for next_phrase in always
            if len(terms := language.condition(next_phrase)) == 1
            for role in terms[0]
        }
        roles = [role for role in clause.required if role in starting]
        joined = self._named(" ".join(join.next for join in grammar.joins.values()))
        for pair in combinations(roles, 2):
            bearers = [
                phrase for phrase in grammar.phrases if {*pair} & {*language.roles_of(phrase)}
            ]
            effects = [{*self._effect(phrase)[0]} for phrase in bearers]
            if not any(effect & joined or effect >= {*pair} for effect in effects):
                return pair
        return None

    def _implies(self, rule: Rule, other: Rule) -> bool:
        """Whether the other rule applies whenever this one does."""
        condition = self._language.condition
        return all(
            any(term <= wanted for term in condition(getattr(rule, field)))
            for field in ("next", "when")
            for wanted in condition(getattr(other, field))
        ) and self._named(other.unless) <= self._named(rule.unless)

    def _effect(self, name: str) -> tuple[Options, bool]:
        phrase = self._grammar.phrases[name]
        return frozenset(self._language.roles_of(name) + phrase.means.split()), phrase.idiom

    def _named(self, condition: str) -> set[str]:
        return set[str]().union(*self._language.condition(condition))

    def _entries(self) -> Iterator[tuple[Key, Entry]]:
        for table in ENTRY_TABLES:
            for word, entry in getattr(self._lexicon, table).items():
                yield ("lexicon", table, word), entry

    def _boundary_rules(self) -> Iterator[tuple[Key, Rule]]:
        for table in ("splits", "joins", "refusals"):
            for name, rule in getattr(self._grammar, table).items():
                yield ("grammar", table, name), rule

    def _cite(self, table: str, name: str) -> str:
        return f"{name} ({self._settings.source('grammar', table, name)})"

    def _blame(self, table: str, names: Iterable[str]) -> tuple[Key, str]:
        """The key of the rule that was given last, and another of the rules with its file."""
        order = {source: rank for rank, (source, _) in enumerate(self._settings.changes)}
        ranked = sorted(
            names, key=lambda name: order.get(self._settings.source("grammar", table, name), -1)
        )
        return ("grammar", table, ranked[-1]), self._cite(table, ranked[0])
