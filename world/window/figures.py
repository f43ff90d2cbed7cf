"""The bodies of the agent and the user, as people see them. The agent's eye sees neither."""

import math
from collections.abc import Sequence
from itertools import pairwise, product

from panda3d.core import NodePath, TransparencyAttrib

from world.render.eye import FIELD_OF_VIEW
from world.render.mesh import Mesh, rgba
from world.window.pen import BLUE, ORANGE

Outline = Sequence[tuple[float, float]]
"""Radius and height in metres, from the bottom up."""

_STEP = 15  # degrees round the axis for each face
_GAZE = 3.0  # metres of floor lit ahead of the agent


def agent_figure() -> NodePath:
    """A robot that faces along y, with its visor at eye height and its gaze on the floor."""
    mesh = Mesh("agent")
    _turn(mesh, [(0.22, 0), (0.3, 0.06), (0.3, 0.2), (0.24, 0.24)], "#2a3242")
    _turn(mesh, [(0.24, 0.24), (0.29, 0.6), (0.3, 0.95), (0.25, 1.12), (0.08, 1.2)], BLUE)
    _turn(mesh, [(0.08, 1.2), (0.08, 1.3)], "#2a3242")
    _turn(mesh, _ball(0.27, 1.5), "#f5f8fc")
    _turn(mesh, [(0.265, 1.42), (0.285, 1.5), (0.265, 1.58)], "#10151d", half_angle=60)
    _turn(mesh, [(0.015, 1.75), (0.015, 1.95), *_ball(0.05, 2)], ORANGE)
    figure = mesh.node()
    _on_floor(figure, 0.42, 180, rgba("#000000", 0.25))
    _on_floor(figure, _GAZE, FIELD_OF_VIEW / 2, rgba(BLUE, 0.35))
    return figure


def user_figure() -> NodePath:
    """A pawn that faces along y."""
    mesh = Mesh("user")
    _turn(mesh, [(0.28, 0), (0.28, 0.08), (0.16, 0.3), (0.25, 1.1), (0.06, 1.3)], ORANGE)
    _turn(mesh, _ball(0.18, 1.48), "#ffd9bd")
    _turn(mesh, [(0.185, 1.48), (0.18, 1.54)], "#3a2a20", half_angle=45)
    figure = mesh.node()
    _on_floor(figure, 0.38, 180, rgba("#000000", 0.25))
    return figure


def _ball(radius: float, height: float) -> Outline:
    return [(r, height - z) for r, z in (_round(radius, angle) for angle in range(0, 181, 20))]


def _round(radius: float, degrees: float) -> tuple[float, float]:
    """A point on a circle, clockwise from y."""
    return radius * math.sin(math.radians(degrees)), radius * math.cos(math.radians(degrees))


def _turn(mesh: Mesh, outline: Outline, colour: str, half_angle: int = 180) -> None:
    """Turn an outline about the upright axis, shaded as if lit from above and one side."""
    red, green, blue, _ = rgba(colour)
    sectors = pairwise(range(-half_angle, half_angle + 1, _STEP))
    for ((r0, z0), (r1, z1)), (a, b) in product(pairwise(outline), sectors):
        upward = (r0 - r1) / (math.hypot(r1 - r0, z1 - z0) or 1)
        sideways = math.sin(math.radians(a)) * math.sqrt(1 - upward**2)
        light = 0.8 + 0.14 * upward + 0.14 * sideways
        corners = (r0, b, z0), (r0, a, z0), (r1, a, z1), (r1, b, z1)
        shade = red * light, green * light, blue * light, 1
        mesh.add([(*_round(r, angle), z) for r, angle, z in corners], shade)


def _on_floor(
    figure: NodePath, radius: float, half_angle: float, colour: tuple[float, float, float, float]
) -> None:
    """Lay a translucent sector of a circle under a figure."""
    mesh = Mesh("sector")
    rim = (_round(radius, half_angle * (1 - step / 12)) for step in range(25))
    mesh.add([(x, y, 0.02) for x, y in [(0, 0), *rim]], colour)
    sector = mesh.node()
    sector.set_transparency(TransparencyAttrib.M_alpha)
    sector.set_depth_write(False)
    sector.reparent_to(figure)
