"""The sea at each point of a voyage, as a mixture of the records round it."""

import warnings
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..chunking import at_most
from ..errors import PalmWarning
from ..spectra.bulk import Bulk, bulk_of
from ..spectra.recipe import DIRECTIONS, FREQUENCIES, Recipe
from ..theory.arrays import Array
from .neighbours import Neighbours
from .picking import distinct_cells, picked, picked_plainly

_POINTS_IN_A_CHUNK = 256
_SLIGHT_WEIGHT = 1e-3  # a neighbour with less changes no result that matters
_ROUGH = 2.0  # m of Hs
Sizes = Mapping[Hashable, int]


class Mixed(NamedTuple):
    efth: xr.Variable  # as (..., *points, frequency[, direction])
    is_over_land: Array | None  # for each point, where that was looked at


def _warn(message: str) -> None:
    warnings.warn(message, PalmWarning, stacklevel=2)


def _by_step(values: Array, steps: int) -> Array:
    """From (..., neighbour) to (..., step in time, neighbour in space)."""
    return values.reshape(*values.shape[:-1], steps, -1)


def _warn_of_missing(weights: Array, is_sea: Array, steps: int) -> None:
    has_sea = _by_step(weights * is_sea, steps).sum(axis=-1) > 0
    if not has_sea.any(axis=-1).all():
        _warn("Some legs have no sea round them, only land, ice or missing records. Their spectra are NaN.")
    counts = _by_step(weights, steps).sum(axis=-1) > _SLIGHT_WEIGHT
    if np.any(counts & ~has_sea & has_sea.any(axis=-1, keepdims=True)):
        _warn(
            "For some legs the data are missing at the step before or after. The other step is used alone, so a "
            "storm in between would be missed."
        )


def _warn_of_zeros(weights: Array, squares: Array, steps: int) -> None:
    """`squares` are the neighbours' Hs². Some products write 0 for land, which would calm the sea along a coast."""
    squares = _by_step(np.where(weights > _SLIGHT_WEIGHT, squares, np.nan), steps)
    if np.any((squares == 0).any(axis=-1) & (squares > _ROUGH**2).any(axis=-1)):
        _warn("Some cells on the way have Hs of exactly 0 beside a rough sea, and count as calm. If land, mask them.")


def _over_sea(weights: Array, is_sea: Array) -> Array:
    """The weights of the neighbours that are sea, adding up to 1."""
    weights = weights * is_sea
    whole = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(whole > 0, whole, np.nan)


def _is_over_land(near: Neighbours, cells: Array, of_cells: xr.Variable) -> Array:
    """Whether a point's nearest neighbour is land, so that it takes the sea of the others.

    `of_cells` is any value along `cell` that is NaN on land. `cells` has the number of each neighbour's cell.
    """
    is_sea = of_cells.notnull().any([dim for dim in of_cells.dims if dim != "cell"]).values[cells]
    is_sea, weights = _by_step(is_sea, near.steps).any(axis=1), _by_step(near.weights, near.steps).sum(axis=1)
    nearest_is_sea = np.take_along_axis(is_sea, weights.argmax(axis=1)[:, None], axis=1)[:, 0]
    return ~nearest_is_sea & ((weights * is_sea).sum(axis=1) > 0)


def _around(values: Array, cells: Array) -> Array:
    """From (..., cell) to (..., neighbour). `cells` has the number of each neighbour's cell, and broadcasts."""
    axes = max(values.ndim, cells.ndim)
    values, cells = (own.reshape((1,) * (axes - own.ndim) + own.shape) for own in (values, cells))
    return np.take_along_axis(values, cells, axis=-1)


def _mixed_spectra(cells: Array, weights: Array, steps: int, efth: Array) -> Array:
    """From (..., cell, bin) to (..., point, bin). `cells` and `weights` are (point, neighbour)."""
    efth = efth[..., cells, :]
    is_sea = ~np.isnan(efth[..., 0])
    _warn_of_missing(weights, is_sea, steps)
    return np.einsum("...n,...nb->...b", _over_sea(weights, is_sea), np.nan_to_num(efth))


def _mixed_peaks(recipe: Recipe, steps: int, weights: Array, cells: Array, *values: Array) -> Array:
    """Every neighbour's peaks, with its share of their variance. So no direction or period is ever averaged."""
    peaks = recipe.peaks(*(_around(own, cells) for own in values))
    squares = peaks[0].sum(axis=-1)
    _warn_of_missing(weights, ~np.isnan(squares), steps)
    _warn_of_zeros(weights, squares, steps)
    peaks[0] = np.nan_to_num(peaks[0]) * _over_sea(weights, ~np.isnan(squares))[..., None]
    return recipe.spectra(peaks.reshape(*peaks.shape[:-2], -1))


