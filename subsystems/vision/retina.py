"""The retina's output: centre-surround cells of three sizes, and figure against ground."""

from dataclasses import dataclass

import numpy as np

from subsystems.vision.config import Retina as Config
from subsystems.vision.maps import BOTH, ROWS, SHEET, SIDE, Map, Maps, box, within
from subsystems.vision.receptors import Contrast

SIZES = 3, 6, 9
NEIGHBOURS = box(within(1), within(1)) - {(0, 0)}


@dataclass(frozen=True)
class Retina:
    on: dict[int, Map]
    """By field size: a dark centre in a lighter surround."""
    off: dict[int, Map]
    """By field size: a light centre in a darker surround."""
    dark: Map
    black: Map
    """What is black; or in a grainy view, what is dark."""
    dim: Map
    figure: Map
    """Whatever is dimmer than the room: objects and doorways."""
    specks: Map
    """Whatever is as dim, but too small to be a figure."""
    holes: Map
    """Lone places that are not dim, among others that are. Heavy noise leaves these, not specks."""
    glare: Map
    """Whatever is brighter than the agent's own surroundings."""
    beams: Map
    """The middles of thin level lines: the lintel, or the floor, of a very short corridor."""


def build_retina(maps: Maps, contrast: Contrast, config: Config) -> Retina:
    on, off = {}, {}
    for size in SIZES:
        third = size // 3
        inner = range(-((third - 1) // 2), third // 2 + 1)
        outer = range(inner.start - third, inner.stop + third)
        centre = box(inner, inner)
        surround = box(outer, outer) - centre
        dark, copies = (contrast.dark, None) if size == SIZES[0] else (contrast.dark.single, 1)
        fields = [1 / len(centre) * dark.around(centre), -1 / len(surround) * dark.around(surround)]
        least = getattr(config, f"contrast_{size}")
        on[size] = maps.add(f"retina/on_{size}", fields, least, copies=copies)
        if size != SIZES[0]:
            off[size] = maps.add(
                f"retina/off_{size}", [-1 * field for field in fields], least, copies=copies
            )

    dark = maps.add("retina/dark", [contrast.dark.here])
    grainy = contrast.grainy.everywhere(SHEET)
    black = maps.add(
        "retina/black", [2 * contrast.black.here, contrast.dark.here, 0.8 * grainy], BOTH
    )
    # A figure may be a sliver. But in a grainy view, a place needs more of its neighbours' votes.
    votes = [
        contrast.dim.here,
        0.165 * contrast.dim.around(NEIGHBOURS),
        0.27 * contrast.deep.here,
        0.055 * contrast.deep.around(NEIGHBOURS),
        -0.55 * grainy,
    ]
    figure = maps.add("retina/figure", votes, 1.08)
    specks = maps.add("retina/specks", [contrast.dim.here], unless=[figure.here], copies=1)
    ring = [contrast.dim.around(NEIGHBOURS)]
    holes = maps.add("retina/holes", ring, 5.5, [contrast.dim.here], copies=1)
    # A dead receptor looks bright, so glare must be a patch.
    patch = [contrast.bright.here, 0.25 * contrast.bright.around(NEIGHBOURS)]
    glare = maps.add("retina/glare", patch, 1.6)
    return Retina(
        on, off, dark, black, contrast.dim, figure, specks, holes, glare, _beams(maps, contrast.dim)
    )


def _beams(maps: Maps, dim: Map) -> Map:
    """Find level lines, as long as they are far from eye level, that are clear halfway to it."""
    outward = ROWS - (SIDE - 1) / 2
    reach = np.abs(outward).astype(int) // 2 + 1
    halfway = np.abs(outward[:, None] / 2 - outward) < 0.5
    weights = (np.eye(SIDE) - 2 * halfway) / (2 * reach[:, None] + 1)
    return maps.add("retina/beams", [dim.single.rows(weights, reach)], 0.7, copies=1)
