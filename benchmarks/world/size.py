"""Time and memory against the size of a world: `python -m benchmarks.world.size`."""

import math
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from world.layout import MAX_ROOMS, Layout, load_layout
from world.local import LocalWorld

PITCH = 19
MOVES = 200


def winding(rooms: int) -> Layout:
    """A chain of rooms that winds to and fro over a square, with an object in each."""
    across = math.ceil(math.sqrt(rooms))
    places = [divmod(number, across) for number in range(rooms)]
    centres = [(PITCH * (across - 1 - x if y % 2 else x), PITCH * y) for y, x in places]
    return Layout.model_validate(
        {
            "room": [
                {"name": str(n), "centre": c, "size": (14, 14)} for n, c in enumerate(centres)
            ],
            "corridor": [{"from": str(n), "to": str(n + 1)} for n in range(rooms - 1)],
            "object": [
                {"shape": "pyramid", "pattern": "striped", "at": (x + 3, y + 3)} for x, y in centres
            ],
            "agent": {"at": centres[rooms // 2]},
        }
    )


def milliseconds(work: Callable[[], object]) -> float:
    """The least processor time of three tries."""
    spent = []
    for _ in range(3):
        began = time.process_time()
        work()
        spent.append(time.process_time() - began)
    return 1000 * min(spent)


def measure(path: Path) -> tuple[float, ...]:
    layout = load_layout(path)
    world = LocalWorld(layout)

    def wander() -> None:
        for number in range(MOVES):
            world.move("left" if number % 2 else "forward", "large")

    tracemalloc.start()
    LocalWorld(load_layout(path)).look()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (
        milliseconds(lambda: load_layout(path)),
        milliseconds(lambda: LocalWorld(layout).look()),
        milliseconds(wander) / MOVES,
        peak / 2**20,
    )


def main() -> None:
    LocalWorld(winding(1)).look()  # the renderer starts once
    print(f"{'rooms':>5}{'read ms':>12}{'build ms':>12}{'move ms':>12}{'Python MB':>12}")
    with tempfile.TemporaryDirectory() as folder:
        for rooms in 4, 40, 400, MAX_ROOMS:
            path = Path(folder, "world.toml")
            path.write_text(winding(rooms).as_toml(), encoding="utf-8")
            print(f"{rooms:5}" + "".join(f"{figure:12.2f}" for figure in measure(path)))


if __name__ == "__main__":
    main()
