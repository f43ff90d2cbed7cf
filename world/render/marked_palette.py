"""The marked look's two coats of paint: light levels for the eye, and colours for people."""

from dataclasses import dataclass

from world.render.mesh import Colour, rgba


@dataclass(frozen=True)
class Palette:
    """A colour for each kind of surface. A pair is for alternate faces or tiles."""

    walls: tuple[Colour, Colour]
    floor: tuple[Colour, Colour]
    ceiling: Colour
    curtain: Colour
    corridor_walls: Colour
    corridor_floor: Colour
    corridor_curtain: Colour
    door: Colour
    entry: Colour
    dark_band: tuple[Colour, Colour]
    light_band: tuple[Colour, Colour]
    decorated: bool
    """Whether floors are tiled, walls have skirting, and a corridor's `colour` is shown."""


def _grey(light: float) -> Colour:
    return light, light, light, 1


# Four levels, which 1.0.0's three sheets of receptors tell apart: rooms are bright
# (above 0.85), corridors and objects' light bands are dim, the doorways' marks are grey (0.5 to
# 0.7), and objects' other bands are dark.
EYE = Palette(
    walls=(_grey(0.97), _grey(0.94)),
    floor=(_grey(0.9), _grey(0.9)),
    ceiling=_grey(1),
    curtain=_grey(1),
    corridor_walls=_grey(0.78),
    corridor_floor=_grey(0.74),
    corridor_curtain=_grey(0.82),
    door=_grey(0.6),
    entry=_grey(0.6),
    dark_band=(_grey(0.1), _grey(0.04)),
    light_band=(_grey(0.82), _grey(0.77)),
    decorated=False,
)

PEOPLE = Palette(
    walls=(rgba("#e9e2d4"), rgba("#d9d1c1")),
    floor=(rgba("#b9a488"), rgba("#b19b7e")),
    ceiling=rgba("#f4f1ea"),
    curtain=rgba("#ffffff", 0.45),
    corridor_walls=rgba("#8d94a0"),
    corridor_floor=rgba("#6b717c"),
    corridor_curtain=rgba("#ffffff", 0.2),
    door=rgba("#2f9e6e"),
    entry=rgba("#7c8fb5"),
    dark_band=(rgba("#2c2f38"), rgba("#14161b")),
    light_band=(rgba("#ffffff"), rgba("#cfd2d8")),
    decorated=True,
)
