"""The plot: lessons during training, accuracy by preposition, and the race for a question."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cabot_models.base import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STRETCHES = 60  # points on the curve of lessons
BARS = {"by_preposition": "commoner answer", "without_wordnet": "no WordNet", "all": "network"}
GREYS = {"by_preposition": "0.8", "without_wordnet": "0.55", "all": "0.1"}


def plot(results: Sequence[Result], figure: Figure) -> None:
    """Draw a panel for each thing that the runs did."""
    panels = {"_lessons": _lessons, "_prepositions": _prepositions, "_races": _race}
    drawn = [draw for key, draw in panels.items() if results[0].get(key)] or [_predictions]
    figure.set_size_inches(8, 0.5 + 2.5 * len(drawn))
    for draw, axes in zip(drawn, figure.subplots(len(drawn), squeeze=False).flat, strict=True):
        draw(results, axes)


def _lessons(results: Sequence[Result], axes: Axes) -> None:
    lessons = np.mean([result["_lessons"] for result in results], axis=0)
    stretches = np.array_split(lessons, min(STRETCHES, len(lessons)))
    ends = np.cumsum([len(each) for each in stretches])
    axes.plot(ends, [each.mean() for each in stretches], color="black")
    axes.set(xlabel="presentations in training", ylabel="share with a lesson", ylim=(0, 1.05))


def _prepositions(results: Sequence[Result], axes: Axes) -> None:
    first = results[0]["_prepositions"]
    keys = [key for key in BARS if key in results[0]["accuracy"]]
    for place, key in enumerate(keys):
        heights = [
            np.mean([each["_prepositions"][word][key] for each in results]) for word in first
        ]
        across = np.arange(len(first)) + (place - (len(keys) - 1) / 2) / 4
        axes.bar(across, heights, 1 / 4, label=BARS[key], color=GREYS[key])
    axes.set_xticks(range(len(first)), list(first), parse_math=False)
    axes.set(xlabel="the commonest prepositions", ylabel="right in the test", ylim=(0, 1.2))
    axes.set_yticks(np.linspace(0, 1, 5))
    axes.legend(ncols=len(keys), loc="upper right", frameon=False)


def _race(results: Sequence[Result], axes: Axes) -> None:
    axes.plot(results[0]["_races"][0], marker=".", label=["verb attachment", "noun attachment"])
    axes.set_title(" ".join(results[0]["answers"][0]["words"]), fontsize="medium", parse_math=False)
    axes.set(xlabel="cycle", ylabel="fraction firing")
    axes.legend(frameon=False)


def _predictions(results: Sequence[Result], axes: Axes) -> None:
    predictions = results[0].get("predictions", [])
    axes.bar(["verb", "noun"], [predictions.count(label) for label in "VN"], color="0.1")
    axes.set(xlabel="attachment", ylabel="test lines")
