"""The polar diagram of speed and heading: north up, and clockwise."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize

from ..answers.beam_seas import has_lengths_along_heading, line_of_danger, waves_from
from ..answers.places import speed_units
from ..errors import ArgumentError
from ..spectra.summary import summary
from ..theory.arrays import Array
from ..theory.grid import band_edges, sector_reach
from .beam_seas import hatch_on_wheel
from .labelling import axes, entry, finish, label, loaded, pick
from .titles import title

_PREFERRED = ("dangerous_rate", "rate")
_OF_DANGER = ("dangerous_rate", "risk", "probability")
_DECADES = 5
_ARC_STEP = 1.0  # degrees
_NO_DATA = "0.7"
_ANGLES = {"heading": "the ship's heading", "relative_heading": "the heading relative to the waves"}


def _on_wheel(values: xr.DataArray) -> tuple[Array, Array, Array, str]:
    """Edges of angle and speed, and values as (speed, narrow sector), so that cells are drawn as arcs."""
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
    return (
        np.deg2rad(edges),
        np.maximum(band_edges(values.speed.values * speed_units(values.speed)[1]), 0),
        cells,
        heading,
    )


def _wheel(ax: Axes | None, heading: str, fastest: float, units: str) -> Any:
    wheel = axes(ax, (6.8, 7.2), projection="polar")
    if wheel.name != "polar":
        raise ArgumentError("ax must be polar: plt.subplots(subplot_kw={'projection': 'polar'}).")
    wheel.set_theta_zero_location("N")
    wheel.set_theta_direction(-1)
    names = {0: "N", 90: "E", 180: "S", 270: "W"} if heading == "heading" else {0: "following", 180: "head"}
    wheel.set_thetagrids(range(0, 360, 30), [names.get(angle, f"{angle:03}°") for angle in range(0, 360, 30)])
    wheel.set_ylim(0, max(fastest, wheel.get_ylim()[1] if wheel.collections else 0))
    wheel.yaxis.get_major_locator().base.set_params(nbins=5, steps=[1, 2, 5, 10], prune="upper")
    wheel.set_rlabel_position(195)
    wheel.yaxis.set_major_formatter("{x:g} " + units)
    for tick in wheel.get_yticklabels():
        tick.set_path_effects([patheffects.withStroke(linewidth=2.5, foreground="white")])
    wheel.set_xlabel(f"Angle: {_ANGLES[heading]}. Radius: its speed.")
    return wheel


def _legend(wheel: Any) -> None:
    columns = 1 if any("\n" in text for text in wheel.get_legend_handles_labels()[1]) else 2
    finish(wheel, bbox_to_anchor=(0.5, -0.12), bbox_transform=wheel.transAxes, ncols=columns)


def _colours(cells: Array, log: bool | None, cmap: str) -> tuple[Array, Normalize, Any]:
    """On a log scale there are two shades to a decade, and all that is rarer than its end is white."""
    lowest, highest, colours = np.nanmin(cells), np.nanmax(cells), colormaps[cmap].with_extremes(bad=_NO_DATA)
    if log is None:
        log = bool(lowest >= 0 and highest > 0 and highest > 100 * cells[cells > 0].min())
    if not (log and highest > 0):
        return (
            cells,
            Normalize(lowest, highest) if highest > lowest else Normalize(min(lowest, 0), max(highest, 0) or 1),
            colours,
        )
    top = np.ceil(2 * np.log10(highest)) / 2
    bottom = np.clip(np.floor(np.log10(cells[cells > 0].min())), np.ceil(top - _DECADES), np.floor(top - 1))
    shades = ListedColormap(colours(np.linspace(0.08, 1, round(2 * (top - bottom))))).with_extremes(
        bad=_NO_DATA, under="white"
    )
    return np.maximum(cells, 10**bottom / 2), LogNorm(10**bottom, 10**top), shades


def _arrow(wheel: Any, degrees: float, words: str) -> None:
    angle, edge = np.deg2rad(degrees), wheel.get_ylim()[1]
    style = {"arrowstyle": "-|>", "lw": 2.5, "color": "tab:blue", "mutation_scale": 20}
    wheel.annotate("", (angle, 0.76 * edge), (angle, 1.02 * edge), arrowprops=style, annotation_clip=False)
    wheel.plot([], [], color="tab:blue", lw=2.5, marker=">", label=words)


def polar(
    result: xr.Dataset | xr.DataArray,
    variable: str | None = None,
    *,
    ax: Axes | None = None,
    log: bool | None = None,
    cmap: str = "YlOrRd",
    spectra: xr.Dataset | None = None,
) -> Axes:
    """A variable over speed and heading. Cells without a value are grey, and those that did not converge are dotted.

    With a criterion on length or steepness along the heading, the beam sectors are hatched, since they only look safe.

    Parameters
    ----------
    result
        Of one sea state, or pooled. Speeds are shown in the units they were given in, or else in knots.
    variable
        By default `dangerous_rate`, else `rate`, else the first. Rates are shown per hour.
    ax
        Polar axes to draw on.
    log
        By default the colours are on a log scale if the values span over two decades.
    cmap
        The name of a Matplotlib colour map.
    spectra
        Those that the result is for, to put their Hs in the title and their direction on the rim.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> sea = xpalm.jonswap(6, 10, direction=270, spreading=8)
    >>> ax = xpalm.plot.polar(sea.palm.overtaking_rate([0, 4, 8], heading=range(0, 360, 30)), spectra=sea)
    """
    names = list(result.data_vars) if isinstance(result, xr.Dataset) else []
    values = pick(result, variable or str(next((name for name in (*_PREFERRED, *names) if name in names), "value")))
    angles, speeds, cells, heading = _on_wheel(values)
    caption = label(values)
    if values.attrs.get("units") == "1/s":
        cells, caption = cells * 3600, caption.replace("(1/s)", "(per hour)")
    cells, norm, colours = _colours(cells, log, cmap)
    if values.name in _OF_DANGER and not isinstance(norm, LogNorm):
        norm.vmin = 0  # the palest colour must not stand for much danger
    wheel = _wheel(ax, heading, speeds[-1], speed_units(values.speed)[0])
    mesh = wheel.pcolormesh(angles, speeds, cells, norm=norm, cmap=colours, rasterized=True)
    wheel.grid(True, color="0.3", alpha=0.35)
    bar = wheel.figure.colorbar(
        mesh, ax=wheel, pad=0.08, shrink=0.7, extend="min" if isinstance(norm, LogNorm) else "neither", format="%g"
    )
    bar.set_label(caption, parse_math=False)
    if not np.nan_to_num(cells).any():  # the scale would be invented
        bar.set_ticks([0])
        wheel.fill([], [], color=colours(0.0), label="nil on every course, or too rare to be found")
    if np.isnan(cells).any():
        wheel.fill([], [], color=_NO_DATA, label="no data")
    result = result if spectra is None else result.assign_attrs(summary(spectra))
    if isinstance(result, xr.Dataset):
        _explain(wheel, result, heading)
    if has_lengths_along_heading(result, values.name):
        hatch_on_wheel(wheel, line_of_danger(result, heading))
    _legend(wheel)
    return wheel


def _explain(wheel: Any, result: xr.Dataset, heading: str) -> None:
    wheel.set_title(title(result), fontsize="medium", pad=14)
    if (direction := waves_from(result, heading)) is not None:
        which = "highest waves" if "up to" in result.attrs.get("sea", "") else "waves"
        _arrow(
            wheel,
            direction,
            f"{which} come from {round(direction) % 360:03}°" if heading == "heading" else "waves come from here",
        )
    if "converged" in result and (result.converged == 0).any():
        _hatch(wheel, (result.converged == 0).squeeze().astype(float), 0.5, "..", "0.2", "not converged")


def _hatch(ax: Axes | None, values: xr.DataArray, level: float, hatch: str, color: Any, name: str) -> Any:
    angles, speeds, cells, heading = _on_wheel(values)
    wheel = _wheel(ax, heading, speeds[-1], speed_units(values.speed)[0])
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
    _legend(wheel)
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
    """Hatches the speeds and headings where a variable reaches a level, to lay a rule or a limit over `polar`.

    Parameters
    ----------
    result, variable, level
        The level is in the variable's own units.
    ax
        The axes to draw on.
    hatch, color
        As Matplotlib names them.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> rates = xpalm.jonswap(6, 10, spreading=8).palm.overtaking_rate([0, 4, 8], relative_heading=range(0, 360, 30))
    >>> ax = xpalm.plot.polar_zone(rates, "rate", 0.05, ax=xpalm.plot.polar(rates))
    """
    values = pick(result, variable)
    return _hatch(ax, values, level, hatch, color, str(values.attrs.get("long_name", values.name)))
