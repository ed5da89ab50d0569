"""Weighted means and minima along dimensions. With dask each takes one pass, so that graphs stay small."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from ...theory.arrays import Array

_FAN_IN = 32


def _weighted_sums(values: Array, *factors: Array, axes: tuple[int, ...], skip_missing: bool, power: int) -> Array:
    """The weighted sum and the sum of the weights, on a last axis. A factor that is 0 or NaN removes a record."""
    weights: Array = np.ones(())
    for factor in factors:
        weights = weights * np.nan_to_num(factor)
    weights = np.where(np.isnan(values), 0, weights) if skip_missing else weights
    terms = np.where(weights != 0, values, 0) * weights
    terms = terms if power == 1 else terms**power
    spread = [terms.shape[axis] if axis in axes else size for axis, size in enumerate(weights.shape)]
    sums = terms.sum(axes, keepdims=True), np.broadcast_to(weights, spread).sum(axes, keepdims=True)
    return np.stack(np.broadcast_arrays(*sums), axis=-1)


def _least(values: Array, weights: Array, *, axes: tuple[int, ...]) -> Array:
    return np.where((weights > 0) & ~np.isnan(values), values, np.inf).min(axes, keepdims=True)[..., None]


def _reduced(
    function: Callable[..., Array], combine: str, parts: int, dims: list[Hashable], variables: list[xr.Variable]
) -> xr.Variable:
    """`function` reduces one block to `parts` values on a last axis, and the method `combine` joins the blocks."""
    order = list(dict.fromkeys(dim for variable in variables for dim in variable.dims))
    axes = tuple(order.index(dim) for dim in dims)
    own = [[dim for dim in order if dim in variable.dims] for variable in variables]
    arrays = [variable.transpose(*names).data for variable, names in zip(variables, own, strict=True)]
    absent = [[axis for axis, dim in enumerate(order) if dim not in names] for names in own]
    block = partial(_on_all_axes, partial(function, axes=axes), absent)
    kept = (*(dim for dim in order if dim not in dims), "part")
    if all(variable.chunks is None for variable in variables):
        return xr.Variable(kept, block(*arrays).squeeze(axes))
    import dask.array as da

    operands: list[Any] = []
    for array, names in zip(arrays, own, strict=True):
        operands += [da.asarray(array), tuple(map(order.index, names))]
    index = tuple(range(len(order) + 1))
    blocks = da.blockwise(
        block,
        index,
        *operands,
        new_axes={index[-1]: parts},
        adjust_chunks=dict.fromkeys(axes, 1),
        meta=np.empty((0,) * len(index)),
    )
    return xr.Variable(kept, getattr(blocks.rechunk({axes[0]: _FAN_IN}), combine)(axes, split_every=4))


def _on_all_axes(function: Callable[..., Array], absent: list[list[int]], *blocks: Array) -> Array:
    return function(*(np.expand_dims(block, axes) for block, axes in zip(blocks, absent, strict=True)))


def _piece(weights: Array, block: Array, block_info: Any = None) -> Array:
    places = zip(block_info[0]["array-location"], weights.shape, strict=True)
    return np.broadcast_to(
        weights[tuple(slice(*ends) if size > 1 else slice(None) for ends, size in places)], block.shape
    )


def in_blocks_of(records: xr.Variable, weights: xr.Variable) -> xr.Variable:
    """The weights, with each block made from that of the records.

    Blocks that depend on nothing are tasks that dask may put off, while it holds every result that waits for them.
    """
    if not records.chunks or weights.chunks or not set(weights.dims) <= set(records.dims):
        return weights
    values = np.asarray(weights.set_dims(records.dims).values, float)
    data = records.data.map_blocks(partial(_piece, values), meta=np.empty((0,) * records.ndim))
    return xr.Variable(records.dims, data)


def weighted_mean(
    dims: list[Hashable],
    values: xr.Variable,
    *factors: xr.Variable,
    skip_missing: bool = False,
    in_quadrature: bool = False,
) -> xr.Variable:
    """Weighted by the product of `factors`. A missing value with weight makes the mean missing, unless skipped.

    With `in_quadrature` the values are independent errors, and the result is the error of such a mean.
    """
    summing = partial(_weighted_sums, skip_missing=skip_missing, power=2 if in_quadrature else 1)
    sums = _reduced(summing, "sum", 2, dims, [values, *factors])
    return (sums[..., 0] ** 0.5 if in_quadrature else sums[..., 0]) / sums[..., 1].where(sums[..., 1] > 0)


def least(dims: list[Hashable], values: xr.Variable, weights: xr.Variable) -> xr.Variable:
    """Among the values that are known and carry weight."""
    found = _reduced(_least, "min", 1, dims, [values, weights])[..., 0]
    return found.where(found < np.inf)
