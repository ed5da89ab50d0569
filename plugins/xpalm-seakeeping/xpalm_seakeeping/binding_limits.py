"""The limits in a result of `operability`, side by side, and which of them binds."""

import numpy as np
import xarray as xr

import xpalm

from .limits import LIMITS

_OF_THE_WHOLE_SHIP = ("roll", "pitch")


def _points_with(name: str, result: xr.Dataset) -> list[str]:
    """Those at which a limit holds: it is NaN at the others, or something that it needs is."""
    given = (result[own] for own in (f"max_{name}", *LIMITS[name].needs) if own in result.coords)
    holds = [own.notnull().values for own in given if own.dims == ("point",)]
    return result.point.values[np.all([np.ones(result.sizes["point"], bool), *holds], axis=0)].tolist()


def by_limit(result: xr.Dataset) -> xr.Dataset:
    """`exceeded` and `usage` along `limit`, whose labels name each limit and the point where it holds."""
    if not any(f"{name}_exceeded" in result for name in LIMITS):
        raise xpalm.ArgumentError("This takes a result of operability, with all its variables.")
    found = {}
    for name in (name for name in LIMITS if f"{name}_exceeded" in result):
        own = xr.Dataset({kind: result.get(f"{name}_{kind}", 0) for kind in ("exceeded", "usage")}).compute()
        own, words = own.reset_coords(drop=True), name.replace("_", " ")
        if "point" not in own.dims or "point" in result.exceeded.dims:
            found[words] = own
            continue
        places = {point: own.sel(point=point, drop=True) for point in _points_with(name, result)}
        if name in _OF_THE_WHOLE_SHIP and all(there.equals(next(iter(places.values()))) for there in places.values()):
            found[words] = own.max("point")
        else:
            found |= {f"{words} at {point}": there for point, there in places.items()}
    return xr.concat(
        xr.broadcast(*found.values()), xr.Variable("limit", list(found)), coords="minimal", compat="override"
    )


def binding(limits: xr.Dataset) -> xr.DataArray:
    """The place along `limit` of the one that is exceeded most, or NaN if none is. Their usage decides a tie."""
    most = limits.exceeded.max("limit")
    usage = limits.usage.where(limits.exceeded == most).fillna(-np.inf)
    return xr.DataArray(usage.variable.argmax("limit"), most.coords).where(most > 0)
