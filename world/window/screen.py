"""The system's window: open it, read its keys, and put pictures on it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, Self

from panda3d import core as p3d
from PIL import Image

from cabot_common.system import muted
from world.render.frames import render
from world.window import x11
from world.window.pen import BACKDROP

TITLE = "CABot3"
SIZE = 1280, 720
RENDERERS = "pandagl", "p3tinydisplay"  # the second needs no OpenGL


class Key(NamedTuple):
    """A character `typed`, or a named key that went `down` (again, if held) or `up`."""

    kind: str
    name: str


_KINDS = {
    p3d.ButtonEvent.T_down: "down",
    p3d.ButtonEvent.T_repeat: "down",
    p3d.ButtonEvent.T_up: "up",
}


def first_size(pipe: p3d.GraphicsPipe) -> tuple[int, int]:
    """`SIZE` in pixels, on a desktop that scales its windows up, as far as they fit on it."""
    room = 0.9 * min(pipe.get_display_width() / SIZE[0], pipe.get_display_height() / SIZE[1])
    zoom = max(min(pipe.get_display_zoom(), room), 1)
    return round(SIZE[0] * zoom), round(SIZE[1] * zoom)


class Screen:
    """A window that is drawn only when asked. Places on it are pixels from its top left."""

    def __init__(self, engine: p3d.GraphicsEngine, window: p3d.GraphicsWindow) -> None:
        self._engine, self._window = engine, window
        window.set_clear_color((*(byte / 255 for byte in bytes.fromhex(BACKDROP[1:])), 1))
        self.view = window.make_display_region()
        """Where the 3D scene goes."""
        self._flat = p3d.NodePath("panels")
        self._flat.set_depth_test(False)
        self._flat.set_depth_write(False)
        self._lens = p3d.OrthographicLens()
        self._lens.set_near_far(-1, 1)
        overlay = window.make_display_region()
        overlay.set_sort(1)
        overlay.set_camera(self._flat.attach_new_node(p3d.Camera("panels", self._lens)))
        self._cards: dict[str, p3d.NodePath] = {}

    @classmethod
    @muted()
    def open(cls) -> Self | None:
        """Open the window; None where there is no display, or it does not answer."""
        if sys.platform == "linux" and not x11.answers():
            return None
        # Waiting for the monitor would keep the agent waiting too.
        p3d.load_prc_file_data("", "sync-video false\nnotify-level fatal\nprint-pipe-types false")
        planes = p3d.FrameBufferProperties(p3d.FrameBufferProperties.get_default())
        planes.set_multisamples(4)
        for renderer in RENDERERS:
            pipe = p3d.GraphicsPipeSelection.get_global_ptr().make_module_pipe(renderer)
            if pipe is None or not pipe.is_valid():
                continue
            wanted = p3d.WindowProperties(size=first_size(pipe), title=TITLE, foreground=True)
            engine = p3d.GraphicsEngine(pipe)
            window = engine.make_output(pipe, TITLE, 0, planes, wanted, pipe.BF_require_window)
            engine.open_windows()
            if window is not None and window.is_valid():
                return cls(engine, window)
            engine.remove_all_windows()
        return None

    @property
    def is_open(self) -> bool:
        """False once the user has closed it."""
        if self._window.is_closed():
            return False
        # Panda3D takes a window that another X11 program has destroyed for a minimised one.
        if sys.platform == "linux" and self._window.get_properties().get_minimized():
            return x11.exists(self._window.get_window_handle().get_int_handle())
        return True

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self._window.get_x_size(), self._window.get_y_size()

    def keys(self) -> Iterator[Key]:
        """Hear from the system without drawing, and yield what was pressed since last time."""
        self._window.set_active(False)
        render(self._engine)
        for event in self._window.get_input_device(0).get_button_events().events:
            if event.type == event.T_keystroke:
                yield Key("typed", chr(event.keycode))
            elif event.type in _KINDS:
                yield Key(_KINDS[event.type], event.button.name)

    def copied(self, selection: str) -> str:
        """The text of an X11 selection, or a Mac's clipboard. On Windows, Panda3D types it."""
        if sys.platform == "darwin":
            with suppress(OSError, subprocess.SubprocessError):
                environment = os.environ | {"LC_ALL": "en_US.UTF-8"}
                text = subprocess.check_output("pbpaste", env=environment, timeout=1)
                return text.decode(errors="replace")
        return x11.selection(selection) if sys.platform == "linux" else ""

    def arrange(self, x: int, y: int, across: int, down: int) -> None:
        """Take every picture down, and put the 3D view here."""
        for card in self._cards.values():
            card.remove_node()
        self._cards.clear()
        width, height = (max(pixels, 1) for pixels in self.size)
        self._lens.set_film_size(width, height)
        self._lens.set_film_offset(width / 2, -height / 2)
        edges = x / width, (x + across) / width, 1 - (y + down) / height, 1 - y / height
        self.view.set_dimensions(*(min(max(edge, 0), 1) for edge in edges))

    def show_panel(self, name: str, image: Image.Image, x: int, y: int) -> None:
        """Show a picture, pixel for pixel, in place of the last one of this name."""
        width, height = image.size
        if not self._window.get_gsg().get_supports_tex_non_pow2():
            across, down = map(p3d.Texture.up_to_power_2, image.size)
            image = image.crop((0, 0, across, down))
        if name not in self._cards:
            maker = p3d.CardMaker(name)
            maker.set_frame(x, x + width, -y - height, -y)
            maker.set_uv_range((0, height / image.height), (width / image.width, 0))
            texture = p3d.Texture(name)
            texture.setup_2d_texture(*image.size, texture.T_unsigned_byte, texture.F_rgba8)
            texture.set_auto_texture_scale(p3d.ATS_none)
            texture.set_minfilter(p3d.SamplerState.FT_nearest)
            texture.set_magfilter(p3d.SamplerState.FT_nearest)
            self._cards[name] = self._flat.attach_new_node(maker.generate())
            self._cards[name].set_texture(texture)
        self._cards[name].get_texture().set_ram_image(image.tobytes("raw", "BGRX"))

    def draw(self) -> None:
        """Draw everything once."""
        self._window.set_active(True)
        render(self._engine)
        self._engine.flip_frame()

    def close(self) -> None:
        """Take the window away."""
        self._engine.remove_all_windows()
