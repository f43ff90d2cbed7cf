"""Draw the manual's picture of how a world looks, to people and to the eye.

python -m benchmarks.pictures.look docs/images/look.png
"""

import sys

import numpy as np
from PIL import Image

from world.local import LocalWorld
from world.render.eye import Eye
from world.standard import varied_layout

SEED, SIDE, TURNS = 5, 200, (140, 290, 325, 340)


def main() -> None:
    layout = varied_layout(SEED)
    (x, y), columns = layout.agent.at, []
    with Eye(layout, (SIDE, SIDE), for_people=True) as camera, LocalWorld(layout) as world:
        for heading in (layout.agent.heading + turn for turn in TURNS):
            frame = Image.fromarray(world.place(x, y, heading).frame).convert("RGB")
            views = camera.look_in_colour(x, y, heading), frame.resize((SIDE, SIDE), 0)
            columns.append(np.pad(np.vstack(views), ((0, 0), (2, 2), (0, 0)), constant_values=255))
    Image.fromarray(np.hstack(columns)).save(sys.argv[1], optimize=True)


if __name__ == "__main__":
    main()
