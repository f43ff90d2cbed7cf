"""How attachment's time and memory grow with the training data.

    python -m benchmarks.models.attachment TRAINING TEST [--sizes 2080 5200 10400 20801]

Each size runs the real command, with `--quick`, on that many of the first training lines.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def measure(training: Path, test: Path) -> tuple[dict, float, float, float]:
    """The command's result, its seconds on the clock and of processor time, and its peak MB."""
    command = [sys.executable, "-m", "launch", "attachment", "--quick", "--json"]
    start = time.perf_counter()
    with subprocess.Popen(
        [*command, "--train", training, "--test", test], stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the command failed")
    seconds = time.perf_counter() - start
    return json.loads(output), seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("training", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--sizes", type=int, nargs="+", default=[2080, 5200, 10400, 20801])
    args = parser.parse_args()
    lines = args.training.read_text().splitlines(keepends=True)

    print("  lines  neurons  right  seconds  processor  ms a line     MB")
    with tempfile.TemporaryDirectory() as folder:
        for size in args.sizes:
            part = Path(folder, "training")
            part.write_text("".join(lines[:size]))
            result, seconds, processor, peak = measure(part, args.test)
            print(
                f"{size:7,}  {result['neurons']:7,}  {result['accuracy']['all']:5.1%}  "
                f"{seconds:7.1f}  {processor:9.1f}  {1000 * processor / size:9.2f}  {peak:5.0f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
