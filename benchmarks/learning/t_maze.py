"""CABot3 in a T-maze: praised for one arm for 20 trials, and then for the other.

    python -m benchmarks.learning.t_maze --seeds 5

The junction has three doorways, with the stem's, so a third of the choices are right by chance.
"""

import argparse

from launch.session import Session
from world.layout import Layout

CENTRES = {"junction": (0, 0), "west": (-15, 0), "east": (15, 0), "stem": (0, -15)}
START = 0, -3, 90
MAZE = Layout.model_validate(
    {
        "room": [{"name": name, "centre": at, "size": (10, 10)} for name, at in CENTRES.items()],
        "corridor": [
            {"from": "stem", "to": "junction"},
            {"from": "junction", "to": "west"},
            {"from": "junction", "to": "east"},
        ],
        "agent": {"at": START[:2], "heading": START[2]},
    }
)


def trial(agent: Session, goal: str) -> bool:
    agent.place(*START)
    right = agent.say("choose a door").room == goal
    agent.say("good" if right else "wrong")
    return right


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    for seed in range(args.seed, args.seed + args.seeds):
        with Session(MAZE, seed) as agent:
            for goal in "west", "east":
                right = [trial(agent, goal) for _ in range(20)]
                marks = "".join(".+"[each] for each in right)
                print(f"seed {seed}, {goal}: {marks}  {sum(right[10:])} of the last 10", flush=True)


if __name__ == "__main__":
    main()
