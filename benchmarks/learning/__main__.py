"""The learner in five tasks, beside a random policy and Stable-Baselines3's PPO.

    python -m benchmarks.learning --peer 5

Each run is `python -m launch learn` in a process of its own. A figure is the median, over the
seeds, of the mean return in the last tenth of the episodes. PPO has its default parameters and as
many steps as the learner took with that seed. It is installed in build/sb3.
Steps a second are in process time, with the start and the environment counted in.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import fmean, median
from typing import Any

from benchmarks.engine.peers import ROOT, install
from launch.evaluation.episodes import MOST_STEPS, last_tenth

PEER = "torch==2.13.0", "stable-baselines3==2.9.2"
RUNS = {
    "cartpole": "CartPole-v1 --episodes 200",
    "mountaincar": "MountainCar-v0",
    "acrobot": "Acrobot-v1",
    "frozenlake": "FrozenLake-v1",
    "cliffwalking": "CliffWalking-v1",
    "dead": "CartPole-v1 --episodes 200 --kill 0.1",
    "lesioned": "CartPole-v1 --episodes 200 --lesion reinforcement.error",
}
OTHERS = {  # only when named
    "slippery": "FrozenLake-v1 --option is_slippery=true --episodes 1500",
    "taxi": "Taxi-v4 --episodes 1500",
    "blackjack": "Blackjack-v1 --episodes 10000",
}


def run(kept: Path | None, python: str | Path, *words: str) -> dict[str, Any]:
    """What a module prints as JSON, with its process's seconds and greatest memory."""
    results = json.loads(kept.read_text()) if kept and kept.exists() else {}
    if (key := " ".join(words)) in results:
        return results[key]
    with subprocess.Popen([python, "-m", *words], cwd=ROOT, stdout=subprocess.PIPE) as process:
        printed = process.stdout.read()  # type: ignore[union-attr]
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{key} failed")
    seconds = usage.ru_utime + usage.ru_stime
    results[key] = json.loads(printed) | {"seconds": seconds, "megabytes": usage.ru_maxrss / 1024}
    if kept:
        kept.write_text(json.dumps(results))
    return results[key]


def summary(runs: list[dict[str, Any]]) -> str:
    scores = [fmean(last_tenth(each["returns"])) for each in runs]
    return f"{median(scores):.4g} ({min(scores):.4g} to {max(scores):.4g})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", nargs="*", help=f"some of {', '.join(RUNS | OTHERS)}")
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument(
        "--peer", type=int, default=0, metavar="N", help="run PPO on N of the seeds"
    )
    parser.add_argument("--keep", type=Path, help="a file of finished runs, to be used again")
    args = parser.parse_args()
    peer = install(ROOT / "build" / "sb3", PEER) if args.peer else None
    print("| Run | Steps | Random | First tenth | Last tenth | PPO | Steps a second | MB |")
    for name in args.runs or RUNS:
        words = ["launch", "learn", *(RUNS | OTHERS)[name].split(), "--local", "--json", "--seed"]
        seeds = range(args.seed, args.seed + args.seeds)
        ours = [run(args.keep, sys.executable, *words, str(seed)) for seed in seeds]
        theirs = []
        for each in ours[: args.peer] if peer and name not in ("dead", "lesioned") else ():
            task = [each["env"], each["options"], each["seed"], sum(each["steps"]), MOST_STEPS]
            theirs.append(run(args.keep, peer, "benchmarks.learning.ppo_peer", json.dumps(task)))
        cells = [
            name,
            f"{median(sum(each['steps']) for each in ours):,.0f}",
            f"{median(each['random'] for each in ours):.4g}",
            f"{median(fmean(last_tenth(each['returns'][::-1])) for each in ours):.4g}",
            summary(ours),
            summary(theirs) if theirs else "",
            f"{median(sum(each['steps']) / each['seconds'] for each in ours):,.0f}",
            f"{max(each['megabytes'] for each in ours):.0f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
