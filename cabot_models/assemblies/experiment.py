"""A cell assembly forms, completes, reverberates and dies out; two compete (Nadh 2011, 4.3)."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np
from pydantic import Field

from cabot import Network, Simulator
from cabot_common.files import Strict
from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.sheet import (
    Activity,
    Cycles,
    Experimenter,
    Sheet,
    SheetConfig,
    Stimulus,
    Training,
)

SHARE = 1 / 8  # of the sheet, in the lone assembly: 200 of the thesis's 1,600
SNAPSHOTS = 5


class Contest(Strict):
    side: int = Field(ge=10, le=200)
    training: Training
    cue: Stimulus


class AssembliesConfig(Strict):
    sheet: SheetConfig
    training: Training
    rest: Cycles
    part: float = Field(ge=0.1, le=0.9)
    cue: Stimulus
    watch: int = Field(ge=1, le=100_000)
    contest: Contest


def run(setup: Setup) -> Result:
    config = setup.settings.get("assemblies", AssembliesConfig)
    return _one_assembly(setup, config) | _two_assemblies(setup, config)


def _one_assembly(setup: Setup, config: AssembliesConfig) -> Result:
    net = Network(setup.seed)
    cells = Sheet(net, "sheet", config.sheet).cells
    rows, columns = shape = config.sheet.rows, config.sheet.columns
    y, x = np.indices(shape)
    outward = np.argsort(np.hypot(y - (rows - 1) / 2, x - (columns - 1) / 2), None, kind="stable")
    inside, outside = np.split(outward, [int(SHARE * len(cells))])
    cued, uncued = np.split(np.sort(inside), [int(config.part * len(inside))])

    lab = Experimenter(net, setup.learning)
    lab.train([[cells[inside]]], config.training)
    lab.sim.learning = False
    unrested = _straight_on(lab.sim, config.watch)
    lab.rest(config.rest)
    probe, watched = lab.sim.probe(cells), [cells[inside]]
    during = lab.stimulate([cells[cued]], config.cue, watched)
    after = lab.watch(watched, config.watch)

    _, fired = probe.raster()
    persistence = _persistence(after)
    moments = np.linspace(0, config.cue.cycles + persistence - 1, SNAPSHOTS).astype(int).tolist()
    return {
        "persistence": persistence,
        "died_out": persistence < config.watch,
        "persistence_after_training": unrested,
        "completion": np.isin(uncued, fired).mean(),
        "spread": np.isin(outside, fired).mean(),
        "_cue": config.cue.cycles,
        "_assembly": np.vstack([during, after])[: config.cue.cycles + persistence + 20],
        "_snapshots": [(at, np.isin(y * columns + x, probe.spikes[at])) for at in moments],
    }


def _straight_on(sim: Simulator, cycles: int) -> int:
    """How long the sheet would reverberate if it were left alone now."""
    twin = deepcopy(sim)
    probe = twin.probe(twin.net.subnets["sheet"])
    twin.run(cycles)
    return _persistence(probe.activity[:, None])


def _two_assemblies(setup: Setup, config: AssembliesConfig) -> Result:
    net, contest = Network(setup.seed), config.contest
    square = config.sheet.model_copy(update={"rows": contest.side, "columns": contest.side})
    rivals = Sheet(net, "sheet", square).blocks(2)
    lab = Experimenter(net, setup.learning)
    lab.train([[rival] for rival in rivals], contest.training)
    lab.sim.learning = False

    trials = []
    for cued in rivals[:1], rivals[1:], rivals:
        lab.rest(config.rest)
        during = lab.stimulate(cued, contest.cue, rivals)
        trials.append(np.vstack([during, lab.watch(rivals, config.watch)]))
    first, second, both = trials
    alone = np.column_stack([first[:, 0], second[:, 1]])
    cue = contest.cue.cycles
    persistence = _persistence(both[cue:])
    return {
        "alone": alone[:cue].mean(axis=0).tolist(),
        "together": both[:cue].mean(axis=0).tolist(),
        "contest_persistence": persistence,
        "_contest_cue": cue,
        "_contest": both[: cue + persistence + 20],
    }


def compare(results: Sequence[Result]) -> list[Row]:
    def row(measure: str, key: str, published: str = "", style: str = ".1%") -> Row:
        return Row.mean(measure, (np.min(result[key]) for result in results), published, style)

    return [
        row("uncued part that fires", "completion"),
        row("rest of the sheet that fires", "spread"),
        row("cycles of reverberation", "persistence", "about 200", ".0f"),
        row("died out", "died_out", "yes", ".0%"),
        row("cycles, with no rest and no cue", "persistence_after_training", "about 200", ".0f"),
        row("weaker of two firing, cued alone", "alone"),
        row("weaker of two firing, cued together", "together"),
        row("cycles of reverberation of the two", "contest_persistence", "about 100", ".0f"),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(8, 7)
    grid = figure.add_gridspec(2, height_ratios=(1, 3))
    top, bottom = (figure.add_subfigure(grid[row]) for row in range(2))
    first = results[0]
    for axes, (cycle, fired) in zip(top.subplots(1, SNAPSHOTS), first["_snapshots"], strict=True):
        axes.imshow(fired, cmap="Greys", vmin=0, vmax=1)
        axes.set(xticks=[], yticks=[], xlabel=f"cycle {cycle}")

    one, two = bottom.subplots(2)
    for result in results:
        one.plot(result["_assembly"], color="black", linewidth=1, alpha=len(results) ** -0.5)
    two.plot(first["_contest"], label=["A", "B"], linewidth=1)
    for axes, title, cue in (
        (one, "one assembly, cued in part", first["_cue"]),
        (two, "two assemblies, both cued, in the first network", first["_contest_cue"]),
    ):
        axes.axvspan(0, cue, color="0.92", label="cue")
        axes.set(title=title, xlabel="cycle", ylabel="fraction firing", ylim=(-0.03, 1.03))
        axes.legend(loc="upper right")


def _persistence(activity: Activity) -> int:
    """The cycles up to the last spike."""
    return len(np.trim_zeros(activity.sum(axis=1), "b"))
