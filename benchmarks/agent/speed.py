"""The agent's speed, memory and start-up, on Linux: python -m benchmarks.agent.speed

Every figure comes from the real command, exploring the default world, rendering included.
"""

import argparse
import re
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.tools.launched import Launched, stolen

SUBSYSTEMS = ("vision", "parser", "planning", "cognitive_map", "control", "reinforcement")
MODES = {"`--local`": ["--local"], "Ray": []}
CYCLE = 0.01

Figures = dict[str, float]


def explore(flags: list[str], tours: int) -> Figures:
    """One run. Memory is read while the launcher waits for a line, so that it costs no time."""
    with Launched("--headless", *flags) as run:
        run.wait_for("start")
        ready = time.monotonic() - run.began
        stolen()
        run.type(*["explore"] * tours)
        run.wait_for("outcome", tours)
        withheld = stolen()
        family = run.family()
        memory = sum(process.memory_full_info().pss for process in family)
        peak = sum(peak_resident(process.pid) for process in family)
        if run.finish() or any(event["status"] != "done" for event in run.logged("outcome")):
            raise SystemExit(f"Explore failed:\n{run.stdout}{run.stderr}")
        end = run.wait_for("end")
    return {
        "Times real time": end["cycles"] * CYCLE / end["seconds"],
        "A cycle, µs": 1e6 * end["seconds"] / end["cycles"],
        "Checkpoints, % of the time": 100 * end["checkpoint_seconds"] / end["seconds"],
        "Processor time withheld by the host, %": withheld,
        "Ready, s": ready,
        "Memory of all processes, MB (shared pages once)": memory / 1e6,
        "Sum of their peaks, MB (shared pages in each)": peak / 1e6,
    }


def computing(flags: list[str]) -> Figures:
    """What the six subsystems spend computing, by `--profile`."""
    with Launched("--headless", "--profile", "--say", "explore", *flags) as run:
        end = run.wait_for("end")
        run.finish()
    seconds = sum(part["computing"] for part in end["profile"].values())
    return {"Computing, all six added up, µs a cycle": 1e6 * seconds / end["cycles"]}


def overhead(flags: list[str]) -> Figures:
    """With every subsystem lesioned nothing is computed: what is left is barrier and loop."""
    lesions = [f"--lesion={name}" for name in SUBSYSTEMS]
    with Launched("--headless", "--say", "+5000 @mirror off", *lesions, *flags) as run:
        end = run.wait_for("end")
        run.finish()
    return {"Barrier and loop alone, µs a cycle": 1e6 * end["seconds"] / end["cycles"]}


def first_run(flags: list[str]) -> Figures:
    """With no compiled kernels."""
    with (
        tempfile.TemporaryDirectory() as cache,
        Launched("--headless", *flags, env={"XDG_CACHE_HOME": cache}) as run,
    ):
        run.wait_for("start")
        ready = time.monotonic() - run.began
        run.finish()
    return {"Ready on the first run, which compiles, s": ready}


def peak_resident(pid: int) -> int:
    match = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text())
    return 1024 * int(match[1]) if match else 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="each figure is the median (3)")
    parser.add_argument("--tours", type=int, default=1, help="Explores in a run (1)")
    args = parser.parse_args()

    with Launched("--headless", "--local", "--say", "stop") as compiling:
        compiling.finish()
    columns = []
    for flags in MODES.values():
        runs = [explore(flags, args.tours) for _ in range(args.runs)]
        figures = {name: median(run[name] for run in runs) for name in runs[0]}
        columns.append(figures | computing(flags) | overhead(flags) | first_run(flags))
    print(f"| | {' | '.join(MODES)} |\n|---|{'--:|' * len(MODES)}")
    for name in columns[0]:
        cells = (f"{column[name]:,.{1 if column[name] < 100 else 0}f}" for column in columns)
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
