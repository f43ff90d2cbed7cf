"""Packs: a few neighbouring synapses' values, which the kernels treat as one number.

The compiler will not vectorise a row of synapses by itself, as it cannot know that the row's
targets all differ. Packs are LLVM's portable vectors, and each place rounds as a float32 does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from cabot.backend.intrinsics import INT, WORD, intrinsic

FLOAT, BIT = ir.FloatType(), ir.IntType(1)


class Pack(types.Type):
    """The numba type of `width` floats, or of `width` truths."""

    def __init__(self, width: int, truths: bool = False) -> None:
        self.width = width
        self.vector = ir.VectorType(BIT if truths else FLOAT, width)
        super().__init__(f"Pack({width}, {truths})")


@register_model(Pack)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        super().__init__(manager, pack, pack.vector)


@intrinsic(prefer_literal=True)
def load(typing: Any, floats: Any, first: Any, width: Any) -> Any:
    """`floats[first : first + width]`, for a constant width."""
    pack = Pack(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_place(builder, arguments[:2], pack.vector), align=4)

    return pack(floats, types.int64, width), generate


@intrinsic
def store(typing: Any, floats: Any, first: Any, pack: Any) -> Any:
    """Write a pack, from `floats[first]` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _place(builder, arguments[:2], pack.vector), align=4)
        return context.get_dummy_value()

    return types.void(floats, types.int64, pack), generate


@intrinsic
def add_at(typing: Any, sums: Any, indices: Any, first: Any, pack: Any) -> Any:
    """Add a pack to the sums that `indices[first:]` name, which must all differ."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        named = _indices(builder, arguments[1:3], pack.width)
        places = [builder.gep(arguments[0], [index]) for index in named]
        total = builder.fadd(_vector(builder, [builder.load(at) for at in places]), arguments[3])
        for k, place in enumerate(places):
            builder.store(builder.extract_element(total, INT(k)), place)
        return context.get_dummy_value()

    return types.void(sums, indices, types.int64, pack), generate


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
        shifted = builder.lshr(_vector(builder, words), builder.and_(named, whole([31] * count)))
        return builder.trunc(shifted, ir.VectorType(BIT, count))

    return Pack(count, truths=True)(bits, indices, types.int64, width), generate


@intrinsic
def where(typing: Any, truths: Any, yes: Any, no: Any) -> Any:
    """As `numpy.where`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return yes(truths, yes, no), generate


@intrinsic
def magnitude(typing: Any, pack: Any) -> Any:
    """As `abs`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(pack.vector, [pack.vector]), f"llvm.fabs.v{pack.width}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return pack(pack), generate


def at_most(pack: Any, bound: Any) -> Any:
    """As `numpy.minimum`. Only kernels can call it."""


def at_least(pack: Any, bound: Any) -> Any:
    """As `numpy.maximum`. Only kernels can call it."""


def _define(function: Any, emit: Callable[[Any, Any, Any], Any], truths: bool = False) -> None:
    """Let `function` take a pack, and then a like pack or one number for all its places."""

    @type_callable(function)
    def typing(context: Any) -> Any:
        return lambda pack, other: Pack(pack.width, truths) if isinstance(pack, Pack) else None

    @lower_builtin(function, Pack, Pack)
    @lower_builtin(function, Pack, types.Number)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (pack, kind), (left, right) = signature.args, arguments
        if not isinstance(kind, Pack):
            number = context.cast(builder, right, kind, types.float32)
            right = _vector(builder, [number] * pack.width)
        return emit(builder, left, right)


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.xor, ir.IRBuilder.xor, truths=True)
_define(operator.lt, lambda builder, a, b: builder.fcmp_ordered("<", a, b), truths=True)
_define(at_most, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(at_least, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _place(builder: Any, start: Any, kind: Any) -> Any:
    pointer, first = start
    return builder.bitcast(builder.gep(pointer, [first]), kind.as_pointer())


def _indices(builder: Any, start: Any, count: int) -> list[Any]:
    indices, first = start
    places = (builder.gep(indices, [builder.add(first, WORD(k))]) for k in range(count))
    return [builder.zext(builder.load(place), WORD) for place in places]


def _vector(builder: Any, values: list[Any]) -> Any:
    vector = ir.VectorType(values[0].type, len(values))(ir.Undefined)
    for k, value in enumerate(values):
        vector = builder.insert_element(vector, value, INT(k))
    return vector
