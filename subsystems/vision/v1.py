"""V1: the edges and angles of a figure's outline, each named for the way that it faces.

An edge fires only if the ground beyond it is clear. So the bands inside a figure make no edges
here, and neither does another room's object, which shows inside a doorway's outline.
"""

from itertools import product

import numpy as np

from subsystems.vision.config import VisionConfig
from subsystems.vision.maps import HORIZON, ROWS, SIDE, Field, Map, Maps, box, within
from subsystems.vision.retina import Retina

VERTICAL = {"top": -1, "bottom": 1}
HORIZONTAL = {"left": -1, "right": 1}
RIM = {"top": 0, "bottom": SIDE - 1}
CUT_WIDTH = 6  # half the columns in which the view's rim can cut off both ends of a close object
RUN = 2  # columns over which a slope is judged


def build_v1(maps: Maps, retina: Retina, config: VisionConfig) -> dict[str, Map]:
    """Return maps such as `edge_top`, `dark_top`, `edge_top_left`, `angle_top` and `base_top`."""
    found: dict[str, Map] = {}
    figure, beside = retina.figure, config.v1.clear_beside
    reach = within(config.v1.clear_beyond)
    # Rows outward, and columns away from the tip, that are clear if the outline falls steeply.
    flank = [
        (row, column)
        for row, column in product(reach, range(RUN, beside + 1))
        if -row * config.objects.shallowest_flank < column
    ]
    for end, dy in VERTICAL.items():
        beyond = box(dy * np.arange(1, SIDE), [0])
        edge = maps.add(f"v1/edge_{end}", [figure.here], unless=[figure.around(beyond)])
        further = box(dy * np.arange(1, config.v1.clear_beyond + 1), within(beside))
        angle = maps.add(f"v1/angle_{end}", [edge.here], unless=[edge.single.around(further)])
        found |= {f"edge_{end}": edge, f"angle_{end}": angle}
        for side, dx in HORIZONTAL.items():
            clear = edge.single.around((dy * row, dx * column) for row, column in flank)
            name = f"edge_{end}_{side}"
            found[name] = maps.add(f"v1/{name}", [edge.here], unless=[clear])
        found[f"base_{end}"] = _base(maps, retina, end)
    dark = 0.4 * retina.black.around([(0, 0), (1, 0)])
    found["dark_top"] = maps.add("v1/dark_top", [found["edge_top"].here, dark], 1.1)
    return found | {"glare_top": _glare_top(maps, retina, config.v1.clear_beyond)}


def _glare_top(maps: Maps, retina: Retina, clear: int) -> Map:
    """Find the top of a corridor's far end.

    From a dim room, a bright one also glares through a doorway, but somewhere under a darker
    lintel. In the view's top rows, a lintel is so close that the corridor has begun.
    """
    glare, figure = retina.glare, retina.figure
    lintel = -0.4 * figure.rows((ROWS[:, None] > ROWS) & (ROWS >= 4) & (ROWS[:, None] < HORIZON))
    faint_lintel = -0.4 * retina.dim.around(box([-1, -2], within(1)))
    covered = [glare.around(box(range(-clear, 0), [0])), figure.around(box(range(-4, 0), [0]))]
    return maps.add("v1/glare_top", [glare.here, lintel, faint_lintel], unless=covered)


def bases(v1: dict[str, Map], end: str, margin: int = 0) -> list[Field]:
    """For a reader in each column, the cells that show an object to be there."""
    base = v1[f"base_{end}"]
    return [base.columns(across=within(margin)), base.columns([RIM[end]], within(CUT_WIDTH))]


def _base(maps: Maps, retina: Retina, end: str) -> Map:
    """Find what reaches further from eye level at one end of its column than at the other.

    The eye is midway between floor and ceiling, so a doorway reaches equally far both ways. Only
    an object's base does not, and only in front of this room's walls.
    """
    outward = VERTICAL[end] * (ROWS - (SIDE - 1) / 2)
    own, slack = np.diag(outward > 1), np.where(outward > 8, 2, 1)  # noise frays a close doorway
    opposite = (outward[:, None] > 1) & (-outward >= (outward - slack)[:, None])
    level = (outward[:, None] > 1) & (np.abs(ROWS - ROWS[:, None]) <= 1)
    beams = retina.beams.rows(level, np.abs(outward).astype(int) // 2 + 2)
    unless = [retina.figure.rows(opposite), beams]
    return maps.add(f"v1/base_{end}", [retina.figure.rows(own)], unless=unless)
