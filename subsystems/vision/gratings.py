"""Pattern: the lines of `v1_lines`, and the grating cells that find two side by side."""

from collections.abc import Iterable
from dataclasses import dataclass

from subsystems.vision.config import Gratings
from subsystems.vision.maps import Field, Map, Maps, within
from subsystems.vision.retina import Retina

COARSE = 6, 9  # the retinal fields that feed the lines of coarse gratings


@dataclass(frozen=True)
class Grain:
    """The grating cells of one orientation."""

    start: Map
    """At the upper or left edge of a light gap between two dark bands."""
    end: Map
    coarse: list[Map]
    """On a broad light line beside a dark one, which may be ragged."""


def build_grain(maps: Maps, retina: Retina, config: Gratings, way: str) -> Grain:
    def field(source: Map, along: Iterable[int], across: Iterable[int]) -> Field:
        steps = [(a, b) for a in along for b in across]
        return source.around(steps if way == "vertical" else [(b, a) for a, b in steps])

    along, onward = _centred(config.edge_length), {"start": 1, "end": -1}
    edges = {
        name: maps.add(
            f"v1_lines/{way}_{name}",
            [field(retina.on[3], along, [-step])],
            len(along) - 0.75,
            unless=[field(retina.dark, along, [0])],
        )
        for name, step in onward.items()
    }
    fine = []
    for (name, step), other in zip(onward.items(), reversed(onward), strict=True):
        facing = field(edges[other], [0], [step * gap for gap in range(config.widest_gap)])
        fine.append(maps.add(f"gratings/{way}_{name}", [edges[name].here, 0.5 * facing], 1.1))

    coarse = []
    for size in COARSE:
        light, dark = (
            maps.add(
                f"v1_lines/{way}_{name}_{size}",
                [field(cells[size], _centred(config.line_length), [0])],
                config.line_length - 0.5,
                copies=1,
            )
            for name, cells in (("light", retina.off), ("dark", retina.on))
        )
        beside = 0.2 * field(dark, [0], within(2 * size // 3))
        coarse.append(maps.add(f"gratings/{way}_{size}", [light.here, beside], 1.1, copies=1))
    return Grain(fine[0], fine[1], coarse)


def _centred(length: int) -> range:
    return range(-(length // 2), (length + 1) // 2)
