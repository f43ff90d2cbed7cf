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
    """One task's results. `trials` are those that count, and the medians are of those passed."""

    task: str
    trials: int
    passed: int
    rate: float | None
    interval: tuple[float, float]
    worlds_passed: int
    median_path_ratio: float | None
    median_cycles: float | None
    median_corridor_ratio: float | None
    false_done: int
    """The failures that the agent reported as done."""
    typed: int
    """The trials, with those that were stopped or could not succeed."""
    false_statements: int
    """Those of all that were typed in which it said what is not so."""

    @classmethod
    def of(cls, task: str, verdicts: Sequence[Verdict]) -> "Rate":
        """Sum up the verdicts that are about a task."""
        typed = [verdict for verdict in verdicts if verdict.task == task]
        tried = [verdict for verdict in typed if verdict.counted]
        good = [verdict for verdict in tried if verdict.fault is None]
        worlds = {verdict.seed for verdict in tried}
        marred = {verdict.seed for verdict in tried if verdict.fault}
        rate = len(good) / len(tried) if tried else None
        ratios = [v.walked / v.shortest for v in good if v.shortest >= SHORTEST_MEASURED]
        detours = [v.corridors / v.fewest for v in good if v.fewest]
        return cls(
            task,
            len(tried),
            len(good),
            rate,
            # Trials in one world tend to fail together, so only worlds count as independent.
            (0, 1) if rate is None else wilson(rate, len(worlds)),
            len(worlds - marred),
            median(ratios) if ratios else None,
            median(verdict.cycles for verdict in good) if good else None,
            median(detours) if detours else None,
            sum(verdict.status == "done" for verdict in typed if verdict.false),
            len(typed),
            sum(verdict.false for verdict in typed),
        )


def wilson(rate: float, samples: int) -> tuple[float, float]:
    """Wilson's score interval for a proportion."""
    spread = NormalDist().inv_cdf((1 + CONFIDENCE) / 2) ** 2 / samples
    middle, half = rate + spread / 2, math.sqrt(spread * rate * (1 - rate) + spread**2 / 4)
    return max((middle - half) / (1 + spread), 0), min((middle + half) / (1 + spread), 1)


def table(rates: Sequence[Rate], wild: bool = False) -> str:
    """The rates as aligned text. In wild worlds all that is said is judged, and no path is."""

    def figure(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    def cells(rate: Rate) -> dict[str, str]:
        paths = {
            "false done": str(rate.false_done),
            "path / shortest": figure(rate.median_path_ratio, ".2f"),
            "corridors / fewest": figure(rate.median_corridor_ratio, ".2f"),
        }
        return {
            "task": rate.task,
            "passed": f"{rate.passed}/{rate.trials}",
            "rate": figure(rate.rate, ".1%"),
            f"{CONFIDENCE:.0%} interval": "{:.1%} to {:.1%}".format(*rate.interval),
            **({"false": f"{rate.false_statements}/{rate.typed}"} if wild else paths),
            "cycles": figure(rate.median_cycles, ".0f"),
        }

    rows = [list(cells(rates[0])), *(list(cells(rate).values()) for rate in rates)] if rates else []
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "   ".join([task.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for task, *rest in rows
    )


def failures(verdicts: Sequence[Verdict]) -> str:
    """Each failure that was really tried, with its plan and the command that repeats it."""
    return "".join(
        f"seed {v.seed}, {v.text}: {'FALSE: ' * v.false}{v.fault}\n  {v.plan}\n  {v.repeat}\n"
        for v in verdicts
        if v.plan
    )
