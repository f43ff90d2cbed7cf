"""The look of a layout, chosen so that 50×50 light levels are enough to find the way.

Curtains close both ends of every corridor, so the eye sees one room at a time. A way on is marked
by a band just above eye level, and a way back by one just below. Two fins stand out from the
jambs, high on a door and low on an entry, to show a doorway that is seen along its wall.
"""

from dataclasses import replace
from itertools import pairwise, product
from math import ceil

import numpy as np
from panda3d.core import NodePath, TransparencyAttrib

from world.layout import Layout
from world.render.landmarks import build_landmark
from world.render.mesh import Colour, Mesh, Vertex
from world.render.palette import PEOPLE, Palette, rgba
from world.space.geometry import Passage, Rect, Segment

CEILING = 3.0
EYE_HEIGHT = CEILING / 2
BAND = 0.7  # from eye level to the far edge of a doorway's band
FIN_GAP = 0.85  # from eye level to a fin, which must never seem to prolong the band
FIN_REACH = 0.9
SKIRTING = 0.12
TILE = 2.0
MAX_TILES = 12  # along one side of a room


def build_scene(layout: Layout, palette: Palette = PEOPLE) -> NodePath:
    """Make a new scene graph, which needs no lights.

    Walls and the node named `ceiling` face inward only, so a camera outside looks into the rooms.
    """
    solid, ceiling, curtains = Mesh("rooms"), Mesh("ceiling"), Mesh("curtains")
    floor = layout.floor
    for rect in floor.rooms.values():
        _lay_floor(solid, rect, palette)
        ceiling.add(_level(rect, CEILING)[::-1], palette.ceiling)
    for wall in floor.walls:
        shade = int(wall.inward[0] != 0)
        colour = palette.corridor_walls if wall.room is None else palette.walls[shade]
        foot = SKIRTING if palette.decorated else 0
        solid.add(_upright(wall, foot, CEILING), colour)
        if foot:
            solid.add(_upright(wall, 0, foot), palette.corridor_floor)
    for passage in floor.passages:
        solid.add(_level(passage.rect, 0), palette.corridor_floor)
        ceiling.add(_level(passage.rect, CEILING)[::-1], palette.corridor_walls)
        _close_ends(solid, curtains, passage, palette)

    scene = NodePath("scene")
    scene.set_depth_test(True)
    scene.set_depth_write(True)
    for mesh in solid, ceiling:
        mesh.node().reparent_to(scene)
    hung = curtains.node()
    hung.reparent_to(scene)
    if palette.decorated:
        hung.set_transparency(TransparencyAttrib.M_alpha)
        hung.set_depth_write(False)
    for thing in layout.objects:
        build_landmark(thing, CEILING, palette).reparent_to(scene)
    return scene


def _lay_floor(mesh: Mesh, rect: Rect, palette: Palette) -> None:
    def strips(low: float, high: float) -> list[tuple[int, tuple[float, float]]]:
        count = min(ceil((high - low) / TILE), MAX_TILES) if palette.decorated else 1
        return list(enumerate(pairwise(np.linspace(low, high, count + 1))))

    for (i, (west, east)), (j, (south, north)) in product(
        strips(*rect.span(0)), strips(*rect.span(1))
    ):
        mesh.add(_level(Rect(west, south, east, north), 0), palette.floor[(i + j) % 2])


def _close_ends(solid: Mesh, curtains: Mesh, passage: Passage, palette: Palette) -> None:
    """Hang and mark a corridor's curtains. From inside, the entry is the end that leads on."""
    at_door = palette
    if palette.decorated and passage.colour:
        at_door = replace(palette, door=rgba(passage.colour), curtain=rgba(passage.colour))
    for end, leads_on, paint in (passage.door, True, at_door), (passage.entry, False, palette):
        inside = Segment(end.end, end.start)
        for face, onward, cloth in (
            (end, leads_on, paint.curtain),
            (inside, not leads_on, paint.corridor_curtain),
        ):
            low, high = _heights(0, BAND, onward)
            solid.add(_upright(face, low, high), paint.door if onward else paint.entry)
            # Sheer curtains are drawn in no order, so a door's opaque one cannot hang among them.
            hanger = solid if cloth == paint.door else curtains
            hanger.add(_upright(face, 0, low), cloth)
            hanger.add(_upright(face, high, CEILING), cloth)
        _add_fins(solid, end, leads_on, paint.door if leads_on else paint.entry)


def _add_fins(mesh: Mesh, doorway: Segment, high: bool, colour: Colour) -> None:
    dx, dy = doorway.inward
    for x, y in doorway.start, doorway.end:
        fin = Segment((x, y), (x + FIN_REACH * dx, y + FIN_REACH * dy))
        corners = _upright(fin, *_heights(FIN_GAP, EYE_HEIGHT, high))
        mesh.add(corners, colour)
        mesh.add(corners[::-1], colour)


def _heights(near: float, far: float, above: bool) -> tuple[float, float]:
    """Return the bottom and top of what lies from `near` to `far` above or below eye level."""
    return (EYE_HEIGHT + near, EYE_HEIGHT + far) if above else (EYE_HEIGHT - far, EYE_HEIGHT - near)


def _upright(segment: Segment, low: float, high: float) -> list[Vertex]:
    start, end = segment.start, segment.end
    return [(*end, low), (*start, low), (*start, high), (*end, high)]


def _level(rect: Rect, height: float) -> list[Vertex]:
    return [(x, y, height) for x, y in rect.corners]
