"""Zeroed working arrays for compiled code.

Numba compiles three functions for each way that `np.zeros` is called, so the kernels make their arrays here. They start
on a cache line, since a vector that straddles two lines is slower to load.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils

from .compiling import allocating, intrinsic

Array = np.ndarray[Any, np.dtype[Any]]

_CACHE_LINE = 64  # bytes, on x86-64


@intrinsic
def _zeros(typing_context: Any, shape: Any, element_class: Any) -> Any:
    """As `np.zeros`, for a tuple of integers and a class such as `np.float32`."""
    array_type = types.Array(element_class.dtype, len(shape), "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape_value, _ = values
        lengths = cgutils.unpack_tuple(builder, shape_value)
        item_size = context.get_constant(types.intp, array_type.dtype.bitwidth // 8)

        # From the last axis to the first, the size so far is that axis's stride in bytes.
        strides: list[Any] = []
        size = item_size
        for length in reversed(lengths):
            strides.insert(0, size)
            product = builder.smul_with_overflow(size, length)
            size = builder.extract_value(product, 0)
            is_invalid = builder.or_(builder.extract_value(product, 1), cgutils.is_neg_int(builder, length))
            with builder.if_then(is_invalid, likely=False):
                context.call_conv.return_user_exc(builder, ValueError, ("An array's size is negative or too large.",))

        memory = context.nrt.meminfo_alloc_aligned(builder, size, _CACHE_LINE)  # raises MemoryError if there is none
        start = context.nrt.meminfo_data(builder, memory)
        cgutils.memset(builder, start, size, 0)

        array = context.make_array(array_type)(context, builder)
        data = builder.bitcast(start, array.data.type)
        context.populate_array(array, data=data, shape=lengths, strides=strides, itemsize=item_size, meminfo=memory)
        return array._getvalue()

    return array_type(types.UniTuple(types.intp, len(shape)), element_class), emit


@allocating
def doubles(rows: int, columns: int) -> Array:
    """A float64 matrix."""
    return _zeros((rows, columns), np.float64)


@allocating
def singles(rows: int, columns: int) -> Array:
    """A float32 matrix. With `lanes.WIDTH` columns, each row holds one value of lanes."""
    return _zeros((rows, columns), np.float32)


@allocating
def integers(size: int) -> Array:
    """A flat int64 array."""
    return _zeros((size,), np.int64)
