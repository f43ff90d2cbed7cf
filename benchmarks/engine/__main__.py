"""The engine beside other simulators, and what memory allows: python -m benchmarks.engine

The first run installs Brian2 and ANNarchy in environments of their own, which needs a C++ compiler
and make. All of it takes about ten minutes and 8 GB. It exits with 1 if any spikes disagree.
Given none of the flags that describe a network, it runs the rows of docs/performance.md.
"""

import argparse
import time
from collections.abc import Iterable
from contextlib import closing
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.engine import building, idle, limits, ours
from benchmarks.engine.peers import ROOT, TITLES, can_run, peer
from benchmarks.engine.workload import FAN_OUT, ONE_SPIKE, RULES, Row
from launch.commands.flags import at_least

TABLES = ["speed", "threads", "building", "idle", "limits"]
MODES = ["C++", "ANNarchy", "1.0.0"]
ANSWERS = dict(zip(["no", "yes", "stdp", "modulated"], ["", *RULES], strict=True))
SIZES = [100_000, 1_000_000]
ROWS = [
    Row(10_000),
    Row(100_000, percent=1),
    Row(100_000),
    Row(100_000, percent=10),
    Row(100_000, learning=RULES[0]),
    Row(100_000, delays=4),
    Row(100_000, noise=0.05),
    Row(30_000, fan_out=1000),
    Row(1_000_000),
    Row(1_000_000, learning=RULES[0]),
]
COLUMNS = ["Neurons", "Synapses each", "Firing", "With"]


def chosen_rows(args: argparse.Namespace) -> list[Row]:
    learning = args.learning and [ANSWERS[answer] for answer in args.learning]
    given = args.neurons, args.firing, learning, args.synapses, args.delays, args.noise
    if not (any(given) or args.quick):
        return ROWS
    usual = SIZES, [3], [""], [FAN_OUT], [1], [0]
    return [Row(*row) for row in product(*(a or b for a, b in zip(given, usual, strict=True)))]


