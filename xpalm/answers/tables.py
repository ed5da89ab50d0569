"""A sweep's result as tables that a person can read: rates per hour, and speeds in the user's units."""

from collections.abc import Hashable, Sequence
from math import prod

import numpy as np
import pandas as pd
import xarray as xr

from ..climate.passages import members_of
from .answer import Table
from .findings import cases_to_tell
from .measures import Measure, is_a_share, measures_of
from .overview import Overview
from .phrases import HOUR, capital, position, pretty_units
from .places import name_of, place_in_words, texts

MOST_CASES = 1000  # in the tables of one result
_FEW_CASES = 40  # each of which gets a row, with all the variables
_HIGHEST_SHOWN = 30  # of a result with too many cases
_NOT_SHOWN = ("skewness",)  # beside the answer; it stays in a file
_UNCONVERGED = "*"
_MOST_LEGS = 200
_MOST_ROWS = 75  # of a table on a page: headings 5° apart fit
_IN_PLAIN_WORDS = {  # in place of the variables' long names
    "converged": "converged",
    "coverage": "share of the time with a usable sea state",
    "risk_min": "lowest chance among the members",
    "risk_max": "highest chance among the members",
}
_OF_DANGEROUS_WAVES = {  # in place of the variables' names
    "dangerous_rate": "dangerous waves",
    "probability": "share of all",
    "probability_error": "relative error",
    "rate": "all waves",
}


def _three_figures(value: float) -> str:
    return "0" if value == 0 else f"{value:#.3g}".rstrip(".")


def _cells(variable: xr.DataArray) -> tuple[xr.DataArray, str]:
    """As text, and the units."""
    units, values = pretty_units(variable.attrs.get("units", "1")), variable.astype(float)
    if variable.name == "converged":
        words = np.where(values.isnull(), "–", np.where(values == 1, "yes", "no"))
        return values.copy(data=words.astype(object)), ""
    if units == "1/s":
        units, values = "per hour", values * HOUR
    elif is_a_share(variable) or str(variable.name).endswith(("risk", "risk_min", "risk_max", "probability_error")):
        units, values = "%", values * 100

    def text(value: float) -> str:
        return "–" if np.isnan(value) else f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else _three_figures(value)

    return values.copy(data=np.vectorize(text, otypes=[object])(values.values)), "" if units == "1" else units


def _labels(result: xr.Dataset, dims: Sequence[Hashable], places: Sequence[np.ndarray]) -> dict[str, list[str]]:
    """A column for each dimension. A leg is known by its time."""
    columns = {}
    for dim, place in zip(dims, places, strict=True):
        has_times = dim == "leg" and "time" in result.coords and result.time.dims == (dim,)
        labels = result["time" if has_times else dim]
        columns[name_of(labels.name) + " (UTC)" * (labels.dtype.kind == "M")] = list(np.take(texts(labels), place))
    return columns


def _rows(result: xr.Dataset, names: Sequence[Hashable], caption: str, only: np.ndarray | None = None) -> Table:
    """One for each case, with a column for each variable. `only` has the flat places of the cases to show."""
    variables = xr.broadcast(*(result[name].reset_coords(drop=True) for name in names))
    dims, shape = variables[0].dims, variables[0].shape
    places = np.unravel_index(np.arange(prod(shape)) if only is None else only, shape)
    columns = _labels(result, dims, places)
    headers = _OF_DANGEROUS_WAVES if "probability_error" in result else {}
    for name, variable in zip(names, variables, strict=True):
        cells, units = _cells(
            xr.DataArray(variable.transpose(*dims).values[places], name=name, attrs=result[name].attrs)
        )
        columns[headers.get(str(name), name_of(name)) + f" ({units})" * bool(units)] = list(cells.values)
    return Table(caption, pd.DataFrame(columns), len(dims))


def _one_case(result: xr.Dataset, names: Sequence[Hashable]) -> Table:
    rows = []
    for name in names:
        cells, units = _cells(result[name])
        meaning = _IN_PLAIN_WORDS.get(str(name)) or str(result[name].attrs.get("long_name", name))
        rows.append((capital(meaning), f"{cells.item()} {units}".strip()))
    return Table("The result", pd.DataFrame(rows, columns=["quantity", "value"]))


def _across(values: xr.DataArray) -> Hashable:
    return "speed" if "speed" in values.dims else min(values.dims, key=lambda dim: values.sizes[dim])


def _grid(result: xr.Dataset, name: str) -> Table:
    """One variable, with a column for each speed or else for each label of its shortest dimension."""
    cells, units = _cells(result[name])
    caption = capital(str(result[name].attrs.get("long_name", name))) + f" ({units})" * bool(units)
    if "converged" in result and set(result.converged.dims) <= set(cells.dims) and (result.converged == 0).any():
        cells, caption = cells.where(result.converged != 0, cells + _UNCONVERGED), f"{caption}; * is not converged"
    across = _across(cells)
    cells = cells.transpose(..., across)
    labels = _labels(result, cells.dims[:-1], [own.ravel() for own in np.indices(cells.shape[:-1])])
    values = pd.DataFrame(cells.values.reshape(-1, cells.shape[-1]), columns=texts(result[across]))
    return Table(f"{caption}, by {name_of(across)}", pd.concat([pd.DataFrame(labels), values], axis=1), len(labels))


