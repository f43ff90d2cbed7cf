"""Make each private call of Ray's, in a namespace whose way out leads nowhere, and report."""

import io
import json
import os
import tempfile
import time
import zipfile
from contextlib import suppress

import ray
from ray._private import ray_constants

from cabot.cluster.ray_node import internals
from cabot.cluster.ray_node.node import ENVIRONMENT
from cabot_common.system import kill_descendants
from tests.cabot.cluster.rig import WayOut


@ray.remote(num_cpus=0)
class Actor:
    def read(self):
        return __import__("uploaded").WORD

    def die(self):
        os._exit(1)


def hosts(address, token):
    with internals.configured({"RAY_AUTH_TOKEN": token}):
        try:
            return internals.node_hosts(address, 10)
        except ray.exceptions.AuthenticationError:
            return "refused"


def use_a_node(folder):
    options = {"num_gpus": 0, "resources": {"TPU": 0}, "object_store_memory": 10**8}
    options |= {"no_monitor": True, "include_log_monitor": False, "include_dashboard": False}
    node = internals.start_node(True, node_ip_address="127.0.0.1", temp_dir=folder, **options)
    tokens = {"wrong": "1" * 64, "none": None, "own": "0" * 64}
    seen = {"hosts": {name: hosts(node.gcs_address, token) for name, token in tokens.items()}}
    ray.init(node.gcs_address, log_to_driver=False)

    seen["notes"] = [internals.write_note("k", t) or internals.read_note("k") for t in ("a", None)]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("uploaded.py", "WORD = 'shipped'")
    internals.upload(uri := "gcs://_ray_pkg_0.zip", buffer.getvalue())
    actor = Actor.options(runtime_env={"py_modules": [uri]}).remote()
    seen["imported"] = ray.get(actor.read.remote(), timeout=120)
    with suppress(ray.exceptions.RayActorError):
        ray.get(actor.die.remote(), timeout=60)
    time.sleep(1)  # for Ray's account of that to arrive
    ray.shutdown()
    return seen | {"processes": sorted(node.all_processes)}


if __name__ == "__main__":
    way_out = WayOut()
    with (
        tempfile.TemporaryDirectory(dir="/tmp") as temporary,
        internals.configured(ENVIRONMENT | {"RAY_AUTH_TOKEN": "0" * 64}),
    ):
        within = ray.util.get_node_ip_address()
        try:
            report = use_a_node(temporary)
        finally:
            kill_descendants()
    report["own address"] = {"within": within, "restored": ray_constants.ENABLE_RAY_CLUSTER}
    print(json.dumps(report | {"contacted": way_out.destinations()}))