def described(row: Row, runs: ours.Runs) -> list[str]:
    firing = (runs.tally // ONE_SPIKE).sum() / row.neurons / row.cycles
    extras = {
        row.learning: row.learning,
        f"delays of 1 to {row.delays}": row.delays > 1,
        f"noise of {row.noise} θ": row.noise,
    }
    having = ", ".join(name for name, given in extras.items() if given)
    return [f"{row.neurons:,}", f"{row.fan_out:,}", f"{firing:.1%}", having]


def spread(ratios: list[float]) -> str:
    return f"{median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"


def speed(args: argparse.Namespace) -> bool:
    """Print the comparison, and say whether all spikes agreed."""
    titles = [f"Times {TITLES[mode]}" for mode in args.modes]
    head([*COLUMNS, "A cycle, µs", "Million events a second", *titles, "Spikes"])
    agreed = [compare(row, args) for row in chosen_rows(args)]
    return all(agreed)


def compare(row: Row, args: argparse.Namespace) -> bool:
    """Print a row, and say whether its spikes agreed. Each ratio is of two runs in succession."""
    cells, differing, exact = dict.fromkeys(args.modes, ""), [], True
    with closing(ours.Runs(row, most_threads=1)) as runs:
        own = [runs.seconds()]
        for mode in (mode for mode in args.modes if can_run(mode, row)):
            ratios = []
            with peer(mode, row, args.peer) as run:
                for _ in range(args.turns):
                    theirs = run()
                    own.append(runs.seconds())
                    ratios.append(theirs.seconds / own[-1])
            cells[mode] = spread(ratios)
            if not agree(row, runs.tally, theirs.tally):
                differing.append(TITLES[mode])
            exact &= np.array_equal(runs.tally, theirs.tally)
    seconds, events = median(own), row.fan_out * (runs.tally // ONE_SPIKE).sum()
    rates = f"{1e6 * seconds / row.cycles:,.0f}", f"{events / seconds / 1e6:.0f}"
    verdict = f"DIFFER in {', '.join(differing)}" * bool(differing)
    verdict = verdict or ("same" if exact else "as many")
    line([*described(row, runs), *rates, *cells.values(), verdict])
    return not differing


def agree(row: Row, own: np.ndarray, theirs: np.ndarray) -> bool:
    """Each draws its own noise, and rounds traces in its own way. Then only counts can agree."""
    if row.noise or row.timed:
        return bool(np.isclose((own // ONE_SPIKE).sum(), (theirs // ONE_SPIKE).sum(), rtol=0.01))
    return np.array_equal(own, theirs)


def threads(args: argparse.Namespace) -> None:
    head([*COLUMNS, "Two threads, times one"])
    for row in chosen_rows(args):
        with closing(ours.Runs(row)) as runs:
            ratios = [
                runs.seconds(1, time.perf_counter) / runs.seconds(2, time.perf_counter)
                for _ in range(args.turns)
            ]
        line([*described(row, runs), spread(ratios)])
    for neurons in args.neurons or SIZES:
        gain = limits.second_core(neurons)
        print(f"Two separate simulators of {neurons:,} do {gain:.2f} times the work of one.")


def build_costs(args: argparse.Namespace) -> None:
    head(["Connector", "Learning", "Neurons", "Building, s", "Peak bytes", "Running bytes"])
    for connector, learning, neurons in product(
        ["Random", "Explicit"], args.learning or ANSWERS, args.neurons or SIZES
    ):
        seconds, peak, running = building.measure(neurons, connector, ANSWERS[learning])
        line(
            [connector, learning, f"{neurons:,}", f"{seconds:.2f}", f"{peak:.0f}", f"{running:.1f}"]
        )


def idle_costs(args: argparse.Namespace) -> None:
    head(["Neurons", "Learning", "A silent cycle, µs", "Synapses that are still eligible"])
    for learning in args.learning or ANSWERS:
        neurons = (args.neurons or SIZES)[0]
        seconds, eligible = idle.measure(neurons, ANSWERS[learning])
        line([f"{neurons:,}", learning, f"{1e6 * seconds:.2f}", f"{eligible:.0%}"])


def memory_limits(args: argparse.Namespace) -> None:
    sizes = args.neurons or SIZES
    columns = [limits.measure(neurons) for neurons in sizes]
    head(["Million events a second", *(f"{neurons:,} neurons" for neurons in sizes)])
    for name in columns[0]:
        line([name, *(f"{column[name] / 1e6:,.0f}" for column in columns)])


def head(names: list[str]) -> None:
    print()
    line(names)
    line(["--:"] * len(names))


def line(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.engine", description=__doc__)
    option = parser.add_argument
    option("--quick", action="store_true", help="only the two plain rows of the largest sizes")
    option("--tables", nargs="+", choices=TABLES, default=TABLES)
    option("--neurons", nargs="+", type=at_least(2000), metavar="N")
    option("--firing", nargs="+", type=int, choices=range(1, 21), metavar="PERCENT")
    option("--learning", nargs="+", choices=ANSWERS)
    option("--synapses", nargs="+", type=int, choices=range(1, 2001), metavar="N", help="a neuron")
    option("--delays", nargs="+", type=int, choices=range(1, 101), metavar="LONGEST")
    option("--noise", nargs="+", type=float, metavar="THRESHOLDS")
    option("--modes", nargs="*", choices=TITLES, default=MODES, help="the peers; there may be none")
    option("--turns", type=at_least(1), default=3, help="pairs of runs for each ratio (3)")
    option("--peer", type=Path, default=ROOT / "build" / "brian2", help="Brian2's environment")
    args = parser.parse_args()

    agreed = "speed" not in args.tables or speed(args)
    for name, table in zip(
        TABLES[1:], (threads, build_costs, idle_costs, memory_limits), strict=True
    ):
        if name in args.tables:
            table(args)
    if not agreed:
        raise SystemExit("The spikes of some neurons differ from a peer's.")


if __name__ == "__main__":
    main()
