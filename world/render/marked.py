"""The marked look, which release 1.0.0's brains need: a world painted for their eye.

Curtains close both ends of every corridor, so the eye sees one room at a time. A way on is marked
by a band just above eye level, and a way back by one just below. Two fins stand out from the
jambs, high on a door and low on an entry, to show a doorway that is seen along its wall.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from math import ceil

import numpy as np
from panda3d.core import NodePath, TransparencyAttrib

from world.layout import Layout
from world.render.marked_palette import EYE, PEOPLE, Palette
from world.render.mesh import Colour, Mesh, Vertex, level, rgba, upright
from world.render.solids import STRIPES, design
from world.space.geometry import (
    CEILING,
    EYE_HEIGHT,
    OBJECT_HEIGHT,
    OBJECT_RADIUS,
    Passage,
    Rect,
    Segment,
)
from world.space.schema import Object

BAND = 0.7  # from eye level to the far edge of a doorway's band
FIN_GAP = 0.85  # from eye level to a fin, which must never seem to prolong the band
FIN_REACH = 0.9
SKIRTING = 0.12
TILE = 2.0
MAX_TILES = 12  # along one side of a room
BARS = (0, 0.25, 0.68, OBJECT_RADIUS)  # where the bands meet, from the axis outward


def paint(scene: NodePath, layout: Layout, for_people: bool) -> None:
    """Add the layout to a scene, in colours or else in the eye's four light levels."""
    palette = PEOPLE if for_people else EYE
    solid, ceiling, curtains = Mesh("rooms"), Mesh("ceiling"), Mesh("curtains")
    floor = layout.floor
    for rect in floor.rooms.values():
        _lay_floor(solid, rect, palette)
        ceiling.add(level(rect, CEILING)[::-1], palette.ceiling)
    for wall in floor.walls:
        shade = int(wall.inward[0] != 0)
        colour = palette.corridor_walls if wall.room is None else palette.walls[shade]
        foot = SKIRTING if palette.decorated else 0
        solid.add(upright(wall, foot, CEILING), colour)
        if foot:
            solid.add(upright(wall, 0, foot), palette.corridor_floor)
    for passage in floor.passages:
        solid.add(level(passage.rect, 0), palette.corridor_floor)
        ceiling.add(level(passage.rect, CEILING)[::-1], palette.corridor_walls)
        _close_ends(solid, curtains, passage, palette)

    for mesh in solid, ceiling:
        mesh.node().reparent_to(scene)
    hung = curtains.node()
    hung.reparent_to(scene)
    if palette.decorated:
        hung.set_transparency(TransparencyAttrib.M_alpha)
        hung.set_depth_write(False)
    for thing in layout.objects:
        _landmark(thing, palette).reparent_to(scene)


def _lay_floor(mesh: Mesh, rect: Rect, palette: Palette) -> None:
    def strips(low: float, high: float) -> list[tuple[int, tuple[float, float]]]:
        count = min(ceil((high - low) / TILE), MAX_TILES) if palette.decorated else 1
        return list(enumerate(pairwise(np.linspace(low, high, count + 1))))

    for (i, (west, east)), (j, (south, north)) in product(
        strips(*rect.span(0)), strips(*rect.span(1))
    ):
        mesh.add(level(Rect(west, south, east, north), 0), palette.floor[(i + j) % 2])


def _close_ends(solid: Mesh, curtains: Mesh, passage: Passage, palette: Palette) -> None:
    """Hang and mark a corridor's curtains. From inside, the entry is the end that leads on."""
    at_door = palette
    if palette.decorated and passage.colour:
        at_door = replace(palette, door=rgba(passage.colour), curtain=rgba(passage.colour))
    for end, leads_on, coat in (passage.door, True, at_door), (passage.entry, False, palette):
        inside = Segment(end.end, end.start)
        for face, onward, cloth in (
            (end, leads_on, coat.curtain),
            (inside, not leads_on, coat.corridor_curtain),
        ):
            low, high = _heights(0, BAND, onward)
            solid.add(upright(face, low, high), coat.door if onward else coat.entry)
            # Sheer curtains are drawn in no order, so a door's opaque one cannot hang among them.
            hanger = solid if cloth == coat.door else curtains
            hanger.add(upright(face, 0, low), cloth)
            hanger.add(upright(face, high, CEILING), cloth)
        _add_fins(solid, end, leads_on, coat.door if leads_on else coat.entry)


def _add_fins(mesh: Mesh, doorway: Segment, high: bool, colour: Colour) -> None:
    dx, dy = doorway.inward
    for x, y in doorway.start, doorway.end:
        fin = Segment((x, y), (x + FIN_REACH * dx, y + FIN_REACH * dy))
        corners = upright(fin, *_heights(FIN_GAP, EYE_HEIGHT, high))
        mesh.add(corners, colour)
        mesh.add(corners[::-1], colour)


def _heights(near: float, far: float, above: bool) -> tuple[float, float]:
    """Return the bottom and top of what lies from `near` to `far` above or below eye level."""
    return (EYE_HEIGHT + near, EYE_HEIGHT + far) if above else (EYE_HEIGHT - far, EYE_HEIGHT - near)


def _landmark(thing: Object, palette: Palette) -> NodePath:
    """Make a square pyramid that stands on the floor, or hangs from the ceiling.

    It turns about its axis to show every viewer the same corner, because bars painted on a fixed
    solid would slant and crowd together from most sides.
    """
    mesh = Mesh(thing.kind)
    standing, striped = design(thing)
    base, up = (0.0, 1) if standing else (CEILING, -1)
    bands = list(_stripes() if striped else _bars())
    for across, along in product((1, -1), repeat=2):
        shade = int(across * along < 0)
        for number, band in enumerate(bands):
            corners = [(across * x, along * y, base + up * z) for x, y, z in band]
            band_colours = palette.light_band if number % 2 else palette.dark_band
            mesh.add(corners, band_colours[shade])
    node = mesh.node()
    node.set_two_sided(True)
    node.set_pos(*thing.at, 0)
    node.set_billboard_axis()
    return node


def _stripes() -> Iterator[list[Vertex]]:
    """Slice one face level with the floor."""
    for low, high in pairwise(STRIPES):
        wide, narrow = (OBJECT_RADIUS * (1 - z / OBJECT_HEIGHT) for z in (low, high))
        yield [(wide, 0, low), (0, wide, low), (0, narrow, high), (narrow, 0, high)]


def _bars() -> Iterator[list[Vertex]]:
    """Slice one face upright, along the viewer's line of sight."""
    for inner, outer in pairwise(BARS):
        tall, short = (OBJECT_HEIGHT * (1 - x / OBJECT_RADIUS) for x in (inner, outer))
        yield [
            (inner, 0, tall),
            (outer, 0, short),
            (outer, OBJECT_RADIUS - outer, 0),
            (inner, OBJECT_RADIUS - inner, 0),
        ]
