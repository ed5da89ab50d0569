"""Two operations on rows of double-precision matrices, as short vector loops. For compiled code only.

Both matrices must be C-contiguous, and a row of the second at least as long as one of the first. Nothing checks that,
or the numbers of the rows.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .compiling import intrinsic
from .vectors import FUSED, repeated, sum_of_vector

# Doubles in a vector: 512 bits, as for the lanes. A row whose length is a multiple of this needs no scalar loop.
STRIDE = 8

_DOUBLE = ir.DoubleType()
_DOUBLES = ir.VectorType(_DOUBLE, STRIDE)
_ALIGNMENT = 8  # bytes; a row may start at any double


def _row(context: Any, builder: Any, matrix_type: Any, matrix: Any, number: Any) -> tuple[Any, Any]:
    """A pointer to the start of a row, and the row's length."""
    array = context.make_array(matrix_type)(context, builder, matrix)
    length = builder.extract_value(array.shape, 1)
    return builder.gep(array.data, [builder.mul(number, length)]), length


def _loop_over(builder: Any, length: Any, starts: list[Any], emit_body: Callable[..., None]) -> None:
    """Emits a loop over the whole vectors of some rows, and then one over the numbers that are left.

    `emit_body` is called once for each loop, with the LLVM type of a piece and a pointer to the piece in each row.
    """

    def emit_loop(piece_type: Any, first: Any, end: Any, step: int) -> None:
        with cgutils.for_range_slice(builder, first, end, length.type(step)) as (index, _):
            pointers = [builder.bitcast(builder.gep(start, [index]), piece_type.as_pointer()) for start in starts]
            emit_body(piece_type, *pointers)

    end_of_vectors = builder.and_(length, length.type(-STRIDE))  # rounds down to a multiple
    emit_loop(_DOUBLES, length.type(0), end_of_vectors, STRIDE)
    emit_loop(_DOUBLE, end_of_vectors, length, 1)


@intrinsic
def dot(typing_context: Any, a: Any, i: Any, b: Any, j: Any) -> Any:
    """The scalar product a[i] · b[j]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a_value, i_value, b_value, j_value = values
        a_row, length = _row(context, builder, a, a_value, i_value)
        b_row, _ = _row(context, builder, b, b_value, j_value)
        sums = {kind: cgutils.alloca_once_value(builder, ir.Constant(kind, None)) for kind in (_DOUBLES, _DOUBLE)}

        def add_product(piece_type: Any, in_a: Any, in_b: Any) -> None:
            of_a = builder.load(in_a, align=_ALIGNMENT, typ=piece_type)
            of_b = builder.load(in_b, align=_ALIGNMENT, typ=piece_type)
            product = builder.fmul(of_a, of_b, flags=FUSED)
            so_far = builder.load(sums[piece_type])
            builder.store(builder.fadd(so_far, product, flags=FUSED), sums[piece_type])

        _loop_over(builder, length, [a_row, b_row], add_product)
        of_vectors = sum_of_vector(builder, builder.load(sums[_DOUBLES]))
        return builder.fadd(of_vectors, builder.load(sums[_DOUBLE]))

    return types.float64(a, types.intp, b, types.intp), emit


@intrinsic
def add_scaled(typing_context: Any, a: Any, i: Any, factor: Any, b: Any, j: Any) -> Any:
    """a[i] += factor × b[j]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        a_value, i_value, factor_value, b_value, j_value = values
        a_row, length = _row(context, builder, a, a_value, i_value)
        b_row, _ = _row(context, builder, b, b_value, j_value)
        factors = {_DOUBLE: factor_value, _DOUBLES: repeated(builder, factor_value, _DOUBLES)}

        def add_product(piece_type: Any, in_a: Any, in_b: Any) -> None:
            of_b = builder.load(in_b, align=_ALIGNMENT, typ=piece_type)
            product = builder.fmul(of_b, factors[piece_type], flags=FUSED)
            of_a = builder.load(in_a, align=_ALIGNMENT, typ=piece_type)
            builder.store(builder.fadd(of_a, product, flags=FUSED), in_a, align=_ALIGNMENT)

        _loop_over(builder, length, [a_row, b_row], add_product)

    return types.void(a, types.intp, types.float64, b, types.intp), emit