def _by_dimensions(result: xr.Dataset, measures: list[Measure]) -> list[list[Hashable]]:
    """The variables that go into one table. Those of the answer are joined by all that vary with less."""
    names = [name for name in result.data_vars if name not in _NOT_SHOWN] or list(result.data_vars)
    leading = [measure.name for measure in measures]
    dims_of_the_answer = {dim for measure in measures for dim in measure.dims(result)}
    groups: dict[frozenset[Hashable], list[Hashable]] = {}
    for name in dict.fromkeys([*leading, *names]):
        dims = set(result[name].dims)
        groups.setdefault(frozenset(dims_of_the_answer if dims <= dims_of_the_answer else dims), []).append(name)
    return list(groups.values())


def _size(result: xr.Dataset, names: Sequence[Hashable]) -> int:
    return prod(result.sizes[dim] for dim in {dim for name in names for dim in result[name].dims})


def _with_relative_error(result: xr.Dataset) -> xr.Dataset:
    """Which holds for the rate too."""
    if not {"probability", "probability_error"} <= set(result.data_vars):
        return result
    error = result.probability_error / result.probability.where(result.probability > 0)
    return result.assign(probability_error=error.assign_attrs(units="1", long_name="relative standard error"))


def tables_of(result: xr.Dataset) -> list[Table]:
    """All the variables of a few cases. Of more, only those that answer the question are shown, with their risks."""
    result = _with_relative_error(result.squeeze().compute())
    tables, measures = [], measures_of(result)
    leading = [name for measure in measures for name in (measure.name, getattr(measure, "risk", None)) if name]
    for names in _by_dimensions(result, measures):
        size = _size(result, names)
        if size == 1:
            tables.append(_one_case(result, names))
        elif size > _FEW_CASES and names[0] in leading and all(result[name].ndim > 1 for name in leading):
            tables += [_grid(result, name) for name in leading]
        else:
            tables.append(_rows(result, names, "The result"))
    if "probability_error" in result and (result.probability == 0).any():
        tables[0].caption += " (0 is too rare to be found)"
    return tables


def _highest_cases(result: xr.Dataset, name: str, caption: str) -> Table:
    values = result[name].compute()
    highest = np.argsort(-np.nan_to_num(values.values.ravel(), nan=-np.inf))[:_HIGHEST_SHOWN]
    return _rows(values.to_dataset(), [name], f"{caption}The {highest.size} highest of {values.size:,} cases", highest)


def _leg_by_leg(overview: Overview) -> list[Table]:
    """Of a single passage."""
    legs, members = overview.unpooled, members_of(overview.unpooled)
    names = [measure.name for measure in overview.measures if set(legs[measure.name].dims) == {"leg", *members}]
    if not names or legs.sizes["leg"] > _MOST_LEGS or not {"lat", "lon"} <= set(legs.coords):
        return []
    means = legs[names].mean(members, keep_attrs=True) if members else legs[names]
    table = _rows(means, names, "Leg by leg, at the middle of each" + ", as the members' mean" * bool(members))
    table.cells.insert(1, "position", list(map(position, legs.lat.values, legs.lon.values)))
    return [Table(table.caption, table.cells, 2)]


def tables_for_a_page(overview: Overview) -> list[Table]:
    return _of_the_pool(overview) + (_leg_by_leg(overview) if "leg" in overview.spans else [])


def _fits_a_page(values: xr.DataArray) -> bool:
    columns = values.sizes[_across(values)] if values.ndim > 1 else 1
    return values.size <= MOST_CASES and values.size // columns <= _MOST_ROWS


def _of_the_pool(overview: Overview) -> list[Table]:
    """What is too large is cut down to its worst case, and then to its highest values."""
    pooled, caption = overview.pooled, ""
    small = [name for name, own in pooled.data_vars.items() if own.size <= MOST_CASES]
    if not overview.measures:
        return tables_of(pooled[small]) if small else []
    first = overview.measures[0]
    if not _fits_a_page(pooled[first.name]) and overview.choices(first):
        (place,) = cases_to_tell(overview, first, 1)
        caption = f"{capital(place_in_words(pooled, place))}, the highest case. " if place else ""
        pooled = pooled.isel(place)
    if not _fits_a_page(pooled[first.name]):
        return [_highest_cases(pooled, first.name, caption)]
    tables = tables_of(pooled[[name for name, own in pooled.data_vars.items() if own.size <= MOST_CASES]])
    return [Table(caption + table.caption, table.cells, table.labels) for table in tables]
