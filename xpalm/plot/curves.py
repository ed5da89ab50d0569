"""Curves: a distribution of one variable, and a spectrum."""

from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..answers.beam_seas import has_lengths_along_heading, line_of_danger
from ..errors import ArgumentError
from ..spectra.standard import standardize
from ..theory.grid import Grid
from .beam_seas import hatch_on_axis
from .labelling import axes, entry, finish, label, loaded, members, pick, with_dates

_AXES = ("slope", "velocity", "steepness")
_MOST_MARKED = 40  # points, so that it shows which were computed, and one between two missing ones shows at all
_LONGEST_NAME = 24  # letters under a tick
_MARKERS = "ox+sD^"  # each can be seen through the others, where curves coincide
_TAIL = 0.005  # of the mass, left outside the view on each side


def _view(ax: Axes, low: float, high: float, fresh: bool, before: tuple[float, float]) -> None:
    if high > low:
        margin = 0.03 * (high - low)
        low, high = low - margin, high + margin
        ax.set_xlim((low, high) if fresh else (min(low, before[0]), max(high, before[1])))


def distribution(
    result: xr.Dataset, variable: str = "cdf", *, x: str | None = None, ax: Axes | None = None, **line: Any
) -> Axes:
    """A distribution as curves. One further dimension, such as speed, gives a curve for each value.

    Parameters
    ----------
    result, variable
        An estimator's result, and "cdf", "sf" (on a log scale) or "pdf".
    x
        The dimension to draw over. By default slope, velocity or steepness.
    ax
        The axes to draw on.
    **line
        Go to `ax.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = xpalm.plot.distribution(xpalm.jonswap(7, 10).palm.encountered_slope([4, 8]), "pdf")
    """
    values = pick(result, variable)
    x = x or next((name for name in _AXES if name in values.dims), None)
    if x is None or x not in values.dims:
        raise ArgumentError(f"{variable} lies along {values.dims}. Name the dimension to draw it over with x=...")
    values, others = loaded(values, [x], spare=1)
    ax = axes(ax)
    fresh, before, points = not ax.lines, ax.get_xlim(), values[x].values
    is_marked = x not in _AXES and points.size <= _MOST_MARKED
    seen = np.zeros(points.size, bool)
    for (curve, caption), marker in zip(members(values, others), cycle(_MARKERS)):
        marks: dict[str, Any] = {"marker": marker, "fillstyle": "none" if others else "full"} if is_marked else {}
        ax.plot(points, curve.values, **marks | line | {"label": entry(line.get("label", caption))})
        y = np.nan_to_num(curve.values)
        if variable == "pdf":
            seen |= y > _TAIL * y.max()
        else:
            seen |= (y > (1e-9 if variable == "sf" else _TAIL)) & (y < 1 - _TAIL)
    if seen.any() and variable in ("cdf", "sf", "pdf"):
        first, last = np.flatnonzero(seen)[[0, -1]]
        _view(ax, points[max(first - 1, 0)], points[min(last + 1, points.size - 1)], fresh, before)
    if variable == "sf":
        ax.set_yscale("log")
        ax.set_ylim(max(float(values.min()), 1e-9), 1.5)
    if x in ("heading", "relative_heading") and has_lengths_along_heading(result, variable):
        hatch_on_axis(ax, line_of_danger(result, x))
    if points.dtype.kind == "M":
        with_dates(ax)
    elif points.dtype.kind in "OSU":
        names = [name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME) for name in map(str, points)]
        ax.set_xticks(points, names, parse_math=False, rotation=30, ha="right")
    ax.set(xlabel=label(values[x]), ylabel=label(values))
    ax.grid(alpha=0.3)
    beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "bbox_transform": ax.transAxes, "ncols": 1}
    finish(ax, **beside if points.dtype.kind in "OSU" else {})  # slanted names take the room below
    return ax


def spectrum(spectra: xr.Dataset, *, angular: bool = False, ax: Axes | None = None, **line: Any) -> Axes:
    """The spectrum in m²/Hz, summed over directions.

    Parameters
    ----------
    spectra
        One sea state, or a few along one dimension.
    angular
        Over rad/s in place of Hz.
    ax
        The axes to draw on.
    **line
        Go to `ax.plot`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = xpalm.plot.spectrum(xpalm.jonswap(7, [8, 12]))
    """
    efth = standardize(spectra).efth
    if "dir" in efth.dims:
        efth = (efth * xr.Variable("dir", Grid(efth.freq.values, efth.dir.values).sector_widths)).sum(
            "dir", skipna=False
        )
    values, others = loaded(efth.squeeze(), ["freq"], spare=1)
    ax = axes(ax)
    fresh, before, scale = not ax.lines, ax.get_xlim(), 2 * np.pi if angular else 1
    for curve, caption in members(values, others):
        ax.plot(curve.freq * scale, curve / scale, **line | {"label": entry(line.get("label", caption))})
    energetic = values.freq[(values > 1e-3 * values.max()).any(others)] * scale
    _view(ax, 0, float(energetic.max()) * 1.1 if energetic.size else 0, fresh, before)
    ax.set_xlabel("angular frequency (rad/s)" if angular else "frequency (Hz)")
    ax.set_ylabel(f"variance density ({'m² s/rad' if angular else 'm²/Hz'})")
    ax.grid(alpha=0.3)
    finish(ax)
    return ax
