"""A user's own Ray, in a namespace that has loopback alone. It prints what it saw.

`session` calls `ray.init()`. `cluster` starts a head as a Slurm script might: known by its name,
with TLS, and with authentication off.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import ray

from benchmarks.tools.namespaces import node, running
from cabot import Simulator
from cabot.cluster import Cluster, ClusterError, Runtime
from cabot.cluster.ray_node.addresses import cannot_reach
from cabot_common.files import InputError
from cabot_common.system import LONGEST_TEMPORARY_PATH
from tests.cabot.cluster.rig import one_part

NAME = "lab.test"
PLAIN_PYTHON = "prefix", Path(sys.executable).relative_to(sys.prefix)


def runs_as_locally(**options):
    local = Simulator(one_part())
    with Cluster(one_part(), **options) as sim:
        for each in local, sim:
            each.run(50)
        return sim.spikes > 0 and sim.digest() == local.digest()


def refusal(action, *arguments):
    try:
        action(*arguments)
    except (InputError, ClusterError) as error:
        return str(error)
    return "none"


def another_program(address, **variables):
    """The status and the last words of a command that is to use the cluster."""
    command = [sys.executable, "-m", "launch", "rules", "--address", address]
    done = subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, timeout=200
    )
    return done.returncode, done.stderr


def session():
    with Runtime() as private:
        private.connect()
        seen = {"only private": another_program("auto")}
    ray.init(num_cpus=0, include_dashboard=False, object_store_memory=10**8)
    job = ray.get_runtime_context().get_job_id()
    seen["runs"] = runs_as_locally()
    seen["same job"] = ray.is_initialized() and ray.get_runtime_context().get_job_id() == job
    seen["still works"] = ray.get(ray.put("yes"))
    own = ray.get_runtime_context().gcs_address
    addresses = "auto", own, f"localhost:{own.rpartition(':')[2]}", "127.0.0.1:1"
    seen["addresses"] = [refusal(Runtime(each).connect) for each in addresses]
    seen["no token"] = another_program("auto", HOME=os.environ["TMPDIR"])
    seen["no cpus"] = another_program("auto")
    runtime = Runtime()
    runtime.connect()
    ray.shutdown()
    seen["after shutdown"] = refusal(runtime.machines), ray.is_initialized()
    return seen


def cluster():
    Path("hosts").write_text(f"127.0.0.1 localhost {NAME}\n")
    subprocess.run(["mount", "--bind", "hosts", "/etc/hosts"], check=True)
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -keyout key -out certificate"
    request += f" -subj /CN={NAME} -addext subjectAltName=DNS:{NAME},DNS:localhost,IP:127.0.0.1"
    subprocess.run(request.split(), check=True, capture_output=True)
    files = {"SERVER_KEY": "key", "SERVER_CERT": "certificate", "CA_CERT": "certificate"}
    os.environ.update({f"RAY_TLS_{use}": str(Path(name).absolute()) for use, name in files.items()})
    os.environ["RAY_USE_TLS"] = "1"

    start = f"start --head --block --disable-usage-stats --node-ip-address {NAME} --port 6390"
    start += " --include-dashboard false --num-cpus 0 --object-store-memory 100000000"
    Path("prefix").symlink_to(sys.prefix)  # Ray's own node needs a path to Python with no space
    command = [Path(*PLAIN_PYTHON).absolute(), "-m", "ray.scripts.scripts", *start.split()]
    with running(command, env=os.environ | {"RAY_AUTH_MODE": "disabled"}):
        deadline = time.monotonic() + 120
        while refusal(Runtime, "auto") != "none" or cannot_reach(f"{NAME}:6390"):
            assert time.monotonic() < deadline
            time.sleep(0.05)  # so that it is joined before its head has listed the node
        with warnings.catch_warnings(record=True) as caught, Runtime("auto") as runtime:
            seen = {"runs": runs_as_locally(runtime=runtime)}
            seen["hosts"] = [machine.host for machine in runtime.machines()]
        seen["by its client's address"] = Runtime(f"ray://{NAME}:10001").address
        for length in LONGEST_TEMPORARY_PATH, 32:  # the head's session has a long name
            with tempfile.TemporaryDirectory(dir="/tmp", prefix="x" * (length - 13)) as folder:
                flags = "--ip", "127.0.0.1", "--join", f"{NAME}:6390"
                with node(*flags, within=["env", f"TMPDIR={folder}"]):
                    seen.setdefault("joined with a TMPDIR of", []).append(len(folder))
        seen["token demanded"] = another_program(f"{NAME}:6390", RAY_AUTH_MODE="token")
    return seen | {"warnings": [str(each.message) for each in caught]}


if __name__ == "__main__":
    print(json.dumps({"session": session, "cluster": cluster}[sys.argv[1]]()))
