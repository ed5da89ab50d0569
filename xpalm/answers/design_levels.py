"""The answer of `design_level`: the level of so many years, its interval, and the worst course."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import NormalDist

import numpy as np
import xarray as xr

from ..climate.return_levels import YEAR
from . import level_tables, model_limits
from .answer import Answer
from .cautions import assumed_of_the_sea, assumed_of_the_ship, misleading
from .findings import SAFEST_BY_WHAT_WAS_ASKED
from .phrases import after_a_number, capital, listed, share
from .places import CHOICES, HEADINGS, Place, places_in_words
from .plain_form import in_plain_form
from .question import has_a_criterion, is_surely_without, parts_of_the_question
from .ranking import End, place_of, ranked

_OF_A_WAVE = {"min_height": "wave height", "min_crest": "crest", "min_steepness": "wave steepness"}
_ERROR_OF_A_DIAGRAM = 0.005  # as a share of the level: its rates are within 10 %, and fall twenty times as fast
_LIFE_YEARS = 25  # of a ship, as the classification societies take it


def quantity(result: xr.Dataset) -> str:
    name = level_tables.short_name(result).replace("_", " ")
    return f"amplitude of {name}" if "response" in result.attrs else _OF_A_WAVE.get(result.criterion, name)


def _years(result: xr.Dataset) -> str:
    return f"{float(result.return_period) / YEAR:,.6g}"


def _number(value: xr.DataArray) -> str:
    """To three figures, which is all that an interval leaves."""
    return f"{float(f'{float(value):.3g}'):,.0f}" if abs(value) >= 100 else f"{float(value):#.3g}"


def _level(one: xr.Dataset) -> str:
    """Of one case and one return period."""
    if one.level.isnull():
        return "not known"
    units = after_a_number(one.level.units)
    words = _number(one.level) + units
    if one.lower.notnull() and one.level != 0:
        words += f" ({100 * one.confidence:g} % interval {_number(one.lower)} to {_number(one.upper)}{units})"
    return words


def _standard_error(result: xr.Dataset) -> xr.DataArray:
    if result.counted_by != "storms":
        return _ERROR_OF_A_DIAGRAM * result.level
    return (result.upper - result.lower) / (2 * NormalDist().inv_cdf((1 + result.confidence) / 2))


def _by_period(result: xr.Dataset) -> list[xr.Dataset]:
    """The longest last."""
    dims = result.return_period.dims
    each = [result.isel(dict(zip(dims, index, strict=True))) for index in np.ndindex(result.return_period.shape)]
    return sorted(each, key=lambda own: float(own.return_period))


def _highest_of(result: xr.Dataset, among: xr.DataArray | None, name: str) -> str:
    """The level of one return period. Of several cases that are alike, the highest stands for all."""
    levels = result.level if among is None else result.level.where(among)
    place = place_of(np.nan_to_num(levels.values, nan=-np.inf).argmax(), levels)
    at_most = "up to " * (_number(levels.min()) != _number(levels.max()))
    return f"The {_years(result)}-year {name} is {at_most}{_level(result.isel(place))}."


def _findings(result: xr.Dataset) -> Iterator[str]:
    """The cases are ranked at the longest return period."""
    periods, name = _by_period(result), quantity(result)
    longest = periods[-1]
    ranking = ranked(longest.level, _standard_error(longest)) if longest.level.ndim else None
    is_of_courses = set(longest.level.dims) <= set(CHOICES)
    if ranking is None or not ranking.is_told_apart:
        if ranking:
            cases = "courses" if is_of_courses else "cases"
            yield f"The {cases} are alike in {name} within the errors, so none is ranked."
        yield from (_highest_of(own, None, name) for own in periods)
        return

    def line(word: str, end: End, example: Place, shown: list[xr.Dataset]) -> str:
        what = ("course" if is_of_courses else "case") + "s (alike within the errors)" * bool(end.alike.sum() > 1)
        levels = (_highest_of(own, end.alike.reset_coords(drop=True), name) for own in shown)
        return " ".join([f"{word} {what}: {places_in_words(end.alike, example)}.", *levels])

    yield line("Worst", ranking.high, ranking.high.highest, periods)
    if not (set(longest.level.dims) & set(HEADINGS) and list(misleading(result))):
        yield line("Safest" if is_of_courses else "Mildest", ranking.low, ranking.low.lowest, [longest])


def _risk(result: xr.Dataset) -> str:
    longest = _by_period(result)[-1]
    years, event = _years(longest), "storm" if result.counted_by == "storms" else "sea state"
    in_a_year, in_a_life = (-np.expm1(-span * YEAR / float(longest.return_period)) for span in (1, _LIFE_YEARS))
    return (
        f"A {years}-year level is passed in one {event} in {years} year{'s' * (years != '1')}, on average. The risk of "
        f"that is {share(in_a_year)} in any one year, and {share(min(in_a_life, 0.999))} in {_LIFE_YEARS} years."
    )


def _doubts(result: xr.Dataset) -> Iterator[str]:
    if count := int(result.level.isnull().sum()):
        yield f"Missing: {count:,} of the {result.level.size:,} levels of the {quantity(result)} could not be found."
    yield from misleading(result)


def _basis(result: xr.Dataset) -> str:
    if result.counted_by != "storms":
        return "no sea is higher than the scatter diagram's"
    return f"the climate stays as in the {float(result.years.max()):.1f} usable years on record"


def answer_of(results: Sequence[xr.Dataset]) -> Answer:
    """`results` are for the same seas and ship, each with its own criterion."""
    whole = [in_plain_form(result).compute() for result in results]
    results = [result[list(level_tables.VARIABLES)].assign(years=result.years).squeeze() for result in whole]
    first = results[0]

    periods = listed(_years(own) for own in _by_period(first))
    wanted = f"{listed(map(quantity, results))} to expect once in {periods} year{'s' * (periods != '1')}"
    parts = parts_of_the_question(first)
    if not has_a_criterion(first):  # beside the one whose level is found
        del parts["What counts"]
    asked = {"Wanted": f"The {wanted}"} | parts
    assumed = [_basis(first), *assumed_of_the_ship(first), *assumed_of_the_sea(first)]
    if first.estimator in ("recorded_waves", "encountered_waves") and is_surely_without(first, "skewness"):
        assumed.append("second-order crests")
    findings = [line for result in results for line in _findings(result)]
    if any(line.startswith("Safest ") for line in findings):
        findings.append(SAFEST_BY_WHAT_WAS_ASKED)
    of_the_climate = model_limits.OF_A_SERIES if first.counted_by == "storms" else model_limits.OF_A_DIAGRAM
    return Answer(
        title=capital(f"design values of {listed(map(quantity, results))}"),
        question=" ".join(
            [f"The {wanted}.", *(f"{name}: {parts[name]}." for name in ("What counts", "Ship", "Sea") if name in parts)]
        ),
        asked=asked,
        findings=[*findings, _risk(first)],
        doubts=list(dict.fromkeys(line for result in results for line in _doubts(result))),
        assumed=assumed,
        tables=partial(level_tables.for_a_page, whole),
        limits=[of_the_climate, *model_limits.of_an_estimator(first)],
    )
