"""The retina's output: centre-surround cells of three sizes, and figure against ground."""

from dataclasses import dataclass

from subsystems.vision.config import Retina as Config
from subsystems.vision.maps import Map, Maps, box, within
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
    figure: Map
    """Whatever is dimmer than the room: objects and doorways."""
    glare: Map
    """Whatever is brighter than the agent's own surroundings."""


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
                f"retina/off_{size}", [-1 * it for it in fields], least, copies=copies
            )

    def smoothed(name: str, sheet: Map, neighbours: int) -> Map:
        """Drop a speck with fewer neighbours than these, and fill a hole that has four more."""
        fields = [sheet.here, 0.25 * sheet.around(NEIGHBOURS)]
        return maps.add(f"retina/{name}", fields, 0.85 + neighbours / 4)

    dark = maps.add("retina/dark", [contrast.dark.here])
    # A figure may be a sliver. But a dead receptor looks bright, so glare must be a patch.
    figure, glare = smoothed("figure", contrast.dim, 1), smoothed("glare", contrast.bright, 3)
    return Retina(on, off, dark, figure, glare)
