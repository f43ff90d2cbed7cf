"""Checks on what callers pass in. The kernels check nothing, so every input comes through here."""

import difflib
import warnings
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int32]
Floats = NDArray[np.float32]

MOST_NEURONS = 2**31 - 1  # in one subnet
MOST_SYNAPSES = 2**31 - 1  # from one subnet to another, with one rule
LONGEST_DELAY = 10_000  # cycles
LARGEST = 1e18  # far enough below float32's limit that no sum of inputs overflows


def number(name: str, value: float, low: float = -LARGEST, high: float = LARGEST) -> float:
    """Return `value` as a float, if it lies between `low` and `high`."""
    if type(value) is not float and not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not low <= value <= high:
        raise ValueError(f"{name} must be between {low:g} and {high:g}, not {value}")
    return float(value)


def positive(name: str, value: float, high: float = LARGEST) -> float:
    """Return `value` as a float, if it is above 0 and at most `high`."""
    if number(name, value, -np.inf, np.inf) <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return number(name, value, 0, high)


def whole(name: str, value: int, low: int = 0, high: int | None = None) -> int:
    """Return `value` as an int, if it is a whole number between `low` and `high`."""
    if type(value) is not int and not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if value < low:
        raise ValueError(f"{name} must be at least {low}, not {value}")
    if high is not None and value > high:
        raise ValueError(f"{name} must be at most {high}, not {value}")
    return int(value)


def truth(name: str, value: object) -> bool:
    """Return `value` as a bool, if it is one, or is 0 or 1."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as an array, if all are finite and of a size that is safe to add up."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be numbers, not {array.dtype}")
    if array.size and not -LARGEST <= float(array.min()) <= float(array.max()) <= LARGEST:
        raise ValueError(f"{name} must be finite: no NaN, and nothing beyond ±{LARGEST:g}")
    return array


def indices(name: str, values: ArrayLike, size: int = MOST_NEURONS) -> NDArray[Any]:
    """Return `values` as a flat array, if all are indices of `size` neurons."""
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of indices, not of shape {array.shape}")
    if array.size == 0:
        return array.astype(np.int32)
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must be whole numbers, not {array.dtype}")
    for index in (array.min(), array.max()):
        if not 0 <= index < size:
            raise ValueError(f"{name} has index {index}, outside the range 0 to {size - 1}")
    return array


def one_or_each(name: str, array: NDArray[Any], size: int) -> NDArray[Any]:
    """Return `array`, if it is one value for all or a value for each of `size`."""
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} must be one value or {size}, not of shape {array.shape}")
    return array


def rows(name: str, values: ArrayLike, size: int) -> NDArray[Any]:
    """Return `values` as an array, if each row has one number for all or one for each of `size`."""
    array = numbers(name, values)
    if array.ndim != 2 or array.shape[1] not in (1, size):
        raise ValueError(
            f"{name} must have a row for each cycle and a column for each of {size} neurons, "
            f"or one for all, not the shape {array.shape}"
        )
    return array


def spikes(
    cycles: ArrayLike, neurons: ArrayLike, now: int, size: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return two arrays of one length, if they are spikes to come of `size` neurons."""
    when = indices("cycles", np.atleast_1d(cycles), 2**63)
    which = indices("neurons", np.atleast_1d(neurons), size)
    if len(when) != len(which) and np.ndim(cycles) and np.ndim(neurons):
        raise ValueError(f"there are {len(when)} cycles but {len(which)} neurons")
    if len(when) and when.min() < now:
        raise ValueError(f"cycle {when.min()} is past: the next cycle is {now}")
    when, which = np.broadcast_arrays(when, which)
    return when, which


def synapse_count(count: float) -> None:
    """Refuse a projection that is too large, before any memory is spent on it."""
    if count > MOST_SYNAPSES:
        raise ValueError(
            f"that is {count:,.0f} synapses, and the most is {MOST_SYNAPSES:,}; split the subnets"
        )


def unknown(kind: str, name: str, known: Iterable[str]) -> ValueError:
    """The error for a name that does not exist, with the nearest that do."""
    known = sorted(set(known))
    nearest = [each for each in known if each.endswith(f".{name}")]
    nearest = nearest or difflib.get_close_matches(str(name), known, n=1)
    if nearest:
        return ValueError(f"no {kind} is named {name!r}; did you mean {nearest[0]!r}?")
    return ValueError(f"no {kind} is named {name!r}; choose from {', '.join(known)}")


# For each network and subnet, the open simulators that have built it.
_simulators: WeakKeyDictionary[object, WeakSet[object]] = WeakKeyDictionary()


def note_built(simulator: object, descriptions: Iterable[object]) -> None:
    """Have `unbuilt` warn about these, until the simulator is closed or gone."""
    for description in descriptions:
        _simulators.setdefault(description, WeakSet()).add(simulator)


def note_closed(simulator: object, descriptions: Iterable[object]) -> None:
    """Undo `note_built`."""
    for description in descriptions:
        _simulators.get(description, WeakSet()).discard(simulator)


def unbuilt(description: object, change: str) -> None:
    """Warn our caller's caller, if it changes a network or subnet that a simulator has built."""
    if _simulators.get(description):
        warnings.warn(
            f"{change} does not reach the simulator that is already built from this network; "
            "close that simulator, and build a new one",
            stacklevel=3,
        )
