"""`long_term`: one result for many sea states."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..engine.binding import check_values
from ..engine.contract import Argument
from ..errors import ArgumentError
from ..quantities import Physical, aligned, as_array
from ..theory.arrays import Array
from ..units import dequantified, dequantified_array

_WEIGHT = Argument("1", sign="non-negative")
_DURATION = Argument("s", "duration that the risk is for", sign="non-negative")
_AVERAGED = ("waves", "error", "time", "rms", "all")
_COVERAGE = {"units": "1", "long_name": "share of the weight that lies on usable records", "pooling": "coverage"}


@dataclass(frozen=True)
class _Pool:
    """Weighted sums along `dims`. `time` is the weight of each record that can be used, and 0 for the others."""

    dims: list[Hashable]
    time: xr.Variable

    def total(self, values: xr.Variable) -> xr.Variable:
        return values.sum(self.dims, skipna=False)

    def mean(self, values: xr.Variable, weights: xr.Variable, skip_missing: bool = False) -> xr.Variable:
        """A value that is missing although it carries weight makes the mean missing, unless told otherwise."""
        weights = weights.where(values.notnull(), 0) if skip_missing else weights
        whole = self.total(weights)
        return self.total((values * weights).where(weights != 0, 0)) / whole.where(whole > 0)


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


def _duration(result: xr.Dataset, dims: list[Hashable], duration: Physical) -> xr.DataArray | None:
    """What the pooled risk is for. The legs of a voyage, if they have durations of their own, add up."""
    own = result.coords.get("duration")
    if duration is not None and not (isinstance(duration, str) and duration == "total"):
        own = as_array(duration, "duration", "s")
        check_values("duration", own.values, _DURATION)
    elif own is not None and (duration is not None or set(own.dims) & set(dims)):
        own = xr.DataArray(
            own.variable.to_base_variable().set_dims({**own.sizes, **{d: result.sizes[d] for d in dims}}).sum(dims)
        )
    return (
        own
        if own is None
        else xr.DataArray(own.variable.to_base_variable(), attrs={"units": "s", "long_name": _DURATION.long_name})
    )


def _pooled(result: xr.Dataset, name: Hashable, kind: str, pool: _Pool) -> xr.Variable:
    values = result.variables[name]
    if kind == "all":
        worst = values.where(pool.time > 0).fillna(2).min(pool.dims, skipna=False)
        return worst.where(worst < 2)
    if kind in ("time", "rms"):
        mean = pool.mean(values**2 if kind == "rms" else values, pool.time, skip_missing="rate" not in result)
        return mean**0.5 if kind == "rms" else mean
    # Errors add linearly: all records share their random numbers, so theirs may all point the same way.
    waves, given = (pool.time * result.variables["rate"]).fillna(0), values.attrs.get("pooling_given")
    if given and given not in result:
        raise ArgumentError(f"{name} is pooled with the help of `{given}`, which this result no longer has.")
    return pool.mean(values, (waves * result.variables[given]).where(waves != 0, 0) if given else waves)


def long_term(
    result: xr.Dataset, dim: Hashable | Iterable[Hashable], weights: object = None, *, duration: Physical = None
) -> xr.Dataset:
    """Pools the sea states along `dim`, lazily. Each counts by its `rate` of waves times its share of time, `weights`.

    Missing records are skipped, and `coverage` tells how much of the weight remained. Quantiles are dropped. `risk` is
    recomputed from the pooled rate, for the result's own duration or for `duration`; "total" adds up that of all
    records, which is the risk of a voyage.
    """
    if not isinstance(result, xr.Dataset):
        raise ArgumentError(
            "long_term takes an estimator's whole result, a Dataset, because it needs the rate of waves."
        )
    result = dequantified(result)
    dims = _dims(result, dim)
    kinds, variables = _kinds(result, dims), result.variables
    weight = _weights(result, dims, weights)
    if weights is None and "duration" in result.coords and set(result.duration.dims) & set(dims):
        weight = variables["duration"].to_base_variable().fillna(0)
    anchor = (
        "rate" if "rate" in result else next((name for name, kind in kinds.items() if kind in ("time", "rms")), None)
    )
    if anchor is None:
        raise ArgumentError("This result has nothing that can be pooled.")
    weight = weight.set_dims({**weight.sizes, **{d: result.sizes[d] for d in dims}})
    usable = variables[anchor].notnull() * (variables["coverage"] if kinds.get("coverage") == "coverage" else 1)
    pool = _Pool(dims, usable * weight)

    pooled = {name: _pooled(result, name, kind, pool) for name, kind in kinds.items() if kind in _AVERAGED}
    whole = pool.total(weight)
    coverage = pool.total(pool.time) / whole.where(whole > 0)

    kept = result.drop_dims(dims).drop_vars(list(kinds), errors="ignore")
    period = _duration(result, dims, duration)
    if period is not None and "dangerous_rate" in pooled:
        kept = kept.drop_vars("duration", errors="ignore").assign_coords(duration=period.variable)
        for name in (name for name, kind in kinds.items() if kind == "risk"):
            expected = pooled["dangerous_rate"] * period.variable
            pooled[name] = expected.copy(data=-np.expm1(-expected.data))
        # Client.compute loses a variable's tasks if another variable of the dataset is computed from it.
        pooled["dangerous_rate"] = pooled["dangerous_rate"] + 0.0
    labelled = {
        name: xr.Variable(values.dims, values.data, variables[name].attrs).transpose(
            *variables[name].dims, ..., missing_dims="ignore"
        )
        for name, values in sorted(pooled.items(), key=lambda item: list(kinds).index(item[0]))
    }
    kept = kept.assign(labelled).assign(coverage=xr.Variable(coverage.dims, coverage.data, _COVERAGE))
    used = {dim for variable in kept.data_vars.values() for dim in variable.dims}
    kept = kept.drop_dims([dim for dim in kept.dims if dim not in used])
    return kept.assign_attrs(pooled_over=" ".join([*result.attrs.get("pooled_over", "").split(), *map(str, dims)]))
