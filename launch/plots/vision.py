"""A figure of what every stage of vision makes of one frame."""

import math

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure, SubFigure
from numpy.typing import NDArray
from PIL import Image

from launch.inspect.pictures import preview
from launch.inspect.vision_bench import VisionBench
from subsystems.vision.maps import by_copy

ACROSS = 14  # panels in a row
STAGES = {
    "input": "#222222",
    "bipolar": "#555555",
    "retina": "#1f6fb2",
    "v1": "#c2362f",
    "v1_lines": "#d07a00",
    "gratings": "#7a3fa8",
    "objects": "#178a55",
}
GHOST = 0.1  # how strongly the frame shows beneath the spikes

Panels = dict[str, NDArray[np.floating]]


def draw_stages(
    bench: VisionBench, picture: Image.Image, frame: NDArray[np.uint8], title: str
) -> Figure:
    """Draw the maps as they fire now, a band of panels for each subnet."""
    stages = {stage: _panels(bench, frame, stage) for stage in STAGES}
    shown = {"picture": preview(picture), "light levels": np.dstack([frame / 255] * 3)}
    stages["input"] = shown | stages["input"]
    rows = [math.ceil(len(panels) / ACROSS) for panels in stages.values()]
    heights = [1.4 * count + 0.3 for count in rows]
    figure = Figure(figsize=(1.3 * ACROSS, sum(heights) + 0.5), layout="constrained")
    figure.suptitle(title, fontsize=16)
    bands = figure.subfigures(len(stages), height_ratios=heights, squeeze=False).ravel()
    for band, count, (stage, panels) in zip(bands, rows, stages.items(), strict=True):
        _draw_band(band, count, stage, panels)
    return figure


def _panels(bench: VisionBench, frame: NDArray[np.uint8], stage: str) -> Panels:
    """Paint each map that has a cell for every place, or for every column."""
    prefix = "vision/in/body.eye." if stage == "input" else f"vision.{stage}/"
    ghost = 1 - GHOST * (1 - frame[:, :, None] / 255)
    panels = {}
    for label, cells in bench.net.labels.items():
        if label.startswith(prefix) and (copies := by_copy(bench.firing(cells))) is not None:
            firing = copies.max(axis=0)[:, :, None]
            panels[label.removeprefix(prefix)] = np.where(firing, to_rgb(STAGES[stage]), ghost)
    return panels


def _draw_band(band: SubFigure, rows: int, stage: str, panels: Panels) -> None:
    band.suptitle(f"vision.{stage}", x=0.003, ha="left", color=STAGES[stage], weight="bold")
    grid = band.add_gridspec(rows, ACROSS)
    for place, (name, image) in enumerate(panels.items()):
        axes = band.add_subplot(grid[divmod(place, ACROSS)], xticks=[], yticks=[])
        axes.imshow(image)
        axes.set_title(name, fontsize=7.5, pad=2)
        axes.spines[:].set_color("#bbbbbb")
