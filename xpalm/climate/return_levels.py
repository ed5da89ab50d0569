"""`return_level`."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from ..errors import ArgumentError
from ..quantities import Physical, as_array, converted
from ..theory.arrays import Array
from ..units import dequantified

YEAR = 365.25 * 86400


def _span(seconds: float) -> str:
    return f"{seconds / YEAR:.3g} years" if seconds > YEAR / 10 else f"{seconds / 3600:.3g} hours"


def _crossing(rates: Array, period: Array, levels: Array, dim: Hashable) -> Array:
    """Between the two ascending `levels` whose rates, along the last axis, lie round 1 / period."""
    rates, wanted = np.broadcast_arrays(
        np.minimum.accumulate(rates, axis=-1), 1 / period[..., None]
    )  # noise may make one rise
    above = np.clip((rates > wanted).sum(axis=-1, keepdims=True), 1, levels.size - 1)
    common, rare, wanted = (
        np.take_along_axis(rates, above - 1, -1),
        np.take_along_axis(rates, above, -1),
        wanted[..., :1],
    )
    for outside, why in (
        (common < wanted, f"lies below {levels[0]:g}. Compute lower values"),
        (rare > wanted, f"lies above {levels[-1]:g}. Compute higher values"),
        (rare == 0, "lies next to a value whose rate is 0. Compute closer values"),
    ):
        if outside.any():
            raise ArgumentError(
                f"The level for a period of {_span(1 / wanted[outside][0])} {why} of {dim}: it is not extrapolated."
            )
    with np.errstate(invalid="ignore"):
        part = np.where(common == rare, 0, np.log(common / wanted) / np.log(common / rare))
    return (levels[above - 1] + part * np.diff(levels)[above - 1] + 0 * rates[..., -1:])[..., 0]


def return_level(result: xr.Dataset, dim: Hashable, period: Physical) -> xr.DataArray:
    """The value of a criterion that one wave in `period` passes on average. It interpolates in the rate's logarithm.

    Parameters
    ----------
    result
        With `dangerous_rate`, pooled over the sea states by `long_term`.
    dim
        The criterion that was swept, such as "min_height" or "min_crest".
    period
        A duration such as "25 year", or several. One that the swept values do not reach is refused.

    Returns
    -------
    xarray.DataArray
        In the units of `dim`, over the result's other dimensions, and `period` (in s) if there are several.

    Examples
    --------
    >>> crests = xpalm.jonswap(8, 12).palm.recorded_waves(min_crest=[6, 7, 8, 9], skewness=0)
    >>> round(float(xpalm.return_level(crests, "min_crest", "3 h")), 1)
    7.5
    """
    if not isinstance(result, xr.Dataset) or "dangerous_rate" not in result:
        raise ArgumentError("return_level needs a result with `dangerous_rate`, such as that of recorded_waves.")
    rate = converted(dequantified(result).dangerous_rate, "1/s")
    if dim not in rate.indexes or rate.sizes[dim] < 2 or rate[dim].dtype.kind not in "fiu":
        raise ArgumentError(
            f"dim={dim!r} must be a criterion with two or more values. The result lies along {rate.dims}."
        )
    periods = as_array(period, "period", "s")
    if not np.all(periods > 0):
        raise ArgumentError("period must be positive, such as '25 year'.")
    rate = rate.sortby(dim)
    levels = xr.apply_ufunc(
        _crossing,
        rate if rate.chunks is None else rate.chunk({dim: -1}),
        periods,
        kwargs={"levels": rate[dim].values.astype(float), "dim": dim},
        input_core_dims=[[dim], []],
        dask="parallelized",
        output_dtypes=[float],
    )
    attrs = {"units": rate[dim].attrs.get("units", "1"), "long_name": f"return level of {dim}"}
    return levels.drop_attrs(deep=False).assign_attrs(attrs).assign_coords(period=periods.variable).rename(dim)
