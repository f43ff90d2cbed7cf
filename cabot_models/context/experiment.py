"""Food makes a dog salivate when it is hungry, and lie down when it is not (Nadh 2011, 5.1)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from cabot import Network
from cabot_common.files import Strict
from cabot_models.base import Result, Row, Setup
from cabot_models.sheet import MOST_CYCLES, Experimenter, Sheet, SheetConfig, Stimulus, Training

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In their order round the torus, which favours neither scene.
CONCEPTS = ("food", "hungry", "salivate", "lie_down", "not_hungry")
ACTIONS = ("salivate", "lie_down")
SCENES = (("food", "hungry", "salivate"), ("food", "not_hungry", "lie_down"))
TESTS = {"hungry": ("food", "hungry"), "not_hungry": ("food", "not_hungry"), "none": ("food",)}
PUBLISHED = {
    "hungry": ("ignites", "suppressed"),
    "not_hungry": ("suppressed", "ignites"),
    "none": ("competes", "competes"),
}


class ContextConfig(Strict):
    sheet: SheetConfig
    concepts: Training
    scenes: Training
    rest: int = Field(ge=0, le=MOST_CYCLES)
    cue: Stimulus


def run(setup: Setup) -> Result:
    config = setup.settings.get("context", ContextConfig)
    net = Network(setup.seed)
    blocks = Sheet(net, "context", config.sheet).blocks(len(CONCEPTS))
    concept = dict(zip(CONCEPTS, blocks, strict=True))

    lab = Experimenter(net, setup.learning)
    lab.train([[block] for block in blocks], config.concepts)
    lab.train([[concept[name] for name in scene] for scene in SCENES], config.scenes)
    lab.sim.learning = False

    result: Result = {}
    for test, cued in TESTS.items():
        lab.rest(config.rest)
        activity = lab.stimulate([concept[name] for name in cued], config.cue, blocks)
        result[f"_{test}"] = traces = dict(zip(CONCEPTS, activity.T, strict=True))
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
    return [*rows, Row.mean("food: correlation of the two", map(_rivalry, results), style=".2f")]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(8, 7)
    for axes, (test, cued) in zip(figure.subplots(3, sharex=True), TESTS.items(), strict=True):
        for name, trace in results[0][f"_{test}"].items():
            axes.plot(trace, label=_words(name), linewidth=2 if name in ACTIONS else 0.8)
        axes.set(title=f"cue: {_words(*cued)}", ylabel="fraction firing", ylim=(-0.03, 1.03))
    axes.set(xlabel="cycle, in the first network")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)


def _rivalry(result: Result) -> float:
    """The correlation in time of the actions, given food alone; 0 if either never varies."""
    traces = np.array([result["_none"][action] for action in ACTIONS])
    return float(np.corrcoef(traces)[0, 1]) if traces.std(axis=1).all() else 0


def _words(*names: str) -> str:
    return " and ".join(names).replace("_", " ")
