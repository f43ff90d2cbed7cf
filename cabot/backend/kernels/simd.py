"""Short vectors: a few neighbouring values, which the kernels treat as one number.

The compiler will not vectorise a row of synapses by itself, as it cannot know that the row's
targets all differ. The vectors are LLVM's portable ones, and each place rounds as a float32 does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import float32, int64, types
from numba.extending import lower_builtin, models, register_model, type_callable

from cabot.backend.kernels.intrinsics import INT, WORD, call, operation

FLOAT, BIT = ir.FloatType(), ir.IntType(1)
LANES = 8  # neurons in a vector


class Vector(types.Type):
    """The numba type of `width` floats, or of `width` truths."""

    def __init__(self, width: int, truths: bool = False) -> None:
        self.width = width
        self.llvm = ir.VectorType(BIT if truths else FLOAT, width)
        super().__init__(f"Vector({width}, {truths})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


@operation(lambda floats, _, width: Vector(width.literal_value)(floats, int64, width), literal=True)
def load(builder: Any, result: Any, floats: Any, first: Any, width: Any) -> Any:
    """`floats[first : first + width]`, for a constant width."""
    return builder.load(place_of(builder, floats, first, result), align=4)


@operation(lambda _, width: Vector(width.literal_value)(float32, width), literal=True)
def filled(builder: Any, result: Any, value: Any, width: Any) -> Any:
    """As `numpy.full`."""
    return assemble(builder, [value] * result.count)


@operation(lambda truths: types.uint64(truths))
def as_bits(builder: Any, result: Any, truths: Any) -> Any:
    """A word with a bit for each truth."""
    return builder.zext(builder.bitcast(truths, ir.IntType(truths.type.count)), WORD)


@operation(lambda floats, _, vector: types.void(floats, int64, vector))
def store(builder: Any, result: Any, floats: Any, first: Any, vector: Any) -> None:
    """Write a vector, from `floats[first]` on."""
    builder.store(vector, place_of(builder, floats, first, vector.type), align=4)


@operation(lambda sums, indices, _, vector: types.void(sums, indices, int64, vector))
def add_at(builder: Any, result: Any, sums: Any, indices: Any, first: Any, vector: Any) -> None:
    """Add a vector to the sums that `indices[first:]` name, which must all differ."""
    places = [builder.gep(sums, [i]) for i in _indices(builder, indices, first, vector.type.count)]
    total = builder.fadd(assemble(builder, [builder.load(at) for at in places]), vector)
    for k, place in enumerate(places):
        builder.store(builder.extract_element(total, INT(k)), place)


@operation(lambda b, i, _, n: Vector(n.literal_value, truths=True)(b, i, int64, n), literal=True)
def bits_at(builder: Any, result: Any, bits: Any, indices: Any, first: Any, width: Any) -> Any:
    """For `width` of `indices[first:]`, whether that bit is set among these 32-bit words."""
    whole = ir.VectorType(INT, result.count)
    words = [
        builder.load(builder.gep(bits, [builder.lshr(index, WORD(5))]))
        for index in _indices(builder, indices, first, result.count)
    ]
    named = builder.load(place_of(builder, indices, first, whole), align=4)
    shifts = builder.and_(named, whole([31] * result.count))
    return builder.trunc(builder.lshr(assemble(builder, words), shifts), result)


@operation(lambda truths, yes, no: yes(truths, yes, no))
def where(builder: Any, result: Any, truths: Any, yes: Any, no: Any) -> Any:
    """As `numpy.where`."""
    return builder.select(truths, yes, no)


@operation(lambda vector, _: vector(vector, int64))
def last_of(builder: Any, result: Any, vector: Any, count: Any) -> Any:
    """The vector with 0 in all but its last `count` places."""
    return builder.select(_below(builder, range(result.count)[::-1], count), vector, result(None))


@operation(lambda vector, _: Vector(vector.width, truths=True)(vector, int64))
def first_places(builder: Any, result: Any, vector: Any, count: Any) -> Any:
    """For each place of a vector, whether it is among the first `count`."""
    return _below(builder, range(result.count), count)


@operation(lambda vector, _: Vector(vector.width, truths=True)(vector, int64))
def has_bit(builder: Any, result: Any, vector: Any, bit: Any) -> Any:
    """For each place of a vector, taken as 32 bits, whether one of those is set."""
    mask = assemble(builder, [builder.shl(INT(1), builder.trunc(bit, INT))] * result.count)
    masked = builder.and_(builder.bitcast(vector, mask.type), mask)
    return builder.icmp_unsigned("!=", masked, mask.type(None))


@operation(lambda vector: vector(vector))
def magnitude(builder: Any, result: Any, vector: Any) -> Any:
    """As `abs`."""
    return call(builder, f"llvm.fabs.v{result.count}f32", result, vector)


def at_most(vector: Any, bound: Any) -> Any:
    """As `numpy.minimum`. Only kernels can call it."""


def at_least(vector: Any, bound: Any) -> Any:
    """As `numpy.maximum`. Only kernels can call it."""


def _define(function: Any, emit: Callable[[Any, Any, Any], Any], truths: bool = False) -> None:
    """Let `function` take a vector, and then a like vector or one number for all its places."""

    @type_callable(function)
    def typing(context: Any) -> Any:
        return lambda vector, other: (
            Vector(vector.width, truths) if isinstance(vector, Vector) else None
        )

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Number)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector, kind), (left, right) = signature.args, arguments
        if not isinstance(kind, Vector):
            number = context.cast(builder, right, kind, float32)
            right = assemble(builder, [number] * vector.width)
        return emit(builder, left, right)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(operator.or_, ir.IRBuilder.or_, truths=True)
_define(operator.and_, ir.IRBuilder.and_, truths=True)
_define(operator.xor, ir.IRBuilder.xor, truths=True)
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), truths=True)
_define(operator.ge, lambda builder, a, b: builder.fcmp_ordered(">=", a, b), truths=True)
_define(operator.ne, lambda builder, a, b: builder.fcmp_unordered("!=", a, b), truths=True)
_define(at_most, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(at_least, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _below(builder: Any, numbers: range, count: Any) -> Any:
    counts = assemble(builder, [builder.trunc(count, INT)] * len(numbers))
    return builder.icmp_signed("<", counts.type(list(numbers)), counts)


def place_of(builder: Any, pointer: Any, first: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [first]), kind.as_pointer())


def _indices(builder: Any, indices: Any, first: Any, count: int) -> list[Any]:
    places = (builder.gep(indices, [builder.add(first, WORD(k))]) for k in range(count))
    return [builder.zext(builder.load(place), WORD) for place in places]


def assemble(builder: Any, values: list[Any]) -> Any:
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    if all(value is values[0] for value in values):
        first = builder.insert_element(vector, values[0], INT(0))
        return builder.shuffle_vector(first, vector, ir.VectorType(INT, len(values))(None))
    for k, value in enumerate(values):
        vector = builder.insert_element(vector, value, INT(k))
    return vector
