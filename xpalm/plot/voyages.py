"""A voyage: its track over the sea, and the rate along it or the risk by departure."""

from collections.abc import Hashable, Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ..climate.maps import heights_round
from ..climate.passages import members_of
from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError
from .labelling import KNOT, entry, finish, label, loaded, members, pick
from .titles import title

_DECADES = 6


def _in_words(time: np.datetime64) -> str:
    return str(np.datetime_as_string(time, "m")).replace("T", " at ")


def _which_passage(legs: xr.Dataset, passage: xr.Dataset) -> str:
    """A line for the map's title, where there are several."""
    words = [f"leaving {_in_words(passage.departure.values[()])}"] if legs.sizes.get("departure", 1) > 1 else []
    words += [f"making {float(passage.speed) / KNOT:.3g} kn"] if "speed" in legs.time.dims else []
    return f"The passage {', '.join(words)}\n" if words else ""


def _map(ax: Axes, legs: xr.Dataset, worst: Mapping[Hashable, int], seas: xr.Dataset | None) -> None:
    """`worst` is the place of the worst leg along each dimension."""
    passage = legs.isel({dim: place for dim, place in worst.items() if dim != "leg"})
    lat, lon, middle = passage.lat.values, np.unwrap(passage.lon.values, period=360), worst["leg"]
    time = passage.time.values.ravel()[middle]
    member = {dim: passage[dim].item() for dim in members_of(legs) if dim in worst}
    if seas is not None and (hs := heights_round(seas, lat, lon, time, member)) is not None:
        mesh = ax.pcolormesh(
            hs.lon, hs.lat, hs, cmap=plt.get_cmap("Blues").with_extremes(bad="tan"), vmin=0, rasterized=True
        )
        ax.figure.colorbar(
            mesh, ax=ax, label="Hs (m); brown is land or no data", location="bottom", shrink=0.8, aspect=35
        )
    ax.plot(lon, lat, color="black")
    ax.plot(lon[0], lat[0], "o", color="black", label="departure")
    ax.plot(lon[middle], lat[middle], "D", color="tab:red", label="the worst leg")
    whose = "".join(f", in member {label}" for label in member.values())
    ax.set_title(f"{_which_passage(legs, passage)}On {_in_words(time)} UTC{whose}", fontsize="medium")
    ax.xaxis.set_major_formatter(lambda x, _: f"{abs(east := (x + 180) % 360 - 180):.5g}°{'W' if east < 0 else 'E'}")
    ax.yaxis.set_major_formatter(lambda y, _: f"{abs(y):.5g}°{'S' if y < 0 else 'N'}")
    ax.locator_params(nbins=4)
    ax.set_aspect(1 / max(np.cos(np.deg2rad(lat.mean())), 0.2))
    finish(ax, fontsize="small")


def _with_range(values: xr.DataArray, ensemble: list[Hashable]) -> xr.DataArray:
    """The members' mean, with their lowest and highest as coordinates."""
    own = [dim for dim in ensemble if dim in values.dims]
    if not own:
        return values
    ends = {"lowest": values.min(own).variable, "highest": values.max(own).variable}
    return values.mean(own, keep_attrs=True).assign_coords(ends)


def _curves(ax: Axes, values: xr.DataArray, x: str, along: str) -> None:
    values, others = loaded(values, [along], spare=1)
    scale = 3600 if values.attrs.get("units") == "1/s" else 1
    for curve, caption in members(values, others):
        places = curve[x].values / KNOT if x == "speed" else curve[x].values
        (line,) = ax.plot(places, scale * curve, "-" if along == "leg" else "o-", label=entry(caption))
        if "lowest" in curve.coords:
            ax.fill_between(
                places, scale * curve.lowest, scale * curve.highest, color=line.get_color(), alpha=0.2, lw=0
            )
    low, high = (
        scale * float(end(values.coords.get(name, values)))
        for name, end in (("lowest", np.nanmin), ("highest", np.nanmax))
    )
    if high > 100 * low >= 0:
        ax.set(yscale="log", ylim=(max(low, high / 10**_DECADES) / 2, 2 * high))
    if "lowest" in values.coords:
        ax.set_title("The members' mean, and their range as a band", fontsize="medium")
    if x != "speed":
        ax.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8))  # more would run together
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.set(xlabel="speed (kn)" if x == "speed" else f"{x} (UTC)", ylabel=label(values).replace("(1/s)", "(per hour)"))
    ax.grid(alpha=0.3)
    finish(ax)


def voyage(
    result: xr.Dataset, variable: str | None = None, *, seas: xr.Dataset | None = None, ax: Sequence[Axes] | None = None
) -> Sequence[Axes]:
    """The track, beside a variable along the way or, for several departures or speeds, the risk of each passage.

    An ensemble is drawn as its members' mean, with their range as a band.

    Parameters
    ----------
    result
        Of an estimator on `along_route`'s spectra, not pooled.
    variable
        By default `dangerous_rate` or `risk`, else `rate`, else the first. Rates are shown per hour.
    seas
        The forecast, whose Hs is drawn under the track for the time of the worst leg.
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
    name = variable or str(next(name for name in ("dangerous_rate", "rate", *result.data_vars) if name in result))
    ax = plt.subplots(1, 2, figsize=(11, 4.8), layout="constrained")[1] if ax is None else ax
    values = pick(result, name)
    compared = [dim for dim in ("departure", "speed") if result.sizes.get(dim, 1) > 1 and dim in result.time.dims]
    if compared:
        passages = long_term(result, "leg", duration="total")
        risks = (str(key) for key, v in passages.data_vars.items() if v.attrs.get("pooling") == "risk")
        each = pick(passages, variable or next(risks, name))
        _curves(ax[1], _with_range(each, members_of(result)), compared[0], compared[0])
    else:
        _curves(ax[1], _with_range(values, members_of(result)), "time", "leg")
    worst = values.fillna(-np.inf).argmax(...)
    _map(ax[0], result, {dim: int(worst[dim]) for dim in values.dims}, seas)
    ax[0].figure.suptitle(title(result, width=110), parse_math=False)
    return ax
