"""The agent's speed as ratios to a release's: python -m benchmarks.release.speed

The release's agent and today's explore the same standard worlds. They take turns of a few hundred
cycles, so that both meet the same machine, and the times are processor time.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.release.brain import RELEASES, SECONDS, check_out
from benchmarks.tools.launched import PROJECT

EXPLORER = """
import sys
import time
from launch.session import Session
from world.standard import standard_layout

cycles = seconds = 0
with Session() as agent:
    agent.say("turn left")  # compiles the kernels
    for seed in map(int, sys.argv[1:]):
        agent.reset(standard_layout(seed))
        command = agent.type("explore")
        while command not in agent.outcomes:
            print("waiting", flush=True)
            input()
            began = time.process_time()
            agent.idle(250)
            seconds += time.process_time() - began
        outcome = agent.outcomes[command]
        assert outcome.status == "done", outcome
        cycles += outcome.cycles
    print(agent.net.neurons, 1e6 * seconds / cycles, cycles / len(sys.argv[1:]))
"""
FIGURES = "Neurons", "A cycle, µs", "Cycles of an Explore"


def explore_by_turns(folders: list[Path], seeds: range) -> list[list[float]]:
    """The `FIGURES` for the code in each folder."""
    command, pipe = [sys.executable, "-c", EXPLORER, *map(str, seeds)], subprocess.PIPE
    runs = [subprocess.Popen(command, cwd=f, stdin=pipe, stdout=pipe, bufsize=0) for f in folders]
    lines = {run: run.stdout.readline() for run in runs}
    while waiting := [run for run in runs if lines[run].startswith(b"waiting")]:
        for run in waiting:
            run.stdin.write(b"\n")
            lines[run] = run.stdout.readline()
    if any([run.wait(SECONDS) for run in runs]):  # noqa: C419 - wait for both
        sys.exit("error: an agent did not finish exploring")
    return [[float(word) for word in lines[run].split()] for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", nargs="?", choices=RELEASES, default=max(RELEASES))
    parser.add_argument("--seed", type=int, default=0, help="the first world's")
    parser.add_argument("--worlds", type=int, default=3)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        check_out(Path(folder), args.version)
        seeds = range(args.seed, args.seed + args.worlds)
        release, today = explore_by_turns([Path(folder), PROJECT], seeds)
    print(f"| | {args.version} | This code | Ratio |\n|---|--:|--:|--:|")
    for name, then, now in zip(FIGURES, release, today, strict=True):
        print(f"| {name} | {then:,.0f} | {now:,.0f} | {now / then:.2f} |")


if __name__ == "__main__":
    main()
