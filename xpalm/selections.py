"""`standard_error`: how far the rate of a selection from a weighted sample can be trusted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from .errors import ArgumentError
from .theory.arrays import Array
from .units import dequantified


def _error(weights: Array, selected: Array, total_error: Array) -> Array:
    from .theory.weighted_waves import variance_of_selection

    if np.asarray(selected).dtype != bool:
        raise ArgumentError("selection must be True or False for each wave, such as sample.height > 10.")
    return np.sqrt(variance_of_selection(weights, selected, total_error))


def standard_error(sample: xr.Dataset | Mapping[str, Array], selection: Any = True) -> Any:
    """The standard error of a selection's rate, which is the sum of its weights.

    Parameters
    ----------
    sample
        All that `ds.palm.sample_waves` gave, or `sea.sample_waves` in a plugin.
    selection
        True for each wave that is selected. Further dimensions broadcast. It takes about thirty selected waves for the
        error to be trusted; for fewer, aim the sample with `min_height`.

    Returns
    -------
    xarray.DataArray
        In the units of `weight`. For a plugin's sample it is a NumPy array.

    Examples
    --------
    >>> sample = xpalm.jonswap(7, 10, cutoff="25 m").palm.sample_waves("12 kn", min_height="8 m")
    >>> steep = sample.steepness > 0.16
    >>> rate, error = (sample.weight * steep).sum("wave", skipna=False), xpalm.standard_error(sample, steep)
    >>> bool(error < 0.05 * rate)
    True
    """
    if not isinstance(sample, Mapping) or not {"weight", "total_error"} <= set(sample):
        raise ArgumentError("standard_error takes all that sample_waves gave, and then the selection.")
    if not isinstance(sample, xr.Dataset):
        return _error(sample["weight"], selection, sample["total_error"])
    sample = dequantified(sample)
    whole = sample.attrs.get("waves", sample.sizes.get("wave"))
    if sample.sizes.get("wave") != whole or "wave" in sample.total_error.dims:
        raise ArgumentError(
            "Some waves are dropped from this sample or masked in it. Pass the whole sample, and the selection beside "
            "it, as in standard_error(sample, sample.height > 10)."
        )
    if not isinstance(selection, xr.DataArray):
        selection = xr.DataArray(selection, dims=["wave"][: np.ndim(selection)])
    error = xr.apply_ufunc(
        _error,
        sample.weight,
        selection.broadcast_like(sample.wave) if "wave" not in selection.dims else selection,
        sample.total_error,
        input_core_dims=[["wave"], ["wave"], []],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True},
        keep_attrs=False,
    )
    units = sample.weight.attrs.get("units", "1/s")
    if sample.total_error.attrs.get("units", units) != units:
        raise ArgumentError("weight and total_error are in different units. Convert both, or neither.")
    return error.rename("standard_error").assign_attrs(units=units, long_name="standard error of the selection's rate")
