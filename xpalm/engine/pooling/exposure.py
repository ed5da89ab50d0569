"""What the records of a result stand for: spans of one exposure, or alternatives of which one comes true."""

import warnings
from collections.abc import Hashable, Iterable

import numpy as np
import xarray as xr

from ...errors import ArgumentError, PalmWarning
from ...quantities import Physical, aligned, as_array, converted
from ...spectra.forecast_axes import as_spans, holds_members, is_lead, valid_time
from ...theory.arrays import Array
from ...units import dequantified_array
from ..binding import BY_DEFAULT, check_values
from ..contract import Argument
from ..labels import LEG_DURATION
from .sampling import spans

_WEIGHT = Argument("1", sign="non-negative")
_DURATION = Argument("s", "duration that the risk is for", sign="non-negative")
DURATION_ATTRS = {"units": "s", "long_name": _DURATION.long_name}
Names = Hashable | Iterable[Hashable]


def as_in(result: xr.Dataset, dim: Hashable) -> Hashable:
    """A dimension's name in the result, which differs where an output took the original one."""
    return f"input_{dim}" if dim not in result.dims and f"input_{dim}" in result.dims else dim


def listed(names: Names) -> list[Hashable]:
    return [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)


def is_a_voyage(result: xr.Dataset) -> bool:
    """Whether or not its legs are pooled."""
    return "leg" in (*result.dims, *result.attrs.get("pooled_over", "").split())


def _holds_passages(result: xr.Dataset, dim: Hashable) -> bool:
    """Of a voyage's departures, or of the speeds that it compares."""
    compares_speeds = is_a_voyage(result) and "duration" in result.coords and "speed" in result["duration"].dims
    return dim == "departure" or (dim == "speed" and compares_speeds)


def warn_of_repeated_passages(result: xr.Dataset, spans: list[Hashable]) -> None:
    others = [dim for dim in spans if dim != "leg" and result.sizes[dim] > 1]
    if "leg" in spans and others:
        warnings.warn(
            f"The risk is for one passage after another along {others[0]!r}. If only one of them comes true, as of an "
            f"ensemble's members, pass alternatives={others[0]!r}.",
            PalmWarning,
            stacklevel=3,
        )


def alternatives_among(result: xr.Dataset, dims: list[Hashable], said: Names | None = None) -> list[Hashable]:
    """An ensemble's members, a voyage's passages, and those that the user names. With False there are none."""
    if said is False:
        return []
    named = dims if said is True else [as_in(result, name) for name in listed(said or [])]
    if foreign := [name for name in named if name not in dims]:
        raise ArgumentError(f"alternatives names {foreign[0]!r}, which is not among those to be pooled: {dims}.")
    return [dim for dim in dims if dim in named or _holds_passages(result, dim) or holds_members(result, dim)]


def _checked(values: Array, name: str, rule: Argument) -> Array:
    check_values(name, values, rule)
    return values


def given_weights(result: xr.Dataset, dims: list[Hashable], weights: object) -> xr.Variable:
    if not isinstance(weights, xr.DataArray):
        values = np.asarray(getattr(weights, "magnitude", weights))
        if len(dims) != 1 or values.ndim != 1:
            raise ArgumentError("weights must be a DataArray, unless they are one sequence along one dimension.")
        weights = xr.DataArray(values, dims=dims)
    weights = dequantified_array(weights).rename({dim: as_in(result, dim) for dim in weights.dims})
    if foreign := set(weights.dims) - set(result.dims):
        raise ArgumentError(
            f"weights lie along {sorted(map(str, foreign))}, but the result has only {list(result.dims)}."
        )
    aligned({**{f"the result's {dim}": result[dim] for dim in weights.dims}, "weights": weights})
    variable = weights.variable.to_base_variable()
    variable = variable / np.timedelta64(1, "s") if variable.dtype.kind == "m" else variable.astype(float)
    # A scatter diagram's empty cells are often NaN.
    return xr.apply_ufunc(
        _checked,
        variable.fillna(0),
        kwargs={"name": "weights", "rule": _WEIGHT},
        dask="parallelized",
        output_dtypes=[float],
    )


