"""Reading lanes from arrays, and writing them. Nothing checks an array's type, its layout or its bounds."""

from typing import Any

from llvmlite import ir
from numba import types

from .compiling import intrinsic
from .lane_type import FLOATS, INTEGERS, LANES, WIDTH
from .vectors import repeated

_ALIGNMENT = 4  # bytes; lanes may start at any single
_UNIFORM_BITS = 23  # as many as a single's fraction has, so that `shifted_uniform` rounds nothing


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, start: Any) -> Any:
    """To the WIDTH elements of a contiguous array that begin at the flat index `start`."""
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), FLOATS.as_pointer())


def _row_pointer(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    return _pointer(context, builder, array_type, array, builder.mul(row, row.type(WIDTH)))


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """array[row], of a C-contiguous float32 array of the shape (rows, WIDTH)."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array_value, row_value = values
        pointer = _row_pointer(context, builder, array, array_value, row_value)
        return builder.load(pointer, align=_ALIGNMENT, typ=FLOATS)

    return LANES(array, types.intp), emit


@intrinsic
def load_from(typing_context: Any, array: Any, start: Any) -> Any:
    """array[start : start + WIDTH], of a flat and contiguous float32 array."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array_value, start_value = values
        pointer = _pointer(context, builder, array, array_value, start_value)
        return builder.load(pointer, align=_ALIGNMENT, typ=FLOATS)

    return LANES(array, types.intp), emit


@intrinsic
def store(typing_context: Any, array: Any, row: Any, value: Any) -> Any:
    """array[row] = value, for an array as in `load`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        array_value, row_value, lanes = values
        builder.store(lanes, _row_pointer(context, builder, array, array_value, row_value), align=_ALIGNMENT)

    return types.void(array, types.intp, LANES), emit


@intrinsic
def shifted_uniform(typing_context: Any, array: Any, row: Any, shift: Any) -> Any:
    """Quasi-random numbers in (−1, 1), from a row of integers under a digital shift.

    With n = array[row] XOR shift, each is (2n + 1) / 2²³ − 1: the middle of one of 2²³ equal parts. `array` has 32-bit
    integers in the shape (rows, WIDTH). They and `shift` must be below 2²³.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array_value, row_value, shift_value = values
        pointer = _row_pointer(context, builder, array, array_value, row_value)
        integers = builder.load(pointer, align=_ALIGNMENT, typ=INTEGERS)
        shifted = builder.xor(integers, repeated(builder, shift_value, INTEGERS))

        part = 2.0 / 2**_UNIFORM_BITS
        scaled = builder.fmul(builder.sitofp(shifted, FLOATS), ir.Constant(FLOATS, [part] * WIDTH))
        return builder.fadd(scaled, ir.Constant(FLOATS, [part / 2 - 1] * WIDTH))

    return LANES(array, types.intp, types.uint32), emit
