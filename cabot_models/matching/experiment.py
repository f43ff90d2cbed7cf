"""Probability matching in the task of Friedman et al. (Belavkin and Huyck 2011, section 5)."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from cabot_common.files import Settings
from cabot_models.base import Figure, Result, Row, Setup
from cabot_models.two_choice.subjects import TaskConfig, new_subject

# Anderson and Lebiere's (1998) fit to what people did in the second half of a block.
HUMAN = np.polynomial.Polynomial([0.124, 0.722])
EVEN = 0.5  # the probability in every other block


class MatchingConfig(TaskConfig):
    trials: int = Field(ge=2)
    probabilities: list[Annotated[float, Field(ge=0, le=1)]] = Field(min_length=1)
    ceiling: float = Field(gt=0)


def run(setup: Setup) -> Result:
    config = setup.settings.get("matching", MatchingConfig)
    subject = new_subject(setup, config, stimuli=1, ceiling=config.ceiling)
    rng = subject.sim.net.rng("matching")
    uneven = rng.permutation(config.probabilities).tolist()
    schedule = [p for each in uneven for p in (EVEN, each)]

    blocks = []
    for p in setup.progress(schedule, "block"):
        rewarded = np.where(rng.random(config.trials) < p, 1, 2).tolist()
        responses = [subject.present(1, response) for response in rewarded]
        blocks.append({"p": p, "rewarded": rewarded, "responses": responses})
    return {"blocks": blocks, "fitted_at": _fitted_at(config)}


def _fitted_at(config: MatchingConfig) -> list[float]:
    """The probabilities at which these parameters were fitted to the human line, if they were."""
    shipped = Settings().get("matching", MatchingConfig)
    fitted = config.paper is None and config.ceiling == shipped.ceiling
    return sorted([EVEN, *shipped.probabilities]) if fitted else []


def compare(results: Sequence[Result]) -> list[Row]:
    p, frequencies = _frequencies(results, "responses")
    mean = frequencies.mean(axis=0)
    squares = (mean - HUMAN(p)) ** 2
    slope = np.polyfit(p, mean, 1)[0] if len(p) > 1 else 0
    fitted_at = results[0].get("fitted_at", [])
    published = "0.089, from the data themselves" + bool(fitted_at) * "; ours is fitted to the line"
    errors = [Row("RMSE from the human line", np.sqrt(squares.mean()), published, ".3f")]
    if fitted_at and (left_out := ~np.isin(p, fitted_at)).any():
        error = np.sqrt(squares[left_out].mean())
        errors.append(Row("RMSE at probabilities left out of the fit", error, style=".3f"))
    return [
        *errors,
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
