"""Teaches Numba the type of lanes, and their four arithmetic operators."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from .vectors import FUSED, INT32, repeated

# Singles in 512 bits, the widest vector register of x86-64. On a narrower processor, LLVM splits each value.
WIDTH = 16

Lanes = Any  # for annotations: Python never sees such a value

# LLVM's types.
FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
INTEGERS = ir.VectorType(INT32, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="xpalm.Lanes")


LANES = _LanesType()  # Numba's type


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells Numba that a value of the type `LANES` is one LLVM value of the type `FLOATS`."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, FLOATS)


def as_lanes(context: Any, builder: Any, signature: Any, values: Sequence[Any]) -> list[Any]:
    """A call's arguments, with each plain number rounded to single precision and repeated over all lanes."""
    vectors = []
    for numba_type, value in zip(signature.args, values, strict=True):
        if numba_type == LANES:
            vectors.append(value)
        else:
            single = context.cast(builder, value, numba_type, types.float32)
            vectors.append(repeated(builder, single, FLOATS))
    return vectors


def _define_operator(python_operator: Callable[..., Any], instruction: str, flags: Sequence[str]) -> None:
    """Compiles the operator to this LLVM instruction, wherever one of its operands is lanes."""

    def result_type(left: Any, right: Any) -> Any:
        return LANES if LANES in (left, right) else None  # None leaves two plain numbers to Numba

    def typer(typing_context: Any) -> Any:
        return result_type

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = as_lanes(context, builder, signature, values)
        return getattr(builder, instruction)(left, right, flags=flags)

    type_callable(python_operator)(typer)
    for operand_types in ((LANES, LANES), (LANES, types.Number), (types.Number, LANES)):
        lower_builtin(python_operator, *operand_types)(emit)


_define_operator(operator.add, "fadd", FUSED)
_define_operator(operator.sub, "fsub", FUSED)
_define_operator(operator.mul, "fmul", FUSED)
_define_operator(operator.truediv, "fdiv", [])
