"""Functions of lanes. Those that say so also take plain numbers, so that one formula can serve both."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.polynomial import Chebyshev, Polynomial

from .compiling import inlined, intrinsic
from .lane_type import FLOATS, INTEGERS, LANES, WIDTH, Lanes, as_lanes
from .vectors import sum_of_vector

# An IEEE 754 single holds its binary exponent plus the bias, above the bits of its fraction.
_FRACTION_BITS = ir.Constant(INTEGERS, [23] * WIDTH)
_FRACTION_MASK = ir.Constant(INTEGERS, [2**23 - 1] * WIDTH)
_EXPONENT_BIAS = ir.Constant(INTEGERS, [127] * WIDTH)

# The range of the argument of `exp`. Singles turn subnormal, and slow, below e^−87. This round figure leaves room for
# the result to be multiplied by 1e-11.
_EXP_RANGE = 60.0
_LOG_OF_TWO = math.log(2)
# ln(1 + y) / y for y from 0 to 1, with the highest power first.
_LOG_SERIES = Chebyshev.interpolate(lambda y: np.log1p(y) / y, 5, [0, 1]).convert(kind=Polynomial).coef[::-1].copy()


@intrinsic
def splat(typing_context: Any, number: Any) -> Any:
    """A plain number in all lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = as_lanes(context, builder, signature, values)
        return lanes

    return LANES(number), emit


@intrinsic
def total(typing_context: Any, x: Any) -> Any:
    """The sum over the lanes. It is made in single precision, and given as a double."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = as_lanes(context, builder, signature, values)
        return builder.fpext(sum_of_vector(builder, lanes), ir.DoubleType())

    return types.float64(x), emit


@intrinsic
def if_above(typing_context: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the lanes where a > b, else `otherwise`. For a plain `a`, all four are doubles."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if a == LANES:
            values = as_lanes(context, builder, signature, values)
        left, right, if_true, if_false = values
        return builder.select(builder.fcmp_ordered(">", left, right), if_true, if_false)

    if a == LANES:
        return LANES(a, b, then, otherwise), emit
    double = types.float64
    return double(double, double, double, double), emit


def _first_if(comparison: str, typing_context: Any, a: Any, b: Any) -> Any:
    """The signature and the code of `a if a <comparison> b else b`, for lanes, floats or signed integers."""
    has_lanes = LANES in (a, b)
    common_type = LANES if has_lanes else typing_context.unify_types(types.unliteral(a), types.unliteral(b))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = as_lanes(context, builder, signature, values) if has_lanes else values
        compare = builder.icmp_signed if isinstance(common_type, types.Integer) else builder.fcmp_ordered
        return builder.select(compare(comparison, left, right), left, right)

    if has_lanes:
        return LANES(a, b), emit
    return common_type(common_type, common_type), emit


@intrinsic
def maximum(typing_context: Any, a: Any, b: Any) -> Any:
    """The larger, or `b` if either is NaN. Use it for plain numbers too: Numba compiles `max` anew for each type."""
    return _first_if(">", typing_context, a, b)


@intrinsic
def minimum(typing_context: Any, a: Any, b: Any) -> Any:
    """The smaller, or `b` if either is NaN. Use it for plain numbers too, like `maximum`."""
    return _first_if("<", typing_context, a, b)


def _llvm_function(name: str, argument_type: Any) -> Any:
    """The signature and the code of one of LLVM's own functions of one number, for lanes or else for a double."""

    def emit_for_lanes(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function_type = ir.FunctionType(FLOATS, [FLOATS])
        function = cgutils.get_or_insert_function(builder.module, function_type, f"{name}.v{WIDTH}f32")
        return builder.call(function, values)

    def emit_for_double(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.call(builder.module.declare_intrinsic(name, [ir.DoubleType()]), values)

    if argument_type == LANES:
        return LANES(LANES), emit_for_lanes
    return types.float64(types.float64), emit_for_double


@intrinsic
def sqrt(typing_context: Any, x: Any) -> Any:
    """√x, of lanes or of a plain number."""
    return _llvm_function("llvm.sqrt", x)


@intrinsic
def absolute(typing_context: Any, x: Any) -> Any:
    """|x|, of lanes or of a plain number."""
    return _llvm_function("llvm.fabs", x)


@intrinsic
def _nearest_whole(typing_context: Any, x: Any) -> Any:
    return _llvm_function("llvm.rint", x)


@intrinsic
def _two_to_the(typing_context: Any, n: Any) -> Any:
    """2ⁿ for whole n from −126 to 127, by writing n into the bits of the exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = as_lanes(context, builder, signature, values)
        biased = builder.add(builder.fptosi(lanes, INTEGERS), _EXPONENT_BIAS)
        return builder.bitcast(builder.shl(biased, _FRACTION_BITS), FLOATS)

    return LANES(n), emit


@intrinsic
def _binary_exponent(typing_context: Any, x: Any) -> Any:
    """⌊log₂ x⌋ for positive x, read from the bits of the exponent."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = as_lanes(context, builder, signature, values)
        biased = builder.lshr(builder.bitcast(lanes, INTEGERS), _FRACTION_BITS)
        return builder.sitofp(builder.sub(biased, _EXPONENT_BIAS), FLOATS)

    return LANES(x), emit


@intrinsic
def _significand(typing_context: Any, x: Any) -> Any:
    """x / 2^⌊log₂ x⌋ for positive x: the bits of its fraction, under the exponent of 1."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (lanes,) = as_lanes(context, builder, signature, values)
        fraction = builder.and_(builder.bitcast(lanes, INTEGERS), _FRACTION_MASK)
        return builder.bitcast(builder.or_(fraction, builder.shl(_EXPONENT_BIAS, _FRACTION_BITS)), FLOATS)

    return LANES(x), emit


@inlined
def exp(x: Lanes) -> Lanes:
    """eˣ, to about 4e-6 of itself. It is 0 from x = −60 down, and e⁶⁰ from x = 60 up.

    With n the whole number nearest to x / ln 2, eˣ = 2ⁿ eʸ for |y| ≤ ½ ln 2. Taylor's series to y⁵ gives eʸ.
    """
    in_powers_of_two = minimum(maximum(x, -_EXP_RANGE), _EXP_RANGE) * (1 / _LOG_OF_TWO)
    n = _nearest_whole(in_powers_of_two)
    y = (in_powers_of_two - n) * _LOG_OF_TWO
    series = 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
    return if_above(x, -_EXP_RANGE, series * _two_to_the(n), 0.0)


@inlined
def log(x: Lanes) -> Lanes:
    """ln x for positive x, to about 6e-6. With x = 2ⁿ m and m between 1 and 2, a polynomial in m − 1 gives ln m."""
    above_one = _significand(x) - 1.0
    series = splat(_LOG_SERIES[0])
    for n in range(1, _LOG_SERIES.size):
        series = series * above_one + _LOG_SERIES[n]
    return _binary_exponent(x) * _LOG_OF_TWO + series * above_one
