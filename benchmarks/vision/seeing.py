"""Vision alone, judged against the true geometry of rendered views.

python -m benchmarks.vision.seeing [--seed N] [--views N] [--only MEASURE]
"""

import argparse
import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from benchmarks.vision.views import (
    Sampler,
    View,
    bearing,
    distance,
    in_frame,
    wholly_in_sight,
    zones,
)
from launch.inspect.vision_bench import VisionBench
from world.layout import Layout
from world.space.geometry import Doorway
from world.space.movement import Pose
from world.space.schema import Object

RANGE = 2.5, 12.0  # metres: where the docs promise shape and pattern
DISTANCES = 1.8, 2.5, 4, 8, 12, 15, 20, 25, 30
Trial = tuple[str, bool]


def identity(sampler: Sampler) -> Iterator[Trial]:
    """One object wholly in sight and in range, in varied worlds."""

    def pose(layout: Layout) -> Pose:
        return sampler.facing(sampler.rng.choice(layout.objects).at, *RANGE, askew=30)

    def wanted(pose: Pose, things: list[Object]) -> bool:
        return any(wholly_in_sight(pose, t.at) and distance(pose, t.at) <= RANGE[1] for t in things)

    for view in sampler.views(sampler.varied, pose, wanted):
        (thing,) = view.things
        angle, found = bearing(view.pose, thing.at), view.at(thing.kind)
        alone = len(found) == 1 and not view.misplaced()
        yield "shape and pattern right", bool(found) and not view.wrong()
        yield "shape, pattern and place right", alone and found <= zones(angle)
        yield "a wrong identity", view.wrong()
        yield "a wrong identity or place", view.misplaced()


def by_distance(sampler: Sampler) -> Iterator[Trial]:
    """One object within 20 degrees of straight ahead."""
    for near, far in pairwise(DISTANCES):
        pose = sampler.inward(near, far, askew=20)
        for view in sampler.views(lambda: sampler.hall(1), pose, share=0.2):
            (thing,), span = view.things, f"{near:g} to {far:g} m"
            named = view.finds(thing.kind, thing.at)
            yield f"{span}: shape and pattern", named
            yield f"{span}: shape", view.finds(thing.shape, thing.at)
            yield f"{span}: either named or unknown", bool(view.at(thing.kind) | view.at("unknown"))
            yield f"{span}: a wrong identity", view.wrong()


def any_view(sampler: Sampler) -> Iterator[Trial]:
    """Any pose in a room."""
    for view in sampler.views(sampler.varied, sampler.anywhere):
        yield "varied worlds: a wrong identity", view.wrong()
    for view in sampler.views(lambda: sampler.hall(1), sampler.inward(1.8, 6, askew=70)):
        yield "close to an object: a wrong identity", view.wrong()
    for view in sampler.views(lambda: sampler.hall(4, spread=7), sampler.inward(0, 16, askew=40)):
        yield "among four objects: a wrong identity", view.wrong()


def pairs(sampler: Sampler) -> Iterator[Trial]:
    """Two objects, both wholly in sight and in range, and neither behind the other."""

    def world() -> Layout:
        while True:
            layout = sampler.hall(2, spread=4)
            if math.dist(*(thing.at for thing in layout.objects)) < 8:
                return layout

    def wanted(pose: Pose, things: list[Object]) -> bool:
        metres = [distance(pose, thing.at) for thing in things]
        widths = sum(math.degrees(math.atan2(1.5, each)) for each in metres)
        apart = abs(bearing(pose, things[0].at) - bearing(pose, things[1].at)) > widths
        return (
            apart and max(metres) <= RANGE[1] and all(wholly_in_sight(pose, t.at) for t in things)
        )

    for view in sampler.views(world, sampler.inward(4, 16, askew=30), wanted):
        yield "both right", all(view.finds(thing.kind, thing.at) for thing in view.things)
        yield "a wrong identity", view.wrong()


def doorways(sampler: Sampler) -> Iterator[Trial]:
    """Varied worlds, from any pose in a room that is 3 m or more from its doorways."""
    for view in sampler.views(sampler.varied, sampler.anywhere, share=3):
        pose, floor = view.pose, view.layout.floor
        ends = [end for end in floor.doorways if end.room == floor.room_at(*pose[:2])]
        if ends and all(math.dist(pose[:2], end.nearest(*pose[:2])) >= 3 for end in ends):
            for end in ends:
                yield from _doorway(view, "door" if end.marked else "entry", end)


def _doorway(view: View, name: str, end: Doorway) -> Iterator[Trial]:
    pose, found = view.pose, view.at(name)
    jambs = sorted(bearing(pose, jamb) for jamb in (end.start, end.end))
    hidden = any(
        jambs[0] - width < bearing(pose, thing.at) < jambs[1] + width
        for thing in view.things
        for width in [math.degrees(math.atan2(1.5, distance(pose, thing.at)))]
    )
    if all(map(in_frame, jambs)):
        clear = "partly behind an object" if hidden else "wholly in view"
        yield f"{name} {clear}: found", bool(found)
    if all(abs(angle) > 40 for angle in jambs):
        yield f"{name} out of view: reported", bool(found)


def closeness(sampler: Sampler) -> Iterator[Trial]:
    """One object within 7 m."""
    for view in sampler.views(lambda: sampler.hall(1), sampler.inward(1.8, 7, askew=4)):
        metres = distance(view.pose, (0, 0))
        if not 3 < metres < 3.6:
            yield "straight ahead: near right", ("near" in view.on) == (metres <= 3)
    for view in sampler.views(lambda: sampler.hall(1), sampler.inward(1.8, 7, askew=60)):
        angle, metres = math.radians(bearing(view.pose, (0, 0))), distance(view.pose, (0, 0))
        ahead, aside = metres * math.cos(angle), metres * math.sin(angle)
        blocked = {side for side in ("left", "right") if f"obstacle.{side}" in view.on}
        for low, high in (0, 1), (1, 1.5), (1.5, 1.8):
            if low <= abs(aside) < high and ahead < 3:
                side = "left" if aside > 0 else "right"
                yield f"within 3 m, {low} to {high} m aside: an obstacle there", side in blocked
        if ahead > 4.5 or abs(aside) > 2.5:
            yield "over 4.5 m ahead or 2.5 m aside: an obstacle", bool(blocked)


MEASURES = {f.__name__: f for f in (identity, by_distance, any_view, pairs, doorways, closeness)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--views", type=int, default=2000, help="for each measure")
    parser.add_argument("--only", choices=MEASURES, action="append")
    args = parser.parse_args()
    with VisionBench() as bench:
        for name in args.only or MEASURES:
            print(f"\n{name}: {MEASURES[name].__doc__}")
            trials = Counter(MEASURES[name](Sampler(bench, args.seed, args.views)))
            for claim in dict.fromkeys(claim for claim, _ in trials):
                hits, total = trials[claim, True], trials[claim, True] + trials[claim, False]
                print(f"  {claim:56} {hits / total:7.2%}  {hits} of {total}")


if __name__ == "__main__":
    main()
