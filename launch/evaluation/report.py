"""Rates, with their confidence intervals, from the verdicts of a sweep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist, median

from launch.evaluation.sweep import Verdict

CONFIDENCE = 0.95
SHORTEST_MEASURED = 1.0  # metres; against less, a ratio of lengths means nothing


@dataclass(frozen=True)
class Rate:
    """One task's results. The medians are over the trials that passed."""

    task: str
    trials: int
    passed: int
    rate: float
    interval: tuple[float, float]
    worlds_passed: int
    median_path_ratio: float | None
    median_cycles: float | None
    median_corridor_ratio: float | None
    false_done: int
    """The failures that the agent reported as done."""

    @classmethod
    def of(cls, task: str, verdicts: Sequence[Verdict]) -> "Rate":
        """Sum up the verdicts that are about a task."""
        tried = [verdict for verdict in verdicts if verdict.task == task]
        good = [verdict for verdict in tried if verdict.fault is None]
        worlds = {verdict.seed for verdict in tried}
        marred = {verdict.seed for verdict in tried if verdict.fault}
        rate = len(good) / len(tried)
        ratios = [v.walked / v.shortest for v in good if v.shortest >= SHORTEST_MEASURED]
        detours = [v.corridors / v.fewest for v in good if v.fewest]
        return cls(
            task,
            len(tried),
            len(good),
            rate,
            # Trials in one world tend to fail together, so only worlds count as independent.
            wilson(rate, len(worlds)),
            len(worlds - marred),
            median(ratios) if ratios else None,
            median(verdict.cycles for verdict in good) if good else None,
            median(detours) if detours else None,
            sum(verdict.status == "done" for verdict in tried if verdict.fault),
        )


def wilson(rate: float, samples: int) -> tuple[float, float]:
    """Wilson's score interval for a proportion."""
    spread = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / samples
    middle, half = rate + spread / 2, math.sqrt(spread * rate * (1 - rate) + spread**2 / 4)
    return max((middle - half) / (1 + spread), 0), min((middle + half) / (1 + spread), 1)


def table(rates: Sequence[Rate]) -> str:
    """The rates as aligned text."""
    ratios = "path / shortest", "corridors / fewest"
    rows = [
        ("task", "passed", "rate", f"{CONFIDENCE:.0%} interval", "false done", *ratios, "cycles")
    ]
    rows += [
        (
            rate.task,
            f"{rate.passed}/{rate.trials}",
            f"{rate.rate:.1%}",
            "{:.1%} to {:.1%}".format(*rate.interval),
            str(rate.false_done),
            "-" if rate.median_path_ratio is None else f"{rate.median_path_ratio:.2f}",
            "-" if rate.median_corridor_ratio is None else f"{rate.median_corridor_ratio:.2f}",
            "-" if rate.median_cycles is None else f"{rate.median_cycles:.0f}",
        )
        for rate in rates
    ]
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "   ".join([task.ljust(first), *map(str.rjust, cells, others)]) for task, *cells in rows
    )


def failures(verdicts: Sequence[Verdict]) -> str:
    """Each failure that was really tried, with its plan and the command that repeats it."""
    return "".join(
        f"seed {v.seed}, {v.text}: {v.fault}\n  {v.plan}\n  {v.repeat}\n"
        for v in verdicts
        if v.plan
    )
