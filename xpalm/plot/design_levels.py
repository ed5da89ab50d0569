"""Design levels against the return period."""

import textwrap
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..answers.phrases import pretty_units
from ..climate.return_levels import YEAR
from ..errors import ArgumentError
from ..units import dequantified
from .labelling import axes, caption, entry, finish

_STORMS = "storms' most probable maxima, and their fit"
_MOST_CURVES = 4  # their bands would hide more
_TITLE_WIDTH = 64  # letters over each panel
_MARGIN = 0.04  # of the axis, at either end
_ROOM_FOR_THE_BAND = 1.5  # times the range of the levels; a heavy tail's band would flatten all else


def _words_for(result: xr.Dataset, places: Mapping[Hashable, Any]) -> str:
    return ", ".join(caption(result[dim][place]) for dim, place in places.items())


def _band(result: xr.Dataset) -> str:
    return f"{100 * result.confidence:g} % interval"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:#.3g}"


def _worst(result: xr.Dataset, others: list[Hashable]) -> tuple[xr.Dataset, str]:
    """The site and case with the highest level at the longest return period that was asked for, and words for it."""
    longest = result.level.max([dim for dim in result.level.dims if dim not in others])
    places = dict(zip(longest.dims, np.unravel_index(np.nanargmax(longest.values), longest.shape), strict=True))
    return result.isel(places), f"The highest of {longest.size:,}: {_words_for(result, places)}"


def _draw_storms(ax: Axes, one: xr.Dataset, colour: str, is_named: bool) -> None:
    is_fitted = one.storm.values <= int(one.storms)
    years, maxima = one.storm_period.values / YEAR, one.storm_maximum.values
    named = _STORMS if is_named else None
    ax.plot(years[is_fitted], maxima[is_fitted], "o", markersize=3.5, color=colour, label=named)
    if np.isfinite(maxima[~is_fitted]).any():
        named = "storms that are not fitted" if is_named else None
        ax.plot(years[~is_fitted], maxima[~is_fitted], "o", markersize=3.5, color=colour, fillstyle="none", label=named)
    ax.plot(one.curve_period / YEAR, one.curve.sel(line="most_probable"), color=colour, linewidth=0.8)


def _draw_one(ax: Axes, one: xr.Dataset, colour: str, name: str | None) -> None:
    """`name` is None for the only curve, which then has all its parts named."""
    years, is_alone = one.curve_period.values / YEAR, name is None
    level, lower, upper, all_waves = one.curve.sel(line=["level", "lower", "upper", "all_waves_level"]).values
    is_a_series = one.counted_by == "storms"
    passed = f"passed in one {'storm' if is_a_series else 'sea state'}"
    ax.plot(years, level, color=colour, linewidth=2, label=entry(name) or passed)
    if is_a_series:
        named = _band(one) if is_alone else None
        ax.fill_between(years, lower, upper, color=colour, alpha=0.2, linewidth=0, label=named)
    if is_alone:
        ax.plot(years, all_waves, "--", color="0.45", linewidth=1, label="passed by one wave, with no fitted tail")
    if "storm_maximum" in one:
        _draw_storms(ax, one, "C1" if is_alone else colour, is_alone)

    asked = np.ravel(one.return_period / YEAR), np.ravel(one.level)
    ax.plot(*asked, "s", color=colour, markersize=5)
    for period, value in zip(*asked, strict=True) if is_alone and asked[0].size <= 6 else ():
        ax.annotate(_number(value), (period, value), (-5, 7), textcoords="offset points", ha="right")


def _quantity(result: xr.Dataset) -> str:
    name = str(result.curve.attrs["long_name"]).removeprefix("least ").replace(" of a dangerous wave", "")
    units = result.curve.attrs["units"]
    return f"{name} ({'–' if units == '1' else pretty_units(units)})"


def design_level(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The level against the return period, with its interval, the storms and their fit.

    A storm's true maximum scatters about its most probable one, so the level lies above the storms' own fit.

    Parameters
    ----------
    result
        What `xpalm.design_level` returned. Up to four sites or cases are drawn together. Of more, the highest is drawn.
    ax
        By default those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> shares = xr.DataArray([0.99, 0.00999, 0.00001], {"hs": [3.0, 7, 11]})
    >>> seas = xpalm.jonswap(shares.hs, 12, cutoff="25 m")
    >>> found = xpalm.design_level(seas, "recorded_waves", "min_height", "25 year", weights=shares)
    >>> ax = xpalm.plot.design_level(found)
    """
    if not isinstance(result, xr.Dataset) or not {"curve", "level", "storms"} <= set(result.data_vars):
        raise ArgumentError("This figure needs the whole result of xpalm.design_level.")
    result, ax = dequantified(result).compute(), axes(ax, (6.4, 5.2))
    result = result.squeeze([dim for dim in result.storms.dims if result.sizes[dim] == 1])
    others = list(result.storms.dims)
    if result.storms.size > _MOST_CURVES:
        result, words = _worst(result, others)
        ax.set_title(words, fontsize="medium")
        others = []
    for number, index in enumerate(np.ndindex(result.storms.shape)):
        places = dict(zip(others, index, strict=True))
        if not others or result.level.isel(places).notnull().any():
            _draw_one(ax, result.isel(places), f"C{number}", _words_for(result, places) or None)
    if others and result.counted_by == "storms":
        ax.fill_between([], [], color="0.4", alpha=0.2, linewidth=0, label=_band(result))
        ax.plot([], "o", markersize=3.5, color="0.4", label=_STORMS)

    drawn = result.curve.sel(line=["level", "lower", "most_probable", "all_waves_level"])
    storms = result.get("storm_maximum", drawn)
    low, high = float(np.fmin(drawn.min(), storms.min())), float(np.fmax(drawn.max(), storms.max()))
    if high > low:
        top = min(max(float(result.curve.max()), high), low + _ROOM_FOR_THE_BAND * (high - low))
        ax.set_ylim(low - _MARGIN * (top - low), top + _MARGIN * (top - low))
    ax.set(xscale="log", xlim=result.curve_period.values[[0, -1]] / YEAR)
    ax.set(xlabel="return period (years)", ylabel=_quantity(result))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda years, _: f"{years:,.10g}"))
    ax.grid(alpha=0.3)
    finish(ax, ncols=2)
    return ax


def side_by_side(results: Sequence[xr.Dataset], title: str) -> Figure:
    """A panel for each criterion."""
    figure = Figure((6.4 * len(results), 5.4), layout="constrained")
    for ax, result in zip(figure.subplots(1, len(results), squeeze=False)[0], results, strict=True):
        design_level(result, ax=ax)
    figure.suptitle(textwrap.fill(title, _TITLE_WIDTH * len(results)), fontsize="medium", parse_math=False)
    return figure