def _seconds_along(result: xr.Dataset, dim: Hashable) -> Array | None:
    """The times of a dimension's records from the first, if it is one of time."""
    times: xr.DataArray | xr.Variable | None = result[dim]
    if result[dim].dtype.kind not in "Mm":
        valid = valid_time(result)
        is_dated = valid is not None and valid.dims == (dim,)
        times = valid if is_dated else as_spans(result[dim]) if is_lead(result, dim) else None
    if times is None or not times.size:
        return None
    return (times.values - times.values[0]) / np.timedelta64(1, "s")


def is_along_time(result: xr.Dataset, dim: Hashable) -> bool:
    return _seconds_along(result, dim) is not None


def time_weights(result: xr.Dataset, dims: list[Hashable]) -> xr.Variable:
    """Each record's share of the time: its own duration, or the sampling step round it. Otherwise they are equal."""
    own = LEG_DURATION if LEG_DURATION in result.coords else "duration"
    if own in result.coords and set(result[own].dims) & set(dims):
        return result.variables[own].to_base_variable().fillna(0)
    weights = xr.Variable((), 1.0)
    for dim in dims:
        seconds = _seconds_along(result, dim)
        if seconds is not None and (each := spans(seconds)) is not None:
            weights = weights * xr.Variable(dim, each / each.max())
    return weights


def _record_duration(result: xr.Dataset, dims: list[Hashable], stated: xr.DataArray) -> xr.Variable:
    """What one record stands for in a total: the sampling step round it, unless the user said otherwise."""
    timed = {dim: seconds for dim in dims if (seconds := _seconds_along(result, dim)) is not None and seconds.size > 1}
    dim, seconds = next(iter(timed.items()), (None, None))
    step = None if seconds is None else float(np.median(np.diff(np.sort(seconds))))
    each, doubt = float(stated.max()), None
    if BY_DEFAULT not in stated.attrs:
        if step and not stated.ndim and not np.isclose(each, step, rtol=0.01):
            doubt = f"they lie {step / 3600:g} h apart"
    elif seconds is not None and (own := spans(seconds)) is not None:
        return xr.Variable(dim, own)
    else:
        each, doubt = step or each, "their times are unevenly spaced" if step else "they have no times to tell that by"
        stated = stated.copy(data=np.full(stated.shape, each))
    if doubt:
        warnings.warn(
            f"duration='total' counts {each / 3600:g} h for each record, but {doubt}. Give the estimator the "
            "time that each record stands for as its duration, or give long_term the whole time.",
            PalmWarning,
            stacklevel=5,
        )
    return stated.variable.to_base_variable()


def is_a_time(duration: Physical) -> bool:
    """Rather than None or "total", which leave it to the records."""
    return duration is not None and not (isinstance(duration, str) and duration == "total")


def exposure(result: xr.Dataset, dims: list[Hashable], duration: Physical) -> xr.Variable | None:
    """The time that the risk is for, once these spans are pooled. Records with durations of their own add up."""
    if is_a_time(duration):
        given = as_array(duration, "duration", "s")
        check_values("duration", given.values, _DURATION)
        return xr.Variable(given.dims, given.data, DURATION_ATTRS)
    if "duration" not in result.coords:
        return None
    own = converted(result[LEG_DURATION if duration and LEG_DURATION in result.coords else "duration"], "s")
    along = set(own.dims) & set(dims)
    if (duration is None and not along) or not dims:
        return own.variable.to_base_variable()
    each = own.variable.to_base_variable() if along else _record_duration(result, dims, own)
    total = each.set_dims({**each.sizes, **{dim: result.sizes[dim] for dim in dims}}).sum(dims)
    return xr.Variable(total.dims, total.data, DURATION_ATTRS)
