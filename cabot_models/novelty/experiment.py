"""Overlapping assemblies blend into moves that were never taught (Nadh, "Learnt Novelty")."""

from argparse import ArgumentParser
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cabot import Network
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

MOVES = {"UP": (0, 1), "RIGHT": (1, 0), "LEFT": (-1, 0)}
BLEND = 0.25  # of the most active assembly's activity, from which another takes part in a move


class NoveltyConfig(Strict):
    sheet: SheetConfig
    training: Training
    rest: Cycles
    cue: Stimulus


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--overlap",
        type=float,
        choices=(0, 0.25),
        default=0.25,
        help="the share of its neurons that RIGHT has in common with UP, and with LEFT (0.25)",
    )


def run(setup: Setup) -> Result:
    config = setup.settings.get("novelty", NoveltyConfig)
    net = Network(setup.seed)
    cells = Sheet(net, "actions", config.sheet).cells
    size = len(cells) // len(MOVES)
    starts = np.arange(len(MOVES)) * (size - round(setup.options.overlap * size))
    members = starts[:, None] + np.arange(size)
    assemblies = [cells[neurons] for neurons in members]
    # A shared neuron belongs to two moves, so to cue or count it would make a blend of nothing.
    unshared = np.bincount(members.ravel()) == 1
    own = [cells[neurons[unshared[neurons]]] for neurons in members]

    lab = Experimenter(net, setup.learning)
    lab.train([[assembly] for assembly in assemblies], config.training)
    lab.sim.learning = False
    lab.rest(config.rest)
    watched = np.vstack([lab.stimulate([cue], config.cue, [*assemblies, *own]) for cue in own])
    activity, own_activity = np.hsplit(watched, 2)
    return {
        "overlap": setup.options.overlap,
        "activity": activity.tolist(),
        "own_activity": own_activity.tolist(),
    }


def compare(results: Sequence[Result]) -> list[Row]:
    runs = [np.array(result["own_activity"]) for result in results]
    moving = np.array([_taking_part(activity) for activity in runs])  # by run, cycle and move
    up, _, left = np.moveaxis(moving, 2, 0)
    legs = np.array([[leg.mean(axis=0) for leg in np.split(run, len(MOVES))] for run in runs])
    cued = np.eye(len(MOVES), dtype=bool)  # by leg and move
    seen = "seen" if results[0]["overlap"] else "none"
    return [
        Row.mean("cycles that blend", (moving.sum(axis=2) > 1).mean(axis=1), seen),
        Row.mean("cycles with UP and LEFT", (up & left).mean(axis=1), seen),
        Row.mean("cued assembly firing", legs[:, cued].mean(axis=1)),
        Row.mean("the other two firing", legs[:, ~cued].mean(axis=1)),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    figure.set_size_inches(10, 4.5)
    path, traces = figure.subplots(1, 2, width_ratios=(2, 3))
    activity, own = (np.array(results[0][key]) for key in ("activity", "own_activity"))
    places = np.cumsum([(0, 0), *(activity @ list(MOVES.values()))], axis=0)
    leg = len(activity) // len(MOVES)
    for n, name in enumerate(MOVES):
        path.plot(*places[n * leg : (n + 1) * leg + 1].T, linewidth=4 - 1.3 * n, label=name)
        traces.plot(own[:, n], linewidth=1, label=name)
    path.axvline(0, linestyle=":", color="grey", zorder=0)
    path.set_aspect("equal", adjustable="datalim")
    path.legend(title="cue")
    path.set(title=f"path, with an overlap of {results[0]['overlap']:.0%}")
    traces.set(xlabel="cycle, in the first network", ylabel="fraction firing", ylim=(-0.03, 1.03))
    traces.set(title="the neurons that belong to one move alone")
    traces.legend(loc="upper right", ncols=3)


def _taking_part(activity: Activity) -> NDArray[np.bool_]:
    return (activity > 0) & (activity >= BLEND * activity.max(axis=1, keepdims=True))
