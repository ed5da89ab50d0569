"""Sixteen single-precision numbers as one Numba value, which LLVM maps to the processor's vector registers.

Numba's own vectoriser does not keep sums in registers across loops as short as the kernel's. Arithmetic works on
lanes, and widens a plain number to all of them. These functions exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .compiling import inlined, intrinsic
from .rows import repeated, sum_of_vector

WIDTH = 16
Lanes = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="xpalm.Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


def _widened(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    def widen(kind: Any, value: Any) -> Any:
        if kind == _LANES:
            return value
        return repeated(builder, context.cast(builder, value, kind, types.float32), _FLOATS)

    return [widen(kind, value) for kind, value in zip(signature.args, values, strict=True)]


def _call(builder: Any, name: str, value: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_FLOATS, [_FLOATS]), f"{name}.v{WIDTH}f32"
    )
    return builder.call(function, [value])


def _unary(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    @intrinsic
    def operation(_: Any, a: Any) -> Any:
        return result(a), lambda c, builder, s, v: emit(builder, *_widened(c, builder, s, v))

    return operation


def _overload_binary(function: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for kinds in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        lower_builtin(function, *kinds)(lambda c, builder, s, v: emit(builder, *_widened(c, builder, s, v)))


_overload_binary(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_overload_binary(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_overload_binary(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_overload_binary(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))


def _choice(comparison: str) -> Any:
    """Also for two plain numbers, because Numba compiles its own `max` and `min` anew for each pair of types."""

    @intrinsic
    def choose(typing: Any, a: Any, b: Any) -> Any:
        kind = _LANES if _LANES in (a, b) else typing.unify_types(types.unliteral(a), types.unliteral(b))

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            left, right = _widened(context, builder, signature, values) if kind == _LANES else values
            compare = builder.icmp_signed if isinstance(kind, types.Integer) else builder.fcmp_ordered
            return builder.select(compare(comparison, left, right), left, right)

        return (kind(a, b) if kind == _LANES else kind(kind, kind)), emit

    return choose


maximum, minimum = _choice(">"), _choice("<")


def _power_of_two(builder: Any, whole: Any) -> Any:
    exponent = builder.add(builder.fptosi(whole, _INTEGERS), ir.Constant(_INTEGERS, [127] * WIDTH))
    return builder.bitcast(builder.shl(exponent, ir.Constant(_INTEGERS, [23] * WIDTH)), _FLOATS)


def _binary_exponent(builder: Any, value: Any) -> Any:
    biased = builder.lshr(builder.bitcast(value, _INTEGERS), ir.Constant(_INTEGERS, [23] * WIDTH))
    return builder.sitofp(builder.sub(biased, ir.Constant(_INTEGERS, [127] * WIDTH)), _FLOATS)


def _elementwise(name: str) -> Any:
    """One of LLVM's own functions, for lanes or for a double."""

    @intrinsic
    def operation(_: Any, a: Any) -> Any:
        if a == _LANES:
            return a(a), lambda c, builder, s, v: _call(builder, name, v[0])
        double = types.float64
        return double(double), lambda c, builder, s, v: builder.call(
            builder.module.declare_intrinsic(name, [v[0].type]), v
        )

    return operation


splat = _unary(lambda builder, a: a)
sqrt, absolute = _elementwise("llvm.sqrt"), _elementwise("llvm.fabs")
total = _unary(lambda builder, a: builder.fpext(sum_of_vector(builder, a), ir.DoubleType()), types.float64)
_nearest = _unary(lambda builder, a: _call(builder, "llvm.rint", a))
_exponent = _unary(_binary_exponent)
_two_to = _unary(_power_of_two)


@intrinsic
def if_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a > b, else `otherwise`. For a plain `a`, all four are doubles."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right, chosen, other = _widened(context, builder, signature, values) if a == _LANES else values
        return builder.select(builder.fcmp_ordered(">", left, right), chosen, other)

    return _LANES(a, b, then, otherwise) if a == _LANES else types.float64(*[types.float64] * 4), emit


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _FLOATS.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous float32 array of shape (rows, WIDTH)."""
    return _LANES(array, row), lambda c, builder, s, v: builder.load(
        _row_pointer(c, builder, s, v), align=4, typ=_FLOATS
    )


@intrinsic
def load_from(_: Any, array: Any, start: Any) -> Any:
    """WIDTH numbers in a row from a flat float32 array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.load(builder.bitcast(builder.gep(data, [values[1]]), _FLOATS.as_pointer()), align=4, typ=_FLOATS)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row_pointer(context, builder, signature, values), align=4)

    return types.void(array, row, _LANES), emit


@inlined
def exp(x: Lanes) -> Lanes:
    """To 4e-6. Below e^-60 it is 0, which keeps slow subnormal numbers out of the sums."""
    binary = minimum(maximum(x, -60.0), 60.0) * 1.4426950408889634
    whole = _nearest(binary)
    y = (binary - whole) * 0.6931471805599453
    series = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
    return if_above(x, -60.0, series * _two_to(whole), 0.0)


@intrinsic
def shifted_uniform(_: Any, array: Any, row: Any, shift: Any) -> Any:
    """A row of 23-bit integers, each combined with `shift` by exclusive or, spread evenly over (−1, 1)."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers = builder.load(_row_pointer(context, builder, signature, values), align=4, typ=_INTEGERS)
        shifted = builder.xor(integers, repeated(builder, values[2], _INTEGERS))
        scaled = builder.fmul(builder.sitofp(shifted, _FLOATS), ir.Constant(_FLOATS, [2.0**-22] * WIDTH))
        return builder.fadd(scaled, ir.Constant(_FLOATS, [2.0**-23 - 1] * WIDTH))

    return _LANES(array, row, types.uint32), emit


@inlined
def log(x: Lanes) -> Lanes:
    """To 2e-6, for positive numbers."""
    whole = _exponent(x * 1.4142135623730951)
    mantissa = x * _two_to(0.0 - whole)
    y = (mantissa - 1.0) / (mantissa + 1.0)
    square = y * y
    return whole * 0.6931471805599453 + y * (2.0 + square * (2 / 3 + square * 0.4))
