"""Three Ray nodes in three namespaces, the first being this program's. It prints what it saw."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.tools.namespaces import ip, namespace, node, running
from cabot.cluster import Cluster, PartLost, Runtime
from tests.cabot.cluster.rig import WayOut, exercise, network

HEAD, LAB, SHED = "10.7.0.1", "10.7.0.2", "10.7.0.3"
ADDRESS = f"{HEAD}:6379"
PLACEMENT = {"eye": {"room": "lab"}, "hand": {"room": "office"}}
LINE = "go to the door"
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
    start += " --labels room=shed --num-cpus 0 --object-store-memory 100000000"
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
    command += ["--say", LINE, "--log", "log.jsonl", *flags]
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


def main(stack):
    way_out = WayOut()
    ADDRESSES[Path("/proc/self/ns/net").readlink()] = HEAD
    for words in ("add name switch type bridge", "set switch up"):
        ip(f"link {words}")
    ip(f"address add {HEAD}/24 dev switch")
    lab, shed = machine(stack, LAB, "to_lab"), machine(stack, SHED, "to_shed")
    stack.enter_context(node("--ip", HEAD, "--label", "room=office"))
    stack.enter_context(bare_node(shed))
    stack.enter_context(node("--ip", LAB, "--join", ADDRESS, "--label", "room=lab", within=lab))
    seen = {"without the token": refusal_without_the_token()}

    runtime = stack.enter_context(Runtime(ADDRESS))
    runtime.connect()
    deadline = time.monotonic() + 60
    while len(runtime.machines()) < 3 and time.monotonic() < deadline:
        time.sleep(0.2)
    seen["agent"] = agent_with_a_far_world(lab)
    sim = stack.enter_context(Cluster(network(), runtime=runtime, placement=PLACEMENT, deadline=5))
    seen |= {"placed": addresses(sim), "digest": exercise(sim)}

    checkpoint = sim.state()
    ip("link set to_shed down")
    try:
        sim.run(1000)
    except PartLost as error:
        seen["lost"] = str(error)
    sim.restart(checkpoint)
    seen |= {"placed again": addresses(sim), "digest again": exercise(sim)}
    ip("link set to_shed up")
    return seen | {"contacted": way_out.destinations()}


if __name__ == "__main__":
    with ExitStack() as everything:
        print(json.dumps(main(everything)))
