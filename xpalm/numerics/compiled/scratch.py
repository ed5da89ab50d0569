"""Zeroed working arrays for compiled code."""

from typing import Any

import numba
import numpy as np

from .compiling import allocating, intrinsic

Array = np.ndarray[Any, np.dtype[Any]]
_LINE = 64  # bytes


@intrinsic
def _aligned(_: Any, buffer: Any, rows: Any, columns: Any) -> Any:
    """A matrix inside the buffer that starts on a cache line. A vector that straddles two is slower to load."""
    kind = buffer.copy(ndim=2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flat, matrix = (
            context.make_array(buffer)(context, builder, values[0]),
            context.make_array(kind)(context, builder),
        )
        address = builder.ptrtoint(flat.data, values[1].type)
        start = builder.and_(builder.add(address, address.type(_LINE - 1)), address.type(-_LINE))
        strides = [builder.mul(values[2], flat.itemsize), flat.itemsize]
        data, shape = builder.inttoptr(start, flat.data.type), list(values[1:])
        context.populate_array(
            matrix, data=data, shape=shape, strides=strides, itemsize=flat.itemsize, meminfo=flat.meminfo
        )
        context.nrt.incref(builder, buffer, values[0])
        return matrix._getvalue()

    return kind(buffer, numba.intp, numba.intp), emit


# Numba compiles np.zeros anew for each way that it is called, so all arrays are made here.
@allocating
def doubles(rows: int, columns: int) -> Array:
    return _aligned(np.zeros(rows * columns + _LINE // 8), rows, columns)


@allocating
def singles(rows: int, columns: int) -> Array:
    return _aligned(np.zeros(rows * columns + _LINE // 4, np.float32), rows, columns)


@allocating
def integers(size: int) -> Array:
    return np.zeros(size, np.int64)
