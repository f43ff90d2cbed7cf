"""Vision on drawings that the world's renderer did not make.

python -m benchmarks.vision.drawings [--seed N] [--count N] [--photographs]
"""

import argparse
import random
from collections import Counter
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from launch.inspect.pictures import as_frame
from launch.inspect.vision_bench import VisionBench
from subsystems.vision import PATTERNS, SHAPES

PLACES = {"left": 0.27, "centre": 0.5, "right": 0.73}


@dataclass(frozen=True)
class Triangle:
    """A black-on-white drawing. Lengths are fractions of the picture's side."""

    shape: str = "pyramid"
    fill: str = "striped"  # or "barred", "solid" or "empty"
    where: str = "centre"
    width: float = 0.5
    height: float = 0.5
    level: float = 0.5
    bands: float = 7
    phase: float = 0
    outline: float = 0
    pixels: int = 300

    def draw(self) -> Image.Image:
        side = self.pixels
        x, y = PLACES[self.where] * side, self.level * side
        dx, dy = self.width * side / 2, self.height * side / 2
        up = 1 if self.shape == "pyramid" else -1
        corners = [(x, y - up * dy), (x - dx, y + up * dy), (x + dx, y + up * dy)]

        paint = Image.new("L", (side, side), 0 if self.fill == "solid" else 255)
        for band in range(0, int(self.bands) + 3, 2):
            start, end = (2 * (band - self.phase + step) / self.bands - 1 for step in (0, 1))
            if self.fill == "striped":
                ImageDraw.Draw(paint).rectangle((0, y + start * dy, side, y + end * dy - 1), 0)
            elif self.fill == "barred":
                ImageDraw.Draw(paint).rectangle((x + start * dx, 0, x + end * dx - 1, side), 0)
        mask = Image.new("1", paint.size)
        ImageDraw.Draw(mask).polygon(corners, 1)
        picture = Image.composite(paint, Image.new("L", paint.size, 255), mask)
        if self.outline:
            pen = max(1, round(self.outline * side))
            ImageDraw.Draw(picture).line([*corners, corners[0]], 0, pen)
        return picture


def random_triangle(rng: random.Random, fill: str, outlined: bool) -> Triangle:
    """Draw a quarter to all of the side, in 5 to 20 bands no thinner than a 40th of it."""
    where = rng.choice(list(PLACES))
    width = rng.uniform(0.25, 1 if where == "centre" else 0.52)
    height = min(max(width * rng.uniform(0.6, 1.5), 0.25), 1)
    most = min(20, 40 * (height if fill == "striped" else width))
    return Triangle(
        shape=rng.choice(SHAPES),
        fill=fill,
        where=where,
        width=width,
        height=height,
        level=rng.uniform(height / 2, 1 - height / 2),
        bands=rng.randint(5, int(most)),
        phase=rng.choice([0, 1, rng.uniform(0, 2)]),
        outline=rng.uniform(0.004, 0.025) if outlined else 0,
        pixels=rng.choice([50, 100, 128, 200, 256, 400, 640, 1000]),
    )


def photographed(picture: Image.Image, rng: random.Random) -> Image.Image:
    """Grey ink under a lamp to one side, with dark corners, a shadow's edge, and grain."""
    y, x = np.mgrid[-1 : 1 : picture.height * 1j, -1 : 1 : picture.width * 1j]
    lamp, edge = (x * np.cos(a) + y * np.sin(a) for a in (rng.uniform(0, 7), rng.uniform(0, 7)))
    light = rng.uniform(1, 3) ** (lamp / 2) * (1 - rng.uniform(0, 0.15) * (x * x + y * y))
    light *= 1 - rng.uniform(0, 0.4) * (1 + np.tanh(20 * (edge - rng.uniform(-1, 1)))) / 2
    paint = 0.1 + 0.9 * np.asarray(picture) / 255
    grain = np.random.default_rng(rng.randrange(2**32)).normal(0, 3, paint.shape)
    levels = rng.uniform(150, 255) * paint * light / light.max() + grain
    return Image.fromarray(levels.clip(0, 255).astype(np.uint8))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--count", type=int, default=500, help="of each style")
    parser.add_argument("--photographs", action="store_true", help="in uneven light")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    styles = [(fill, outlined) for fill in PATTERNS for outlined in (True, False)]
    print(f"{'':20}{'all right':>12}{'shape right':>12}{'wrong':>12}")
    with VisionBench() as bench:
        for fill, outlined in [*styles, ("solid", False), ("empty", True)]:
            tally = Counter(right=0, shape=0, wrong=0)
            for _ in range(args.count):
                triangle = random_triangle(rng, fill, outlined)
                picture = triangle.draw()
                bench.see(as_frame(photographed(picture, rng) if args.photographs else picture))
                seen = [
                    (s.shape, s.pattern, s.where.removeprefix("far_")) for s in bench.sightings()
                ]
                shape, pattern = triangle.shape, fill if fill in PATTERNS else None
                tally["right"] += seen == [(shape, pattern, triangle.where)]
                tally["shape"] += [each[0] for each in seen] == [shape]
                tally["wrong"] += any(s != shape or p not in (pattern, None) for s, p, _ in seen)
            rates = "".join(f"{count / args.count:12.1%}" for count in tally.values())
            print(f"{fill + ', outlined' * outlined:20}{rates}")


if __name__ == "__main__":
    main()
