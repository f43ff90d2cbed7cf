"""Draw a recording: a raster for each subnet, and when each named assembly was on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from launch.recording import Recording

# Spikes are counted into a picture of at most this size, so memory does not grow with the run.
# No bin is smaller than a pixel, or a lone spike could vanish.
COLUMNS, ROWS, FEWEST_ROWS = 600, 200, 25
MOST_ASSEMBLIES = 90

RASTER_INCHES, ASSEMBLY_INCHES = 0.42, 0.125


@dataclass(frozen=True)
class BinnedSpikes:
    """One subnet's spikes in bins: whether any fell in each, and each assembly's count."""

    raster: np.ndarray
    assemblies: dict[str, np.ndarray]


def draw(recording: Recording, subnets: list[str], cycles: range) -> Figure:
    """A figure of these subnets over these cycles. Subnets that never fired are left out."""
    bins = max(ROWS // len(subnets), FEWEST_ROWS)
    binned = {name: count(recording, name, cycles, bins) for name in subnets}
    binned = {name: bins for name, bins in binned.items() if bins.raster.any()} or binned
    active = {label: row for bins in binned.values() for label, row in bins.assemblies.items()}
    shown = _most_telling(active)

    height = max(RASTER_INCHES * len(binned), ASSEMBLY_INCHES * len(shown), 3) + 1
    figure = Figure(figsize=(18 if shown else 11, height), dpi=110, layout="constrained")
    halves = figure.subfigures(1, 2 if shown else 1, squeeze=False)[0]
    span = (cycles.start - 0.5, cycles.stop - 0.5)

    rasters = halves[0].subplots(len(binned), sharex=True, squeeze=False)[:, 0]
    for axes, (name, each) in zip(rasters, binned.items(), strict=True):
        _show(axes, each.raster, span, "Greys", 1)
        label = f"{name}\n{recording.subnets[name]:,} neurons"
        axes.set_ylabel(label, rotation=0, ha="right", va="center", size=7, parse_math=False)
        axes.set_yticks([])
    rasters[0].set_title("Spikes")
    rasters[-1].set_xlabel("cycle (10 ms)")

    if shown:
        axes = halves[1].subplots()
        rows = np.array([active[label] / active[label].max() for label in shown])
        _show(axes, np.where(rows > 0, 0.4 + 0.6 * rows, 0), span, "Blues", len(shown))
        axes.set_yticks(np.arange(len(shown)) + 0.5, shown, size=7, parse_math=False)
        some = f" ({len(shown)} of {len(active)}; narrow with --only)" * (len(shown) < len(active))
        axes.set(title=f"Assemblies, in order of ignition{some}", xlabel="cycle (10 ms)")
    return figure


def count(recording: Recording, subnet: str, cycles: range, rows: int = ROWS) -> BinnedSpikes:
    """Bin a subnet's spikes. Of its named assemblies, only those that fired are kept."""
    size, columns = max(recording.subnets[subnet], 1), min(len(cycles), COLUMNS)
    raster = np.zeros((min(size, rows), columns), bool)
    members = dict(_assemblies(recording, subnet))
    assemblies = {label: np.zeros(columns) for label in members}
    for when, who in recording.chunks(subnet, cycles):
        column = (when - cycles.start) * columns // len(cycles)
        raster[who * len(raster) // size, column] = True
        for label, neurons in members.items():
            assemblies[label] += np.bincount(column[np.isin(who, neurons)], minlength=columns)
    return BinnedSpikes(raster, {label: row for label, row in assemblies.items() if row.any()})


def _assemblies(recording: Recording, subnet: str) -> Iterator[tuple[str, np.ndarray]]:
    """A subnet's assemblies, each under one name. Input ports only repeat another's output."""
    seen = set()
    for label, (home, neurons) in recording.labels.items():
        if home == subnet and "/in/" not in label and neurons.tobytes() not in seen:
            seen.add(neurons.tobytes())
            yield label, neurons


def _most_telling(active: dict[str, np.ndarray]) -> list[str]:
    """The assemblies that were on for longest, but not all the time, by when they ignited."""
    on = {label: np.count_nonzero(row) / len(row) for label, row in active.items()}
    kept = sorted(on, key=lambda label: (on[label] > 0.98, -on[label]))[:MOST_ASSEMBLIES]
    return sorted(kept, key=lambda label: (int(np.argmax(active[label] > 0)), label))


def _show(axes: Axes, image: np.ndarray, span: tuple[float, float], ink: str, rows: int) -> None:
    extent = (*span, rows, 0)
    axes.imshow(image, ink, vmin=0, vmax=1, aspect="auto", interpolation="nearest", extent=extent)
    axes.spines[:].set(color="0.8", zorder=-1)  # so that the frame hides no first or last neuron
