"""Signs: thin square boards, with a rim round the same picture on each face."""

import math

import numpy as np
from numpy.typing import NDArray
from panda3d import core as p3d
from PIL import Image

from world.render.mesh import Colour, Mesh, Vertex
from world.space.geometry import EYE_HEIGHT, SIGN_SIDE, SIGN_THICKNESS
from world.space.pictures import SIDE
from world.space.schema import Object

RIM = 0.2  # metres of the board, along each edge
CORNERS = (-1, -1), (1, -1), (1, 1), (-1, 1)  # rightward and upward, for one who faces it


def board(sign: Object, rim: Colour, light: float, for_people: bool) -> p3d.NodePath:
    """A sign in so much light. For the eye, its picture is drawn with an alpha of 0, as a mark."""
    frame, faces = Mesh("rim"), Mesh("picture")
    for heading in sign.heading, sign.heading + 180:
        outer = _square(sign, heading, SIGN_SIDE, SIGN_THICKNESS)
        inner = _square(sign, heading, SIGN_SIDE - 2 * RIM, SIGN_THICKNESS)
        behind = _square(sign, heading, SIGN_SIDE, 0)
        for this in range(4):
            for around, within in (outer, inner), (behind, outer):
                frame.add([around[this - 1], around[this], within[this], within[this - 1]], rim)
        faces.add(inner, (1, 1, 1, 1), places=[(0, 0), (1, 0), (1, 1), (0, 1)])
    node, picture = frame.node(), faces.node()
    picture.set_texture(_texture(sign.image, light, 255 if for_people else 0))
    picture.reparent_to(node)
    return node


def average_pictures(blocks: NDArray[np.uint8], cells: NDArray[np.uint8]) -> None:
    """Give each cell whose middle is on a picture the mean of that picture within the cell.

    `blocks` has the RGBA or BGRA pixels by row, column, and row and column within the cell.
    """
    on = cells[..., 3] == 0
    pixels = blocks[on].reshape(-1, blocks.shape[2] * blocks.shape[3], 4).astype(np.float32)
    marked = (pixels[:, None, :, 3] == 0).astype(np.float32)
    cells[on] = ((marked @ pixels)[:, 0] / marked.sum(axis=2)).round()


def _square(sign: Object, heading: float, side: float, thickness: float) -> list[Vertex]:
    """The corners of a square on the face that looks along `heading`."""
    (x, y), angle, half = sign.at, math.radians(heading), side / 2
    east, north = math.cos(angle), math.sin(angle)
    x, y = x + east * thickness / 2, y + north * thickness / 2
    return [(x - u * half * north, y + u * half * east, EYE_HEIGHT + v * half) for u, v in CORNERS]


def _texture(image: Image.Image, light: float, alpha: int) -> p3d.Texture:
    if image.width < SIDE:  # its pixels stay square and equal
        image = image.resize((4 * SIDE, 4 * SIDE), Image.Resampling.NEAREST).reduce(4)
    image = image.point([min(round(level * light), 255) for level in range(256)] * 3)
    image.putalpha(alpha)
    texture = p3d.Texture("picture")
    texture.setup_2d_texture(SIDE, SIDE, p3d.Texture.T_unsigned_byte, p3d.Texture.F_rgba)
    texture.set_ram_image(image.tobytes("raw", "BGRA", 0, -1))
    texture.set_wrap_u(p3d.SamplerState.WM_clamp)
    texture.set_wrap_v(p3d.SamplerState.WM_clamp)
    texture.set_magfilter(p3d.SamplerState.FT_linear)
    texture.set_minfilter(p3d.SamplerState.FT_linear_mipmap_linear)
    return texture
