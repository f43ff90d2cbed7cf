"""The pyramids and stalactites."""

from collections.abc import Iterator
from itertools import pairwise, product

from panda3d.core import NodePath

from world.render.mesh import Mesh, Vertex
from world.render.palette import Palette
from world.space.geometry import OBJECT_RADIUS
from world.space.schema import Object

HEIGHT = 2.8

# Where one band ends and the next begins, in metres; the first band is dark.
STRIPES = (0, 0.4, 0.76, 1.12, 1.48, 1.84, 2.2, HEIGHT)  # from the base to the tip
BARS = (0, 0.25, 0.68, OBJECT_RADIUS)  # from the axis outward


def build_landmark(thing: Object, ceiling: float, palette: Palette) -> NodePath:
    """Make a square pyramid that stands on the floor, or hangs from the ceiling.

    It turns about its axis to show every viewer the same corner, because bars painted on a fixed
    solid would slant and crowd together from most sides.
    """
    mesh = Mesh(thing.kind)
    base, up = (0.0, 1) if thing.shape == "pyramid" else (ceiling, -1)
    bands = list(_stripes() if thing.pattern == "striped" else _bars())
    for across, along in product((1, -1), repeat=2):
        shade = int(across * along < 0)
        for number, band in enumerate(bands):
            corners = [(across * x, along * y, base + up * z) for x, y, z in band]
            paint = palette.light_band if number % 2 else palette.dark_band
            mesh.add(corners, paint[shade])
    node = mesh.node()
    node.set_two_sided(True)
    node.set_pos(*thing.at, 0)
    node.set_billboard_axis()
    return node


def _stripes() -> Iterator[list[Vertex]]:
    """Slice one face level with the floor."""
    for low, high in pairwise(STRIPES):
        wide, narrow = (OBJECT_RADIUS * (1 - z / HEIGHT) for z in (low, high))
        yield [(wide, 0, low), (0, wide, low), (0, narrow, high), (narrow, 0, high)]


def _bars() -> Iterator[list[Vertex]]:
    """Slice one face upright, along the viewer's line of sight."""
    for inner, outer in pairwise(BARS):
        tall, short = (HEIGHT * (1 - x / OBJECT_RADIUS) for x in (inner, outer))
        yield [
            (inner, 0, tall),
            (outer, 0, short),
            (outer, OBJECT_RADIUS - outer, 0),
            (inner, OBJECT_RADIUS - inner, 0),
        ]
