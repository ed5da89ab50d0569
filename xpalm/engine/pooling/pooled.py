"""`pool=`: an estimator's result for many sea states together, in memory that does not grow with their number."""

import warnings
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...chunking import TASK_NUMBERS
from ...errors import ArgumentError, PalmWarning
from ...spectra.standard import unscreened
from ...theory.arrays import Array
from ..binding import Call, bind
from ..contract import Argument, Declaration, Output
from ..labels import labelled
from ..run import computed, is_lazy
from . import lottery
from .exposure import Names, alternatives_among, as_in, listed, time_weights
from .long_term import INDEPENDENT_ERROR, long_term
from .rereading import read_anew

USUAL_ATOL = 1e-9  # of an estimator that has none of its own
_LONGER_TASKS = 16  # times the estimator's own cases in a task, since few of them are sampled


class Records(NamedTuple):
    """A result that is ready to be pooled, and the arrays that all its blocks depend on."""

    result: xr.Dataset
    shared: list[Any]


def dims_to_pool(result: xr.Dataset, pool: Names) -> list[Hashable]:
    dims = list(dict.fromkeys(as_in(result, name) for name in listed(pool)))
    if not dims or not set(dims) <= set(result.dims):
        has = ", ".join(map(repr, result.dims)) or "none"
        raise ArgumentError(f"pool={pool!r} must name dimensions of the result, which has {has}.")
    return dims


def _after(spectra: xr.Dataset, earlier: list[Any]) -> xr.Dataset:
    """The same spectra, read anew once `earlier` is computed."""
    if spectra.efth.chunks is None:
        return spectra
    return spectra.assign(efth=spectra.efth.copy(data=read_anew(spectra.efth.data, earlier)))


def _with_more(
    estimator: Declaration, call: Call, function: Any, more: Mapping[str, xr.Variable], **changes: Any
) -> tuple[Declaration, Call]:
    """The estimator and its call for one pass, with further arguments that the result does not show."""
    arguments = {**estimator.arguments, **{f"pool_{name}": Argument("1", points=True) for name in more}}
    own = call.own | {f"pool_{name}": xr.DataArray(variable) for name, variable in more.items()}
    return replace(estimator, function=function, arguments=arguments, **changes), replace(call, own=own)


def _by_lot(
    estimator: Declaration, spectra: xr.Dataset, call: Call, time: xr.Variable, spans: list[Hashable]
) -> Records:
    """The three passes of `lottery`. `time` is each record's share of the time."""
    places = np.arange(np.prod([time.sizes[dim] for dim in spans]), dtype=float)
    of_records = {"time": time, "place": xr.Variable(spans, places.reshape([time.sizes[dim] for dim in spans]))}
    of_records["records"] = xr.Variable((), float(places.size))
    cases, depends = _LONGER_TASKS * (estimator.cases_per_task or 1), estimator.outputs["probability"].depends

    def sums(step: Any, totals: dict[str, xr.Variable]) -> dict[str, xr.Variable]:
        outputs = {name: Output("1", name, "drop", depends=depends) for name in step.OUTPUTS}
        own, own_call = _with_more(estimator, call, step, of_records | totals, outputs=outputs, cases_per_task=cases)
        task, values = computed(own, _after(spectra, [total.data for total in totals.values()]), own_call)
        # xarray's own sum would hold every block until it had made zeros for the missing records.
        return {name: xr.Variable(task.outputs[name], values[name]).reduce(np.nansum, spans) for name in outputs}

    guessed = sums(lottery.Guessing(estimator), {})["guessed"]
    piloted = sums(lottery.Piloting(estimator), {"guessed": guessed})
    plan = lottery.planned(piloted, guessed, call.settings["rtol"], call.settings.get("atol", USUAL_ATOL))
    totals = plan._asdict() | {"exposure": piloted["exposure"]}
    shared = [total.data for total in totals.values()]
    own, own_call = _with_more(estimator, call, lottery.Answering(estimator), of_records | totals, cases_per_task=cases)
    result = labelled(*computed(own, _after(spectra, shared), own_call), spectra, call)
    result["probability_error"].attrs["pooling"] = INDEPENDENT_ERROR
    return Records(result, shared)


