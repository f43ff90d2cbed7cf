"""The side of an earlier release, which has been put into a folder."""

import sys
from collections.abc import Callable

from benchmarks.engine import workload
from benchmarks.engine.workload import Result, Row


def prepare(row: Row, folder: str) -> Callable[[], Result]:
    sys.path.insert(0, folder)
    import cabot
    from benchmarks.engine.ours import Runs

    if not cabot.__file__.startswith(folder):
        raise SystemExit(f"{cabot.__file__} is not the release's engine")
    runs = Runs(row, most_threads=1)
    return lambda: Result(runs.seconds(), runs.tally)


if __name__ == "__main__":
    workload.serve(prepare)
