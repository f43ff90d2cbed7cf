"""Probability matching in the task of Friedman et al. (Belavkin and Huyck 2011, section 5)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from cabot_common.files import Strict
from cabot_models.base import Result, Row, Setup
from cabot_models.two_choice import Presentation, Subject
from subsystems.reinforcement import ReinforcementConfig

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Anderson and Lebiere's (1998) fit to what people did in the second half of a block.
HUMAN = np.polynomial.Polynomial([0.124, 0.722])


class MatchingConfig(Strict):
    trials: int = Field(ge=2)
    probabilities: list[Annotated[float, Field(ge=0, le=1)]] = Field(min_length=1)
    ceiling: float = Field(gt=0)
    presentation: Presentation


def run(setup: Setup) -> Result:
    config = setup.settings.get("matching", MatchingConfig)
    circuit = setup.settings.get("reinforcement", ReinforcementConfig)
    subject = Subject(setup, circuit.with_ceiling(config.ceiling), config.presentation, stimuli=1)
    rng = subject.sim.net.rng("matching")
    uneven = rng.permutation(config.probabilities).tolist()
    schedule = [p for each in uneven for p in (0.5, each)]

    blocks = []
    for p in setup.progress(schedule, "block"):
        rewarded = np.where(rng.random(config.trials) < p, 1, 2).tolist()
        responses = [subject.present(1, response) for response in rewarded]
        blocks.append({"p": p, "rewarded": rewarded, "responses": responses})
    return {"blocks": blocks}


def compare(results: Sequence[Result]) -> list[Row]:
    p, frequencies = _frequencies(results, "responses")
    mean = frequencies.mean(axis=0)
    error = np.sqrt(np.mean((mean - HUMAN(p)) ** 2))
    slope = np.polyfit(p, mean, 1)[0] if len(p) > 1 else 0
    return [
        Row("RMSE from the human line", error, "0.089, from the data themselves", ".3f"),
        Row("slope", slope, f"{HUMAN.coef[1]} in people", ".3f"),
        *(
            Row.mean(
                f"response 1 at p = {p[end]}", frequencies[:, end], f"{HUMAN(p[end]):.1%} in people"
            )
            for end in (0, -1)
        ),
    ]


def plot(results: Sequence[Result], figure: Figure) -> None:
    axes = figure.subplots()
    p, rewarded = _frequencies(results, "rewarded")
    _, chosen = _frequencies(results, "responses")
    axes.plot(p, rewarded.mean(axis=0), color="black", label="F(E), the reward")
    axes.plot(p, HUMAN(p), "--", label="F(R), people (fitted line)")
    axes.errorbar(
        p, chosen.mean(axis=0), chosen.std(axis=0), fmt="o--", capsize=3, label="F(R), model"
    )
    axes.set(xlim=(0, 1), xlabel="P(E), the chance that response 1 is rewarded")
    axes.set(ylim=(0, 1), ylabel="frequency of response 1, second half of a block")
    axes.legend()


def _frequencies(results: Sequence[Result], key: str) -> tuple[np.ndarray, np.ndarray]:
    """The probabilities, and for each run and each of them how often a second half held 1."""
    levels = sorted({block["p"] for block in results[0]["blocks"]})

    def frequency(result: Result, p: float) -> float:
        ones = np.array([block[key] for block in result["blocks"] if block["p"] == p]) == 1
        return float(ones[:, ones.shape[1] // 2 :].mean())

    return np.array(levels), np.array([[frequency(run, p) for p in levels] for run in results])
