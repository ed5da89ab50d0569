"""`long_term`: one result for many sea states."""

import warnings
from collections.abc import Hashable

import numpy as np
import xarray as xr

from ...errors import ArgumentError, PalmWarning
from ...quantities import Physical
from ...theory.arrays import Array
from ...units import conversion_factor, dequantified, units_of
from ..labels import OUTPUT, POOLED_WITH, lost_arguments
from .exposure import (
    DURATION_ATTRS,
    Names,
    alternatives_among,
    as_in,
    exposure,
    given_weights,
    is_a_time,
    listed,
    time_weights,
    warn_of_repeated_passages,
)
from .reductions import in_blocks_of, least, weighted_mean

INDEPENDENT_ERROR = "independent error"  # a kind of pooling, for records that have random numbers of their own
_AVERAGED = ("waves", "error", INDEPENDENT_ERROR, "time", "rms", "all")
_COVERAGE = {"units": "1", "long_name": "share of the weight that lies on usable records", "pooling": "coverage"}
_POOLED_ALTERNATIVES = "pooled_alternatives"  # an attribute of the result, which names them
_ENDS = {"min": (1, "lowest"), "max": (-1, "highest")}  # of a range: the sign that makes it the least, and its word


def _dims(result: xr.Dataset, dim: Names) -> list[Hashable]:
    dims = [as_in(result, name) for name in listed(dim)]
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
            "Single waves cannot be pooled, whether simulated or sampled. Pool a distribution or a rate, or weight "
            "each sea state's waves by its share of the time."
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


def _pooled(result: xr.Dataset, name: Hashable, kind: str, dims: list[Hashable], time: xr.Variable) -> xr.Variable:
    """`time` is the weight of each record that can be used, and 0 for the others."""
    values = result.variables[name]
    if kind == "all":
        return least(dims, values, time)
    if kind in ("time", "rms"):
        mean = weighted_mean(dims, values**2 if kind == "rms" else values, time, skip_missing="rate" not in result)
        return mean**0.5 if kind == "rms" else mean
    if kind == INDEPENDENT_ERROR:
        return weighted_mean(dims, values, time, result.variables["rate"], in_quadrature=True)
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


def _usable(result: xr.Dataset, kinds: dict[Hashable, str]) -> xr.Variable:
    """The share of each record that can be used: 0 or 1, or the coverage of one that is pooled already."""
    anchor = (
        "rate" if "rate" in result else next((name for name, kind in kinds.items() if kind in ("time", "rms")), None)
    )
    if anchor is None:
        raise ArgumentError("This result has nothing that can be pooled.")
    known = result.variables[anchor].notnull()
    return known * result.variables["coverage"] if kinds.get("coverage") == "coverage" else known


def _spread_over(weight: xr.Variable, result: xr.Dataset, dims: list[Hashable]) -> xr.Variable:
    return weight.set_dims({**weight.sizes, **{dim: result.sizes[dim] for dim in dims}})


def _means(
    result: xr.Dataset, dims: list[Hashable], weight: xr.Variable
) -> tuple[dict[Hashable, xr.Variable], xr.Variable]:
    """All the variables but the risks, and the coverage."""
    kinds, weight = _kinds(result, dims), _spread_over(weight, result, dims)
    usable = _usable(result, kinds)
    weight = in_blocks_of(usable, weight)
    time = usable * weight
    pooled = {name: _pooled(result, name, kind, dims, time) for name, kind in kinds.items() if kind in _AVERAGED}
    return pooled, weighted_mean(dims, usable, weight)


def _as_result(
    result: xr.Dataset, dims: list[Hashable], pooled: dict[Hashable, xr.Variable], period: xr.Variable | None
) -> xr.Dataset:
    """Variables that `result` has keep their order and their attributes. `period` is what the risks are for."""
    kept = result.drop_dims(dims).drop_vars(list(_kinds(result, dims)), errors="ignore")
    if period is not None:
        kept = kept.drop_vars("duration", errors="ignore").assign_coords(duration=period)
    for name in dict.fromkeys([*(name for name in result.data_vars if name in pooled), *pooled]):
        like = result.variables.get(name, pooled[name])
        values = pooled[name].transpose(*like.dims, ..., missing_dims="ignore")
        kept[name] = xr.Variable(values.dims, values.data, _COVERAGE if name == "coverage" else like.attrs)
    used = {dim for variable in kept.data_vars.values() for dim in variable.dims}
    kept = kept.drop_dims([dim for dim in kept.dims if dim not in used])
    attrs = {"pooled_over": " ".join([*result.attrs.get("pooled_over", "").split(), *map(str, dims)])}
    for times in (result[dim].values for dim in dims if result[dim].dtype.kind == "M" and result.sizes[dim]):
        attrs["pooled_period"] = " to ".join(np.datetime_as_string([times.min(), times.max()], "D"))
    return kept.assign_attrs(attrs | lost_arguments(result, kept.coords))


def _new_exposure(result: xr.Dataset, dims: list[Hashable], duration: Physical) -> xr.Variable | None:
    """The time that risks are to be worked out for from their rates. None if the result has none."""
    if "risk" not in _kinds(result, dims).values():
        return None
    if earlier := result.attrs.get(_POOLED_ALTERNATIVES):
        warnings.warn(
            f"The alternatives along {earlier!r} are pooled already, so this risk comes from their mean rate, and is "
            "too high where they differ. Pool them last, or in the same call.",
            PalmWarning,
            stacklevel=4,
        )
    return exposure(result, dims, duration)


