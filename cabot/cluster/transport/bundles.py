"""Spikes and arrays as plain data. Decoding raises only Malformed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cabot.checks import Indices
from cabot.groups import Group, Subnet
from cabot_common.links import Malformed

INDEX = np.dtype("<i4")
TYPES = {
    np.dtype(code).str: np.dtype(code) for code in ["?", "<i4", "<i8", "<u4", "<u8", "<f4", "<f8"]
}


def pack_spikes(neurons: Indices) -> bytes:
    """Four bytes a spike."""
    return neurons.astype(INDEX, copy=False).tobytes()


def unpack_spikes(data: object, size: int) -> Indices:
    """The spikes of a group of `size` neurons: rising indices, all within it."""
    if not isinstance(data, bytes) or len(data) % INDEX.itemsize:
        raise Malformed("not a list of spikes")
    neurons = np.frombuffer(data, INDEX)
    if data and (neurons[0] < 0 or neurons[-1] >= size or (neurons[1:] <= neurons[:-1]).any()):
        raise Malformed(f"spikes must be rising indices below {size}")
    return neurons


class BundleReader:
    """Decodes one sender's bundles: the spikes of each of some groups, whose sizes it knows."""

    REMEMBERED = 1024  # assemblies repeat a few short patterns, so each is checked only once
    SHORT = 1024  # bytes

    def __init__(self, sizes: Sequence[int]) -> None:
        self._groups: list[tuple[int, dict[bytes, Indices]]] = [(size, {}) for size in sizes]

    def read(self, bundle: object) -> list[Indices]:
        """The spikes of each group, as read-only arrays."""
        if not isinstance(bundle, list) or len(bundle) != len(self._groups):
            raise Malformed(f"not a bundle of {len(self._groups)} groups")
        spikes = []
        for data, (size, known) in zip(bundle, self._groups, strict=True):
            if not isinstance(data, bytes) or len(data) > self.SHORT:
                neurons = unpack_spikes(data, size)
            elif (seen := known.get(data)) is not None:
                neurons = seen
            else:
                if len(known) >= self.REMEMBERED:
                    known.clear()
                neurons = known[data] = unpack_spikes(data, size)
            spikes.append(neurons)
        return spikes


def pack_group(group: Group) -> list[Any]:
    """A group's neurons: their bounds, if they lie side by side, or else all their indices."""
    if group is group.subnet:
        return [0, len(group)]
    indices = group.indices
    if len(indices) and (indices[1:] - indices[:-1] == 1).all():
        return [int(indices[0]), int(indices[-1]) + 1]
    return pack_array(indices)


def unpack_group(subnet: Subnet, packed: object) -> Group:
    """Some neurons of a subnet."""
    match packed:
        case [int(start), int(stop)]:
            return subnet if (start, stop) == (0, subnet.size) else subnet[start:stop]
    try:
        return subnet[unpack_array(packed)]
    except IndexError as error:
        raise Malformed(str(error)) from error


def pack_array(array: NDArray[Any]) -> list[Any]:
    """Its type, its shape and its bytes."""
    return [array.dtype.str, list(array.shape), array.tobytes()]


def unpack_array(packed: object) -> NDArray[Any]:
    """A writable array of numbers, with at most one dimension."""
    match packed:
        case [str(code), [] | [int()] as shape, bytes(data)] if code in TYPES:
            if math.prod(shape) * TYPES[code].itemsize == len(data):
                array = np.frombuffer(data, TYPES[code]).reshape([int(n) for n in shape])
                return np.array(array.view(np.uint8) != 0 if array.dtype == bool else array)
    raise Malformed("not an array")


def pack_arrays(arrays: Mapping[str, NDArray[Any]]) -> dict[str, Any]:
    """Arrays by name, such as a state."""
    return {name: pack_array(np.asarray(array)) for name, array in arrays.items()}


def unpack_arrays(packed: object) -> dict[str, NDArray[Any]]:
    """Arrays by name."""
    if not isinstance(packed, dict):
        raise Malformed("not a table of arrays")
    return {name: unpack_array(array) for name, array in packed.items()}
