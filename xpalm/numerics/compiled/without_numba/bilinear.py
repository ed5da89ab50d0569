"""Bilinear forms of many small matrices, in one pass over them.

    forms[k, n] = Σ_i Σ_j row_weights[kind[k], i] × matrices[n, i, j] × column_weights[k, j]

NumPy needs a call of BLAS for each matrix, which costs more than the arithmetic. This kernel is compiled for each shape
of matrix. The sums over the rows are made in the matrices' own precision, and those over the columns in double. A
matrix's result does not depend on the others. In Python it would be

    for n, matrix in enumerate(matrices):                                          # `_emit_function`
        for tile in tiles of at most 8 columns:
            by_kind = row_weights @ matrix[:, tile]                                # `_emit_tile`
            for k in range(len(forms)):
                forms[k, n] += by_kind[kind[k]] @ column_weights[k, tile]          # `_emit_forms`
        largest[n] = matrix.view(unsigned).max()
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from ..failures import blamed_on_the_compiler
from ..vectors import FUSED, repeated
from .building import DOUBLE, INDEX, Array, compiled, load, loop

_TILE = 8  # columns. In double precision, the sums of five kinds then fill ten of AVX2's sixteen registers


class Forms(NamedTuple):
    """The result."""

    values: Array  # (form, matrix)
    # (matrix,): the element whose bits are the largest as an unsigned integer. That is the largest element, unless one
    # is negative or NaN. So it tells the caller at no cost which matrices need a closer look.
    largest: Array


class _Shape(NamedTuple):
    """What a kernel is compiled for."""

    rows: int
    columns: int
    is_single: bool  # the matrices' precision
    kinds: tuple[int, ...]  # for each form, its row of the row weights


class _Pointers(NamedTuple):
    """To the start of what one matrix needs, as LLVM values."""

    matrix: Any
    row_weights: Any
    column_weights: Any


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_unsigned(">", a, b), a, b)


def _reduced(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """One number from all of a vector's, in pairs."""
    numbers = [builder.extract_element(vector, INDEX(lane)) for lane in range(vector.type.count)]
    while len(numbers) > 1:
        numbers = [*numbers[2:], combine(numbers[0], numbers[1])]
    return numbers[0]


def _emit_tile(builder: Any, shape: _Shape, pointers: _Pointers, first: int, width: int) -> tuple[list[Any], Any]:
    """Sums `width` columns from the `first` over the rows. Gives a vector for each kind, and the largest bits."""
    stored = ir.VectorType(pointers.matrix.type.pointee, width)
    bits = ir.VectorType(ir.IntType(32 if shape.is_single else 64), width)

    before = builder.block
    with loop(builder, INDEX(shape.rows)) as row:
        # A phi is a variable of the loop: zero on entering it, and after that what the last turn left.
        so_far = [builder.phi(stored) for _ in range(max(shape.kinds) + 1)]
        largest_so_far = builder.phi(bits)

        offset = builder.add(builder.mul(row, INDEX(shape.columns)), INDEX(first))
        elements = load(builder, pointers.matrix, offset, stored)
        largest = _larger(builder, builder.bitcast(elements, bits), largest_so_far)

        by_kind = []
        for kind, earlier in enumerate(so_far):
            weight = load(builder, pointers.row_weights, builder.add(row, INDEX(kind * shape.rows)), stored.element)
            product = builder.fmul(repeated(builder, weight, stored), elements, flags=FUSED)
            by_kind.append(builder.fadd(earlier, product, flags=FUSED))

        for variable, value in zip([*so_far, largest_so_far], [*by_kind, largest], strict=True):
            variable.add_incoming(ir.Constant(variable.type, None), before)
            variable.add_incoming(value, builder.block)

    if shape.is_single:
        by_kind = [builder.fpext(sums, ir.VectorType(DOUBLE, width)) for sums in by_kind]
    return by_kind, largest


def _filled_up(builder: Any, vector: Any) -> Any:
    """With zeros up to a whole tile."""
    width = vector.type.count
    lanes = ir.Constant(ir.VectorType(ir.IntType(32), _TILE), [min(lane, width) for lane in range(_TILE)])
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), lanes)


