"""Marking the network's answers, and the baselines that are printed beside them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from cabot_common.files.errors import quote
from cabot_models.attachment.quadruples import Quadruple
from cabot_models.base import Result, Row

# For each key of a result's `accuracy`: its line in the table, and the published figure.
MEASURES = {
    "all": ("right", "84.56% on the thesis's own extract"),
    "V": ("  of verb attachments", "100% in its best trial"),
    "N": ("  of noun attachments", "40% in its best trial"),
    "without_of": ('  without "of"', ""),
    "without_wordnet": ("right with no WordNet", ""),
    "majority": ("baseline: the commoner attachment", "80.5% on that extract"),
    "by_preposition": ("baseline: the commoner for each preposition", ""),
}
NAMES = {"V": "verb", "N": "noun"}
PLOTTED = 10  # the commonest prepositions

Rivals = Mapping[str, Sequence[str]]
"""Other predictions for the same test, by their keys in `MEASURES`."""


def baselines(training: Sequence[Quadruple], test: Sequence[Quadruple]) -> dict[str, list[str]]:
    """What counting alone would predict. The network never sees these."""
    overall = Counter(each.label for each in training)
    own: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
    for each in training:
        own[each.preposition][each.label] += 1

    def commoner(counts: Counter[str | None]) -> str:
        return "V" if counts["V"] > counts["N"] else "N"

    return {
        "majority": [commoner(overall)] * len(test),
        "by_preposition": [commoner(own.get(each.preposition, overall)) for each in test],
    }


def accuracies(
    test: Sequence[Quadruple], predictions: Sequence[str], rivals: Rivals
) -> dict[str, float]:
    """The share of labelled lines that are right, for each measure that has any."""
    marks = _marks(test, predictions)
    samples = {
        "all": marks,
        "V": [mark for mark in marks if mark[0].label == "V"],
        "N": [mark for mark in marks if mark[0].label == "N"],
        "without_of": [mark for mark in marks if mark[0].preposition != "of"],
    } | {name: _marks(test, theirs) for name, theirs in rivals.items()}
    return {name: fmean(right for _, right in each) for name, each in samples.items() if each}


def by_preposition(
    test: Sequence[Quadruple], predictions: Sequence[str], rivals: Rivals
) -> dict[str, dict[str, float]]:
    """The `accuracies` for each of the commonest prepositions."""
    found = {}
    for word, _ in Counter(each.preposition for each in test if each.label).most_common(PLOTTED):
        only = [each if each.preposition == word else each._replace(label=None) for each in test]
        found[word] = accuracies(only, predictions, rivals)
    return found


def compare(results: Sequence[Result]) -> list[Row]:
    first = results[0]
    rows = [
        Row.mean(measure, (result["accuracy"][key] for result in results), published)
        for key, (measure, published) in MEASURES.items()
        if key in first.get("accuracy", ())
    ]
    for number, reply in enumerate(first.get("answers", ())):
        rows += _reply(reply["words"], [each["answers"][number]["activity"] for each in results])
    if "predictions" in first:
        shares = (fmean(each == "V" for each in result["predictions"]) for result in results)
        rows.append(Row.mean("lines given to the verb (--json lists them)", shares))
    for size, published in (("neurons", "327,780"), ("synapses", "over 18 million")):
        rows.append(Row(size, first[size], published, ",.0f"))
    return rows


def _reply(words: Sequence[str], activities: Sequence[Mapping[str, float]]) -> list[Row]:
    """The answer to a question, with the activity of the subnet that won and then of the other."""
    firing = {label: [each[label] for each in activities] for label in NAMES}
    winner, loser = ("V", "N") if sum(firing["V"]) > sum(firing["N"]) else ("N", "V")
    answer = f"{quote(' '.join(words))} attaches to the {NAMES[winner]} ({winner})"
    return [
        Row.mean(f"{answer}, whose subnet fires", firing[winner], style=".2%"),
        Row.mean(f"  while the {NAMES[loser]}'s fires", firing[loser], style=".2%"),
    ]


def _marks(test: Sequence[Quadruple], predictions: Sequence[str]) -> list[tuple[Quadruple, bool]]:
    pairs = zip(test, predictions, strict=True)
    return [(each, each.label == prediction) for each, prediction in pairs if each.label]
