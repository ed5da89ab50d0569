"""`return_level`."""

import warnings
from collections.abc import Hashable

import numpy as np
import xarray as xr

from ..engine.contract import SEA_KEYWORDS
from ..engine.labels import ARGUMENT
from ..errors import ArgumentError, PalmWarning
from ..quantities import Physical, as_array, converted
from ..theory.arrays import Array
from ..units import dequantified

YEAR = 365.25 * 86400
CIRCUMSTANCES = (*SEA_KEYWORDS, "speed", "duration", "skewness", "input_skewness", "leg")
_LEAST_COVERAGE = 0.8  # with less, the storms that set a level may well be among the missing records
_SAME_RATE = 0.05  # as a share


def _span(seconds: float) -> str:
    return f"{seconds / YEAR:.3g} years" if seconds > YEAR / 10 else f"{seconds / 3600:.3g} hours"


def _no_criterion(dim: Hashable, why: str) -> ArgumentError:
    return ArgumentError(
        f"{dim!r} is no criterion of a dangerous wave, as {why}. It has no return level. Sweep one such as min_height."
    )


def _check_criterion(result: xr.Dataset, dim: Hashable) -> None:
    """A criterion picks among the waves. Whatever else was swept changes the waves themselves."""
    arguments = [own for own in result.coords.values() if ARGUMENT in own.attrs]
    along = {str(own.attrs[ARGUMENT]) for own in arguments if dim in own.dims} - set(CIRCUMSTANCES)
    is_of_the_seas = bool(arguments) and not along and "rate" in result and dim in result.rate.dims
    if dim in CIRCUMSTANCES or is_of_the_seas:
        raise _no_criterion(dim, "it describes the ship or the sea")


def _warn_of_weak_rates(above: Array, dim: Hashable, converged: Array, coverage: Array, all_waves: Array) -> None:
    """`above` is the place of the rarer of the two rates that are used. The levels are on the last axis."""
    converged = np.broadcast_to(converged, (*above.shape[:-1], converged.shape[-1]))
    doubts = []
    if any(np.any(np.take_along_axis(converged, place, -1) == 0) for place in (above - 1, above)):
        doubts.append("rests on rates that have not converged. See their errors, or pass a looser rtol")
    if np.any((coverage > 0) & (coverage < _LEAST_COVERAGE)):
        doubts.append(f"rests on {coverage[coverage > 0].min():.0%} of the time, as the other records are missing")
    if np.any(np.ptp(all_waves, axis=-1) > _SAME_RATE * all_waves.max(axis=-1)):
        doubts.append("may mean nothing, since the rate of all waves changes with it too. Check that it is a criterion")
    for doubt in doubts:
        warnings.warn(f"The return level of {dim} {doubt}.", PalmWarning, stacklevel=2)


def _crossing(rates: Array, period: Array, *quality: Array, levels: Array, dim: Hashable) -> Array:
    """Between the two ascending `levels` whose rates, along the last axis, lie round 1 / period."""
    if np.any(rates[..., -1] > (1 + _SAME_RATE) * rates[..., 0]):
        raise _no_criterion(dim, "the rate rises with it")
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
    _warn_of_weak_rates(above, dim, *quality)
    with np.errstate(invalid="ignore"):
        part = np.where(common == rare, 0, np.log(common / wanted) / np.log(common / rare))
    return (levels[above - 1] + part * np.diff(levels)[above - 1] + 0 * rates[..., -1:])[..., 0]


def _beside(rate: xr.DataArray, other: xr.DataArray | None, dim: Hashable) -> xr.Variable:
    """Another variable at the rate's levels, or 1 if the result has none along its dimensions."""
    if other is None or not set(other.dims) <= set(rate.dims):
        return xr.Variable(dim, np.ones(rate.sizes[dim]))
    own = (other.sortby(dim) if dim in other.dims else other.expand_dims({dim: rate.sizes[dim]})).variable
    return own if own.chunks is None else own.chunk({dim: -1})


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
    _check_criterion(result, dim)
    periods = as_array(period, "period", "s")
    if not np.all(periods > 0):
        raise ArgumentError("period must be positive, such as '25 year'.")
    rate = rate.sortby(dim)
    quality = [_beside(rate, dequantified(result).get(name), dim) for name in ("converged", "coverage", "rate")]
    levels = xr.apply_ufunc(
        _crossing,
        rate if rate.chunks is None else rate.chunk({dim: -1}),
        periods,
        *quality,
        kwargs={"levels": rate[dim].values.astype(float), "dim": dim},
        input_core_dims=[[dim], [], *[[dim]] * len(quality)],
        dask="parallelized",
        output_dtypes=[float],
    )
    attrs = {"units": rate[dim].attrs.get("units", "1"), "long_name": f"return level of {dim}"}
    return levels.drop_attrs(deep=False).assign_attrs(attrs).assign_coords(period=periods.variable).rename(dim)
