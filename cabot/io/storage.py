"""Saving and loading a network together with its state."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cabot import checks
from cabot.backend.state import State
from cabot.backend.wiring import wire
from cabot.connectors import Matrix, Pools
from cabot.io import archive
from cabot.learning import Compensatory, Correlational, Rule, ShortTerm
from cabot.network import Network
from cabot.neurons import FLIF

Location = str | os.PathLike[str]

RULES = {"correlational": Correlational, "compensatory": Compensatory, "short-term": ShortTerm}
RULE_NAMES = {kind: name for name, kind in RULES.items()}


class Saved(NamedTuple):
    """What `load` found.

    Attributes:
        net: With its labels, and one projection for each pair of subnets, rule and delay.
        state: For `Simulator.restore`.
        extra: Whatever else was saved.
    """

    net: Network
    state: State
    extra: Any


def save(path: Location, net: Network, state: State, extra: Any = None) -> None:
    """Write a network and a state of it.

    Args:
        path: The file.
        net: The network.
        state: What `Simulator.state` gave.
        extra: Anything that JSON can hold.

    Raises:
        SaveError: If the file cannot be written. An older file of that name is then left whole.
    """
    wirings = wire(net)
    state = {key: array for key, array in state.items() if not key.startswith("shares/")}  # merged
    header = {
        "format": archive.FORMAT,
        "seed": net.seed,
        "subnets": [
            {"name": name, "size": subnet.size, "neuron": _parameters(subnet.neuron)}
            for name, subnet in net.subnets.items()
        ],
        "pathways": [
            {
                "source": each.source,
                "target": each.target,
                "rule": _describe(each.rule),
                "delay": each.delay,
                "pooled": each.pools is not None,
            }
            for each in wirings
        ],
        "labels": [[name, group.subnet.name, len(group)] for name, group in net.labels.items()],
        "state": list(state),
        "extra": extra,
    }
    labelled = [group.indices for group in net.labels.values()]
    arrays: State = {"labels": np.concatenate([np.empty(0, np.int32), *labelled])}
    for number, wiring in enumerate(wirings):
        arrays[f"pathways/{number}/starts"] = wiring.matrix.indptr
        arrays[f"pathways/{number}/targets"] = wiring.matrix.indices
        arrays[f"pathways/{number}/weights"] = wiring.matrix.data
        if wiring.pools:
            arrays[f"pathways/{number}/source_edges"] = wiring.pools.source_edges
            arrays[f"pathways/{number}/target_edges"] = wiring.pools.target_edges
    arrays |= {f"state/{number}": array for number, array in enumerate(state.values())}
    archive.write(Path(path), header, arrays)


def load(path: Location) -> Saved:
    """Read the network, the state and the `extra` that `save` wrote.

    Args:
        path: The file. If it is missing, damaged or of a newer format, `SaveError` is raised.
    """
    header, arrays = archive.read(Path(path))
    try:
        state = {key: arrays[f"state/{number}"] for number, key in enumerate(header["state"])}
        return Saved(_network(header, arrays), state, header["extra"])
    except (LookupError, TypeError, ValueError) as error:
        raise archive.damaged(Path(path), f"{type(error).__name__}: {error}") from error


def _parameters(description: FLIF | Rule) -> dict[str, float | str]:
    """JSON has no infinity, so that is written as text."""
    fields = asdict(description)
    return {key: float(value) if np.isfinite(value) else "inf" for key, value in fields.items()}


def _describe(rule: Rule | None) -> list[Any] | None:
    return [RULE_NAMES[type(rule)], _parameters(rule)] if rule else None


def _revive(kind: Any, parameters: Mapping[str, Any]) -> Any:
    return kind(**{key: float(value) for key, value in dict(parameters).items()})


def _network(header: Mapping[str, Any], arrays: State) -> Network:
    net = Network(header["seed"])
    for subnet in header["subnets"]:
        net.subnet(subnet["name"], subnet["size"], _revive(FLIF, subnet["neuron"]))
    for number, pathway in enumerate(header["pathways"]):
        source, target = net.subnets[pathway["source"]], net.subnets[pathway["target"]]
        columns = (arrays[f"pathways/{number}/{each}"] for each in ("starts", "targets", "weights"))
        rule = pathway["rule"] and _revive(RULES[pathway["rule"][0]], pathway["rule"][1])
        connector: Matrix | Pools
        if pathway.get("pooled"):
            if rule:
                raise ValueError("pooled synapses cannot learn")
            senders = _edges(arrays[f"pathways/{number}/source_edges"], source.size)
            receivers = _edges(arrays[f"pathways/{number}/target_edges"], target.size)
            matrix = _matrix(len(senders) - 1, len(receivers) - 1, *columns)
            connector = Pools(senders, receivers, matrix)
        else:
            connector = Matrix(_matrix(source.size, target.size, *columns))
        net.connect(source, target, connector, rule, pathway.get("delay", 1))  # format 1 has none
    start = 0
    for name, subnet, size in header["labels"]:
        net.label(name, net.subnets[subnet][arrays["labels"][start : start + size]])
        start += size
    return net


def _edges(edges: NDArray[Any], size: int) -> NDArray[Any]:
    edges = checks.indices("edges", edges, size + 1).astype(np.int32)
    if (edges[0], edges[-1]) != (0, size) or (np.diff(edges) <= 0).any():
        raise ValueError("pools must follow each other, and fill their subnet")
    return edges


def _matrix(
    rows: int, columns: int, starts: NDArray[Any], targets: NDArray[Any], weights: NDArray[Any]
) -> csr_array:
    """Check everything that the kernels rely on: a checksum does not show that a file is sound."""
    starts = checks.indices("starts", starts, len(targets) + 1).astype(np.int32, copy=False)
    targets = checks.indices("targets", targets, columns).astype(np.int32, copy=False)
    if not np.isfinite(weights := weights.astype(np.float32, copy=False)).all():
        raise ValueError("weights must be finite")
    matrix = csr_array((weights, targets, starts), (rows, columns))
    if (np.diff(starts) < 0).any() or not matrix.has_canonical_format:
        raise ValueError("synapses must be in order")
    return matrix
