"""Operability along a route: for how long each limit is exceeded."""

import numpy as np
import pandas as pd
import xarray as xr

import xpalm

from .binding_limits import by_limit

_KNOT = 1852 / 3600


def passage_summary(legs: xr.Dataset) -> pd.DataFrame:
    """For how long each limit is exceeded along a route, from when, and how near the others come.

    Parameters
    ----------
    legs
        The result of `operability` on `xpalm.along_route`'s spectra, not pooled.

    Returns
    -------
    pandas.DataFrame
        A row for "any" limit and for each one, and for each departure, speed or member. It has the `hours` exceeded,
        their `share` of the passage, the time of the `first` such leg, the highest `usage`, and the hours `unknown`,
        for which there is no sea state or no answer.

    Examples
    --------
    >>> from xpalm_seakeeping import passage_summary
    >>> usage = xr.DataArray([0.8, 1.1, 1.3], dims="leg")
    >>> flags = {"exceeded": 1.0 * (usage > 1), "roll_exceeded": 1.0 * (usage > 1), "roll_usage": usage}
    >>> times = np.datetime64("2027-01-10") + np.arange(3) * np.timedelta64(1, "h")
    >>> legs = xr.Dataset(flags, {"time": ("leg", times), "duration": ("leg", [1.0] * 3, {"units": "h"})})
    >>> passage_summary(legs).hours.to_dict()
    {'any': 2.0, 'roll': 2.0}
    """
    if "leg" not in legs.dims or "duration" not in legs.coords:
        raise xpalm.ArgumentError("passage_summary takes a result along `leg`. See xpalm.along_route.")
    legs = legs.compute()
    limits = by_limit(legs)
    verdict = xr.Dataset({"exceeded": legs.exceeded.reset_coords(drop=True), "usage": limits.usage.max("limit")})
    limits = xr.concat([verdict.expand_dims(limit=["any"]), limits], "limit")

    hours, time = xpalm.in_units(legs, duration="h").duration.variable, legs.time.reset_coords(drop=True)
    is_exceeded, is_sailed = limits.exceeded > 0, xr.DataArray(hours > 0)
    table = xr.Dataset({"hours": (limits.exceeded * hours).sum("leg")})
    table["share"] = table.hours / hours.sum("leg")
    if time.dtype.kind == "M":
        table["first"] = time.where(is_exceeded & is_sailed).min("leg", skipna=True)
    table["usage"] = limits.usage.where(is_sailed).max("leg")
    table["unknown"] = (limits.exceeded.isnull() * hours).sum("leg")
    return table.to_dataframe([*(dim for dim in table.hours.dims if dim != "limit"), "limit"])


def in_words(legs: xr.Dataset) -> str:
    table = passage_summary(legs)
    if "speed" in table.index.names:
        table = table.rename(index=lambda speed: round(speed / _KNOT, 2), level="speed").rename_axis(
            index={"speed": "speed (kn)"}
        )
    if not np.any(table.unknown > 0):
        table = table.drop(columns="unknown")
    formats = {"share": "{:.0%}".format, "first": lambda time: "" if pd.isna(time) else f"{time:%Y-%m-%d %H:%M}"}
    return (
        "Time over each limit. The usage is the sea's Hs over the highest that the limit allows, on the worst leg.\n"
        + table.to_string(formatters=formats, float_format="{:.2f}".format, na_rep="")
    )
