"""Whether the agent that is built today is the one of a log or a recording."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cabot import FLIF, Network, Simulator
from cabot.backend.wiring import compacted
from cabot.connectors import Connector


def fingerprints(net: Network) -> dict[str, str]:
    """For each subsystem, a hash of its neurons and of the synapses that end in them.

    Noise is damage rather than design, so it is left out.
    """
    hashes: dict[str, Any] = defaultdict(hashlib.sha256)
    for name, subnet in net.subnets.items():
        hashes[subnet.part].update(_bytes((name, subnet.size, replace(subnet.neuron, noise=0))))
    projections = compacted(net.projections)  # as the command line has them
    patterns = {id(each.connector): each.connector for each in projections}
    contents = {key: _bytes(connector) for key, connector in patterns.items()}
    for each in projections:
        source, target, update = each.source, each.target, hashes[each.target.subnet.part].update
        update(f"{source.subnet.name}>{target.subnet.name} {each.learning} {each.delay}".encode())
        update(source.indices.tobytes() + b">" + target.indices.tobytes())
        update(contents[id(each.connector)])
    return {part: hashes[part].hexdigest()[:16] for part in net.parts}


def design_change(net: Network, start: Mapping[str, Any], but: str | None = None) -> str | None:
    """How a network differs from that of a `start` event, `but` for one subsystem; or None."""
    if then := start.get("design"):
        now = fingerprints(net)
        changed = sorted(part for part in {*then, *now} - {but} if then.get(part) != now.get(part))
        how = f"in {', '.join(changed)}" if changed else None
    elif start["neurons"] != net.neurons:  # release 1.0.0 wrote only counts
        how = f"it had {start['neurons']:,} neurons, and now has {net.neurons:,}"
    else:
        with Simulator(net) as sim:
            had, has = start["synapses"], sim.synapses
        how = f"it had {had:,} synapses, and now has {has:,}" if had != has else None
    return f"the agent's design has changed since this run ({how})" if how else None


def _bytes(value: object) -> bytes:
    """A value's contents, which unlike a pickle are the same in every process."""
    match value:
        case np.ndarray():
            return f"{value.shape}".encode() + hashlib.sha256(value.tobytes()).digest()
        case csr_array():
            return _bytes((value.indptr, value.indices, value.data))
        case tuple() | list():
            return b"(%b)" % b",".join(map(_bytes, value))
        case int() | float() | np.number():
            return repr(float(value)).encode()
        case str() | None:
            return repr(value).encode()
        case Connector() | FLIF():
            fields = sorted(getattr(value, "__dict__", {}).items())
            fields = [(name, each) for name, each in fields if name != "refractory" or np.any(each)]
            return _bytes((type(value).__name__, fields))
    return type(value).__name__.encode()