def _emit_forms(builder: Any, shape: _Shape, pointers: _Pointers) -> tuple[list[Any], Any]:
    """All the forms of one matrix, and its largest bits."""
    forms = [ir.Constant(ir.VectorType(DOUBLE, _TILE), None) for _ in shape.kinds]  # each lane has its own part
    largest = None
    for first in range(0, shape.columns, _TILE):
        width = min(_TILE, shape.columns - first)
        by_kind, largest_of_tile = _emit_tile(builder, shape, pointers, first, width)

        largest_of_tile = _filled_up(builder, largest_of_tile)
        largest = largest_of_tile if largest is None else _larger(builder, largest, largest_of_tile)
        for form, kind in enumerate(shape.kinds):
            offset = INDEX(form * shape.columns + first)
            weights = load(builder, pointers.column_weights, offset, by_kind[kind].type)
            product = _filled_up(builder, builder.fmul(by_kind[kind], weights, flags=FUSED))
            forms[form] = builder.fadd(forms[form], product, flags=FUSED)

    totals = [_reduced(builder, form, builder.fadd) for form in forms]
    return totals, _reduced(builder, largest, lambda a, b: _larger(builder, a, b))


def _emit_function(module: Any, shape: _Shape) -> None:
    """`forms`, whose arguments are in the order in which they are named here."""
    element = ir.FloatType() if shape.is_single else DOUBLE
    to_elements = element.as_pointer()
    to_doubles = DOUBLE.as_pointer()
    arguments = [INDEX, to_elements, to_elements, INDEX, to_doubles, to_doubles, to_elements]
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), arguments), "forms")
    count, matrices, row_weights, weights_per_matrix, column_weights, values, largest = function.args

    builder = ir.IRBuilder(function.append_basic_block("start"))
    with loop(builder, count) as number:
        pointers = _Pointers(
            matrix=builder.gep(matrices, [builder.mul(number, INDEX(shape.rows * shape.columns))]),
            row_weights=builder.gep(row_weights, [builder.mul(number, weights_per_matrix)]),
            column_weights=column_weights,
        )
        totals, largest_bits = _emit_forms(builder, shape, pointers)
        for form, total in enumerate(totals):
            builder.store(total, builder.gep(values, [builder.add(builder.mul(INDEX(form), count), number)]))
        builder.store(builder.bitcast(largest_bits, element), builder.gep(largest, [number]))
    builder.ret_void()


@lru_cache(maxsize=8)
def _kernel(shape: _Shape) -> Callable[..., None]:
    module = ir.Module()
    _emit_function(module, shape)
    return compiled(module)


def bilinear_forms(matrices: Array, row_weights: Array, column_weights: Array, kinds: tuple[int, ...]) -> Forms:
    """The forms of the module's docstring.

    Parameters
    ----------
    matrices
        As (matrix, row, column), in single or double precision. No axis may be empty.
    row_weights
        As (matrix, kind, row), or as (1, kind, row) if all the matrices share them.
    column_weights
        As (form, column).
    kinds
        For each form, which of the row weights it takes.
    """
    is_single = matrices.dtype == np.float32
    matrices = np.ascontiguousarray(matrices, np.float32 if is_single else np.float64)
    row_weights = np.ascontiguousarray(row_weights, matrices.dtype)
    column_weights = np.ascontiguousarray(column_weights, np.float64)

    # The kernel checks no index.
    count, rows, columns = matrices.shape
    fits = row_weights.shape in ((1, max(kinds) + 1, rows), (count, max(kinds) + 1, rows))
    if not (matrices.size and fits and column_weights.shape == (len(kinds), columns) and min(kinds) >= 0):
        raise ValueError("The weights do not fit the matrices.")

    with blamed_on_the_compiler("LLVM cannot compile the bilinear forms"):
        kernel = _kernel(_Shape(rows, columns, is_single, kinds))
    result = Forms(np.empty((len(kinds), count)), np.empty(count, matrices.dtype))
    weights_per_matrix = row_weights[0].size if len(row_weights) > 1 else 0
    kernel(count, matrices, row_weights, weights_per_matrix, column_weights, result.values, result.largest)
    return result