def _over_spans(result: xr.Dataset, dims: list[Hashable], weight: xr.Variable, duration: Physical) -> xr.Dataset:
    """The records follow one another, so the risk is that of the mean rate."""
    pooled, coverage = _means(result, dims, weight)
    if (period := _new_exposure(result, dims, duration)) is not None:
        checked = period
        if "leg" in dims:
            checked = xr.apply_ufunc(
                _warn_of_missing_legs, period, coverage, dask="parallelized", output_dtypes=[float]
            )
        _risks(result, _kinds(result, dims), pooled, checked)
    return _as_result(result, dims, pooled | {"coverage": coverage}, period)


def _range_of(
    result: xr.Dataset, name: Hashable, risk: xr.Variable, dims: list[Hashable], weight: xr.Variable
) -> dict[Hashable, xr.Variable]:
    """A risk's lowest and highest among the alternatives. Where it has a range already, that is widened."""
    ends: dict[Hashable, xr.Variable] = {}
    for end, (sign, word) in _ENDS.items():
        own = f"{name}_{end}"
        ends[own] = sign * least(dims, sign * result.variables.get(own, risk), weight)
        long_name = f"{word} among the alternatives: {result[name].attrs.get('long_name', name)}"
        ends[own].attrs = {"units": "1", "long_name": long_name, "pooling": "drop"}
        ends[own].attrs |= {OUTPUT: own} if OUTPUT in result[name].attrs else {}
    return ends


def _over_alternatives(result: xr.Dataset, dims: list[Hashable], weight: xr.Variable, duration: Physical) -> xr.Dataset:
    """Only one of the records comes true, so the risk is the mean of their risks."""
    kinds, weight = _kinds(result, dims), _spread_over(weight, result, dims)
    each: dict[Hashable, xr.Variable] = dict(result.variables)
    period = None
    if is_a_time(duration):
        if (period := _new_exposure(result, [], duration)) is not None:
            _risks(result, kinds, each, period)
    elif "duration" in result.coords and set(result.duration.dims) & set(dims):
        period = weighted_mean(dims, result.variables["duration"], weight)
        period.attrs = dict(DURATION_ATTRS) | {"units": result.duration.attrs.get("units", "s")}
    pooled, coverage = _means(result, dims, weight)
    for name in (name for name, kind in kinds.items() if kind == "risk"):
        pooled[name] = weighted_mean(dims, each[name], weight, skip_missing=True)
        pooled |= _range_of(result, name, each[name], dims, weight)
    names = " ".join([*result.attrs.get(_POOLED_ALTERNATIVES, "").split(), *map(str, dims)])
    return _as_result(result, dims, pooled | {"coverage": coverage}, period).assign_attrs({_POOLED_ALTERNATIVES: names})


def _with_record_of(result: xr.Dataset, spans: list[Hashable], weights: object, duration: Physical) -> xr.Dataset:
    """A report must know of weights, and of a risk that is for another time than the passage's."""
    has_its_own = (
        "leg" in spans and duration is None and "duration" in result.coords and "leg" not in result.duration.dims
    )
    given = ["weights"] * (weights is not None) + ["duration"] * (is_a_time(duration) or has_its_own)
    names = dict.fromkeys([*result.attrs.get(POOLED_WITH, "").split(), *given])
    return result.assign_attrs({POOLED_WITH: " ".join(names)}) if names else result


def long_term(
    result: xr.Dataset,
    dim: Names,
    weights: object = None,
    *,
    duration: Physical = None,
    alternatives: Names | None = None,
) -> xr.Dataset:
    """Pools sea states, lazily. Each counts by its `rate` of waves times its share of time.

    Parameters
    ----------
    result
        An estimator's whole result.
    dim
        The dimension or dimensions of the sea states.
    weights
        Shares of time, or the chances of alternatives, in any unit. By default a record stands for its own duration or
        the sampling step round it, and others are equal.
    duration
        The time that the pooled `risk` is for. "total" is that of all the records together, as on a voyage.
    alternatives
        Those of the dimensions of which only one member comes true, so that `risk` is the mean of their risks.
        Ensemble members and a voyage's departures and speeds are recognised. False pools them as shares of time.

    Returns
    -------
    xarray.Dataset
        The same variables in the same units, without quantiles. Missing records are skipped, and `coverage` is the
        share of the weight that remained. Alternatives add the range of their risks, as `risk_min` and `risk_max`.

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
    _warn_of_derived(result, _kinds(result, dims))
    either = alternatives_among(result, dims, alternatives)
    spans = [dim for dim in dims if dim not in either]
    given = None if weights is None else given_weights(result, dims, weights)
    if not is_a_time(duration) and alternatives is not False and "risk" in _kinds(result, dims).values():
        warn_of_repeated_passages(result, spans)
    result = _with_record_of(result, spans, weights, duration)
    if spans:
        is_for_alternatives = given is not None and bool(either) and not set(given.dims) & set(spans)
        shares = time_weights(result, spans) if given is None or is_for_alternatives else given
        result = _over_spans(result, spans, shares, duration)
    if not either:
        return result
    chances = xr.Variable((), 1.0) if given is None else given.sum([dim for dim in spans if dim in given.dims])
    return _over_alternatives(result, either, chances, None if spans else duration)
