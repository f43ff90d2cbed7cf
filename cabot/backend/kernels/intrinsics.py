"""The few machine operations that numba lacks, in portable LLVM."""

import sys
from typing import Any

from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils

intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
INNER: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}
kernel: Any = njit(**INNER)
inlined: Any = njit(forceinline=True, **INNER)

INT, WORD = ir.IntType(32), ir.IntType(64)
YIELD = "SwitchToThread" if sys.platform == "win32" else "sched_yield"


def _pointer_to(element: Any) -> Any:
    @intrinsic
    def cast(typing: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

        return types.CPointer(element)(address), generate

    return cast


# Each turns an address from the tables into something to index. Nothing checks the index.
floats = _pointer_to(types.float32)
ints = _pointer_to(types.int32)
uints = _pointer_to(types.uint32)
longs = _pointer_to(types.int64)
words = _pointer_to(types.uint64)
octets = _pointer_to(types.uint8)


@intrinsic
def shifted(typing: Any, pointer: Any, index: Any) -> Any:
    """As `pointer[index:]`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, types.int64), generate


def _reinterpreter(given: Any, wanted: Any) -> Any:
    @intrinsic
    def cast(typing: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(wanted))

        return wanted(given), generate

    return cast


# Each reads the same 32 bits as the other kind of number.
as_float = _reinterpreter(types.int32, types.float32)
as_int = _reinterpreter(types.float32, types.int32)


def _fetcher(locality: int) -> Any:
    @intrinsic
    def fetch(typing: Any, pointer: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            offset = context.cast(builder, arguments[1], index, types.intp)
            place = builder.bitcast(builder.gep(arguments[0], [offset]), cgutils.voidptr_t)
            kind = ir.FunctionType(ir.VoidType(), [place.type, INT, INT, INT])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            for_reading, data = INT(0), INT(1)
            builder.call(function, [place, for_reading, INT(locality), data])
            return context.get_dummy_value()

        return types.void(pointer, index), generate

    return fetch


# Each starts fetching `pointer[index]`: into the core's second cache, or into its first. The first
# can await only a few lines at once, so what comes from memory should stop in the second.
# An index out of range is harmless.
prefetch = _fetcher(locality=2)
prefetch_near = _fetcher(locality=3)


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The place of the lowest bit that is set; 64 if none is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


@intrinsic
def bits_set(typing: Any, word: Any) -> Any:
    """How many bits are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic
def store_release(typing: Any, counters: Any, index: Any, value: Any) -> Any:
    """Set a counter. A thread that then sees it also sees all that was written before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.atomic_rmw(
            "xchg", builder.gep(arguments[0], [arguments[1]]), arguments[2], "release"
        )
        return context.get_dummy_value()

    return types.void(counters, types.int64, types.int64), generate


@intrinsic
def load_acquire(typing: Any, counters: Any, index: Any) -> Any:
    """Read a counter that another thread sets with `store_release`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(builder.gep(arguments[0], [arguments[1]]), "acquire", 8)

    return types.int64(counters, types.int64), generate


@intrinsic
def yield_core(typing: Any) -> Any:
    """Let the system run another thread on this core, if one is waiting."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(INT, [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, YIELD), [])

    return types.int32(), generate
