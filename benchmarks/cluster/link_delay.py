"""The agent's cycle across a slow link, on Linux: python -m benchmarks.cluster.link_delay

Two real Ray nodes run in network namespaces. Every packet between them passes through a process
that holds it back, so no traffic shaping is needed in the kernel.
"""

import multiprocessing
import os
import secrets
import select
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from benchmarks.tools.namespaces import ip, isolated, namespace, node, obstacle, tunnel
from cabot.cluster import Cluster, Runtime
from cabot_common.files import Settings
from launch.runtime.loop import Loop
from subsystems.agent import build_agent
from world.body import Walker

NEAR, FAR = "10.8.0.1", "10.8.0.2"
ADDRESS = f"{NEAR}:6379"
DELAYS_MS = (0, 0.2, 1, 10)  # each way
SECONDS = 2  # for each figure
AWAY = {
    "Vision away": {"vision"},
    "All but vision away": {"parser", "planning", "cognitive_map", "control", "reinforcement"},
}


class SlowLink:
    """Carries packets between two tunnels, `delay` seconds late, and counts their bytes."""

    def __init__(self, ends: tuple[int, int]) -> None:
        context = multiprocessing.get_context("fork")
        self.delay, self.bytes = context.RawValue("d"), context.RawValue("q")
        self.process = context.Process(target=self._carry, args=ends, daemon=True)
        self.process.start()

    def _carry(self, one: int, other: int) -> None:
        held: deque[tuple[float, int, bytes]] = deque()
        while True:
            wait = max(held[0][0] - time.monotonic(), 0) if held else None
            for end in select.select([one, other], [], [], wait)[0]:
                packet = os.read(end, 2**16)
                self.bytes.value += len(packet)
                held.append((time.monotonic() + self.delay.value, one + other - end, packet))
            while held and held[0][0] <= time.monotonic():
                with suppress(OSError):  # that end is not up yet
                    os.write(*held.popleft()[1:])


@contextmanager
def two_machines() -> Iterator[SlowLink]:
    with ExitStack() as stack:
        pid, far = stack.enter_context(namespace())
        link = SlowLink((tunnel("near"), tunnel("far")))
        stack.callback(link.process.kill)
        ip(f"link set far netns {pid}")
        for device, address, within in (("near", NEAR, []), ("far", FAR, far)):
            ip(f"address add {address}/24 dev {device}", within)
            ip(f"link set {device} up", within)
        stack.enter_context(node("--ip", NEAR, "--label=side=near"))
        stack.enter_context(node("--ip", FAR, "--label=side=far", "--join", ADDRESS, within=far))
        yield link


def explore(ray: Runtime, link: SlowLink, away: set[str]) -> list[str]:
    """A row of the table: the cycle at each delay, and then the bytes."""
    settings = Settings()
    net = build_agent(0, settings)
    placement = {part: {"side": "far" if part in away else "near"} for part in net.parts}
    with Cluster(net, runtime=ray, placement=placement) as sim:
        loop = Loop(net, sim, Walker(settings), settings)
        sim.watch(loop.nerves.ports.groups)
        loop.idle(100)
        cells, before = [], (loop.cycle, link.bytes.value)
        for delay in DELAYS_MS:
            link.delay.value, first, began = delay / 1000, loop.cycle, time.monotonic()
            while (spent := time.monotonic() - began) < SECONDS:
                if not loop.busy:
                    loop.type("explore")
                loop.step()
            cells.append(f"{1000 * spent / (loop.cycle - first):.1f}")
        link.delay.value = 0
        carried = (link.bytes.value - before[1]) / (loop.cycle - before[0])
        return [*cells, f"{sum(sim.traffic().values()) / loop.cycle:.0f}", f"{carried:,.0f}"]


def measure() -> None:
    with two_machines() as link, Runtime(ADDRESS) as ray:
        rows = {name: explore(ray, link, away) for name, away in AWAY.items()}
    columns = [f"{delay} ms" for delay in DELAYS_MS] + ["All bundles, bytes", "On the link, bytes"]
    print(f"| A cycle, in ms | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


def main() -> None:
    if obstacle():
        raise SystemExit(obstacle())
    program = [sys.executable, "-c", "from benchmarks.cluster.link_delay import measure; measure()"]
    environment = os.environ | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    raise SystemExit(subprocess.call(isolated(program), env=environment))


if __name__ == "__main__":
    main()
