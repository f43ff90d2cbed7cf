"""Make docs/images/window.gif and window.png from the real window, under Xvfb.

python -m benchmarks.window_pictures
"""

import time
from concurrent.futures import ThreadPoolExecutor

from PIL import Image

from benchmarks.tools.desktop import SCREEN, Desktop
from benchmarks.tools.launched import PROJECT, Launched

IMAGES = PROJECT / "docs" / "images"
SMALL = 1280, 720
FRAME = 0.1  # seconds
COLOURS = 255
APPROACHING = 17.5  # metres east, on the way to the barred pyramid
FASTER, SLOWER = ["F8"] * 4, ["F7"] * 4  # between real time and flat out


def record_frames(desktop: Desktop, run: Launched, text: str) -> list[tuple[float, Image.Image]]:
    """Type a command, and take screenshots, each with its time, until it is carried out."""
    frames, outcomes = [], len(run.logged("outcome"))

    def act() -> None:
        desktop.say(text, delay=90)
        run.wait_for("outcome", outcomes + 1)
        time.sleep(1.2)

    with ThreadPoolExecutor() as pool:
        acting = pool.submit(act)
        while not acting.done():
            frames.append((began := time.monotonic(), desktop.screenshot((0, 0, *SMALL))))
            time.sleep(max(began + FRAME - time.monotonic(), 0))
        acting.result()
    return frames


def save_animation(frames: list[tuple[float, Image.Image]]) -> None:
    """One palette serves every frame, so that only what has changed need be stored."""
    times, images = zip(*frames, strict=True)
    samples = images[:: len(images) // 6]
    strip = Image.new("RGB", (SMALL[0], SMALL[1] * len(samples)))
    for number, image in enumerate(samples):
        strip.paste(image, (0, number * SMALL[1]))
    palette = strip.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=20)
    first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images)
    ends = [*times[1:], times[-1] + FRAME]
    durations = [round(1000 * (end - start), -1) for start, end in zip(times, ends, strict=True)]
    first.save(IMAGES / "window.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def main() -> None:
    with Desktop() as desktop, Launched("--local", env=desktop.env) as run:
        run.wait_for("start")
        desktop.resize(*SMALL)
        desktop.press(*FASTER)
        desktop.say("explore")
        run.wait_for("outcome")
        desktop.press(*SLOWER)
        time.sleep(2)
        frames = record_frames(desktop, run, "go to the striped pyramid")

        desktop.resize(*SCREEN)
        desktop.say("go to the barred pyramid")
        earlier = len(run.logged("action"))
        while not any(move["x"] > APPROACHING for move in run.logged("action")[earlier:]):
            if run.process.poll() is not None or len(run.logged("outcome")) > 2:
                raise RuntimeError(f"the agent did not get there: {run.stdout}{run.stderr}")
            time.sleep(0.02)
        desktop.screenshot().save(IMAGES / "window.png", optimize=True)
    save_animation(frames)


if __name__ == "__main__":
    main()
