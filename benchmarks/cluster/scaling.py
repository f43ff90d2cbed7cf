"""What a second actor gains on a heavy network: python -m benchmarks.cluster.scaling

The network is two halves, each of which sends a tenth of its synapses to the other. It runs on one
actor and on two, by turns, so that both meet the same machine.
"""

import argparse
import time
from statistics import median

from benchmarks.tools.launched import stolen
from cabot import FLIF, Network, Random
from cabot.cluster import Cluster, Runtime

CYCLES = 100  # in a turn


def heavy(neurons: int, synapses: int, names: tuple[str, str]) -> Network:
    """So many synapses a neuron, and about 3% firing. A name's first word is its part."""
    net = Network(seed=0)
    neuron = FLIF(threshold=4, decay=2, fatigue=1, recovery=0.5, spontaneous=0.03)
    halves = [net.subnet(name, neurons // 2, neuron) for name in names]
    weights = -30 / synapses, 42 / synapses
    for own, other in (halves, halves[::-1]):
        net.connect(own, own, Random(weights, fan_out=synapses - synapses // 10))
        net.connect(own, other, Random(weights, fan_out=synapses // 10))
    return net


def cycle_seconds(sim: Cluster) -> float:
    began = time.perf_counter()
    sim.run(CYCLES)
    sim.digest()  # waits for every part
    return (time.perf_counter() - began) / CYCLES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--neurons", type=int, default=1_000_000)
    parser.add_argument("--synapses", type=int, default=60, help="from each neuron")
    parser.add_argument("--turns", type=int, default=15, help="each figure is the median (15)")
    args = parser.parse_args()

    with (
        Runtime(actors=3) as ray,
        Cluster(
            heavy(args.neurons, args.synapses, ("whole.left", "whole.right")), runtime=ray
        ) as one,
        Cluster(heavy(args.neurons, args.synapses, ("left", "right")), runtime=ray) as two,
    ):
        stolen()
        turns = [(cycle_seconds(one), cycle_seconds(two)) for _ in range(1 + args.turns)][1:]
        print(f"{two.neurons:,} neurons, {two.synapses:,} synapses; the host took {stolen()}%")
        print("| Actors | Firing | A cycle, ms | Of which computing | Bundles, bytes a cycle |")
        print("|--:" * 5 + "|")
        for sim, times in zip((one, two), zip(*turns, strict=True), strict=True):
            firing = sim.spikes / sim.cycle / sim.neurons
            sent = sum(sim.traffic().values()) / sim.cycle
            computing = max(each.computing for each in sim.profile().values()) / sim.cycle
            cells = (
                f"{firing:.1%} | {1e3 * median(times):.2f} | {1e3 * computing:.2f} | {sent:,.0f}"
            )
            print(f"| {len(sim.processes)} | {cells} |")
    ratios = sorted(alone / shared for alone, shared in turns)
    print(f"two are {median(ratios):.2f} times as fast (from {ratios[0]:.2f} to {ratios[-1]:.2f})")


if __name__ == "__main__":
    main()
