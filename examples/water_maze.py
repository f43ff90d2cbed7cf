"""Morris's water maze: a rat learns to swim to a platform that is hidden under the water.

    python examples/water_maze.py water_maze.png

It senses only how far it is from three landmarks round the pool, and each stroke costs it 1.
"""

import sys

import numpy as np
from gymnasium.spaces import Box, Discrete
from matplotlib.figure import Figure

from launch.gym import GymAgent

# Places are complex numbers, in a pool of radius 1.
LANDMARKS = np.exp(2j * np.pi * np.arange(3) / 3)
STARTS = 0.9 * 1j ** np.arange(4)
STROKES = 0.1 * np.exp(2j * np.pi * np.arange(8) / 8)
PLATFORM, REACH = 0.35 + 0.35j, 0.15
TRIALS, MOST_STROKES = 100, 300


def sense(place):
    return abs(place - LANDMARKS)


def swim(rat, place):
    """One trial. Return the path."""
    path, found = [place], False
    while not found and len(path) <= MOST_STROKES:
        place += STROKES[rat.act(sense(place), reward=-1)]
        place /= max(abs(place), 1)  # the wall stops it
        path.append(place)
        found = abs(place - PLATFORM) < REACH
    rat.end(sense(place), -1, terminated=found)
    return np.array(path)


def value_of(rat, place):
    """How many of the critic's neurons fire when the rat is dipped in here."""
    spikes = rat.sim.probe(rat.net.subnets["reinforcement.critic"])
    rat.end(sense(place), 0, terminated=False)
    spikes.stop()
    return len(spikes.raster()[0])


def main(file):
    with GymAgent(Box(0, 2, (3,)), Discrete(8), values=(-100, 0)) as rat:
        paths = [swim(rat, STARTS[trial % 4]) for trial in range(TRIALS)]
        axis = np.linspace(-1, 1, 30)
        places = axis + 1j * axis[:, None]
        values = [[value_of(rat, p) if abs(p) <= 1 else np.nan for p in row] for row in places]
    latency = np.reshape([len(path) - 1 for path in paths], (-1, 4)).mean(axis=1)
    print(
        f"Strokes to the platform: {latency[0]:.0f} at first, and {latency[-5:].mean():.0f} at last"
    )

    figure = Figure(figsize=(10, 4), layout="constrained")
    curve, pool = figure.subplots(1, 2)
    curve.plot(4 * np.arange(1, len(latency) + 1), latency)
    curve.set(xlabel="trial", ylabel="strokes to the platform", title="Latency, in blocks of four")
    figure.colorbar(pool.pcolormesh(axis, axis, values), label="spikes of the critic")
    for path in paths[-4:]:
        pool.plot(path.real, path.imag, color="white")
    rim = PLATFORM + REACH * np.exp(2j * np.pi * np.linspace(0, 1))
    pool.plot(rim.real, rim.imag, color="red")
    pool.set(aspect="equal", title="Value, and the last four paths")
    figure.savefig(file)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "water_maze.png")
