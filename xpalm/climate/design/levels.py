"""`design_level`: its arguments, and the way through the sites and cases."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from ...engine.estimator import Estimator
from ...engine.pooling.exposure import Names, listed
from ...errors import ArgumentError, PalmWarning
from ...quantities import Physical, as_array
from ...spectra.bulk import bulk_of
from ...spectra.standard import unscreened
from ...theory.arrays import Array
from ..return_levels import YEAR
from . import cautions, diagram, result, series
from .answers import Asked
from .cells import labelled_weights, weights_and_cells, with_arguments_from
from .question import Question
from .result import Found
from .sites import Progress, Site, at_each_site, record_dims
from .timeline import clock_of

_SEPARATION, _DURATION = "48 h", "3 h"
_SHORTEST_ON_THE_CURVE = 0.25  # years; about the threshold of the fit
_BEYOND_ON_THE_CURVE = 3.0  # times the longest period that is asked for, or 100 years
_POINTS_OF_THE_CURVE = 41
_RTOL = 0.1  # of a sampled rate; that is under 1 % in a level, and the errors of many records average out
_ATOL_OF_A_CELL = 1e-12  # of a probability, since one cell may stand for most of a century's 4e8 waves
_LEAST_TIME = 600.0  # s, of a sea state or between storms
_RECORDS_OF_A_CHUNK = 2048  # of a file that was opened without chunks


def _one_time(value: Physical, name: str, example: str) -> float:
    """In s."""
    seconds = as_array(value, name, "s")
    if seconds.ndim or not 0 < float(seconds) < np.inf:
        raise ArgumentError(f"{name} must be one positive time, such as {example!r}.")
    if seconds < _LEAST_TIME:
        raise ArgumentError(
            f"{name} is only {float(seconds):g} s. A bare number is in seconds: write, say, {example!r}."
        )
    return float(seconds)


def _asked(periods: Array, confidence: Any, separation: float, duration: float, is_a_series: bool) -> Asked:
    """`periods` are in s."""
    if not np.all((periods > 0) & (periods < np.inf)):
        raise ArgumentError("return_period must be a positive time, such as '25 year'.")
    least, of = (separation, "separation of the storms") if is_a_series else (duration, "duration of a sea state")
    if periods.min() < 2 * least:
        raise ArgumentError(
            f"return_period must be at least twice the {of}, which is {least / 3600:.4g} h, but it is "
            f"{periods.min() / 3600:.3g} h. A bare number is in seconds: for years, write '100 year'."
        )
    if isinstance(confidence, bool) or not isinstance(confidence, float | np.floating) or not 0 < confidence < 1:
        raise ArgumentError(f"confidence must be one number between 0 and 1, such as 0.9, not {confidence!r}.")
    years = periods / YEAR
    ends = min(_SHORTEST_ON_THE_CURVE, years.min()), _BEYOND_ON_THE_CURVE * max(years.max(), 100)
    return Asked(is_a_series, years, np.geomspace(*ends, _POINTS_OF_THE_CURVE), float(confidence), separation, duration)


def _standard(seas: Any) -> xr.Dataset:
    """A file that was opened without chunks would be read whole."""
    if isinstance(seas, xr.Dataset) and "efth" in seas and bulk_of(seas):
        return seas  # it is standard, and would no longer know what it was made from
    variables = seas.data_vars.values() if isinstance(seas, xr.Dataset) else []
    if any(own.chunks is None and not own.variable._in_memory for own in variables):
        seas = seas.chunk({dim: _RECORDS_OF_A_CHUNK if seas[dim].dtype.kind == "M" else -1 for dim in seas.dims})
    return unscreened(seas)


def _sizes(template: xr.DataArray, pooled: list[Hashable]) -> dict[Hashable, int]:
    return {dim: size for dim, size in template.sizes.items() if dim not in pooled}


def _of_a_series(
    spectra: xr.Dataset, question: Question, template: xr.DataArray, dim: Names | None, asked: Asked, progress: Progress
) -> Found:
    if dim is not None and len(listed(dim)) != 1:
        raise ArgumentError("For a series, dim names the one dimension of time. Join several runs along it first.")
    clock = clock_of(spectra, None if dim is None else listed(dim)[0])

    def work(site: Site, places: dict[Hashable, int]) -> xr.Variable:
        return series.answers_at(site, question.part(places), clock, asked)

    return Found(
        at_each_site(spectra, [clock.dim], progress, work, _sizes(template, [clock.dim])), template, clock.is_dated
    )


def _of_a_diagram(
    spectra: xr.Dataset,
    question: Question,
    template: xr.DataArray,
    weights: object,
    dim: Names | None,
    asked: Asked,
    progress: Progress,
) -> Found:
    shares, cells = weights_and_cells(question, template, record_dims(spectra), weights, dim)

    def work(site: Site, places: dict[Hashable, int]) -> xr.Variable:
        own = shares.variable.isel(places, missing_dims="ignore")
        return diagram.answers_at(site, question.part(places), own, cells, asked)

    template = template.expand_dims({own: shares.sizes[own] for own in shares.dims if own not in template.dims})
    template = template.assign_coords({name: own for name, own in shares.coords.items() if name not in template.coords})
    template = template.assign_attrs(pooled_over=" ".join(map(str, cells)))
    return Found(at_each_site(spectra, cells, progress, work, _sizes(template, cells)), template, False)


def _warn_of_unused(is_a_series: bool, separation: Physical, duration: Physical) -> None:
    if is_a_series and duration is not None:
        message = "duration is for a scatter diagram, and is not used. The records of a series stand for their step."
        warnings.warn(message, PalmWarning, stacklevel=3)
    if not is_a_series and not (isinstance(separation, str) and separation == _SEPARATION):
        message = "separation is for a series, and is not used. The sea states of a scatter diagram last `duration`."
        warnings.warn(message, PalmWarning, stacklevel=3)


def _without_progress(doing: str, done: int, steps: int) -> None:
    pass


def design_level(
    seas: xr.Dataset,
    estimator: str | Estimator,
    criterion: str,
    return_period: Physical,
    *,
    weights: object = None,
    separation: Physical = _SEPARATION,
    confidence: float = 0.9,
    duration: Physical = None,
    dim: Names | None = None,
    progress: Progress | None = None,
    **arguments: Any,
) -> xr.Dataset:
    """The level of a criterion that one storm passes in each return period, on average. It is computed at once.

    Parameters
    ----------
    seas
        A series of sea states, or with `weights` the cells of a scatter diagram. Other dimensions are sites.
    estimator, criterion
        Any estimator with a `dangerous_rate`, or its name, and the argument with which that rate falls, such as
        "min_height". The range of its levels is found.
    return_period
        A time such as "100 year", or several.
    weights
        The cells' shares of time, in any unit. Sea states then take the place of storms.
    separation
        The least time between the peaks of two storms.
    confidence
        The chance that the interval holds the true level.
    duration
        Of a scatter diagram's sea states; 3 h by default.
    dim
        The dimension of time, or those of the cells. By default the cells lie along the weights' dimensions that the
        seas have too, but for one with a name such as `site`, and along those that are named after an argument.
    progress
        Is called as `progress(what, done, steps)` while the work goes on.
    **arguments
        The estimator's others. They broadcast as usual.

    Returns
    -------
    xarray.Dataset
        `level`, its interval from `lower` to `upper`, and the `all_waves_level` that one wave passes in that time, all
        in the criterion's units. `storms` were fitted, from so many usable `years`. A diagram has no interval.
        `storm_maximum` and `curve` are what `xpalm.plot.design_level` draws.

    Examples
    --------
    >>> shares = xr.DataArray([0.9, 0.099, 0.00099, 0.00001], {"hs": [2.0, 5, 8, 11]})
    >>> seas = xpalm.jonswap(shares.hs, 12, cutoff="25 m")
    >>> found = xpalm.design_level(seas, "recorded_waves", "min_crest", "25 year", weights=shares, skewness=0)
    >>> round(float(found.level)), round(float(found.all_waves_level))
    (10, 10)
    """
    is_a_series = weights is None
    periods = as_array(return_period, "return_period", "s").compute()
    apart = _one_time(separation, "separation", _SEPARATION)
    lasting = _one_time(_DURATION if duration is None else duration, "duration", _DURATION)
    asked = _asked(periods.values.ravel(), confidence, apart, lasting, is_a_series)
    _warn_of_unused(is_a_series, separation, duration)

    with cautions.each_warning_once():
        spectra = _standard(seas)
        question = Question.of(estimator, criterion, arguments).with_accuracy(rtol=_RTOL)
        question = question if is_a_series else question.with_accuracy(atol=_ATOL_OF_A_CELL)
        weights = labelled_weights(weights)
        question, template = with_arguments_from(weights, question, spectra).posed(spectra)
        result.check_names(template, periods)
        if is_a_series:
            found = _of_a_series(spectra, question, template, dim, asked, progress or _without_progress)
        else:
            found = _of_a_diagram(spectra, question, template, weights, dim, asked, progress or _without_progress)
    cautions.refuse_or_warn(found.named(), question, asked)
    return result.labelled(found, periods, asked, question.domain.start)
