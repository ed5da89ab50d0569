"""Two operations on rows of contiguous double-precision matrices, as short vector loops. For compiled code only."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .compiling import intrinsic

STRIDE = 8  # rows of a multiple of this length need no scalar loop
_DOUBLE = ir.DoubleType()
_DOUBLES = ir.VectorType(_DOUBLE, STRIDE)
_FUSED = ["contract"]


def _row(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
    array = context.make_array(kinds[0])(context, builder, values[0])
    length = builder.extract_value(array.shape, 1)
    return builder.gep(
        array.data, [builder.mul(context.cast(builder, values[1], kinds[1], types.intp), length)]
    ), length


def _along(builder: Any, length: Any, starts: list[Any], body: Callable[..., None]) -> None:
    """Calls `body(type, *pointers)` for whole vectors, and then for the numbers that are left."""
    whole = builder.and_(length, length.type(-STRIDE))
    for kind, first, last, step in ((_DOUBLES, length.type(0), whole, STRIDE), (_DOUBLE, whole, length, 1)):
        with cgutils.for_range_slice(builder, first, last, length.type(step)) as (index, _):
            body(kind, *(builder.bitcast(builder.gep(start, [index]), kind.as_pointer()) for start in starts))


@intrinsic
def dot(_: Any, a: Any, i: Any, b: Any, j: Any) -> Any:
    """a[i] · b[j]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (left, length), (right, _) = (
            _row(context, builder, signature.args[n : n + 2], values[n : n + 2]) for n in (0, 2)
        )
        sums = {kind: cgutils.alloca_once_value(builder, ir.Constant(kind, None)) for kind in (_DOUBLES, _DOUBLE)}

        def add(kind: Any, *pointers: Any) -> None:
            product = builder.fmul(*(builder.load(p, align=8, typ=kind) for p in pointers), flags=_FUSED)
            builder.store(builder.fadd(builder.load(sums[kind]), product, flags=_FUSED), sums[kind])

        _along(builder, length, [left, right], add)
        return builder.fadd(sum_of_vector(builder, builder.load(sums[_DOUBLES])), builder.load(sums[_DOUBLE]))

    return types.float64(a, i, b, j), emit


@intrinsic
def add_scaled(_: Any, a: Any, i: Any, factor: Any, b: Any, j: Any) -> Any:
    """a[i] += factor × b[j]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        (target, length), (source, _) = (
            _row(context, builder, signature.args[n : n + 2], values[n : n + 2]) for n in (0, 3)
        )
        factors = {_DOUBLE: values[2], _DOUBLES: repeated(builder, values[2], _DOUBLES)}

        def add(kind: Any, to: Any, of: Any) -> None:
            product = builder.fmul(builder.load(of, align=8, typ=kind), factors[kind], flags=_FUSED)
            builder.store(builder.fadd(builder.load(to, align=8, typ=kind), product, flags=_FUSED), to, align=8)

        _along(builder, length, [target, source], add)

    return types.void(a, i, types.float64, b, j), emit


def repeated(builder: Any, scalar: Any, vector: Any) -> Any:
    first = builder.insert_element(ir.Constant(vector, ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None))


def sum_of_vector(builder: Any, value: Any) -> Any:
    count = value.type.count
    for half in (count >> n for n in range(1, count.bit_length())):
        upper = ir.Constant(ir.VectorType(ir.IntType(32), count), [(lane + half) % count for lane in range(count)])
        value = builder.fadd(value, builder.shuffle_vector(value, value, upper))
    return builder.extract_element(value, ir.IntType(32)(0))
