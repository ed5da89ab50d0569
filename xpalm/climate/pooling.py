"""`long_term`: one result for many sea states."""

import warnings
from collections.abc import Hashable, Iterable

import numpy as np
import xarray as xr

from ..engine.binding import BY_DEFAULT, check_values
from ..engine.contract import Argument
from ..engine.labels import LEG_DURATION, OUTPUT
from ..errors import ArgumentError, PalmWarning
from ..quantities import Physical, aligned, as_array, converted
from ..theory.arrays import Array
from ..units import conversion_factor, dequantified, dequantified_array, units_of
from .reductions import least, weighted_mean

_WEIGHT = Argument("1", sign="non-negative")
_DURATION = Argument("s", "duration that the risk is for", sign="non-negative")
_AVERAGED = ("waves", "error", "time", "rms", "all")
_COVERAGE = {"units": "1", "long_name": "share of the weight that lies on usable records", "pooling": "coverage"}


def _checked(values: Array, name: str, rule: Argument) -> Array:
    check_values(name, values, rule)
    return values


def _as_in(result: xr.Dataset, dim: Hashable) -> Hashable:
    """A dimension's name in the result, which differs where an output took the original one."""
    return f"input_{dim}" if dim not in result.dims and f"input_{dim}" in result.dims else dim


def _weights(result: xr.Dataset, dims: list[Hashable], weights: object) -> xr.Variable:
    if weights is None:
        return xr.Variable((), 1.0)
    if not isinstance(weights, xr.DataArray):
        values = np.asarray(getattr(weights, "magnitude", weights))
        if len(dims) != 1 or values.ndim != 1:
            raise ArgumentError("weights must be a DataArray, unless they are one sequence along one dimension.")
        weights = xr.DataArray(values, dims=dims)
    weights = dequantified_array(weights).rename({dim: _as_in(result, dim) for dim in weights.dims})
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


def _dims(result: xr.Dataset, dim: Hashable | Iterable[Hashable]) -> list[Hashable]:
    given = [dim] if isinstance(dim, str) or not isinstance(dim, Iterable) else list(dim)
    dims = [_as_in(result, d) for d in given]
    if not dims or not set(dims) <= set(result.dims):
        raise ArgumentError(f"dim={dim!r} must name dimensions of the result, which has {list(result.dims)}.")
    return dims


def _kinds(result: xr.Dataset, dims: list[Hashable]) -> dict[Hashable, str]:
    kinds = {name: variable.attrs.get("pooling") for name, variable in result.data_vars.items()}
    if unknown := [str(name) for name, kind in kinds.items() if kind is None and set(dims) & set(result[name].dims)]:
        raise ArgumentError(
            f"It is not known how to pool {', '.join(unknown)}, because the attribute 'pooling' is missing. Pass an "
            "estimator's result as it is, and derive other quantities after pooling."
        )
    if {"waves", "error"} & set(kinds.values()) and "rate" not in result:
        raise ArgumentError("Sea states are weighted by their `rate`, which this result no longer has. Keep it.")
    if "rate" in result and (points := [dim for dim in dims if dim not in result["rate"].dims]):
        raise ArgumentError(f"{points[0]!r} is no dimension of sea states: the rate of waves does not vary along it.")
    if all(kind in ("drop", "all", None) or name == "rate" for name, kind in kinds.items()) and "wave" in result.dims:
        raise ArgumentError(
            "Simulated waves cannot be pooled. Pool a distribution, or weight the samples by their rate."
        )
    return {name: kind for name, kind in kinds.items() if kind is not None}


def _warn_of_derived(result: xr.Dataset, kinds: dict[Hashable, str]) -> None:
    """Arithmetic keeps attributes, so 1 / rate would be pooled as if it were a rate."""
    named = any(OUTPUT in result[name].attrs for name in kinds)
    long_names = [result[name].attrs.get("long_name") for name in kinds]
    for place, name in enumerate(kinds):
        own = result[name].attrs.get(OUTPUT) == name if named else long_names[place] not in long_names[:place]
        if not own and name != "coverage":
            warnings.warn(
                f"{name} is not one of the estimator's own variables, and is pooled like the one it came from. "
                "That is right only for a renamed or rescaled one. Derive other quantities after pooling.",
                PalmWarning,
                stacklevel=3,
            )