def _mixed_depths(weights: Array, cells: Array, depths: Array) -> Array:
    depths = _around(depths, cells)
    shares = _over_sea(weights, depths > 0)
    return np.sum(np.where(shares > 0, depths, 0) * shares, axis=-1)


def _apply(function: Any, variables: list[xr.Variable], core: list[list[str]], sizes: dict[str, int]) -> xr.Variable:
    return xr.apply_ufunc(
        function,
        *variables,
        input_core_dims=core,
        output_core_dims=[list(sizes)],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": sizes, "allow_rechunk": True},
    )


def _along(points: Sizes, values: Array) -> xr.Variable:
    """From (point, neighbour)."""
    return xr.Variable((*points, "neighbour"), values.reshape(*points.values(), -1))


def _from_bulk(bulk: Bulk, near: Neighbours, points: Sizes, depth: xr.Variable | None, read_now: bool) -> Mixed:
    import dask
    from dask.graph_manipulation import bind

    cells = distinct_cells(near.places, near.weights.shape)
    values = picked(bulk.fields, cells)
    is_over_land = None
    if read_now:
        read = dask.compute(*(own.data for own in values))
        values = [own.copy(data=data) for own, data in zip(values, read, strict=True)]
        squares = xr.apply_ufunc(lambda *own: bulk.recipe.peaks(*own)[0].sum(axis=-1), *values)
        is_over_land = _is_over_land(near, cells.of_neighbours, squares)
    others = {dim: size for own in values for dim, size in own.sizes.items() if dim != "cell"}
    block = at_most({**others, **points}, _POINTS_IN_A_CHUNK)
    inputs = [_along(points, near.weights), _along(points, cells.of_neighbours), *values]
    inputs = [own.chunk({dim: block.get(dim, -1) for dim in own.dims}) for own in inputs]
    if depth is not None and depth.chunks:
        # Estimators need the depths too. Until those are read, the spectra of all the legs would pile up.
        inputs[0] = inputs[0].copy(data=bind(inputs[0].data, depth.data))
    spectral = {"freq": FREQUENCIES.size, "dir": DIRECTIONS.size}
    efth = _apply(
        partial(_mixed_peaks, bulk.recipe, near.steps), inputs, [[str(own.dims[-1])] for own in inputs], spectral
    )
    return Mixed(efth.transpose(*others, *points, *spectral), is_over_land)


def _from_spectra(efth: xr.Variable, near: Neighbours, points: Sizes, spectral: dict[str, int]) -> xr.Variable:
    legs, parts = points["leg"], []
    for first in range(0, near.weights.shape[0], legs):
        for start in range(first, first + legs, _POINTS_IN_A_CHUNK):
            own = slice(start, min(start + _POINTS_IN_A_CHUNK, first + legs))
            weights = near.weights[own]
            cells = distinct_cells({dim: at[own] for dim, at in near.places.items()}, weights.shape)
            values = picked_plainly(efth, cells.places, cells.size).stack(bin=list(spectral))
            mixed = _apply(
                partial(_mixed_spectra, cells.of_neighbours, weights, near.steps),
                [values],
                [["cell", "bin"]],
                {"point": weights.shape[0], "bin": values.sizes["bin"]},
            )
            parts.append(mixed.unstack(bin=spectral))
    return xr.Variable.concat(parts, "point").unstack(point=points).transpose(..., *points, *spectral)


def mixed_efth(seas: xr.Dataset, near: Neighbours, points: Sizes, depth: xr.Variable | None, read_now: bool) -> Mixed:
    """With `read_now`, bulk parameters are read at once, and only once; and the points over land are found."""
    if bulk := bulk_of(seas):
        return _from_bulk(bulk, near, points, depth, read_now)
    spectral = {dim: seas.sizes[dim] for dim in ("freq", "dir") if dim in seas.dims}
    efth = _from_spectra(seas.efth.variable, near, points, spectral)
    if not read_now:
        return Mixed(efth, None)
    cells = distinct_cells(near.places, near.weights.shape)
    first_bin = picked_plainly(seas.efth.variable.isel(dict.fromkeys(spectral, 0)), cells.places, cells.size)
    return Mixed(efth, _is_over_land(near, cells.of_neighbours, first_bin.compute()))


def mixed_depth(depth: xr.Variable, near: Neighbours, points: Sizes) -> xr.Variable:
    own = {dim: at for dim, at in near.places.items() if dim in depth.dims}
    cells = distinct_cells(own, near.weights.shape)
    inputs = [_along(points, near.weights), _along(points, cells.of_neighbours), *picked([depth], cells)]
    return _apply(_mixed_depths, inputs, [[str(own.dims[-1])] for own in inputs], {}).transpose(..., *points)
