"""What the window costs, and whether it keeps up: `python -m benchmarks.world.window`.

Cores are processor time over elapsed time, for the launcher and all that it starts. Xvfb draws in
software, so the world's process also does a graphics card's work.
"""

import statistics
import time

from benchmarks.tools.desktop import Desktop
from benchmarks.tools.launched import Launched

SECONDS = 4
CYCLE = 0.01
SETUPS = {
    "--local, OpenGL": (["--local"], True),
    "--local, no OpenGL": (["--local"], False),
    "Ray, OpenGL": ([], True),
}


def cores(run: Launched) -> float:
    family = run.family()
    before, began = sum(sum(each.cpu_times()[:2]) for each in family), time.monotonic()
    time.sleep(SECONDS)
    after = sum(sum(each.cpu_times()[:2]) for each in family)
    return (after - before) / (time.monotonic() - began)


def enter(desktop: Desktop, run: Launched, text: str) -> tuple[int, float, float]:
    """Type a line. Return its cycle, when it was logged, and how long that was after Enter."""
    count = len(run.logged("command"))
    desktop.run("xdotool", "type", text)
    pressed = time.monotonic()
    desktop.press("Return")
    cycle = run.wait_for("command", count + 1)["cycle"]
    return cycle, time.monotonic(), time.monotonic() - pressed


def main() -> None:
    print(f"{'':20}{'idle cores':>12}{'exploring':>12}{'× real time':>14}{'Enter, ms':>12}")
    for name, (flags, opengl) in SETUPS.items():
        with Desktop(opengl) as desktop, Launched(*flags, env=desktop.env) as run:
            run.wait_for("start")
            time.sleep(1)
            idle = cores(run)
            first, began, _ = enter(desktop, run, "explore")
            busy = cores(run)
            lines = [enter(desktop, run, "gibberish") for _ in range(7)]  # refused: it explores on
            pace = (lines[-1][0] - first) * CYCLE / (lines[-1][1] - began)
            wait = 1000 * statistics.median(seconds for *_, seconds in lines)
            desktop.press("ctrl+q")
            run.finish()
        print(f"{name:20}{idle:12.2f}{busy:12.2f}{pace:14.2f}{wait:12.0f}")


if __name__ == "__main__":
    main()