def _record_duration(result: xr.Dataset, dims: list[Hashable], stated: xr.DataArray) -> xr.DataArray:
    """What one record stands for in a total: the step between their times, unless the user said otherwise."""
    steps = [
        np.diff(np.sort(result[dim].values)) / np.timedelta64(1, "s") for dim in dims if result[dim].dtype.kind in "Mm"
    ]
    step = float(np.median(steps[0])) if steps and steps[0].size else None
    by_default, doubt = BY_DEFAULT in stated.attrs, None
    if step and by_default:
        stated = stated.copy(data=np.full(stated.shape, step))
        doubt = None if np.allclose(steps[0], step, rtol=0.01) else "their times are unevenly spaced"
    elif by_default:
        doubt = "they have no times to tell that by"
    elif step and not stated.ndim and not np.isclose(float(stated), step, rtol=0.01):
        doubt = f"they lie {step / 3600:g} h apart"
    if doubt:
        warnings.warn(
            f"duration='total' counts {float(stated) / 3600:g} h for each record, but {doubt}. Give the estimator the "
            "time that each record stands for as its duration, or give long_term the whole time.",
            PalmWarning,
            stacklevel=4,
        )
    return stated


def _duration(result: xr.Dataset, dims: list[Hashable], duration: Physical) -> xr.Variable | None:
    """What the pooled risk is for. The legs of a voyage, if they have durations of their own, add up."""
    attrs = {"units": "s", "long_name": _DURATION.long_name}
    if duration is not None and not (isinstance(duration, str) and duration == "total"):
        given = as_array(duration, "duration", "s")
        check_values("duration", given.values, _DURATION)
        return xr.Variable(given.dims, given.data, attrs)
    if "duration" not in result.coords:
        return None
    own = converted(result[LEG_DURATION if duration and LEG_DURATION in result.coords else "duration"], "s")
    along = set(own.dims) & set(dims)
    if duration is None and not along:
        return own.variable.to_base_variable()
    variable = (own if along else _record_duration(result, dims, own)).variable.to_base_variable()
    total = variable.set_dims({**own.sizes, **{dim: result.sizes[dim] for dim in dims}}).sum(dims)
    return xr.Variable(total.dims, total.data, attrs)


def _pooled(result: xr.Dataset, name: Hashable, kind: str, dims: list[Hashable], time: xr.Variable) -> xr.Variable:
    """`time` is the weight of each record that can be used, and 0 for the others."""
    values = result.variables[name]
    if kind == "all":
        return least(dims, values, time)
    if kind in ("time", "rms"):
        mean = weighted_mean(dims, values**2 if kind == "rms" else values, time, skip_missing="rate" not in result)
        return mean**0.5 if kind == "rms" else mean
    # Errors add linearly: all records share their random numbers, so theirs may all point the same way.
    given = values.attrs.get("pooling_given")
    if given and given not in result:
        raise ArgumentError(f"{name} is pooled with the help of `{given}`, which this result no longer has.")
    return weighted_mean(dims, values, time, *(result.variables[factor] for factor in ("rate", given) if factor))


def _risks(
    result: xr.Dataset, kinds: dict[Hashable, str], pooled: dict[Hashable, xr.Variable], period: xr.Variable
) -> None:
    for name in (name for name, kind in kinds.items() if kind == "risk"):
        rate = result[name].attrs.get("pooling_given", "dangerous_rate")
        if rate in pooled:
            expected = pooled[rate] * (period * conversion_factor(units_of(result[rate]) or "1/s", "1/s", rate))
            pooled[name] = expected.copy(data=-np.expm1(-expected.data))
            # Client.compute loses a variable's tasks if another variable of the dataset is computed from it.
            pooled[rate] = pooled[rate] + 0.0


def _warn_of_missing_legs(period: Array, coverage: Array) -> Array:
    if np.any(coverage < 1 - 1e-9):
        warnings.warn(
            f"Up to {1 - np.nanmin(coverage):.1%} of the passage has no sea state. The risk takes those legs to be "
            "like the average of the others; see `coverage`.",
            PalmWarning,
            stacklevel=2,
        )
    return period + 0 * coverage


