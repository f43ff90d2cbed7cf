"""Carry on from a whole brain that a release saved: python -m benchmarks.release.brain [VERSION]

The release is taken from git into a temporary folder, where it learns all that it can and saves its
brain. It and the present code then each load that brain and obey the same commands. The exit status
is 1 unless their digests are the same.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.tools.launched import PROJECT, Launched

SECONDS = 600
BEGIN_A_COMMAND = """
import sys
from launch.session import Session

with Session.load(sys.argv[1]) as agent:
    agent.type(sys.argv[2])
    agent.idle(400)
    agent.save(sys.argv[1])
"""


class Release(NamedTuple):
    commit: str
    world: str
    before_saving: list[str]
    after_loading: list[str]
    under_way: str = ""  # a command in the middle of which the brain is saved


RELEASES = {
    "1.0.0": Release("dcd8466", "default", ["explore"], ["move before the striped pyramid"]),
    "1.1.0": Release(
        "8320407",
        "signs",
        [
            "this is a shoe",
            "this room is the kitchen",
            "stroll means walk",
            "zigzag means turn left then turn right",
            "explore",
        ],
        ["leave the room", "go to the kitchen", "go to the shoe", "zigzag then stroll backward"],
        under_way="turn around then go to the middle of the room",
    ),
}


def check_out(folder: Path, version: str = "1.0.0") -> None:
    """Put a release's files into a folder."""
    commit = RELEASES[version].commit
    archive = subprocess.run(
        ["git", "archive", commit], cwd=PROJECT, stdout=subprocess.PIPE, timeout=SECONDS
    )
    if archive.returncode:
        sys.exit(f"error: this needs a git clone that holds the commit {commit}")
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True, timeout=SECONDS)


def digest(title: str, code: Path, lines: list[str], *flags: object) -> str:
    """Have the code in a folder obey some lines, and print and return the run's digest."""
    says = [f"--say={line}" for line in lines]
    with Launched("--headless", "--local", *says, *flags, code=code) as run:
        if run.finish(SECONDS) or any(event["status"] != "done" for event in run.logged("outcome")):
            sys.exit(f"{title}, and fails:\n{run.stdout}{run.stderr}")
        end = run.wait_for("end")
    print(f"{title:<24} to cycle {end['cycle']:,}, digest {end['digest']}", flush=True)
    return str(end["digest"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", nargs="?", choices=RELEASES, default=max(RELEASES))
    parser.add_argument("--brain", type=Path, help="keep the brain here, and reuse it if it exists")
    args = parser.parse_args()

    release = RELEASES[args.version]
    with tempfile.TemporaryDirectory() as folder:
        code, brain = Path(folder), (args.brain or Path(folder, "saved.brain")).resolve()
        check_out(code, args.version)
        if not brain.exists():
            flags = "--world", f"configs/worlds/{release.world}.toml", "--save", brain
            digest(f"{args.version} learns", code, release.before_saving, *flags)
            if release.under_way:
                program = [sys.executable, "-c", BEGIN_A_COMMAND, str(brain), release.under_way]
                subprocess.run(program, cwd=code, check=True, timeout=SECONDS)
        then = digest(f"{args.version} carries on", code, release.after_loading, "--load", brain)
        now = digest("this code carries on", PROJECT, release.after_loading, "--load", brain)
    print("The digests agree." if now == then else "The digests differ.")
    return 0 if now == then else 1


if __name__ == "__main__":
    sys.exit(main())
