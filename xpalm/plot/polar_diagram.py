"""The polar diagram of speed and heading: north up, clockwise, in knots."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from ..errors import ArgumentError
from ..theory.arrays import Array
from ..theory.grid import band_edges, sector_reach
from .labelling import KNOT, axes, entry, finish, label, loaded, pick

_PREFERRED = ("dangerous_rate", "rate")
_DECADES = 4
_ARC_STEP = 1.0  # degrees


def _on_wheel(values: xr.DataArray) -> tuple[Array, Array, Array, str]:
    """Edges in radians and knots, and values (speed, narrow sector), so that cells are drawn as arcs."""
    heading = next((dim for dim in ("heading", "relative_heading") if dim in values.dims), None)
    if heading is None or "speed" not in values.dims:
        raise ArgumentError(
            f"A polar diagram needs several speeds and headings, but {values.name} lies along {values.dims}."
        )
    values = values.assign_coords({heading: values[heading] % 360}).drop_duplicates([heading, "speed"])
    values = loaded(values, ["speed", heading], spare=0)[0].transpose("speed", heading)
    centres = values[heading].values
    below, above = sector_reach(centres)
    edges = np.unique(
        np.concatenate([np.arange(0, 360.1, _ARC_STEP), (centres - below) % 360, (centres + above) % 360])
    )
    turn = ((edges[1:] + edges[:-1])[:, None] / 2 - centres + below) % 360
    inside = turn < below + above
    cells = np.where(inside.any(axis=1), values.values[:, inside.argmax(axis=1)], np.nan)
    return np.deg2rad(edges), np.maximum(band_edges(values.speed.values / KNOT), 0), cells, heading


def _wheel(ax: Axes | None, heading: str, fastest: float) -> Any:
    wheel = axes(ax, projection="polar")
    if wheel.name != "polar":
        raise ArgumentError("ax must be polar: plt.subplots(subplot_kw={'projection': 'polar'}).")
    wheel.set_theta_zero_location("N")
    wheel.set_theta_direction(-1)
    names = {0: "N", 90: "E", 180: "S", 270: "W"} if heading == "heading" else {0: "following", 180: "head"}
    wheel.set_thetagrids(range(0, 360, 30), [names.get(angle, f"{angle:03}°") for angle in range(0, 360, 30)])
    wheel.set_ylim(0, max(fastest, wheel.get_ylim()[1] if wheel.collections else 0))
    wheel.yaxis.get_major_locator().base.set_params(nbins=5, steps=[1, 2, 5, 10], prune="upper")
    wheel.set_rlabel_position(195)
    wheel.yaxis.set_major_formatter("{x:g} kn")
    for tick in wheel.get_yticklabels():
        tick.set_path_effects([patheffects.withStroke(linewidth=2.5, foreground="white")])
    wheel.set_xlabel(f"{heading.replace('_', ' ')} (clockwise) and speed (knots)")
    return wheel


def polar(
    result: xr.Dataset | xr.DataArray,
    variable: str | None = None,
    *,
    ax: Axes | None = None,
    log: bool | None = None,
    cmap: str = "YlOrRd",
) -> Axes:
    """A variable over speed and heading: by default `dangerous_rate`, else `rate`. Rates are shown per hour.

    Colours are on a log scale where positive values span over two decades, unless `log` says otherwise. Cells without
    a value are grey, and those that did not converge are dotted.
    """
    names = list(result.data_vars) if isinstance(result, xr.Dataset) else []
    values = pick(result, variable or str(next((name for name in (*_PREFERRED, *names) if name in names), "value")))
    angles, speeds, cells, heading = _on_wheel(values)
    caption = label(values)
    if values.attrs.get("units") == "1/s":
        cells, caption = cells * 3600, caption.replace("(1/s)", "(per hour)")
    lowest, highest = np.nanmin(cells), np.nanmax(cells)
    if log is None:
        log = bool(lowest >= 0 and highest > 0 and highest > 100 * cells[cells > 0].min())
    norm: Normalize = (
        Normalize(lowest, highest) if highest > lowest else Normalize(min(lowest, 0), max(highest, 0) or 1)
    )
    if log and highest > 0:
        floor = max(cells[cells > 0].min(), highest / 10**_DECADES)
        norm, cells = LogNorm(min(floor, highest / 10), highest), np.maximum(cells, floor / 2)
    wheel = _wheel(ax, heading, speeds[-1])
    mesh = wheel.pcolormesh(
        angles, speeds, cells, norm=norm, cmap=colormaps[cmap].with_extremes(bad="0.8"), rasterized=True
    )
    wheel.grid(True, color="0.3", alpha=0.35)
    bar = wheel.figure.colorbar(mesh, ax=wheel, pad=0.08, shrink=0.8, extend="min" if log else "neither")
    bar.set_label(caption, parse_math=False)
    if isinstance(result, xr.Dataset) and "converged" in result and (result.converged == 0).any():
        _hatch(wheel, (result.converged == 0).squeeze().astype(float), 0.5, "..", "0.2", "not converged")
    return wheel


def _hatch(ax: Axes | None, values: xr.DataArray, level: float, hatch: str, color: Any, name: str) -> Any:
    angles, speeds, cells, heading = _on_wheel(values)
    wheel = _wheel(ax, heading, speeds[-1])
    limits = wheel.get_ylim()
    # Each cell's value stands at both of its edges, so that the outline follows the cells.
    theta, radius = np.repeat(angles, 2)[1:-1], np.repeat(speeds, 2)[1:-1]
    inside = np.kron(cells >= level, np.ones((2, 2)))
    if inside.any():
        zone = wheel.contourf(theta, radius, inside, [0.5, 1.5], colors="none", hatches=[hatch])
        zone.set(edgecolor=color, linewidth=0)
        if not inside.all():
            wheel.contour(theta, radius, inside, [0.5], colors=[color], linewidths=1.2)
    wheel.fill([], [], facecolor="none", edgecolor=color, hatch=hatch, label=entry(name))
    finish(wheel, loc="upper center", bbox_to_anchor=(0.5, -0.14), fontsize="small", frameon=False)
    wheel.set_ylim(limits)
    return wheel


def polar_zone(
    result: xr.Dataset | xr.DataArray,
    variable: str = "zone",
    level: float = 0.5,
    *,
    ax: Axes | None = None,
    hatch: str = "//",
    color: Any = "navy",
) -> Axes:
    """Hatches the speeds and headings where a variable is at least `level`, to lay a rule or a limit over `polar`."""
    values = pick(result, variable)
    return _hatch(ax, values, level, hatch, color, str(values.attrs.get("long_name", values.name)))
