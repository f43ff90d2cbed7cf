"""A learning curve."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure


def draw_curve(returns: Sequence[float], first: int, chance: float, title: str) -> Figure:
    """The return of each episode from the `first`, beside the mean of a random policy."""
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes, episodes = figure.subplots(), np.arange(len(returns)) + first
    width = max(len(returns) // 10, 1)
    means = [np.mean(returns[max(n + 1 - width, 0) : n + 1]) for n in range(len(returns))]
    axes.plot(episodes, returns, ".", color="#1f6fb2", alpha=0.3, label="each episode")
    axes.plot(episodes, means, color="#1f6fb2", label=f"mean of the last {width}")
    axes.axhline(chance, color="#555555", linestyle="--", label="a random policy's mean")
    if abs(chance - np.median(returns)) > 100 * max(abs(np.median(returns)), 1):
        axes.set_yscale("symlog")  # or the learner's whole curve would be one flat line
    axes.set(xlabel="episode", ylabel="return")
    axes.set_title(title, parse_math=False)
    axes.legend()
    return figure
