"""Make docs/images/window.gif and window.png from the real window, under Xvfb.

python -m benchmarks.pictures.window
"""

import math
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from PIL import Image

from benchmarks.tools.desktop import SCREEN, Desktop
from benchmarks.tools.launched import PROJECT, Launched
from launch.cli import main as launch

IMAGES = PROJECT / "docs" / "images"
SMALL = 1280, 720
FRAME, LAST_FRAME = 0.4, 4  # seconds
MOST_FRAMES = 70
COLOURS = 255
APPROACHING = 17.5  # metres east, on the way to the barred pyramid
FLAT_OUT, REAL_TIME = ["F8"] * 4, ["F7"] * 4  # the keys that lead from each speed to the other
BUILDING = 5
STORY = [
    "this room is the kitchen",
    "explore",
    "ziggurat means pyramid",
    "@kill 0.1 vision=0",
    "go to the ziggurat",
    "go to the kitchen",
]


def record_frames(desktop: Desktop, run: Launched, text: str) -> list[Image.Image]:
    """Type a command, and take screenshots until it is carried out."""
    frames, outcomes = [], len(run.logged("outcome"))

    def act() -> None:
        desktop.say(text, delay=60)
        if not text.startswith("@"):
            run.wait_for("outcome", outcomes + 1)
        time.sleep(1.2)

    with ThreadPoolExecutor() as pool:
        acting = pool.submit(act)
        while not acting.done():
            began = time.monotonic()
            frames.append(desktop.screenshot((0, 0, *SMALL)))
            time.sleep(max(began + FRAME - time.monotonic(), 0))
        acting.result()
    return frames


def save_animation(frames: list[Image.Image]) -> None:
    """One palette serves every frame, so that only what has changed need be stored."""
    images = frames[:: math.ceil(len(frames) / MOST_FRAMES)]
    samples = images[:: len(images) // 6]
    strip = Image.new("RGB", (SMALL[0], SMALL[1] * len(samples)))
    for number, image in enumerate(samples):
        strip.paste(image, (0, number * SMALL[1]))
    palette = strip.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=20)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    durations = [1000 * FRAME] * len(rest) + [1000 * LAST_FRAME]
    first.save(IMAGES / "window.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def animate(desktop: Desktop) -> None:
    """The agent explores a building, is taught, loses neurons, and carries on."""
    with tempfile.TemporaryDirectory() as folder:
        world = str(Path(folder, "building.toml"))
        launch(["world", "--kind", "building", "--seed", str(BUILDING), "--out", world])
        with Launched("--local", "--world", world, env=desktop.env) as run:
            run.wait_for("start")
            desktop.resize(*SMALL)
            desktop.press(*FLAT_OUT)
            frames = [frame for text in STORY for frame in record_frames(desktop, run, text)]
    save_animation(frames)


def photograph(desktop: Desktop) -> None:
    """The agent is on its way to an object in the default world."""
    with Launched("--local", env=desktop.env) as run:
        run.wait_for("start")
        desktop.resize(*SCREEN)
        desktop.press(*FLAT_OUT)
        desktop.say("explore")
        run.wait_for("outcome")
        desktop.press(*REAL_TIME)
        earlier = len(run.logged("action"))
        desktop.say("go to the barred pyramid")
        while not any(move["x"] > APPROACHING for move in run.logged("action")[earlier:]):
            if run.process.poll() is not None or len(run.logged("outcome")) > 1:
                raise RuntimeError(f"the agent did not get there: {run.stdout}{run.stderr}")
            time.sleep(0.02)
        desktop.screenshot().save(IMAGES / "window.png", optimize=True)


def main() -> None:
    for make in (animate, photograph):
        with Desktop() as desktop:
            make(desktop)


if __name__ == "__main__":
    main()
