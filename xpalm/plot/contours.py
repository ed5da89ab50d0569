"""Contours of the height-length density that enclose stated probabilities."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..errors import ArgumentError, PalmWarning
from ..theory.arrays import Array
from .labelling import axes, entry, finish, label, loaded, members, pick

_DRAWN: list[Any] = ["height", "half_length"]


def enclosing_levels(pdf: xr.DataArray, probabilities: Sequence[float]) -> dict[float, float]:
    """For each probability that the grid holds, the density above which that share of the waves lies."""
    density = np.nan_to_num(pdf.transpose(*_DRAWN).values).ravel()
    mass = density * np.outer(*(np.gradient(pdf[dim].values) for dim in _DRAWN)).ravel()
    order = np.argsort(-density)
    enclosed: Array = np.cumsum(mass[order])
    # A grid that covers all waves misses 1 only by its own quadrature, which would distort the outer contours.
    enclosed = enclosed / enclosed[-1] if enclosed[-1] > 0.99 else enclosed
    if beyond := [p for p in probabilities if p >= enclosed[-1]]:
        message = f"The grid holds only {enclosed[-1]:.1%} of the waves, so there is no contour for {beyond}. Widen it."
        warnings.warn(message, PalmWarning, stacklevel=3)
    return {p: float(np.interp(p, enclosed, density[order])) for p in probabilities if p not in beyond}


def height_length(
    result: xr.Dataset,
    probabilities: Sequence[float] = (0.5, 0.9, 0.99),
    *,
    ax: Axes | None = None,
    color: Any = None,
    name: str | None = None,
) -> Axes:
    """The smallest regions of height and half-length, in m, that hold given shares of the waves.

    Parameters
    ----------
    result
        With a `pdf` over both. One further dimension gives a colour to each value.
    probabilities
        The shares.
    ax
        The axes to draw on.
    color, name
        Of the lines, and their entry in the legend.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = xpalm.plot.height_length(xpalm.jonswap(7, 10).palm.spatial_height_length(cutoff="30 m", rtol=0.1))
    """
    pdf = pick(result, "pdf")
    if not set(_DRAWN) <= set(pdf.dims):
        raise ArgumentError(f"Contours need a pdf over several heights and half-lengths, not over {pdf.dims}.")
    if not all(0 < p < 1 for p in probabilities):
        raise ArgumentError(f"probabilities must lie between 0 and 1, not {probabilities}.")
    pdf, others = loaded(pdf, _DRAWN, spare=1)
    ax = axes(ax)
    right, top = (ax.get_xlim()[1], ax.get_ylim()[1]) if ax.collections else (0.0, 0.0)
    drawn = []
    for member, caption in members(pdf.transpose(..., *_DRAWN), others):
        levels = {level: f"{100 * p:g} %" for p, level in enclosing_levels(member, probabilities).items()}
        if levels:
            (handle,) = ax.plot([], [], color=color, label=entry(" ".join(filter(None, [name, caption]))) or None)
            lines = ax.contour(member.half_length, member.height, member, sorted(levels), colors=[handle.get_color()])
            drawn.append((lines, levels))
            inside = member >= min(levels)
            right = max(right, 1.12 * float(member.half_length[inside.any("height")].max()))
            top = max(top, 1.18 * float(member.height[inside.any("half_length")].max()))
    if drawn:
        ax.set(xlim=(0, right), ylim=(0, top))
    for lines, levels in drawn:
        paths = [path.vertices for path in lines.get_paths() if len(path.vertices)]
        ax.clabel(
            lines, fmt=levels, fontsize=8, manual=[points[np.argmax(points @ [1 / right, 1 / top])] for points in paths]
        )
    ax.set(xlabel=label(pdf.half_length), ylabel=label(pdf.height))
    ax.grid(alpha=0.3)
    finish(ax)
    return ax
