"""A desktop of its own under Xvfb, on which to work the real window as a user would."""

import os
import select
import shutil
import subprocess
from typing import Self

from PIL import Image, ImageGrab

SCREEN = 1920, 1080
SECONDS = 30


def missing_tools() -> list[str]:
    """The programs that a `Desktop` needs, and that are not installed."""
    return [tool for tool in ("Xvfb", "xdotool", "xclip") if not shutil.which(tool)]


class Desktop:
    """An X server with no window manager. Programs reach it with `env` in their environment."""

    def __init__(self, opengl: bool = True) -> None:
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*SCREEN)]
        command += ["-noreset", "-nolisten", "tcp", *([] if opengl else ["-extension", "GLX"])]
        self._server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        ready, *_ = select.select([self._server.stdout], [], [], SECONDS)
        if not (number := ready and ready[0].readline().strip()):
            self.close()
            raise RuntimeError("Xvfb did not start")
        self.env = {"DISPLAY": f":{int(number)}", "LC_ALL": "C.UTF-8"}

    def run(self, *command: object) -> str:
        """Run a program here, and return what it prints."""
        words, env = list(map(str, command)), os.environ | self.env
        return subprocess.check_output(words, env=env, text=True, timeout=SECONDS).strip()

    @property
    def window(self) -> str:
        """The number of the agent's window."""
        return self.run("xdotool", "search", "--sync", "--name", "^CABot3$")

    def say(self, text: str, delay: int = 12) -> None:
        """Type a line, with so many milliseconds to a key, and press Enter."""
        self.run("xdotool", "type", "--delay", delay, "--", text)
        self.press("Return")

    def press(self, *keys: str) -> None:
        """Press keys one after another, by X11's names for them."""
        self.run("xdotool", "key", *keys)

    def copy(self, text: str) -> None:
        """Put text on the clipboard. The program that holds it ends with the X server."""
        command, env = ["xclip", "-selection", "clipboard"], os.environ | self.env
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run(command, input=text.encode(), env=env, check=True, timeout=SECONDS, **quiet)

    def resize(self, width: int, height: int) -> None:
        """Give the window this size, in the screen's corner."""
        window = self.window
        self.run("xdotool", "windowmove", window, 0, 0, "windowsize", window, width, height)

    def screenshot(self, box: tuple[int, int, int, int] | None = None) -> Image.Image:
        """The screen, or the part of it between these left, top, right and bottom edges."""
        return ImageGrab.grab(box, xdisplay=self.env["DISPLAY"])

    def close(self) -> None:
        with self._server:
            self._server.terminate()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
