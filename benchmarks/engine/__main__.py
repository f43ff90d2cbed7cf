"""The engine beside Brian2, its use of memory, and what memory allows: python -m benchmarks.engine

The first run installs Brian2 in an environment of its own, which needs a C++ compiler and make.
All of it takes about twenty minutes and 8 GB. It exits with 1 if any spikes disagree.
"""

import argparse
from collections.abc import Iterable
from contextlib import ExitStack, closing
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.engine import building, limits, ours
from benchmarks.engine.peers import ROOT, Peer, install, peer
from benchmarks.engine.workload import FAN_OUT, ONE_SPIKE, Row
from launch.commands.flags import at_least

MODES = ["C++", "Cython"]
TABLES = ["speed", "building", "limits"]
ANSWERS = {"no": False, "yes": True}


def speed(args: argparse.Namespace) -> bool:
    """Print the comparison, and say whether all spikes agreed."""
    python, agreed = install(args.peer) if args.modes else Path(), True
    head(
        ["Neurons", "Learning", "Firing", "A cycle, µs", "Million events a second"]
        + [f"Times Brian2 {mode}" for mode in args.modes]
        + ["Two threads, times one", "Spikes"]
    )
    for neurons, learning in product(args.neurons, args.learning):
        with ExitStack() as stack:
            network = neurons, ANSWERS[learning]
            peers = [stack.enter_context(peer(python, mode, *network)) for mode in args.modes]
            for each in peers:
                each(args.firing[0])  # so that none is still building while another is timed
            for percent in args.firing:
                agreed &= compare(Row(neurons, percent, ANSWERS[learning]), peers, args.turns)
    return agreed


def compare(row: Row, peers: list[Peer], turns: int) -> bool:
    """Print a row, and say whether its spikes agreed. Each ratio is of two runs in succession."""
    alone, differing = [], 0
    ratios: list[list[float]] = [[] for _ in range(len(peers) + 1)]
    with closing(ours.Runs(row)) as runs:
        for _ in range(turns):
            for each, found in zip(peers, ratios, strict=False):
                theirs = each(row.percent)
                found.append(theirs.seconds / runs.seconds(threads=1))
                differing = max(differing, np.count_nonzero(theirs.tally != runs.tally))
            alone.append(runs.seconds(threads=1))
            ratios[-1].append(alone[-1] / runs.seconds(threads=2))
    seconds, spikes = median(alone), int((runs.tally // ONE_SPIKE).sum())
    firing = spikes / row.neurons / row.cycles
    line(
        [f"{row.neurons:,}", "yes" if row.learning else "no", f"{firing:.1%}"]
        + [f"{1e6 * seconds / row.cycles:,.0f}", f"{FAN_OUT * spikes / seconds / 1e6:,.0f}"]
        + [f"{median(found):.1f} ({min(found):.1f} to {max(found):.1f})" for found in ratios]
        + [f"{differing} DIFFER" if differing else "same" if peers else "not compared"]
    )
    return not differing


def build_costs(args: argparse.Namespace) -> None:
    head(["Connector", "Learning", "Neurons", "Building, s", "Peak bytes", "Running bytes"])
    for connector, learning, neurons in product(
        ["Random", "Explicit"], args.learning, args.neurons
    ):
        seconds, peak, running = building.measure(neurons, connector, ANSWERS[learning])
        line(
            [connector, learning, f"{neurons:,}", f"{seconds:.2f}", f"{peak:.0f}", f"{running:.1f}"]
        )


def memory_limits(args: argparse.Namespace) -> None:
    columns = [limits.measure(neurons) for neurons in args.neurons]
    head(["Million events a second", *(f"{neurons:,} neurons" for neurons in args.neurons)])
    for name in columns[0]:
        line([name, *(f"{column[name] / 1e6:,.0f}" for column in columns)])
    gains = ", ".join(f"{limits.second_core(each):.2f} at {each:,}" for each in args.neurons)
    print(f"\nTwo separate simulators at once do so many times the work of one: {gains}")


def head(names: list[str]) -> None:
    print()
    line(names)
    line(["--:"] * len(names))


def line(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.engine", description=__doc__)
    option = parser.add_argument
    option("--tables", nargs="+", choices=TABLES, default=TABLES)
    option("--neurons", nargs="+", type=int, default=[10_000, 100_000, 1_000_000], metavar="N")
    option(
        "--firing", nargs="+", type=int, choices=range(1, 21), default=[1, 3, 10], metavar="PERCENT"
    )
    option("--learning", nargs="+", choices=ANSWERS, default=list(ANSWERS))
    option("--modes", nargs="*", choices=MODES, default=MODES, help="Brian2's; there may be none")
    option("--turns", type=at_least(1), default=5, help="pairs of runs for each ratio (5)")
    option("--peer", type=Path, default=ROOT / "build" / "brian2", help="Brian2's environment")
    args = parser.parse_args()
    if min(args.neurons) < 1000:
        parser.error("--neurons must be at least 1000")

    agreed = "speed" not in args.tables or speed(args)
    if "building" in args.tables:
        build_costs(args)
    if "limits" in args.tables:
        memory_limits(args)
    if not agreed:
        raise SystemExit("The spikes of some neurons differ from Brian2's.")


if __name__ == "__main__":
    main()
