"""What a learning rule computes with: stand-ins for numbers, which note what is done to them."""

from numbers import Real
from typing import Any, NoReturn

import numpy as np

from cabot import checks

Node = tuple[Any, ...]
"""An operation's name and then its operands; or a quantity's name, and perhaps a number."""

OPERATIONS = """add subtract multiply divide power negative absolute minimum maximum exp log sqrt
    less less_equal greater greater_equal equal not_equal bitwise_and bitwise_or bitwise_xor invert
    where"""
LONGEST_TAU = 100_000  # cycles; a slower fall would be lost in float32's rounding


class Term(np.lib.mixins.NDArrayOperatorsMixin):
    """A value for each synapse. It takes arithmetic, comparisons and a few of numpy's functions."""

    def __init__(self, *node: Any) -> None:
        self.node: Node = node

    def __array_ufunc__(self, function: Any, method: str, *operands: Any, **options: Any) -> Any:
        name = function.__name__.replace("logical_not", "invert").replace("logical", "bitwise")
        if name == "clip":
            return np.minimum(np.maximum(operands[0], operands[1]), operands[2])
        if name not in OPERATIONS.split() or method != "__call__":
            known = ", ".join(["clip", *OPERATIONS.split()])
            raise TypeError(f"a rule cannot use numpy's {name}; it can use {known}")
        return Term(name, *map(node_of, operands))

    def __array_function__(self, function: Any, kinds: Any, operands: Any, options: Any) -> Any:
        return self.__array_ufunc__(function, "__call__", *operands)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a rule works on many synapses at once: use np.where in place of `if`, & and | in "
            "place of `and` and `or`, and np.minimum, np.exp and the like in place of Python's"
        )

    __float__ = __bool__


def node_of(value: object) -> Node:
    """A term's node, or a number's."""
    if isinstance(value, Term):
        return value.node
    if not isinstance(value, Real) or value != value:
        raise TypeError(f"a rule must compute with single numbers, and return one, not {value!r}")
    return "constant", float(value)


class Synapse:
    """What a rule's methods are given. Compute with its values as with numpy's arrays.

    Attributes:
        weight: The present weight.
        fired: Whether the target fires in this cycle. `on_arrival` comes too early to know.
        total: In `on_source`, the sum of the source's weights into the target's part.
    """

    def __init__(self) -> None:
        self.weight: Any = Term("weight")
        self.fired: Any = Term("fired")
        self.total: Any = Term("total")

    def source_trace(self, tau: float) -> Any:
        """The sum of exp(-age / tau) over the spikes that have arrived.

        Args:
            tau: In cycles.
        """
        return Term("source_trace", checks.positive("tau", tau, LONGEST_TAU))

    def target_trace(self, tau: float) -> Any:
        """The sum of exp(-age / tau) over the target's spikes.

        Args:
            tau: In cycles.
        """
        return Term("target_trace", checks.positive("tau", tau, LONGEST_TAU))
