"""The middle of each run of columns, such as a doorway from jamb to jamb."""

import numpy as np

from subsystems.vision.maps import COLUMNS, FAINT, SIDE, Map, Maps

BRIDGED = 2  # the widest gap within a run


def build_middles(maps: Maps, name: str, run: Map) -> Map:
    """Make a map that fires in one column of each run."""
    gap = np.arange(1, BRIDGED + 2)
    left = maps.add(f"objects/{name}_left", [run.here], unless=[run.beside(-gap)])
    right = maps.add(f"objects/{name}_right", [run.here], unless=[run.beside(gap)])
    # Each column of distance halves an end's pull, so the nearer end wins even with cells dead.
    rightward = COLUMNS - COLUMNS[:, None]
    pull = np.where(np.abs(rightward) <= SIDE // 2 + 1, 0.5 ** np.abs(rightward), 0)
    pushes = np.where(rightward < 0, 3, 0.6) * pull  # and past a right end, that prevails
    pulls = [left.chosen(pull * (rightward <= 0)), -1 * right.chosen(pushes)]
    half = maps.add(f"objects/{name}_half", pulls, FAINT)
    return maps.add(f"objects/{name}_middle", [half.here], unless=[half.beside([1])])
