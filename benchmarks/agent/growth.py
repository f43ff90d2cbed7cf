"""How the agent's time and memory grow with its size and damage: python -m benchmarks.agent.growth

Each agent is built in a new process, and explores for a while. The times are processor time.
Ten times the assembly size needs about 5 GB.
"""

import argparse
import multiprocessing
import time
from itertools import islice, product
from typing import Any

import psutil

from cabot import Network, Simulator
from cabot.backend.wiring import wire
from cabot_common.files import Settings
from launch.session import Session
from subsystems.parser.language.reading import read_language

CYCLES = 2000
ROOMS = 60  # about the most that a map may have
DAMAGE = {
    "A tenth dead, outside vision": {"kill": [0.1, "vision=0"]},
    "Noise of 0.05 θ, outside vision": {"noise": [0.05, "vision=0"]},
    "Noise of 0.05 θ everywhere": {"noise": 0.05},
}
COLUMNS = "Neurons", "Stored weights", "Building, s", "Memory, MB", "A cycle, µs"


def changes(times: int) -> dict[str, dict[str, Any]]:
    """The settings that make each thing so many times as large."""
    usual = Settings()
    size = usual.agent.config.assembly_size
    words = (times - 1) * len(read_language(usual).lexicon.words)
    made_up = map("".join, islice(product("z", *["bdfgklmp", "aeiou"] * 3), words))
    nouns = {word: {"hypernyms": f"{word[:5]}s artifact"} for word in made_up}
    return {
        "As shipped": {},
        f"Assemblies of {times * size}": {"agent": {"assembly_size": times * size}},
        f"{words:,} more nouns": {"lexicon": {"nouns": nouns}},
        f"A map of {ROOMS // times} rooms": {"cognitive_map": {"rooms": ROOMS // times}},
        f"A map of {ROOMS} rooms": {"cognitive_map": {"rooms": ROOMS}},
    }


def measure(change: dict[str, Any], damage: dict[str, Any]) -> tuple[float, ...]:
    """The figures of `COLUMNS`."""
    Simulator(Network()).close()  # loads the kernels
    settings, process = Settings.from_changes([("growth", change)]), psutil.Process()
    memory, began = process.memory_info().rss, time.process_time()
    with Session(settings=settings, **damage) as agent:
        built = time.process_time()
        agent.type("explore")
        agent.idle(CYCLES)
        seconds = time.process_time() - built
        if not any(event["event"] == "action" for event in agent.events):
            raise RuntimeError(f"the agent did not move: {agent.events}")
        memory = process.memory_info().rss - memory
    stored = sum(wiring.matrix.nnz for wiring in wire(agent.net))
    return agent.net.neurons, stored, built - began, memory / 1e6, 1e6 * seconds / CYCLES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--times", type=int, choices=range(2, 11), default=10, help="how much larger (10)"
    )
    args = parser.parse_args()

    print(f"| Agent | {' | '.join(COLUMNS)} |\n|---|{'--:|' * len(COLUMNS)}")
    usual = None
    for name, change in (changes(args.times) | {name: {} for name in DAMAGE}).items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            figures = pool.apply(measure, (change, DAMAGE.get(name, {})))
        cells = [
            f"{figure:,.{int(figure < 100)}f}" + (f" ({figure / usual[k]:.1f}×)" if usual else "")
            for k, figure in enumerate(figures)
        ]
        usual = usual or figures
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
