"""Food makes a dog salivate when it is hungry, and lie down when it is not (Nadh 2011, 5.1)."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from pydantic import field_validator

from cabot import Group, Network
from cabot_common.files import Strict
from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.sheet import Cycles, Experimenter, Sheet, SheetConfig, Stimulus, Training

Concept = Literal["food", "hungry", "salivate", "lie_down", "not_hungry"]
ACTIONS = ("salivate", "lie_down")
SCENES = (("food", "hungry", "salivate"), ("food", "not_hungry", "lie_down"))
TESTS = {"hungry": ("food", "hungry"), "not_hungry": ("food", "not_hungry"), "none": ("food",)}
PUBLISHED = {
    "hungry": ("ignites", "suppressed"),
    "not_hungry": ("suppressed", "ignites"),
    "none": ("competes", "competes"),
}
LEAD = 2  # an action is taken if it fires more than so many times the other


class ContextConfig(Strict):
    order: list[Concept]
    sheet: SheetConfig
    concepts: Training
    scenes: Training
    rest: Cycles
    cue: Stimulus

    @field_validator("order")
    @classmethod
    def _has_each_once(cls, order: list[Concept]) -> list[Concept]:
        if sorted(order) != sorted(get_args(Concept)):
            raise ValueError(f"must have each of {', '.join(get_args(Concept))} once")
        return order


def run(setup: Setup) -> Result:
    config = setup.settings.get("context", ContextConfig)
    net = Network(setup.seed)
    blocks = Sheet(net, "context", config.sheet).blocks(len(config.order))
    concept: dict[str, Group] = dict(zip(config.order, blocks, strict=True))

    lab = Experimenter(net, setup.learning)
    lab.train([[block] for block in blocks], config.concepts)
    lab.train([[concept[name] for name in scene] for scene in SCENES], config.scenes)
    lab.sim.learning = False

    result: Result = {}
    for test, cued in TESTS.items():
        lab.rest(config.rest)
        activity = lab.stimulate([concept[name] for name in cued], config.cue, blocks)
        result[f"_{test}"] = traces = dict(zip(concept, activity.T, strict=True))
        result[test] = {action: traces[action].mean() for action in ACTIONS}
    return result


def compare(results: Sequence[Result]) -> list[Row]:
    rows = [
        Row.mean(
            f"{_words(*cued)}: {_words(action)}", (each[test][action] for each in results), theirs
        )
        for test, cued in TESTS.items()
        for action, theirs in zip(ACTIONS, PUBLISHED[test], strict=True)
    ]
    right, strong = (
        float(np.mean([_acts_rightly(result, least) for result in results])) for least in (0, 0.1)
    )
    return [
        *rows,
        Row.mean("food: correlation of the two", map(_rivalry, results), style=".2f"),
        Row("networks that act rightly in both contexts", right, "one is shown", ".0%"),
        Row("and with a tenth of the action firing", strong, "one is shown", ".0%"),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(8, 7)
    for axes, (test, cued) in zip(figure.subplots(3, sharex=True), TESTS.items(), strict=True):
        for name, trace in results[0][f"_{test}"].items():
            axes.plot(trace, label=_words(name), linewidth=2 if name in ACTIONS else 0.8)
        axes.set(title=f"cue: {_words(*cued)}", ylabel="fraction firing", ylim=(-0.03, 1.03))
    axes.set(xlabel="cycle, in the first network")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)


def _acts_rightly(result: Result, least: float) -> bool:
    """Whether each state's own action fires more than `least`, and well ahead of the other."""
    return all(
        result[state][right] > max(least, LEAD * result[state][wrong])
        for state, (right, wrong) in (("hungry", ACTIONS), ("not_hungry", ACTIONS[::-1]))
    )


def _rivalry(result: Result) -> float:
    """The correlation in time of the actions, given food alone; 0 if either never varies."""
    traces = np.array([result["_none"][action] for action in ACTIONS])
    return float(np.corrcoef(traces)[0, 1]) if traces.std(axis=1).all() else 0


def _words(*names: str) -> str:
    return " and ".join(names).replace("_", " ")
