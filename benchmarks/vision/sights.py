"""How well vision learns the pictures on signs. Words and plans take no part.

    python -m benchmarks.vision.sights --seed 1000 --runs 10

The photographs are the training part of Fashion-MNIST (Xiao, Rasul and Vollgraf 2017, MIT licence),
from Debian's `dataset-fashion-mnist`. The drawings are random shapes. Every view, in a lesson or a
test, is from 2.5 to 5 m, within 8 degrees of straight ahead and up to 30 degrees off square, in the
light, noise and walls of a varied world.
"""

import argparse
import gzip
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import ascii_uppercase

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from launch.inspect.vision_bench import VisionBench
from world.layout import Layout
from world.local import LocalWorld
from world.standard import varied_layout

DATA = Path("/usr/share/datasets/fashion-mnist")
GARMENTS, FOOTWEAR = (0, 1, 2, 3, 4, 6), (5, 7, 9)
Trial = tuple[str, bool]


class Photographs:
    def __init__(self, folder: Path) -> None:
        images, labels = (
            gzip.decompress((folder / f"train-{name}-ubyte.gz").read_bytes())
            for name in ("images-idx3", "labels-idx1")
        )
        self._images = np.frombuffer(images, np.uint8, offset=16).reshape(-1, 28, 28)
        self._labels = np.frombuffer(labels, np.uint8, offset=8)

    def draw(self, rng: random.Random, kind: int) -> Image.Image:
        return Image.fromarray(self._images[rng.choice(np.flatnonzero(self._labels == kind))])


def drawing(rng: random.Random, outlined: bool) -> Image.Image:
    """Three dark shapes on white, filled or in thick outline."""
    picture = Image.new("L", (96, 96), 255)
    pen = ImageDraw.Draw(picture)
    for _ in range(3):
        ink, x, y = rng.randrange(90), rng.randrange(56), rng.randrange(56)
        box = x, y, x + rng.randint(20, 40), y + rng.randint(20, 40)
        shape = rng.choice([pen.ellipse, pen.rectangle])
        shape(box, outline=ink, width=5) if outlined else shape(box, fill=ink)
    return picture


def letter(character: str) -> Image.Image:
    picture, font = Image.new("L", (96, 96), 255), ImageFont.load_default(90)
    ImageDraw.Draw(picture).text((48, 48), character, 0, font, "mm", stroke_width=2)
    return picture


def view(rng: random.Random, picture: Image.Image) -> np.ndarray:
    like, metres, angle = (
        varied_layout(rng.randrange(10**6)),
        rng.uniform(2.5, 5),
        rng.uniform(0, 360),
    )
    at = metres * math.cos(math.radians(angle)), metres * math.sin(math.radians(angle))
    heading = angle + 180 + rng.uniform(-30, 30)
    data = {
        "look": like.look,
        "room": [
            {"name": "hall", "centre": (0, 0), "size": (16, 16), "light": like.rooms[0].light}
        ],
        "object": [{"shape": "sign", "picture": picture, "at": at, "heading": heading}],
        "agent": {"at": (0, 0), "heading": angle + rng.uniform(-8, 8)},
    }
    with LocalWorld(Layout.model_validate(data)) as world:
        return world.look().frame


class Pupil:
    def __init__(self, bench: VisionBench, rng: random.Random) -> None:
        self._bench, self._rng = bench, rng

    def learn(self, lessons: Sequence[tuple[int, Image.Image]]) -> None:
        self._bench.sim.reset()
        for word, picture in lessons:
            self._bench.see(view(self._rng, picture))
            self._bench.teach(word)

    def names(self, picture: Image.Image) -> int | None:
        self._bench.see(view(self._rng, picture))
        return self._bench.recognise()


def trials(pupil: Pupil, photographs: Photographs, rng: random.Random) -> Iterator[Trial]:
    kinds, letters = rng.sample(range(10), 10), rng.sample(ascii_uppercase, 16)
    sets = {  # eight to teach, and then eight that are not taught
        "photographs": [photographs.draw(rng, kind) for kind in kinds[:8] + kinds[8:] * 4],
        "filled drawings": [drawing(rng, False) for _ in range(16)],
        "outline drawings": [drawing(rng, True) for _ in range(16)],
        "letters": [letter(character) for character in letters],
    }
    for name, pictures in sets.items():
        pupil.learn(list(enumerate(pictures[:8])))
        for word, picture in [*enumerate(pictures[:8])] * 2:
            yield f"8 {name}: named rightly", pupil.names(picture) == word
        for picture in pictures[8:]:
            yield f"8 {name}: an untaught one gets a name", pupil.names(picture) is not None

    pupil.learn([(word, photographs.draw(rng, rng.choice(GARMENTS))) for word in range(8)])
    for _ in range(8):
        named = pupil.names(photographs.draw(rng, rng.choice(FOOTWEAR))) is not None
        yield "8 garments: untaught footwear gets a name", named

    kinds = rng.sample(range(10), 4)
    lessons = [(kind, photographs.draw(rng, kind)) for kind in kinds * 5]
    pupil.learn(lessons)
    pixels = np.array([np.asarray(picture, float) for _, picture in lessons])
    for kind in kinds * 8:
        picture = photographs.draw(rng, kind)
        nearest = np.square(pixels - np.asarray(picture)).sum(axis=(1, 2)).argmin()
        yield "4 kinds, 5 examples each: a new one named rightly", pupil.names(picture) == kind
        yield "the same by nearest neighbour on the pixels", lessons[nearest][0] == kind


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of Fashion-MNIST")
    options = parser.parse_args()
    if not options.data.is_dir():
        parser.error(f"{options.data} is missing; install dataset-fashion-mnist, or give --data")
    photographs, rng = Photographs(options.data), random.Random(options.seed)
    with VisionBench() as bench:
        pupil = Pupil(bench, rng)
        counts = Counter(
            trial for _ in range(options.runs) for trial in trials(pupil, photographs, rng)
        )
    for claim in dict.fromkeys(claim for claim, _ in counts):
        hits, total = counts[claim, True], counts[claim, True] + counts[claim, False]
        print(f"{claim:58} {hits / total:6.1%}  {hits} of {total}")


if __name__ == "__main__":
    main()
