"""A voyage: its track over the sea, and the rate along it or the risk by departure."""

from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter

from ..climate.maps import heights_round
from ..climate.pooling import long_term
from ..errors import ArgumentError
from .labelling import entry, finish, label, loaded, members, pick
from .titles import title

_DECADES = 6


def _map(ax: Axes, lat: np.ndarray, lon: np.ndarray, time: np.datetime64, middle: int, seas: xr.Dataset | None) -> None:
    if seas is not None and (hs := heights_round(seas, lat, lon, time)) is not None:
        mesh = ax.pcolormesh(
            hs.lon, hs.lat, hs, cmap=plt.get_cmap("Blues").with_extremes(bad="tan"), vmin=0, rasterized=True
        )
        ax.figure.colorbar(
            mesh, ax=ax, label="Hs (m); brown is land or no data", location="bottom", shrink=0.8, aspect=35
        )
    ax.plot(lon, lat, color="black")
    ax.plot(lon[0], lat[0], "o", color="black", label="departure")
    ax.plot(lon[middle], lat[middle], "D", color="tab:red", label="the worst leg")
    ax.set_title(f"On {np.datetime_as_string(time, 'm').replace('T', ' at ')} UTC", fontsize="medium")
    ax.xaxis.set_major_formatter(lambda x, _: f"{abs(east := (x + 180) % 360 - 180):.5g}°{'W' if east < 0 else 'E'}")
    ax.yaxis.set_major_formatter(lambda y, _: f"{abs(y):.5g}°{'S' if y < 0 else 'N'}")
    ax.locator_params(nbins=5)
    ax.set_aspect(1 / max(np.cos(np.deg2rad(lat.mean())), 0.2))
    finish(ax, fontsize="small")


def _curves(ax: Axes, values: xr.DataArray, x: str, along: str) -> None:
    values, others = loaded(values, [along], spare=1)
    hourly = values.attrs.get("units") == "1/s"
    values = values.copy(data=values.values * (3600 if hourly else 1))
    for curve, caption in members(values, others):
        ax.plot(curve[x], curve, "o-" if along == "departure" else "-", label=entry(caption))
    if (highest := float(values.max())) > 100 * float(values.min()) >= 0:
        ax.set(yscale="log", ylim=(max(float(values.min()), highest / 10**_DECADES) / 2, 2 * highest))
    ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    ax.set(xlabel=f"{x} (UTC)", ylabel=label(values).replace("(1/s)", "(per hour)"))
    ax.grid(alpha=0.3)
    finish(ax)


def voyage(
    result: xr.Dataset, variable: str | None = None, *, seas: xr.Dataset | None = None, ax: Sequence[Axes] | None = None
) -> Sequence[Axes]:
    """The track, beside a variable along the way or, for several departures, the risk of each passage.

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
    if result.sizes.get("departure", 1) > 1:
        passages = long_term(result, "leg", duration="total")
        risks = (str(key) for key, v in passages.data_vars.items() if v.attrs.get("pooling") == "risk")
        _curves(ax[1], pick(passages, variable or next(risks, name)), "departure", "departure")
    else:
        _curves(ax[1], values, "time", "leg")
    worst = values.fillna(-np.inf).argmax(...)
    time = result.time.squeeze().isel(worst, missing_dims="ignore").values
    _map(ax[0], result.lat.values, np.unwrap(result.lon.values, period=360), time, int(worst["leg"]), seas)
    ax[0].figure.suptitle(title(result, width=110), parse_math=False)
    return ax
