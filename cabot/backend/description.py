"""Descriptions as bytes, for the cache. Unlike a saved network, they suit only the same code."""

from typing import Any

import msgpack
import numpy as np
from scipy.sparse import csr_array

from cabot import connectors, learning, neurons, topography
from cabot.groups import Group
from cabot.network import Network
from cabot.projection import Projection

KINDS = {
    kind.__name__: kind
    for module in (connectors, learning, neurons, topography)
    for kind in vars(module).values()
    if isinstance(kind, type) and kind.__module__ == module.__name__
}
"""The classes that a description may hold."""


def pack_projections(projections: list[Projection]) -> bytes:
    """All that their synapses follow from.

    Raises:
        TypeError: If one has a connector or a rule of the user's own.
    """
    return _pack(_projections(projections))


def pack_network(net: Network) -> bytes:
    """Raises `TypeError` as `pack_projections` does."""
    subnets = [(name, subnet.size, subnet.neuron) for name, subnet in net.subnets.items()]
    labels = [(name, _group(group)) for name, group in net.labels.items()]
    return _pack([str(net.seed), subnets, labels, *_projections(net.projections)])


def unpack_network(data: bytes) -> Network:
    """The network that `pack_network` was given. The bytes are trusted to be sound."""
    seed, subnets, labels, patterns, projections = msgpack.unpackb(
        data, object_hook=_revived, use_list=False
    )
    net = Network(int(seed))
    for subnet in subnets:
        net.subnet(*subnet)

    def group(name: str, where: Any) -> Group:
        subnet = net.subnets[name]
        return Group(subnet, subnet.indices[slice(*where)] if type(where) is tuple else where)

    def rule(packed: Any) -> Any:
        if type(packed) is not tuple:
            return packed
        by, *against = (group(*members) for members in packed[2:])
        return learning.Modulated(packed[0], by, against[0] if against else None, packed[1])

    net.labels = {name: group(*members) for name, members in labels}
    net.projections = [
        Projection(group(*source), group(*target), patterns[pattern], rule(learns), *rest)
        for source, target, pattern, learns, *rest in projections
    ]
    return net


def _projections(projections: list[Projection]) -> tuple[list[Any], list[Any]]:
    """Each connector once, and the projections that refer to them."""
    patterns = {id(each.connector): each.connector for each in projections}
    numbers = {key: number for number, key in enumerate(patterns)}
    return list(patterns.values()), [
        (
            _group(p.source),
            _group(p.target),
            numbers[id(p.connector)],
            _rule(p.learning),
            p.stream,
            p.delay,
        )
        for p in projections
    ]


def _rule(rule: learning.Rule | None) -> Any:
    if isinstance(rule, learning.Modulated):
        return rule.rule, rule.tau, *map(_group, rule.groups)
    return rule


def _group(group: Group) -> tuple[str, Any]:
    where = group.selector
    return group.subnet.name, (where.start, where.stop) if type(where) is slice else group.indices


def _pack(value: object) -> bytes:
    return bytes(msgpack.packb(value, default=_plain, strict_types=True))


def _plain(value: Any) -> Any:
    """A table stands for an object, and has its kind as its one key."""
    name = type(value).__name__
    if type(value) is tuple:
        return list(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return {"array": [value.dtype.str, value.shape, value.tobytes()]}
    if isinstance(value, csr_array):
        return {"matrix": [(value.data, value.indices, value.indptr), value.shape]}
    if KINDS.get(name) is not type(value):
        raise TypeError(f"cannot pack {value!r}")
    return {name: list(value if isinstance(value, tuple) else sorted(vars(value).items()))}


def _revived(table: dict[str, Any]) -> Any:
    ((name, fields),) = table.items()
    if name == "array":
        return np.frombuffer(fields[2], fields[0]).reshape(fields[1])
    if name == "matrix":
        return csr_array(*fields)
    if issubclass(KINDS[name], tuple):
        return KINDS[name](*fields)
    value: Any = object.__new__(KINDS[name])
    vars(value).update(fields)
    return value