def records_for(
    estimator: Declaration, spectra: xr.Dataset, call: Call, pool: Names, alternatives: Names = ()
) -> Records:
    """Alternatives each keep `rtol`, since the risk is worked out for each."""
    chunked = spectra.assign(efth=spectra.efth.chunk()) if spectra.efth.chunks is None else spectra
    result = labelled(*computed(estimator, chunked, call), chunked, call)
    dims = dims_to_pool(result, pool)
    if is_lazy(spectra, call) or sum(values.size for values in result.data_vars.values()) > TASK_NUMBERS:
        spectra = chunked
    spans = [dim for dim in dims if dim not in alternatives_among(result, dims, alternatives)]
    sizes = {dim: result.sizes[dim] for dim in spans}
    is_of_sea_states = set(spans) <= set(result.get("rate", result).dims)  # else `long_term` refuses them
    if (
        estimator.guess is None
        or np.prod(list(sizes.values())) <= 1
        or not is_of_sea_states
        or 0 in result.sizes.values()
    ):
        return Records(result, [])
    time = time_weights(result, spans)
    time = time.set_dims({**time.sizes, **sizes})
    # The passes know a dimension by its own name, where the result has renamed it.
    given = {f"input_{name}": name for name in estimator.outputs if f"input_{name}" not in spectra.dims}
    time = xr.Variable([given.get(str(dim), dim) for dim in time.dims], time.data)
    return _by_lot(estimator, spectra, call, time, [given.get(str(dim), dim) for dim in spans])


def _met(error: Array, probability: Array, rtol: float, atol: float) -> Array:
    met = np.where(np.isnan(error), np.nan, error <= np.maximum(rtol * probability, atol))
    if np.any(met == 0):
        message = (
            "The pooled answer is less accurate than was asked for. `converged` is 0 where this happened. Ask for a "
            "tighter rtol, or pool the single records with long_term."
        )
        warnings.warn(message, PalmWarning, stacklevel=2)
    return met


def settled(pooled: xr.Dataset) -> xr.Dataset:
    """Once records that were drawn by lot are pooled, `converged` is for the pool. Any other result stays as it is."""
    if "probability_error" not in pooled or pooled.probability_error.attrs["pooling"] != INDEPENDENT_ERROR:
        return pooled
    error = pooled.variables["probability_error"]
    accuracy = pooled.attrs["rtol"], pooled.attrs.get("atol", USUAL_ATOL)
    # Chance can take the estimate of a value near 0 or 1 past it.
    values = {
        "probability": pooled.variables["probability"].clip(0, 1),
        "dangerous_rate": pooled.variables["dangerous_rate"].clip(0),
        "risk": pooled.variables["risk"].clip(0),
        "probability_error": error + 0.0,
    }
    values["converged"] = xr.apply_ufunc(
        _met, error, values["probability"], *accuracy, dask="parallelized", output_dtypes=[float]
    )
    variables = {name: (own.dims, own.data, dict(pooled[name].attrs)) for name, own in values.items()}
    variables["probability_error"][2]["pooling"] = "error"
    return pooled.assign(variables)


def run_pooled(
    estimator: Declaration, spectra: Any, args: tuple[Any, ...], kwargs: dict[str, Any], pool: Names
) -> xr.Dataset:
    """Many spectra in memory are worked through in chunks too, in this thread."""
    standard = unscreened(spectra)
    call = bind(estimator, standard, args, kwargs)
    records, shared = records_for(estimator, standard, call, pool)
    dims = dims_to_pool(records, pool)
    either = alternatives_among(records, dims)
    if shared:
        pooled = settled(long_term(records, [dim for dim in dims if dim not in either]))
        pooled = long_term(pooled, either) if either else pooled
    else:
        pooled = long_term(records, dims)
    return pooled if is_lazy(standard, call) else pooled.compute(scheduler="synchronous")


def pooled_afterwards(
    call: Callable[[xr.Dataset], xr.Dataset], spectra: Any, arguments: Mapping[str, Any], pool: Names
) -> xr.Dataset:
    """For an estimator that wraps its call: whatever it combines must be combined before it is pooled."""
    standard = unscreened(spectra)
    was_lazy = any(getattr(one, "chunks", None) for one in (standard.efth, *arguments.values()))
    records = call(standard if standard.efth.chunks else standard.assign(efth=standard.efth.chunk()))
    pooled = long_term(records, dims_to_pool(records, pool))
    return pooled if was_lazy else pooled.compute(scheduler="synchronous")
