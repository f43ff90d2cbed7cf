"""A rule's formulas as intrinsics. Terms that a whole row shares are worked out in float64."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from cabot.backend.kernels.intrinsics import INT, WORD, call, operation
from cabot.backend.kernels.simd import FLOAT, assemble, place_of
from cabot.equations import Formulas
from cabot.terms import Node

ARITHMETIC = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
ARITHMETIC |= {"negative": "fneg"}
FUNCTIONS = {"power": "pow", "absolute": "fabs", "exp": "exp", "log": "log", "sqrt": "sqrt"}
LOGIC = {"bitwise_and": "and_", "bitwise_or": "or_", "bitwise_xor": "xor", "invert": "not_"}
COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="}
COMPARISONS |= {"equal": "==", "not_equal": "!=", "minimum": "<", "maximum": ">"}


def scalars_of(formulas: Formulas) -> Any:
    """An intrinsic that takes the rule's constants and a total, and gives its scalars."""
    kind = types.UniTuple(types.float32, len(formulas.scalars) + 1)

    @operation(lambda constants, _: kind(constants, types.float64))
    def scalars(builder: Any, result: Any, constants: Any, total: Any) -> Any:
        def quantity(name: str, number: int = 0) -> Any:
            return total if name == "total" else builder.load(builder.gep(constants, [INT(number)]))

        values = [_number(builder, node, total.type, quantity) for node in formulas.scalars]
        return cgutils.pack_array(builder, [builder.fptrunc(v, FLOAT) for v in (*values, total)])

    return scalars


def event_of(formulas: Formulas, event: str) -> Any:
    """An intrinsic that gives vectors of weights and eligibilities, as an event leaves them.

    Its `given` is the scalars, and for a replayed rule also a vector of the source's traces, a
    pointer to the targets' traces, and the scale.
    """
    outcomes = {name: nodes for name, *nodes in formulas.events}
    nodes = outcomes.get(event, [("weight",), ("eligibility",)])

    @operation(lambda weight, *others: types.UniTuple(weight, 2)(weight, *others))
    def apply(builder: Any, result: Any, weight: Any, trace: Any, fired: Any, given: Any) -> Any:
        width = weight.type.count

        def quantity(name: str, number: int = 0) -> Any:
            match name:
                case "scalar":
                    value = builder.extract_value(given, [0, number])
                case "source_trace":
                    value = builder.extract_element(builder.extract_value(given, 1), INT(number))
                case "target_trace":
                    traces, first = builder.extract_value(given, 2), WORD(number * width)
                    return builder.load(place_of(builder, traces, first, weight.type), align=4)
                case "zero":
                    return weight.type(None)
                case "scale":
                    value = builder.extract_value(given, 3)
                case _:
                    return {"weight": weight, "eligibility": trace, "fired": fired}[name]
            return assemble(builder, [value] * width)

        return cgutils.pack_array(
            builder, [_number(builder, n, weight.type, quantity) for n in nodes]
        )

    return apply


def _number(builder: Any, root: Node, kind: Any, quantity: Callable[..., Any]) -> Any:
    """Emit a formula, for numbers or vectors of this LLVM type."""
    vector = isinstance(kind, ir.VectorType)
    done: dict[int, Any] = {}

    def number(node: Node) -> Any:
        value = emitted(node)
        return value if value.type == kind else builder.uitofp(value, kind)

    def truth(node: Node) -> Any:
        value = emitted(node)
        return builder.fcmp_unordered("!=", value, kind(None)) if value.type == kind else value

    def emitted(node: Node) -> Any:
        if id(node) not in done:
            done[id(node)] = emit(*node)
        return done[id(node)]

    def emit(name: str, *operands: Any) -> Any:
        if name in ARITHMETIC:
            return getattr(builder, ARITHMETIC[name])(*map(number, operands))
        if name in LOGIC:
            return getattr(builder, LOGIC[name])(*map(truth, operands))
        if name in FUNCTIONS:
            suffix = f"v{kind.count}f32" if vector else "f64"
            return call(builder, f"llvm.{FUNCTIONS[name]}.{suffix}", kind, *map(number, operands))
        if name in COMPARISONS:
            a, b = map(number, operands)
            holds = builder.fcmp_ordered(COMPARISONS[name], a, b)
            return builder.select(holds, a, b) if name in ("minimum", "maximum") else holds
        if name == "where":
            return builder.select(truth(operands[0]), *map(number, operands[1:]))
        return quantity(name, *operands)

    return number(root)
