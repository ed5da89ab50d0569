"""Zeroed working arrays for compiled code.

Numba compiles `np.zeros` anew for each way that it is called, so the kernels make their arrays here.
"""

from typing import Any

import numpy as np
from numba import types

from .compiling import allocating, intrinsic

Array = np.ndarray[Any, np.dtype[Any]]

_CACHE_LINE = 64  # bytes, on x86-64; a vector that straddles two lines is slower to load
_DOUBLES_IN_LINE = _CACHE_LINE // 8
_SINGLES_IN_LINE = _CACHE_LINE // 4


@intrinsic
def _aligned(typing_context: Any, buffer: Any, rows: Any, columns: Any) -> Any:
    """A matrix that starts on the first cache line inside a flat buffer. The buffer must have a line to spare."""
    matrix_type = buffer.copy(ndim=2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        buffer_value, row_count, column_count = values
        flat = context.make_array(buffer)(context, builder, buffer_value)

        address_type = row_count.type
        address = builder.ptrtoint(flat.data, address_type)
        rounded_up = builder.and_(builder.add(address, address_type(_CACHE_LINE - 1)), address_type(-_CACHE_LINE))

        matrix = context.make_array(matrix_type)(context, builder)
        context.populate_array(
            matrix,
            data=builder.inttoptr(rounded_up, flat.data.type),
            shape=[row_count, column_count],
            strides=[builder.mul(column_count, flat.itemsize), flat.itemsize],
            itemsize=flat.itemsize,
            meminfo=flat.meminfo,
        )
        context.nrt.incref(builder, buffer, buffer_value)  # the matrix keeps the buffer's memory alive
        return matrix._getvalue()

    return matrix_type(buffer, types.intp, types.intp), emit


@allocating
def doubles(rows: int, columns: int) -> Array:
    """A float64 matrix that starts on a cache line."""
    return _aligned(np.zeros(rows * columns + _DOUBLES_IN_LINE), rows, columns)


@allocating
def singles(rows: int, columns: int) -> Array:
    """A float32 matrix that starts on a cache line. With `lanes.WIDTH` columns, each row holds one value of lanes."""
    return _aligned(np.zeros(rows * columns + _SINGLES_IN_LINE, np.float32), rows, columns)


@allocating
def integers(size: int) -> Array:
    """A flat int64 array."""
    return np.zeros(size, np.int64)
