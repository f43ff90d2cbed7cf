"""Pictures of what probes and traces hold. matplotlib is slow to import, so import this late."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

MOST_LINES = 10  # as many as matplotlib has colours


def raster(
    axes: Axes | None, title: str, cycles: NDArray[Any], spikes: tuple[Any, Any], size: int
) -> Axes:
    """A mark for each spike, over all the cycles recorded and all the neurons, silent or not."""
    axes = _labelled(axes, title, "neuron")
    height = min(max(150 / max(size, 1), 1), 8)
    axes.plot(*spikes, "|", color="black", markersize=height, rasterized=True)
    axes.set_ylim(-0.5, max(size, 1) - 0.5)
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    if len(cycles):
        axes.set_xlim(cycles.min() - 0.5, cycles.max() + 0.5)
    return axes


def curves(
    axes: Axes | None, title: str, quantity: str, cycles: NDArray[Any], values: NDArray[Any]
) -> Axes:
    """A line for each column; of many columns, the mean and the spread."""
    axes = _labelled(axes, title, quantity)
    if not values.size:
        return axes
    rewinds = np.flatnonzero(np.diff(cycles) <= 0) + 1  # no line leads back to a reset's cycle
    times = np.insert(cycles.astype(float), rewinds, np.nan)
    values = np.insert(values, rewinds, np.nan, axis=0)
    marker = "." if len(cycles) == 1 else ""
    if values.shape[1] <= MOST_LINES:
        axes.plot(times, values, marker=marker, linewidth=1)
        return axes
    label = f"mean of {values.shape[1]:,}"
    (mean,) = axes.plot(times, values.mean(axis=1), marker=marker, label=label)
    for label, percents, alpha in ("middle half", (25, 75), 0.35), ("range", (0, 100), 0.12):
        low, high = np.percentile(values, percents, axis=1)
        axes.fill_between(times, low, high, color=mean.get_color(), alpha=alpha, lw=0, label=label)
    axes.legend(loc="upper left", frameon=False)
    return axes


def _labelled(axes: Axes | None, title: str, quantity: str) -> Axes:
    if axes is None:
        axes = plt.figure(figsize=(8, 3), layout="constrained").add_subplot()
    elif not isinstance(axes, Axes):
        raise TypeError(f"expected one of matplotlib's axes, not {axes!r}")
    axes.set_title(title, parse_math=False)
    axes.set(xlabel="cycle", ylabel=quantity)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return axes
