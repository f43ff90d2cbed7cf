"""Draw a world from above, with the agent's path through it."""

import math
from collections.abc import Sequence
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Wedge

from world.base import Observation
from world.layout import Layout
from world.render.eye import FIELD_OF_VIEW
from world.space.geometry import OBJECT_RADIUS, Point

HATCHES = {"striped": "---", "barred": "|||"}
GAZE = 3.0  # metres of the field of view that are drawn


def draw_plan_view(
    axes: Axes, layout: Layout, path: Sequence[Point], bumps: Sequence[Point]
) -> None:
    """Draw walls, red doors and objects, and a path from S to E with a dot for each move."""
    floor = layout.floor
    doors = [passage.door for passage in floor.passages]
    for segments, colour in ((floor.walls, "black"), (doors, "tab:red")):
        axes.add_collection(LineCollection([(s.start, s.end) for s in segments], colors=colour))
    for name, rect in floor.rooms.items():
        corner = rect.west + 0.3, rect.north - 0.3
        axes.text(*corner, name, va="top", color="grey", size=8, parse_math=False)
    for thing in layout.solids:
        x, y = thing.at
        axes.add_patch(
            Circle((x, y), OBJECT_RADIUS, fill=False, hatch=HATCHES[thing.pattern or ""])
        )
        axes.text(x, y - OBJECT_RADIUS - 0.2, thing.shape, ha="center", va="top", size=8)
    for sign in layout.signs:
        (x, y), half = sign.at, OBJECT_RADIUS / math.sqrt(2)
        axes.add_patch(Circle((x, y), OBJECT_RADIUS, fill=False))
        axes.imshow(sign.image, extent=(x - half, x + half, y - half, y + half))
    axes.plot(*zip(*path, strict=True), ".-", linewidth=0.6, markersize=3)
    if bumps:
        axes.plot(*zip(*bumps, strict=True), "x", color="tab:orange", label="bump")
        axes.legend(loc="lower right", fontsize=8)
    if len(set(path)) > 1:
        axes.annotate("S", path[0], color="tab:green", weight="bold")
        axes.annotate("E", path[-1], color="tab:red", weight="bold", ha="right")
    axes.set(aspect="equal", xlabel="east (m)", ylabel="north (m)")
    axes.use_sticky_edges = False  # or a picture would be taken for the whole plot
    axes.autoscale()


def plan_view_and_eye(
    layout: Layout, path: Sequence[Point], seen: Observation, title: str
) -> bytes:
    """A PNG of the world from above, with the agent's field of view, and of what it sees."""
    figure = Figure(figsize=(9, 5), dpi=90, layout="constrained")
    figure.suptitle(title, parse_math=False)
    above, eye = figure.subplots(1, 2, width_ratios=(3, 2))
    draw_plan_view(above, layout, path, bumps=())
    x, y, heading = seen.pose
    edges = heading - FIELD_OF_VIEW / 2, heading + FIELD_OF_VIEW / 2
    above.add_patch(Wedge((x, y), GAZE, *edges, alpha=0.3))
    above.plot(x, y, "o", color="C0")
    above.set_title("Plan view")
    eye.imshow(seen.frame, "gray", vmin=0, vmax=255)
    eye.set(title="Eye", xticks=[], yticks=[])
    figure.savefig(png := BytesIO(), format="png")
    return png.getvalue()
