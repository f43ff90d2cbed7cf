"""A launcher in a namespace of its own: it runs a part, says what it saw, and runs on."""

import json
import socket
import sys

import psutil
import ray  # noqa: F401 - as a user's program may, before it makes a Cluster

from cabot.cluster import Cluster
from tests.cabot.cluster.rig import WayOut, one_part

way_out = WayOut()
with Cluster(one_part()) as sim:
    sim.run(100)
    listening = {
        each.laddr.ip.removeprefix("::ffff:")
        for each in psutil.net_connections()
        if each.status == psutil.CONN_LISTEN or each.type == socket.SOCK_DGRAM
    }
    report = {
        "spikes": sim.spikes,
        "actor": sim.processes["cells"]["pid"],
        "listening": sorted(listening),
    }
    print(json.dumps(report), flush=True)
    sys.stdin.readline()
    print(json.dumps(way_out.destinations()), flush=True)
    sim._coordinator._deadline = 1  # for which a frozen actor holds Ctrl-C back
    sys.stdin.readline()
    sim.run(10**9)
