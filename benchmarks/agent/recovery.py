"""Kill processes in mid-Explore, and check that nothing is lost.

    python -m benchmarks.agent.recovery

The same script runs twice on Ray. In the second run, subsystems and the world get SIGKILL at
random moments. Apart from its `recovered` events, its log must be the first one's.
"""

import argparse
import os
import random
import signal
import time
from statistics import median
from typing import Any

from benchmarks.tools.launched import Launched, survivors

TOUR = ["explore", "move before the striped pyramid", "explore", "+300 go to the door"]
STORY = ("command", "action", "outcome")


def story(run: Launched) -> list[dict[str, Any]]:
    return [event for event in run.events if event["event"] in STORY]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="of the victims and the moments")
    args = parser.parse_args()
    rng = random.Random(args.seed)
    flags = ["--headless", *(f"--say={line}" for line in TOUR * (1 + args.kills // 5))]

    with Launched(*flags) as whole:
        whole.finish(seconds=3600)
        expected = whole.wait_for("end")
        moves = len(whole.logged("action"))
    # The last tenth is spared, so that the run cannot end before its last kill.
    moments = sorted(rng.sample(range(1, moves * 9 // 10), args.kills))

    pauses, started = [], []
    with Launched(*flags) as broken:
        processes = broken.wait_for("start")["processes"]
        victims = rng.sample(list(processes) * args.kills, args.kills)
        for number, (moment, victim) in enumerate(zip(moments, victims, strict=True), start=1):
            broken.wait_for("action", moment)
            started += broken.family()
            killed = time.monotonic()
            os.kill(processes[victim]["pid"], signal.SIGKILL)
            event = broken.wait_for("recovered", number)
            pauses.append(time.monotonic() - killed)
            processes = event["processes"]
            print(
                f"kill {number:2}: {victim:13} at cycle {event['cycle']:6}, "
                f"back to {event['checkpoint']:6}, running again in {pauses[-1]:.1f} s",
                flush=True,
            )
        status, end = broken.finish(seconds=3600), broken.wait_for("end")

    checks = {
        "exit status 0": status == 0,
        "the same digest": end["digest"] == expected["digest"],
        f"the same {len(story(whole))} commands, moves and outcomes": story(broken) == story(whole),
        "no process left": not survivors(started, seconds=1),
    }
    for check, passed in checks.items():
        print(f"{'yes' if passed else 'NO ':3} {check}")
    share = expected["checkpoint_seconds"] / expected["seconds"]
    print(f"median recovery {median(pauses):.1f} s; checkpoints took {share:.1%} of the whole run")
    raise SystemExit(not all(checks.values()))


if __name__ == "__main__":
    main()
