"""Three Ray nodes in three namespaces, the first being this program's. It prints what it saw."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.tools.namespaces import ip, namespace, node, running
from cabot.cluster import Cluster, PartLost, Runtime
from cabot.cluster.tasks import run_tasks
from launch.evaluation.spread import PACKAGES
from tests.cabot.cluster.rig import PROJECT, WayOut, exercise, network

HEAD, LAB, SHED = "10.7.0.1", "10.7.0.2", "10.7.0.3"
ADDRESS = f"{HEAD}:6379"
PLACEMENT = {"eye": {"room": "lab"}, "hand": {"room": "office"}}
LINE = "left"
TOY = PROJECT / "tests/launch/toy.toml"
SWEEPS = {
    "evaluate": [
        "evaluate",
        "--worlds",
        "2",
        "--tasks",
        "door",
        "--max-cycles",
        "100",
        "--json",
        "--config",
        TOY,
    ],
    "model": ["rules", "--runs", "3", "--seed", "4", "--json"],
}
ADDRESSES = {}  # by namespace


def machine(stack, address, cable):
    pid, within = stack.enter_context(namespace())
    ADDRESSES[Path(f"/proc/{pid}/ns/net").readlink()] = address
    ip(f"link add name {cable} type veth peer name eth0 netns {pid}")
    ip(f"link set {cable} master switch up")
    for words in (f"address add {address}/24 dev eth0", "link set eth0 up"):
        ip(words, within)
    ip(f"route add default via {HEAD}", within)
    return within


def bare_node(within):
    """Ray's own command, on a machine where `cabot` can be imported only if it is shipped."""
    decoy = Path("decoy/cabot").absolute()
    decoy.mkdir(parents=True)
    (decoy / "__init__.py").write_text("raise ImportError('this is not the shipped code')")
    start = f"start --block --disable-usage-stats --address {ADDRESS} --node-ip-address {SHED}"
    start += " --labels room=shed --num-cpus 1 --object-store-memory 100000000"
    # Ray's own node starts no worker if Python's path has a space, so reach it by another.
    Path("prefix").symlink_to(sys.prefix)
    python = Path("prefix").absolute() / Path(sys.executable).relative_to(sys.prefix)
    command = [*within, python, "-m", "ray.scripts.scripts", *start.split()]
    return running(command, env=os.environ | {"PYTHONPATH": str(decoy.parent)})


def addresses(sim):
    """Where each part's process really is, going by the network that it sees."""
    networks = {part: Path(f"/proc/{each['pid']}/ns/net") for part, each in sim.processes.items()}
    return {part: ADDRESSES[network.readlink()] for part, network in networks.items()}


def refusal_without_the_token():
    command = [sys.executable, "-m", "launch", "node", "--ip", HEAD, "--join", ADDRESS]
    environment = os.environ | {"RAY_AUTH_TOKEN": "0" * 64}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    return done.returncode, done.stderr


def agent(*flags):
    """Run the command, and return its status, its last line of errors and its log."""
    Path("log.jsonl").write_text("")
    command = [sys.executable, "-m", "launch", "cabot3", "--headless", "--address", ADDRESS]
    command += ["--config", TOY, "--say", LINE, "--log", "log.jsonl", *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    log = list(map(json.loads, Path("log.jsonl").read_text().splitlines()))
    return done.returncode, done.stderr.splitlines()[-1], log


def agent_with_a_far_world(within):
    Path("placement.toml").write_text('[vision]\nroom = "lab"')
    serve = ["-m", "world", "--listen", f"{LAB}:0", "--ticket", "world.ticket"]
    with running([*within, sys.executable, *serve], stderr=subprocess.PIPE) as world:
        world.stderr.readline()
        seen = agent("--placement", "placement.toml", "--world-ticket", "world.ticket")
        return *seen, world.pid, world.wait(30)


def sweep(words):
    command = [sys.executable, "-m", "launch", *words, "--address", "auto"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    return done.returncode, done.stdout, done.stderr


def tasks_while_the_lab_ends(runtime, end_the_lab):
    """Where each task was done, and what was said. The lab never finishes the one that it takes."""
    taken, said = Path("taken").absolute(), []

    def where(number):
        import ray

        host = ray.util.get_node_ip_address()
        if host == LAB:
            taken.touch()
            time.sleep(600)
        wait_for(taken.exists)
        return host

    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.1)

    threading.Thread(target=lambda: (wait_for(taken.exists), end_the_lab()), daemon=True).start()
    items = {f"seed {n}": n for n in range(3)}
    return dict(run_tasks(runtime, where, items, PACKAGES, None, said.append)), said


def main(stack):
    way_out = WayOut()
    ADDRESSES[Path("/proc/self/ns/net").readlink()] = HEAD
    for words in ("add name switch type bridge", "set switch up"):
        ip(f"link {words}")
    ip(f"address add {HEAD}/24 dev switch")
    lab, shed = machine(stack, LAB, "to_lab"), machine(stack, SHED, "to_shed")
    stack.enter_context(node("--ip", HEAD, "--label", "room=office", "--cpus", "0"))
    stack.enter_context(bare_node(shed))
    lab_node = stack.enter_context(ExitStack())
    flags = "--ip", LAB, "--join", ADDRESS, "--label", "room=lab", "--cpus", "1"
    lab_node.enter_context(node(*flags, within=lab))
    seen = {"without the token": refusal_without_the_token()}

    runtime = stack.enter_context(Runtime(ADDRESS))
    runtime.connect()
    deadline = time.monotonic() + 60
    while len(runtime.machines()) < 3 and time.monotonic() < deadline:
        time.sleep(0.2)
    seen["agent"] = agent_with_a_far_world(lab)
    seen |= {name: sweep(words) for name, words in SWEEPS.items()}
    sim = stack.enter_context(Cluster(network(), runtime=runtime, placement=PLACEMENT, deadline=30))
    seen |= {"placed": addresses(sim), "digest": exercise(sim)}

    checkpoint = sim.state()
    ip("link set to_shed down")
    sim._coordinator._deadline = 1
    try:
        sim.run(1000)
    except PartLost as error:
        seen["lost"] = str(error)
    sim.restart(checkpoint)
    seen |= {"placed again": addresses(sim), "digest again": exercise(sim)}
    ip("link set to_shed up")
    sim.close()
    seen["tasks"] = tasks_while_the_lab_ends(runtime, lab_node.close)
    return seen | {"contacted": way_out.destinations()}


if __name__ == "__main__":
    with ExitStack() as everything:
        print(json.dumps(main(everything)))
