"""Short vectors: a few neighbouring values, which the kernels treat as one number.

The compiler will not vectorise a row of synapses by itself, as it cannot know that the row's
targets all differ. The vectors are LLVM's portable ones, and each place rounds as a float32 does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from cabot.backend.kernels.intrinsics import INT, WORD, intrinsic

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


@intrinsic(prefer_literal=True)
def load(typing: Any, floats: Any, first: Any, width: Any) -> Any:
    """`floats[first : first + width]`, for a constant width."""
    vector = Vector(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_place(builder, arguments[:2], vector.llvm), align=4)

    return vector(floats, types.int64, width), generate


@intrinsic(prefer_literal=True)
def filled(typing: Any, value: Any, width: Any) -> Any:
    """As `numpy.full`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _assemble(builder, [arguments[0]] * width.literal_value)

    return Vector(width.literal_value)(types.float32, width), generate


@intrinsic
def as_bits(typing: Any, truths: Any) -> Any:
    """A word with a bit for each truth."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(truths.width)), WORD)

    return types.uint64(truths), generate


@intrinsic
def store(typing: Any, floats: Any, first: Any, vector: Any) -> Any:
    """Write a vector, from `floats[first]` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _place(builder, arguments[:2], vector.llvm), align=4)
        return context.get_dummy_value()

    return types.void(floats, types.int64, vector), generate


@intrinsic
def add_at(typing: Any, sums: Any, indices: Any, first: Any, vector: Any) -> Any:
    """Add a vector to the sums that `indices[first:]` name, which must all differ."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        named = _indices(builder, arguments[1:3], vector.width)
        places = [builder.gep(arguments[0], [index]) for index in named]
        total = builder.fadd(_assemble(builder, [builder.load(at) for at in places]), arguments[3])
        for k, place in enumerate(places):
            builder.store(builder.extract_element(total, INT(k)), place)
        return context.get_dummy_value()

    return types.void(sums, indices, types.int64, vector), generate


@intrinsic(prefer_literal=True)
def bits_at(typing: Any, bits: Any, indices: Any, first: Any, width: Any) -> Any:
    """For `width` of `indices[first:]`, whether that bit is set among these 32-bit words."""
    count = width.literal_value
    whole = ir.VectorType(INT, count)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = [
            builder.load(builder.gep(arguments[0], [builder.lshr(index, WORD(5))]))
            for index in _indices(builder, arguments[1:3], count)
        ]
        named = builder.load(_place(builder, arguments[1:3], whole), align=4)
        shifted = builder.lshr(_assemble(builder, words), builder.and_(named, whole([31] * count)))
        return builder.trunc(shifted, ir.VectorType(BIT, count))

    return Vector(count, truths=True)(bits, indices, types.int64, width), generate


@intrinsic
def where(typing: Any, truths: Any, yes: Any, no: Any) -> Any:
    """As `numpy.where`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return yes(truths, yes, no), generate


@intrinsic
def last_of(typing: Any, vector: Any, count: Any) -> Any:
    """The vector with 0 in all but its last `count` places."""
    whole = ir.VectorType(INT, vector.width)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wanted = _assemble(builder, [builder.trunc(arguments[1], INT)] * vector.width)
        kept = builder.icmp_signed("<", whole(list(range(vector.width))[::-1]), wanted)
        return builder.select(kept, arguments[0], vector.llvm(None))

    return vector(vector, types.int64), generate


@intrinsic
def magnitude(typing: Any, vector: Any) -> Any:
    """As `abs`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(vector.llvm, [vector.llvm]), f"llvm.fabs.v{vector.width}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return vector(vector), generate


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
            number = context.cast(builder, right, kind, types.float32)
            right = _assemble(builder, [number] * vector.width)
        return emit(builder, left, right)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
_define(operator.or_, ir.IRBuilder.or_, truths=True)
_define(operator.xor, ir.IRBuilder.xor, truths=True)
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), truths=True)
_define(operator.ge, lambda builder, a, b: builder.fcmp_ordered(">=", a, b), truths=True)
_define(operator.ne, lambda builder, a, b: builder.fcmp_unordered("!=", a, b), truths=True)
_define(at_most, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(at_least, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _place(builder: Any, start: Any, kind: Any) -> Any:
    pointer, first = start
    return builder.bitcast(builder.gep(pointer, [first]), kind.as_pointer())


def _indices(builder: Any, start: Any, count: int) -> list[Any]:
    indices, first = start
    places = (builder.gep(indices, [builder.add(first, WORD(k))]) for k in range(count))
    return [builder.zext(builder.load(place), WORD) for place in places]


def _assemble(builder: Any, values: list[Any]) -> Any:
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    for k, value in enumerate(values):
        vector = builder.insert_element(vector, value, INT(k))
    return vector
