"""The few machine operations that numba lacks, in portable LLVM."""

import inspect
import sys
from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import uuid4

from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils

intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
INNER: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}


def _compiled(function: Any, **options: Any) -> Any:
    # The JIT keeps one function of each name. Closures that different processes have compiled and
    # cached, for different rules, would otherwise have the same name, and one would run as another.
    if function.__closure__:
        function.__qualname__ += f"_{uuid4().hex}"
    return njit(**options, **INNER)(function)


kernel: Any = _compiled
inlined: Any = partial(_compiled, forceinline=True)

INT, WORD = ir.IntType(32), ir.IntType(64)
YIELD = "SwitchToThread" if sys.platform == "win32" else "sched_yield"


def operation(signature_of: Callable[..., Any], literal: bool = False) -> Any:
    """Make an intrinsic of `emit(builder, result, *values)`, whose `result` is an LLVM type.

    Args:
        signature_of: Takes the numba types of the arguments.
        literal: Whether constant arguments are typed by their values.
    """

    def define(emit: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(builder, context.get_value_type(signature.return_type), *values)
            return context.get_dummy_value() if value is None else value

        def typing(context: Any, *kinds: Any) -> Any:
            return signature_of(*kinds), generate

        _, *parameters = inspect.signature(emit).parameters.values()
        vars(typing)["__signature__"] = inspect.Signature(parameters)
        return intrinsic(prefer_literal=literal)(typing)

    return define


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    """Emit a call of one of LLVM's functions, or of the system's."""
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def _pointer_to(element: Any) -> Any:
    cast = operation(lambda address: types.CPointer(element)(address))
    return cast(lambda builder, result, address: builder.inttoptr(address, result))


def _reinterpreter(signature: Any) -> Any:
    cast = operation(lambda _: signature)
    return cast(lambda builder, result, value: builder.bitcast(value, result))


def _fetcher(locality: int) -> Any:
    @operation(lambda pointer, _: types.void(pointer, types.int64))
    def fetch(builder: Any, result: Any, pointer: Any, index: Any) -> None:
        place = builder.bitcast(builder.gep(pointer, [index]), cgutils.voidptr_t)
        for_reading, data = INT(0), INT(1)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), place, for_reading, INT(locality), data)

    return fetch


# Each turns an address from the tables into something to index. Nothing checks the index.
floats = _pointer_to(types.float32)
ints = _pointer_to(types.int32)
uints = _pointer_to(types.uint32)
longs = _pointer_to(types.int64)
words = _pointer_to(types.uint64)
doubles = _pointer_to(types.float64)
octets = _pointer_to(types.uint8)

# Each reads the same 32 bits as the other kind of number.
as_float = _reinterpreter(types.float32(types.int32))
as_int = _reinterpreter(types.int32(types.float32))

# Each starts fetching `pointer[index]`: into the core's second cache, or into its first. The first
# can await only a few lines at once, so what comes from memory should stop in the second.
# An index out of range is harmless.
prefetch = _fetcher(locality=2)
prefetch_near = _fetcher(locality=3)


@operation(lambda pointer, _: pointer(pointer, types.int64))
def shifted(builder: Any, result: Any, pointer: Any, index: Any) -> Any:
    """As `pointer[index:]`."""
    return builder.gep(pointer, [index])


@operation(lambda _: types.int64(types.uint64))
def lowest_bit(builder: Any, result: Any, word: Any) -> Any:
    """The place of the lowest bit that is set; 64 if none is."""
    return builder.cttz(word, cgutils.false_bit)


@operation(lambda _: types.int64(types.uint64))
def bits_set(builder: Any, result: Any, word: Any) -> Any:
    """How many bits are set."""
    return builder.ctpop(word)


@operation(lambda counters, *_: types.void(counters, types.int64, types.int64))
def store_release(builder: Any, result: Any, counters: Any, index: Any, value: Any) -> None:
    """Set a counter. A thread that then sees it also sees all that was written before."""
    builder.atomic_rmw("xchg", builder.gep(counters, [index]), value, "release")


@operation(lambda counters, _: types.int64(counters, types.int64))
def load_acquire(builder: Any, result: Any, counters: Any, index: Any) -> Any:
    """Read a counter that another thread sets with `store_release`."""
    return builder.load_atomic(builder.gep(counters, [index]), "acquire", 8)


@operation(lambda address, arguments: types.void(address, arguments))
def call_at(builder: Any, result: Any, address: Any, arguments: Any) -> None:
    """Call the compiled function at an address, with a tuple of arguments."""
    values = cgutils.unpack_tuple(builder, arguments, len(arguments.type.elements))
    kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
    builder.call(builder.inttoptr(address, kind.as_pointer()), values)


@operation(lambda: types.int32())
def yield_core(builder: Any, result: Any) -> Any:
    """Let the system run another thread on this core, if one is waiting."""
    return call(builder, YIELD, result)
