"""A voyage: its track over the sea, and the rate along it or the risk by departure."""

import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..answers.measures import chief_variable
from ..climate.passages import members_of
from ..engine.labels import LEG_DURATION
from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError, PalmWarning
from ..quantities import converted
from ..theory.arrays import Array
from .labelling import KNOT, entry, finish, label, loaded, members, pick, scale_for_danger, with_dates
from .titles import title
from .tracks import draw_track

_MOST_MARKED_LEGS = 60
_NO_SEA: dict[str, Any] = {"color": "tan", "alpha": 0.45, "linewidth": 0}


def _with_range(values: xr.DataArray, ensemble: list[Hashable]) -> xr.DataArray:
    """The members' mean, with their lowest and highest as coordinates."""
    own = [dim for dim in ensemble if dim in values.dims]
    if not own:
        return values
    ends = {"lowest": values.min(own).variable, "highest": values.max(own).variable}
    return values.mean(own, keep_attrs=True).assign_coords(ends)


def _is_alone(is_known: Array) -> Array:
    """Points with no neighbour to draw a line to."""
    padded = np.pad(is_known, 1)
    return is_known & ~padded[:-2] & ~padded[2:]


def _draw_curve(ax: Axes, places: Array, curve: xr.DataArray, caption: str | None) -> None:
    is_marked = np.isfinite(curve.values) if curve.size <= _MOST_MARKED_LEGS else _is_alone(np.isfinite(curve.values))
    size = 3 if curve.dims == ("leg",) else 6
    (line,) = ax.plot(places, curve, "o-", markersize=size, markevery=is_marked.tolist(), label=entry(caption))
    if "lowest" in curve.coords:
        ax.fill_between(places, curve.lowest, curve.highest, color=line.get_color(), alpha=0.2, lw=0)
        alone = _is_alone(np.isfinite(curve.values))
        ax.vlines(places[alone], curve.lowest[alone], curve.highest[alone], color=line.get_color(), alpha=0.3, lw=4)


def _shade_missing_legs(ax: Axes, values: xr.DataArray, seconds: Array) -> None:
    """And shows the whole passage, also where its ends have no values."""
    half = (1000 * seconds / 2).astype("m8[ms]")
    starts, ends = values.time.values - half, values.time.values + half
    is_missing = values.isnull().all([dim for dim in values.dims if dim != "leg"]).values
    edges = np.flatnonzero(np.diff(np.pad(is_missing, 1)))
    for first, after in zip(edges[::2], edges[1::2], strict=True):
        ax.axvspan(starts[first], ends[after - 1], label="no sea state" if first == edges[0] else None, **_NO_SEA)
    ax.set_xlim(starts[0], ends[-1])


def _seconds_of_legs(legs: xr.Dataset) -> Array:
    duration = legs[LEG_DURATION if LEG_DURATION in legs.coords else "duration"]
    return converted(duration, "s").values.ravel()


def _per_hour(values: xr.DataArray) -> xr.DataArray:
    if values.attrs.get("units") != "1/s":
        return values
    ends = {name: 3600 * values[name].variable for name in ("lowest", "highest") if name in values.coords}
    return values.copy(data=3600 * values.values).assign_coords(ends).assign_attrs(units="per hour")


def _curves(ax: Axes, values: xr.DataArray, x: str, along: str) -> xr.DataArray:
    """Gives the values as they are drawn."""
    values, others = loaded(values if along in values.dims else values.expand_dims(along), [along], spare=1)
    values = _per_hour(values.assign_coords(time=values.time.expand_dims("leg")) if _has_one_leg(values) else values)
    for curve, caption in members(values, others):
        _draw_curve(ax, curve[x].values / KNOT if x == "speed" else curve[x].values, curve, caption)
    scale_for_danger(ax, float(values.min()), float(values.max()))
    if "lowest" in values.coords:
        ax.set_title("The members' mean, and their range as a band", fontsize="medium")
    if x != "speed":
        with_dates(ax)
    ax.set(xlabel="speed (kn)" if x == "speed" else f"{x} (UTC)", ylabel=label(values))
    ax.grid(alpha=0.3)
    return values


def _has_one_leg(values: xr.DataArray) -> bool:
    return "leg" in values.dims and not values.time.ndim


def _draw_passages(ax: Axes, legs: xr.Dataset, name: str, variable: str | None, along: str) -> None:
    with warnings.catch_warnings(action="ignore", category=PalmWarning):  # the figure marks what is missing
        passages = long_term(legs, "leg", duration="total")
    risks = (str(key) for key, own in passages.data_vars.items() if own.attrs.get("pooling") == "risk")
    each = pick(passages, variable or next(risks, name))
    drawn = _curves(ax, _with_range(each, members_of(legs)), along, along)
    coverage = passages.coverage.min([dim for dim in passages.coverage.dims if dim not in drawn.dims])
    is_partial = (coverage.sortby(along) < 1 - 1e-9).broadcast_like(drawn).transpose(*drawn.dims).values
    if is_partial.any():
        places = drawn[along].broadcast_like(drawn).transpose(*drawn.dims).values[is_partial]
        style = {"color": "saddlebrown", "fillstyle": "none", "markersize": 11, "label": "some legs have no sea state"}
        ax.plot(places / KNOT if along == "speed" else places, drawn.values[is_partial], "o", **style)  # type: ignore[arg-type]


def voyage(
    result: xr.Dataset, variable: str | None = None, *, seas: xr.Dataset | None = None, ax: Sequence[Axes] | None = None
) -> Sequence[Axes]:
    """The track, beside a variable along the way or, for several departures or speeds, the risk of each passage.

    An ensemble is drawn as its members' mean, with their range as a band. Legs with no sea state are shaded.

    Parameters
    ----------
    result
        Of an estimator on `along_route`'s spectra, not pooled.
    variable
        By default `dangerous_rate` or `risk`, else the estimator's chief variable. Rates are shown per hour.
    seas
        The forecast, whose Hs is drawn under the track for the time and the member of the worst leg.
    ax
        Two axes.

    Returns
    -------
    The two axes.

    Examples
    --------
    >>> seas = xpalm.jonswap(xr.DataArray([[4.0, 8.0]] * 2, {"lat": [40, 50], "lon": [-40, -10]}), 12, direction=270)
    >>> route = xr.Dataset({"lat": ("waypoint", [45, 45]), "lon": ("waypoint", [-12, -16])})
    >>> legs = xpalm.along_route(seas, route, "16 kn", "2027-01-10").palm.overtaking_rate()
    >>> track, rate = xpalm.plot.voyage(legs, seas=seas)
    """
    if "leg" not in result.dims:
        raise ArgumentError("A voyage's figure needs a result along `leg`. See xpalm.along_route.")
    result = result.compute()
    name = variable or chief_variable(result)
    values = pick(result, name)
    ax = plt.subplots(1, 2, figsize=(11, 5.6), layout="constrained")[1] if ax is None else ax
    compared = [dim for dim in ("departure", "speed") if result.sizes.get(dim, 1) > 1 and dim in result.time.dims]
    if compared:
        _draw_passages(ax[1], result, name, variable, compared[0])
    else:
        drawn = _curves(ax[1], _with_range(values, members_of(result)), "time", "leg")
        _shade_missing_legs(ax[1], drawn, _seconds_of_legs(result))
    finish(ax[1])
    worst = values.fillna(-np.inf).argmax(...) if values.ndim else {}
    draw_track(ax[0], result, values, {dim: int(worst[dim]) for dim in values.dims}, seas)
    ax[0].figure.suptitle(title(result, width=110), parse_math=False)
    return ax
