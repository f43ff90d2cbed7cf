"""How often does the agent reach a wall, a room's middle, or a doorway that the user describes?

Each building gives one random pose, from which every command is typed to a blank brain. A doorway
is ahead within 35°, and otherwise left or right; of several the nearest is meant. A side is not
tried if a doorway lies within 8° of its border, or two are within a quarter of the same distance.
"""

import argparse
import math
import random
from collections import Counter
from collections.abc import Iterator

from launch.commands.flags import add_damage, at_least
from launch.session import Outcome, Session
from world.buildings.layouts import building_layout
from world.layout import Layout
from world.space.geometry import Doorway
from world.space.movement import Pose
from world.tasks import pose_in

SECTORS = {"ahead": (-35, 35), "on your left": (35, 180), "on your right": (-180, -35)}
DOUBT = 8  # degrees


def doorways_meant(layout: Layout, room: str, pose: Pose) -> Iterator[tuple[str, Doorway | None]]:
    """Each side on which it is plain which doorway is meant, or that there is none."""
    found = []
    for doorway in layout.floor.doorways:
        if doorway.room == room:
            x, y = doorway.centre
            bearing = math.degrees(math.atan2(y - pose.y, x - pose.x)) - pose.heading
            found.append((math.dist((x, y), pose[:2]), math.remainder(bearing, 360), doorway))
    found.sort(key=lambda it: it[0])
    for side, (low, high) in SECTORS.items():
        inside = [it for it in found if low < it[1] < high]
        bordering = any(
            abs(math.remainder(it[1] - edge, 360)) < DOUBT for it in found for edge in (low, high)
        )
        if not bordering and not (inside[1:] and inside[1][0] < 1.25 * inside[0][0]):
            yield side, inside[0][2] if inside else None


def beyond(layout: Layout, doorway: Doorway) -> str:
    passage = layout.floor.passages[doorway.corridor]
    return (passage.entry if doorway.marked else passage.door).room


def trials(session: Session, seed: int) -> Iterator[tuple[str, bool, Outcome]]:
    """Each command's kind, whether it ended rightly, and its outcome."""
    layout, rng = building_layout(seed), random.Random(seed)
    room = rng.choice(layout.rooms)
    pose = Pose.of(pose_in(layout, rng, room.name))

    def afresh(line: str) -> Outcome:
        session.reset(layout)
        session.place(*pose)
        return session.say(line)

    outcome = afresh("go to the wall")
    yield "wall", outcome.status == "done" and 0 < room.rect.margin(*outcome.pose[:2]) <= 1, outcome
    outcome = afresh("go to the middle of the room")
    central = all(abs(outcome.pose[it] - room.centre[it]) <= room.size[it] / 4 for it in (0, 1))
    yield "middle", outcome.status == "done" and central, outcome
    for side, doorway in doorways_meant(layout, room.name, pose):
        outcome = afresh(f"go through the doorway {side}")
        if doorway is None:
            yield "no doorway on that side", outcome.status == "failed", outcome
            continue
        through = (outcome.status, outcome.room) == ("done", beyond(layout, doorway))
        yield "through a doorway", through, outcome
        if through:
            outcome = session.say(rng.choice(["go back to the last room", "go back to the start"]))
            yield "back again", (outcome.status, outcome.room) == ("done", room.name), outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_damage(parser.add_argument)
    parser.add_argument("--seed", type=at_least(0), default=0, help="the first building's")
    parser.add_argument("--worlds", type=at_least(1), default=20)
    args = parser.parse_args()
    tried: Counter[str] = Counter()
    right: Counter[str] = Counter()
    with Session(kill=args.kill, noise=args.noise) as session:
        for seed in range(args.seed, args.seed + args.worlds):
            for kind, success, outcome in trials(session, seed):
                tried[kind] += 1
                right[kind] += success
                if not success:
                    print(f"building {seed}: {outcome.text}: {outcome.status}: {outcome.reply}")
    for kind, count in tried.items():
        print(f"{kind:24}{right[kind]:4} of {count}")


if __name__ == "__main__":
    main()
