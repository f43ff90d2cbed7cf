"""The agent's eye: Panda3D's software renderer, which needs neither a display nor OpenGL."""

import threading
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from panda3d import core as p3d

from world.base import EYE_CELLS
from world.layout import Layout
from world.render.defaults import at_defaults, changed_settings
from world.render.frames import render
from world.render.scene import build_scene
from world.render.signs import average_pictures
from world.space.geometry import EYE_HEIGHT

FIELD_OF_VIEW = 60.0  # degrees from side to side
NEAR, FAR = 0.02, 1500.0
CLEARANCE = 2 * NEAR  # from a curtain: any closer, and the eye would see through part of it
# The renderer moves every corner to a whole pixel, so it draws larger and a cell samples the middle
# of its block. Averaging would put false greys along every edge, so only pictures are averaged.
OVERSAMPLE = 5
LUMA = np.array([77, 150, 29])  # how bright red, green and blue look (ITU-R BT.601)

# Eyes of one size share a buffer, and Panda3D's scenes share caches, so threads take turns.
_RENDERER = threading.RLock()


class Eye:
    """A camera at eye height in its own copy of a layout's scene."""

    def __init__(
        self,
        layout: Layout,
        size: tuple[int, int] = (EYE_CELLS, EYE_CELLS),
        for_people: bool = False,
    ) -> None:
        """`size` is the width and height in cells. People also see what colour a door is."""
        self._arguments = layout, size, for_people
        self._averages = bool(layout.signs) and not for_people
        floor = layout.floor
        self._spaces = [*floor.rooms.values(), *(passage.rect for passage in floor.passages)]
        with _RENDERER:
            _pipe()  # which declares the renderer's own settings
            self._changed = changed_settings()
        with _RENDERER, at_defaults(self._changed):
            self._buffer = _buffer(*size)
            self._scene = build_scene(layout, for_people)
            # By default the faces' addresses would decide their order, and so ties in depth.
            self._scene.set_bin("unsorted", 0)
            lens = p3d.PerspectiveLens()
            lens.set_fov(FIELD_OF_VIEW)
            lens.set_aspect_ratio(size[0] / size[1])
            lens.set_near_far(NEAR, FAR)
            self._camera = self._scene.attach_new_node(p3d.Camera("eye", lens))

    def look(self, x: float, y: float, heading: float) -> NDArray[np.uint8]:
        """Return the light levels, in rows from the top left."""
        return (self.look_in_colour(x, y, heading) @ LUMA // LUMA.sum()).astype(np.uint8)

    def look_in_colour(self, x: float, y: float, heading: float) -> NDArray[np.uint8]:
        """Return red, green and blue for each cell."""
        space = next((rect for rect in self._spaces if rect.margin(x, y) >= 0), None)
        if space is not None:
            x = min(max(x, space.west + CLEARANCE), space.east - CLEARANCE)
            y = min(max(y, space.south + CLEARANCE), space.north - CLEARANCE)
        with _RENDERER, at_defaults(self._changed):
            # Panda3D measures headings from north.
            self._camera.set_pos_hpr(x, y, EYE_HEIGHT, heading - 90, 0, 0)
            return self._buffer.draw(self._camera, self._averages)

    def close(self) -> None:
        """Release the scene."""
        with _RENDERER:
            self._scene.get_children().detach()

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """A copy builds a scene of its own."""
        return type(self), self._arguments

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Buffer:
    """An offscreen buffer with a graphics engine of its own, so that no window redraws with it."""

    def __init__(self, width: int, height: int) -> None:
        self._shape = height * OVERSAMPLE, width * OVERSAMPLE
        self._engine = p3d.GraphicsEngine(_pipe())
        planes = p3d.FrameBufferProperties()
        planes.set_rgb_color(True)
        planes.set_depth_bits(1)
        size = p3d.WindowProperties.size(*self._shape[::-1])
        offscreen = p3d.GraphicsPipe.BF_refuse_window
        self._output = self._engine.make_output(_pipe(), "eye", 0, planes, size, offscreen)
        self._output.set_clear_color((1, 1, 1, 1))
        self._texture = p3d.Texture("eye")
        self._output.add_render_texture(self._texture, p3d.GraphicsOutput.RTM_copy_ram)
        self._region = self._output.make_display_region()

    def draw(self, camera: p3d.NodePath, has_pictures: bool) -> NDArray[np.uint8]:
        """Return the cells' colours."""
        self._region.set_camera(camera)
        render(self._engine)
        pixels = np.frombuffer(self._texture.get_ram_image(), np.uint8).reshape(*self._shape, -1)
        rows, columns = (length // OVERSAMPLE for length in self._shape)
        blocks = pixels.reshape(rows, OVERSAMPLE, columns, OVERSAMPLE, -1).swapaxes(1, 2)
        cells = blocks[:, :, OVERSAMPLE // 2, OVERSAMPLE // 2].copy()
        if has_pictures:
            average_pictures(blocks, cells)
        # The texture is stored from the bottom up, with blue first.
        return cells[::-1, :, 2::-1].copy()


@cache
def _pipe() -> p3d.GraphicsPipe:
    pipes = p3d.GraphicsPipeSelection.get_global_ptr()
    if (pipe := pipes.make_pipe("TinyOffscreenGraphicsPipe", "p3tinydisplay")) is None:
        raise RuntimeError("this Panda3D has no software renderer (p3tinydisplay)")
    return pipe


@cache
def _buffer(width: int, height: int) -> _Buffer:
    return _Buffer(width, height)
