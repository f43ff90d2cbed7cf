"""Learn which of two responses each stimulus calls for (Belavkin and Huyck 2011, section 4.2)."""

from argparse import ArgumentParser
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.two_choice.subjects import RESPONSES, TaskConfig, new_subject

SCORED = 20  # the last presentations
DRAWN = 12  # the first presentations, cycle by cycle


class RulesConfig(TaskConfig):
    presentations: int = Field(ge=SCORED)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--stimuli", type=int, choices=(2, 4), default=2, help="how many (2)")


def run(setup: Setup) -> Result:
    config = setup.settings.get("rules", RulesConfig)
    count = setup.options.stimuli
    subject = new_subject(setup, config, count)
    rng = subject.sim.net.rng("rules")
    rule = dict(enumerate(rng.permutation(np.resize(RESPONSES, count)).tolist(), 1))
    shown = rng.integers(1, count + 1, config.presentations).tolist()

    value = subject.sim.probe(subject.value)
    explore = subject.sim.probe(subject.explore)
    responses = [subject.present(stimulus, rule[stimulus]) for stimulus in shown]
    return {
        "stimuli": shown,
        "responses": responses,
        "correct": [rule[s] == response for s, response in zip(shown, responses, strict=True)],
        "_value": value.activity,
        "_explore": explore.activity,
    }


def compare(results: Sequence[Result]) -> list[Row]:
    correct = np.array([result["correct"] for result in results])
    return [
        Row.mean("right when a stimulus is new", map(_when_new, results), "50%"),
        Row.mean(f"right in the last {SCORED}", correct[:, -SCORED:].mean(axis=1), "70 to 90%"),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(8, 7)
    curve, overall, start = figure.subplots(3)
    correct = np.array([result["correct"] for result in results])
    presentations = np.arange(1, correct.shape[1] + 1)
    curve.plot(presentations, correct.mean(axis=0), marker=".", color="black")
    curve.axhline(0.5, linestyle=":", color="grey")
    curve.set(xlabel="presentation", ylabel="first response right", ylim=(-0.05, 1.05))

    for module in ("value", "explore"):
        firing = np.reshape([result[f"_{module}"] for result in results], (*correct.shape, -1))
        overall.plot(presentations, firing.mean(axis=(0, 2)), label=module)
        # Value's neurons fire in every other cycle.
        start.plot(np.convolve(firing[0, :DRAWN].ravel(), np.ones(4) / 4, "same"), linewidth=1)
    overall.set(xlabel="presentation", ylabel="mean fraction firing", ylim=(0, None))
    overall.legend()
    start.set(xlabel="cycle, in the first network", ylabel="fraction firing")


def _when_new(result: Result) -> float:
    _, firsts = np.unique(result["stimuli"], return_index=True)
    return float(np.take(result["correct"], firsts).mean())
