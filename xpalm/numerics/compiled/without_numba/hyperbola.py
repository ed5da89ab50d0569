"""Many hyperbolas, each at a few points:

    values[i, n] = scale[n] × (√(lead² + square[n]) − lead),      lead = points[i] − centre[n].

NumPy would make a pass over the result for every operation. For a large lead the difference cancels, and its conjugate
form is used: square / (√(lead² + square) + lead). That costs a division, so it is left out where no lead is large.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir

from ..failures import blamed_on_the_compiler
from ..vectors import repeated
from .building import DOUBLE, INDEX, Array, compiled, load, loop

WIDTH = 8  # hyperbolas at a time: one vector of AVX-512, and two of AVX2
_VECTOR = ir.VectorType(DOUBLE, WIDTH)
_LEAST_LEFT = 1e-4  # of the root. A smaller difference has lost more than four digits
_STRETCH = 4096  # hyperbolas whose parameters stay in the cache while the points go by: 96 kB


def _emit_value(builder: Any, point: Any, centre: Any, square: Any, scale: Any) -> Any:
    sqrt = ir.Function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{WIDTH}f64")
    lead = builder.fsub(point, centre)
    root = builder.call(sqrt, [builder.fadd(builder.fmul(lead, lead), square)])
    difference = builder.fsub(root, lead)

    cancels = builder.fcmp_ordered("<", difference, builder.fmul(root, ir.Constant(_VECTOR, _LEAST_LEFT)))
    as_bits = builder.bitcast(cancels, ir.IntType(WIDTH))
    without_division = builder.block
    with builder.if_then(builder.icmp_unsigned("!=", as_bits, as_bits.type(0))):
        mended = builder.select(cancels, builder.fdiv(square, builder.fadd(root, lead)), difference)
        with_division = builder.block

    excess = builder.phi(_VECTOR)  # whichever of the two ways led here
    excess.add_incoming(difference, without_division)
    excess.add_incoming(mended, with_division)
    return builder.fmul(scale, excess)


@cache
def _kernel() -> Callable[..., None]:
    """Fills `values[:, first:first + count]`, where the count is at least WIDTH. `row_stride` is in elements."""
    module = ir.Module()
    array = DOUBLE.as_pointer()
    arguments = [INDEX, array, INDEX, INDEX, INDEX, array, array, array, array]
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), arguments), "hyperbolas")
    point_count, points, row_stride, first, count, centre, square, scale, values = function.args

    builder = ir.IRBuilder(function.append_basic_block("start"))
    vectors = builder.udiv(builder.add(count, INDEX(WIDTH - 1)), INDEX(WIDTH))
    last_start = builder.sub(builder.add(first, count), INDEX(WIDTH))
    with loop(builder, point_count) as i:
        point = repeated(builder, load(builder, points, i, DOUBLE), _VECTOR)
        row = builder.gep(values, [builder.mul(i, row_stride)])
        with loop(builder, vectors) as vector:
            # The last vector ends with the stretch, and so may overlap the one before.
            start = builder.add(first, builder.mul(vector, INDEX(WIDTH)))
            start = builder.select(builder.icmp_signed("<", start, last_start), start, last_start)
            parameters = [load(builder, parameter, start, _VECTOR) for parameter in (centre, square, scale)]
            target = builder.bitcast(builder.gep(row, [start]), _VECTOR.as_pointer())
            builder.store(_emit_value(builder, point, *parameters), target, align=8)
    builder.ret_void()
    return compiled(module)


def fill_hyperbolas(points: Array, centre: Array, square: Array, scale: Array, values: Array) -> None:
    """Fills `values`, which is (point, hyperbola) in double precision, and has each row in one piece.

    The other arguments are flat. There must be at least one point and WIDTH hyperbolas.
    """
    points, centre, square, scale = (np.ascontiguousarray(part, float) for part in (points, centre, square, scale))
    count = centre.size

    # The kernel checks no index.
    if not (points.size and WIDTH <= count == square.size == scale.size and values.shape == (points.size, count)):
        raise ValueError("The hyperbolas' arrays do not fit each other, or are too small.")
    if not (values.dtype == float and values.flags.writeable and values.flags.aligned and values[0].flags.c_contiguous):
        raise ValueError("The hyperbolas cannot be written to this array.")

    with blamed_on_the_compiler("LLVM cannot compile the hyperbolas"):
        kernel = _kernel()
    row_stride = values.strides[0] // values.itemsize
    for start in range(0, count, _STRETCH):
        first = min(start, count - WIDTH)
        kernel(points.size, points, row_stride, first, min(_STRETCH, count - first), centre, square, scale, values)