def _time_weights(result: xr.Dataset, dims: list[Hashable], weights: object) -> xr.Variable:
    weight = _weights(result, dims, weights)
    own = LEG_DURATION if LEG_DURATION in result.coords else "duration"
    if weights is None and own in result.coords and set(result[own].dims) & set(dims):
        weight = result.variables[own].to_base_variable().fillna(0)
    return weight.set_dims({**weight.sizes, **{dim: result.sizes[dim] for dim in dims}})


def _usable(result: xr.Dataset, kinds: dict[Hashable, str]) -> xr.Variable:
    """The share of each record that can be used: 0 or 1, or the coverage of one that is pooled already."""
    anchor = (
        "rate" if "rate" in result else next((name for name, kind in kinds.items() if kind in ("time", "rms")), None)
    )
    if anchor is None:
        raise ArgumentError("This result has nothing that can be pooled.")
    known = result.variables[anchor].notnull()
    return known * result.variables["coverage"] if kinds.get("coverage") == "coverage" else known


def long_term(
    result: xr.Dataset, dim: Hashable | Iterable[Hashable], weights: object = None, *, duration: Physical = None
) -> xr.Dataset:
    """Pools sea states, lazily. Each counts by its `rate` of waves times its share of time.

    Parameters
    ----------
    result
        An estimator's whole result.
    dim
        The dimension or dimensions of the sea states.
    weights
        Shares of time, in any unit. By default they are equal, or follow the records' own durations.
    duration
        The time that the pooled `risk` is for. "total" is that of all the records together, as on a voyage.

    Returns
    -------
    xarray.Dataset
        The same variables in the same units, without quantiles. Missing records are skipped, and `coverage` is the
        share of the weight that remained.

    Examples
    --------
    >>> seas = xpalm.jonswap(hs=[2, 6], tp=10)
    >>> pooled = xpalm.long_term(seas.palm.moments(), "hs", weights=[3, 1])
    >>> round(float(pooled.hs), 2)
    3.46
    """
    if not isinstance(result, xr.Dataset):
        raise ArgumentError(
            "long_term takes an estimator's whole result, a Dataset, because it needs the rate of waves."
        )
    result = dequantified(result)
    dims = _dims(result, dim)
    kinds, variables = _kinds(result, dims), result.variables
    _warn_of_derived(result, kinds)
    weight, usable = _time_weights(result, dims, weights), _usable(result, kinds)
    time = usable * weight
    pooled = {name: _pooled(result, name, kind, dims, time) for name, kind in kinds.items() if kind in _AVERAGED}
    coverage = weighted_mean(dims, usable, weight)

    kept = result.drop_dims(dims).drop_vars(list(kinds), errors="ignore")
    if "risk" in kinds.values() and (period := _duration(result, dims, duration)) is not None:
        kept = kept.drop_vars("duration", errors="ignore").assign_coords(duration=period)
        if "leg" in dims:
            period = xr.apply_ufunc(_warn_of_missing_legs, period, coverage, dask="parallelized", output_dtypes=[float])
        _risks(result, kinds, pooled, period)
    for name in (name for name in kinds if name in pooled):
        values = pooled[name].transpose(*variables[name].dims, ..., missing_dims="ignore")
        kept[name] = xr.Variable(values.dims, values.data, variables[name].attrs)
    kept["coverage"] = xr.Variable(coverage.dims, coverage.data, _COVERAGE)
    used = {dim for variable in kept.data_vars.values() for dim in variable.dims}
    kept = kept.drop_dims([dim for dim in kept.dims if dim not in used])
    attrs = {"pooled_over": " ".join([*result.attrs.get("pooled_over", "").split(), *map(str, dims)])}
    for times in (result[dim].values for dim in dims if result[dim].dtype.kind == "M" and result.sizes[dim]):
        attrs["pooled_period"] = " to ".join(np.datetime_as_string([times.min(), times.max()], "D"))
    return kept.assign_attrs(attrs)
