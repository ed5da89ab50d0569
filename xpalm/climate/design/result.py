"""The answers of all sites and cases as one labelled Dataset."""

from collections.abc import Callable, Hashable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...engine.binding import GIVEN_UNITS
from ...engine.labels import lost_arguments
from ...errors import ArgumentError
from ...theory.arrays import Array
from ...units import conversion_factor
from ..return_levels import YEAR
from .answers import LINES, Answer, Asked

_OWN_NAMES = {*LINES, "storms", "years", "curve", "curve_period", "line", "storm", "storm_maximum", "storm_time"}
_NOT_KEPT = ("xpalm_format_version",)  # it marks a sweep's result


def check_names(template: xr.DataArray, periods: xr.DataArray) -> None:
    if taken := set(template.dims) & {*_OWN_NAMES, *periods.dims}:
        raise ArgumentError(f"The seas or an argument have a dimension {taken.pop()!r}, as the result has. Rename it.")


def _in_words(labels: xr.DataArray, place: int) -> str:
    """Such as "site B" or "speed 10 kn"."""
    name, label, units = str(labels.name).replace("_", " "), labels.values[place], labels.attrs.get("units", "")
    if not isinstance(label, np.floating):
        return f"{name} {label}"
    if given := labels.attrs.get(GIVEN_UNITS):
        label, units = label * conversion_factor(units, given, name), given
    return f"{name} {label:.6g}" + {"": "", "1": "", "degree": "°"}.get(units, f" {units}")


class Found(NamedTuple):
    answers: xr.Variable  # of `Answer`, along the sites and cases
    template: xr.DataArray  # has the result's labels and attributes, and no values
    is_dated: bool

    def named(self) -> list[tuple[str, Answer]]:
        """With words for their sites and cases."""
        words = [
            [_in_words(self.template[dim], place) for place in range(size)] for dim, size in self.answers.sizes.items()
        ]
        return list(zip(map(", ".join, product(*words)), self.answers.values.flat, strict=True))


def _lines(answer: Answer, asked: Asked, lowest: float) -> list[Array]:
    """Where no wave comes at all, the levels are the `lowest` that the criterion has."""
    known, size = answer.lines, asked.all_periods.size
    if not answer.has_waves and not answer.refusal:
        names = ["level", "all_waves_level", *(["lower", "upper"] if asked.is_a_series else [])]
        known = dict.fromkeys(names, np.full(size, round(lowest, 9)))
    return [known.get(name, np.full(size, np.nan)) for name in LINES]


def _padded(values: Array, size: int) -> Array:
    return np.append(values, np.full(size - values.size, np.nan))


def _long_names(of: str, confidence: float, is_a_series: bool) -> dict[str, str]:
    return {
        "level": f"{of}, passed in one {'storm' if is_a_series else 'sea state'} per return period",
        "lower": f"lower end of the level's {confidence:.0%} confidence interval",
        "upper": f"upper end of the level's {confidence:.0%} confidence interval",
        "all_waves_level": f"{of}, passed by one wave per return period",
    }


def _of_storms(gathered: Callable[..., Any], dims: list[Hashable], most: int, units: str, is_dated: bool) -> xr.Dataset:
    """The worst storms, for the figure and to look up."""
    along, ranks = [*dims, "storm"], np.arange(1, most + 1)
    maxima = gathered(lambda answer: _padded(answer.maxima, most))
    periods = gathered(lambda answer: answer.years * YEAR / ranks)
    storms = xr.Dataset(
        {"storm_maximum": (along, maxima, {"units": units, "long_name": "most probable maximum of the storm"})},
        {
            "storm": ("storm", ranks, {"long_name": "rank of the storm"}),
            "storm_period": (along, periods, {"units": "s", "long_name": "length of the record over the storm's rank"}),
        },
    )
    if is_dated:
        seconds = gathered(lambda answer: _padded(answer.peak_seconds, most))
        times = np.round(seconds).astype("M8[s]")
        storms = storms.assign_coords(storm_time=(along, times, {"long_name": "time of the storm's peak"}))
    return storms


def labelled(found: Found, periods: xr.DataArray, asked: Asked, lowest: float) -> xr.Dataset:
    """`periods` are the user's, in s. `lowest` is the criterion's level at which every wave counts."""
    answers, template, dims = found.answers.values, found.template, list(found.answers.dims)

    def gathered(of: Callable[[Answer], Any]) -> Array:
        values = np.array([of(answer) for answer in answers.flat])
        return values.reshape(answers.shape + values.shape[1:])

    attrs = {name: value for name, value in template.attrs.items() if name not in _NOT_KEPT}
    units, of = attrs.pop("units"), attrs.pop("long_name")
    if asked.is_a_series:
        attrs |= {"counted_by": "storms", "separation": asked.separation, "confidence": asked.confidence}
    else:
        attrs |= {"counted_by": "sea states", "sea_state_duration": asked.duration}
    lines = gathered(lambda answer: _lines(answer, asked, lowest))  # as (..., line, period)
    at_periods, on_curve = lines[..., : periods.size], lines[..., periods.size :]

    variables: dict[str, Any] = {}
    for name, long_name in _long_names(of, asked.confidence, asked.is_a_series).items():
        values = at_periods[..., LINES.index(name), :].reshape((*answers.shape, *periods.shape))
        variables[name] = ((*dims, *periods.dims), values, {"units": units, "long_name": long_name})
    variables["storms"] = (dims, gathered(lambda a: a.storms), {"units": "1", "long_name": "number of storms fitted"})
    variables["years"] = (dims, gathered(lambda a: a.years), {"units": "year", "long_name": "usable time"})
    variables["curve"] = ((*dims, "line", "curve_period"), on_curve, {"units": units, "long_name": of})

    labels = {
        name: own for name, own in template.coords.items() if set(own.dims) <= set(dims) and name not in _OWN_NAMES
    }
    result = xr.Dataset(variables, labels, attrs | lost_arguments(template, labels)).assign_coords(
        return_period=xr.Variable(periods.dims, periods.values, {"units": "s", "long_name": "return period"}),
        curve_period=("curve_period", asked.curve_periods * YEAR, {"units": "s", "long_name": "return period"}),
        line=list(LINES),
    )
    result = result.assign_coords({name: own for name, own in periods.coords.items() if name != "return_period"})
    if most := max(answer.maxima.size for answer in answers.flat):
        result = result.merge(_of_storms(gathered, dims, most, units, found.is_dated), compat="override")
    return result
