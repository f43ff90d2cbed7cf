"""Saving and loading a network together with its state."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from numbers import Integral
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
from cabot.learning import SHIPPED, Modulated, Rule
from cabot.network import Network
from cabot.neurons import FLIF, Competing

Location = str | os.PathLike[str]
Rules = Iterable[type[Rule]]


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
    labelled = [group.indices for group in net.labels.values()]
    arrays: State = {"labels": np.concatenate([np.empty(0, np.int32), *labelled])}
    header = {
        "format": archive.FORMAT,
        "seed": net.seed,
        "subnets": [
            {"name": name, "size": subnet.size, "neuron": _parameters(subnet.neuron, arrays)}
            for name, subnet in net.subnets.items()
        ],
        "pathways": [
            {
                "source": each.source,
                "target": each.target,
                "rule": each.rule and _describe(each.rule, arrays),
                "delay": each.delay,
                "pooled": each.pools is not None,
            }
            for each in wirings
        ],
        "labels": [[name, group.subnet.name, len(group)] for name, group in net.labels.items()],
        "state": list(state),
        "extra": extra,
    }
    for number, wiring in enumerate(wirings):
        arrays[f"pathways/{number}/starts"] = wiring.matrix.indptr
        arrays[f"pathways/{number}/targets"] = wiring.matrix.indices
        arrays[f"pathways/{number}/weights"] = wiring.matrix.data
        if wiring.pools:
            arrays[f"pathways/{number}/source_edges"] = wiring.pools.source_edges
            arrays[f"pathways/{number}/target_edges"] = wiring.pools.target_edges
    arrays |= {f"state/{number}": array for number, array in enumerate(state.values())}
    archive.write(Path(path), header, arrays)


def load(path: Location, rules: Rules = ()) -> Saved:
    """Read the network, the state and the `extra` that `save` wrote.

    Args:
        path: The file. If it is missing, damaged or of a newer format, `SaveError` is raised.
        rules: The classes of the user's own rules that it was saved with. A file holds no code.
    """
    kinds = list(rules.values() if isinstance(rules, Mapping) else rules)
    if not all(isinstance(kind, type) and issubclass(kind, Rule) for kind in kinds):
        raise TypeError(f"rules must be a list of subclasses of Rule, not {rules!r}")
    known = {kind.__name__: kind for kind in kinds} | SHIPPED
    header, arrays = archive.read(Path(path))
    try:
        state = {key: arrays[f"state/{number}"] for number, key in enumerate(header["state"])}
        return Saved(_network(header, arrays, known), state, header["extra"])
    except _UnknownRule as error:
        raise archive.SaveError(f"cannot load {path}: {error}") from None
    except (LookupError, TypeError, ValueError) as error:
        raise archive.damaged(Path(path), f"{type(error).__name__}: {error}") from error


class _UnknownRule(Exception):
    """The file is sound, but its caller has not supplied the right class."""


def _parameters(description: FLIF | Rule, arrays: State) -> dict[str, Any]:
    return {key: _plain(value, arrays) for key, value in asdict(description).items()}


def _plain(value: Any, arrays: State) -> Any:
    """JSON has no infinity, so that is written as text. An array is put aside, and named."""
    if isinstance(value, np.ndarray):
        arrays[name := f"parameters/{len(arrays)}"] = value
        return {"array": name}
    return (
        int(value)
        if isinstance(value, Integral)
        else float(value)
        if np.isfinite(value)
        else str(value)
    )


def _revived(parameters: Mapping[str, Any], arrays: State) -> dict[str, Any]:
    return {
        key: arrays[each["array"]]
        if isinstance(each, dict)
        else each
        if type(each) is int
        else float(each)
        for key, each in dict(parameters).items()
    }


def _describe(rule: Rule, arrays: State) -> list[Any]:
    if isinstance(rule, Modulated):
        groups = [[each.subnet.name, _plain(each.indices, arrays)["array"]] for each in rule.groups]
        return [
            "modulated",
            {"tau": _plain(rule.tau, arrays)},
            _describe(rule.rule, arrays),
            *groups,
        ]
    name = next((name for name, kind in SHIPPED.items() if type(rule) is kind), type(rule).__name__)
    return [name, _parameters(rule, arrays)]


def _rule(
    described: list[Any], arrays: State, net: Network, rules: Mapping[str, type[Rule]]
) -> Rule:
    name, parameters, *inner = described
    numbers = _revived(parameters, arrays)
    if inner:
        by, *against = (net.subnets[subnet][arrays[key]] for subnet, key in inner[1:])
        return Modulated(
            _rule(inner[0], arrays, net, rules), by, next(iter(against), None), **numbers
        )
    if name not in rules or numbers.keys() - {field.name for field in fields(rules[name])}:
        raise _UnknownRule(
            f"it needs the rule {name}({', '.join(numbers)}), and holds no code; "
            f"give that class, as in load(path, rules=[{name}])"
        )
    return rules[name](**numbers)


def _network(header: Mapping[str, Any], arrays: State, rules: Mapping[str, type[Rule]]) -> Network:
    net = Network(header["seed"])
    for subnet in header["subnets"]:
        kind = Competing if "winners" in subnet["neuron"] else FLIF
        net.subnet(subnet["name"], subnet["size"], kind(**_revived(subnet["neuron"], arrays)))
    for number, pathway in enumerate(header["pathways"]):
        source, target = net.subnets[pathway["source"]], net.subnets[pathway["target"]]
        columns = (arrays[f"pathways/{number}/{each}"] for each in ("starts", "targets", "weights"))
        rule = pathway["rule"] and _rule(pathway["rule"], arrays, net, rules)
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
        delay = checks.whole("delay", pathway.get("delay", 1))  # format 1 has none
        net.connect(source, target, connector, None, delay).learning = rule  # sums may pass bounds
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
