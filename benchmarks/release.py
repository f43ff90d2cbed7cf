"""Carry on from a whole brain that release 1.0.0 saved: python -m benchmarks.release

The release is taken from git into a temporary folder, where it explores and saves its brain. It
and the present code then each load that brain and obey one command. The exit status is 1 unless
their digests are the same.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).parents[1]
RELEASE = "dcd8466"
COMMAND = "move before the striped pyramid"
SECONDS = 600


def check_out(folder: Path) -> None:
    """Put the release's files into a folder."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=PROJECT, stdout=subprocess.PIPE, timeout=SECONDS
    )
    if archive.returncode:
        sys.exit(f"error: this needs a git clone that holds the commit {RELEASE}")
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True, timeout=SECONDS)


def digest(name: str, code: Path, line: str, *flags: str | Path) -> str:
    """Have the code in a folder obey a line, and print and return the run's digest."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.jsonl")
        words = ["cabot3", "--headless", "--say", line, "--log", log, *flags]
        run = subprocess.run(
            [sys.executable, "-m", "launch", *words],
            cwd=code,
            env=os.environ | {"PYTHONPATH": str(code)},
            capture_output=True,
            text=True,
            timeout=SECONDS,
        )
        if run.returncode:
            sys.exit(f"{name}: {run.stderr}")
        last = {event["event"]: event for event in map(json.loads, log.read_text().splitlines())}
    status, end = last["outcome"]["status"], last["end"]
    print(f"{name:<24} {status} at cycle {end['cycle']:,}, digest {end['digest']}", flush=True)
    if status != "done":
        sys.exit(f"{name}: {line!r} was not carried out")
    return str(end["digest"])


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()

    with tempfile.TemporaryDirectory() as folder:
        release, brain = Path(folder), Path(folder, "explored.brain")
        check_out(release)
        digest("1.0.0 explores", release, "explore", "--local", "--save", brain)
        then = digest("1.0.0 carries on", release, COMMAND, "--local", "--load", brain)
        now = digest("this code carries on", PROJECT, COMMAND, "--local", "--load", brain)
    print("The digests agree." if now == then else "The digests differ.")
    return 0 if now == then else 1


if __name__ == "__main__":
    sys.exit(main())
