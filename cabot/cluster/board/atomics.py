"""Words that several processes share, and sleeping until one changes: Linux's futex.

Each takes a table of 64-bit words, a row and a column. All processes see these reads and writes in
one order, which is what lets a sleeper and its waker never miss each other.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from cabot.backend.kernels.intrinsics import WORD, intrinsic
from cabot_common.system import FUTEX

WAIT_BITSET, WAKE_BITSET = 9, 10


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    table = context.make_array(kind)(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, kind, table, arguments[1:3])


def _changer(operation: str) -> Any:
    @intrinsic
    def change(typing: Any, table: Any, row: Any, column: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            word = _pointer(context, builder, signature, arguments)
            return builder.atomic_rmw(operation, word, arguments[3], "seq_cst")

        return types.int64(table, *[types.int64] * 3), generate

    return change


write, add = _changer("xchg"), _changer("add")


@intrinsic
def read(typing: Any, table: Any, row: Any, column: Any) -> Any:
    """A word, and with it all that its writer wrote before."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(_pointer(context, builder, signature, arguments), "seq_cst", 8)

    return types.int64(table, types.int64, types.int64), generate


@intrinsic
def futex(
    typing: Any, table: Any, row: Any, column: Any, verb: Any, value: Any, until: Any, bits: Any
) -> Any:
    """Sleep while a word holds `value`, or wake up to `value` sleepers that share one of `bits`.

    `until` is the address of the monotonic clock's seconds and nanoseconds at which to give up.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(WORD, [WORD], var_arg=True)
        call = cgutils.get_or_insert_function(builder.module, kind, "syscall")
        word = _pointer(context, builder, signature, arguments)
        return builder.call(call, [WORD(FUTEX), word, *arguments[3:6], WORD(0), arguments[6]])

    return types.int64(table, *[types.int64] * 6), generate
