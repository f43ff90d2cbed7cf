"""Export the agent's parser to Brian2, with a line still to be heard, and compare every spike.

python -m benchmarks.engine.brian2_export "turn left and then go to the pyramid"
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.engine.peers import DEADLINE, ROOT, install
from cabot import to_brian2
from cabot.circuits import inputs
from launch.inspect.parser_bench import ParserBench


def main() -> int:
    options = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    options.add_argument("line", nargs="?", default="turn left and then go to the pyramid")
    options.add_argument("--peer", type=Path, default=ROOT / "build" / "brian2")
    args = options.parse_args()
    python = install(args.peer)
    with ParserBench() as bench, tempfile.TemporaryDirectory() as folder:
        sim, ready = bench.sim, bench.sim.state()
        ports = inputs(bench.net)
        words = {f"body.word.{word}" for word in bench.speller.spell(args.line)}
        heard = [sim.probe(cells) for word in sorted(words) for cells in ports[word]]
        parse, digest = bench.parse(args.line), sim.digest()
        print(f"{sim.neurons:,} neurons and {sim.synapses:,} synapses parse it as {parse.frames}")

        sim.restore(ready)
        for probe in heard:  # the words come when the parser asked for them
            probe.stop()
            sim.fire_at(probe.group, *probe.raster())
        to_brian2(sim, folder)
        probes = {name: sim.probe(subnet) for name, subnet in sim.net.subnets.items()}
        sim.run(parse.cycles)
        if sim.digest() != digest:
            raise SystemExit("fire_at did not repeat the parse")

        start = time.perf_counter()
        command = [python, Path(folder, "model.py"), str(parse.cycles)]
        subprocess.run(command, check=True, timeout=DEADLINE)
        print(
            f"Brian2 built it and ran {parse.cycles} cycles in {time.perf_counter() - start:.0f} s"
        )
        with np.load(Path(folder, "spikes.npz")) as theirs:
            differing = [
                name
                for name, probe in probes.items()
                if not np.array_equal(
                    probe.raster(), (theirs[f"{name}/cycles"], theirs[f"{name}/neurons"])
                )
            ]
    spikes = sum(probe.counts.sum() for probe in probes.values())
    verdict = f"DIFFER in {', '.join(differing)}" if differing else "are the same"
    print(f"The {spikes:,} spikes of {len(probes)} subnets {verdict}")
    return bool(differing)


if __name__ == "__main__":
    raise SystemExit(main())
