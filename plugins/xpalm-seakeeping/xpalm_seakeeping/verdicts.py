"""`operability`: whether limits are exceeded, at one place on the ship or at several."""

import warnings
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
import xarray as xr

import xpalm
from xpalm import Argument, Output

from . import figures, passages
from .arguments import CAVEATS, HEIGHT, HULL, JOINING, ON_DECK, PLACED, SHIP, check_speed
from .convention import Array
from .limits import LIMITS, Limit
from .points import UNITS, in_own_units, open_points
from .responses import responses
from .transfers import Setup, parts_of

_MAXIMA = {
    f"max_{name}": Argument(limit.units, f"highest {limit.what}", default=None, sign="non-negative")
    for name, limit in LIMITS.items()
}
_BEFORE_THE_HULL = ("max_roll", "max_acceleration", "max_green_water", "max_slamming")  # as positional arguments


def _check_limits(arguments: Mapping[str, Any]) -> None:
    check_speed(arguments)
    limited = [name for name in LIMITS if arguments.get(f"max_{name}", True) is not None]
    if not limited:
        raise xpalm.ArgumentError(f"Give at least one limit: {', '.join(_MAXIMA)}.")
    for name in limited:
        if absent := [need for need in LIMITS[name].needs if arguments.get(need, True) is None]:
            raise xpalm.ArgumentError(f"max_{name} needs {' and '.join(absent)}.")
        if LIMITS[name].kind == "share" and np.any(np.asarray(arguments.get(f"max_{name}", 0)) > 1):
            raise xpalm.ArgumentError(f"max_{name} is a share from 0 to 1. Write 5 % as 0.05 or '5 %'.")


def _warn_of_absent_motions(given: Mapping[str, Any], limits: Mapping[str, Limit]) -> None:
    levers = Setup(speed=0, depth=0, **{name: float(np.any(given[name])) for name in "xyz"})
    for name, limit in limits.items():
        if absent := [part for part in parts_of(limit.response, levers) if part not in given["rao"].motion]:
            message = f"max_{name} cannot be judged, since the RAOs lack {' and '.join(absent)}. So the verdict is NaN."
            warnings.warn(message, xpalm.PalmWarning, stacklevel=2)


def _outputs(name: str) -> dict[str, Output]:
    limit, needs = LIMITS[name], f"max_{name}"
    own: dict[str, Any] = {"depends": (*PLACED, needs, *limit.needs), "needs": needs}
    return {
        f"{name}_exceeded": Output("1", f"share of the time that the {limit.what} is too high", "time", **own),
        f"{name}_usage": Output("1", f"Hs over the highest that the limit on the {limit.what} allows", "rms", **own),
    }


def _along_points(points: xr.Dataset, given: dict[str, Any]) -> dict[str, xr.DataArray]:
    """Where a point has no value of its own, it takes the call's. Every point has a place."""
    found = {}
    for name in dict.fromkeys(["x", *map(str, points.data_vars)]):
        otherwise = in_own_units(given[name], name) if name in given else 0.0 if name in PLACED else np.nan
        own = points[name] if name in points else xr.full_like(points.point, np.nan, float)
        found[name] = own.fillna(otherwise).assign_attrs(units=UNITS[name])
    return found


def _where_it_applies(name: str, points: xr.Dataset, along: dict[str, xr.DataArray]) -> xr.DataArray:
    """The points that have a limit and all that it needs. One that is given it without that is refused."""
    everywhere = xr.ones_like(points.point, bool)
    has = {own: along[own].notnull() if own in along else everywhere for own in (f"max_{name}", *LIMITS[name].needs)}
    applies = reduce(np.logical_and, has.values())
    is_its_own = points[f"max_{name}"].notnull() if f"max_{name}" in points else ~everywhere
    if (lacking := points.point.values[(is_its_own & ~applies).values]).size or not applies.any():
        where = f"The point {str(lacking[0])!r} has" if lacking.size else "No point has all that goes with"
        raise xpalm.ArgumentError(f"{where} max_{name}, which needs {' and '.join(LIMITS[name].needs)}.")
    return applies


def _one_verdict(estimator: xpalm.Estimator, spectra: Any, **given: Any) -> xr.Dataset:
    """With `points`, a sea exceeds the limits if it does so at any of them."""
    if (points := given.get("points")) is None:
        return estimator(spectra, **given)
    along = _along_points(points, given)
    result = estimator(spectra, **given | along)
    flags = [
        result[f"{name}_exceeded"].where(_where_it_applies(name, points, along), 0).max("point", skipna=False).variable
        for name in LIMITS
        if f"{name}_exceeded" in result
    ]
    dims = [dim for dim in result.exceeded.dims if dim != "point"]
    verdict = reduce(xr.ufuncs.maximum, flags).transpose(*dims)
    return result.assign(exceeded=(verdict.dims, verdict.data, result.exceeded.attrs))


@xpalm.estimator(
    contract=1,
    arguments={
        **SHIP,
        **ON_DECK,
        **{name: _MAXIMA[name] for name in _BEFORE_THE_HULL},
        **HULL,
        **HEIGHT,
        **_MAXIMA,
        "points": xpalm.Table(open_points, "table of several places, each with its own limits", optional=True),
        **JOINING,
    },
    outputs={"exceeded": Output("1", "share of the time that a limit is exceeded", "time")}
    | {name: output for limit in LIMITS for name, output in _outputs(limit).items()},
    check=_check_limits,
    wrap=_one_verdict,
    figure=figures.of_operability,
    summary_of_legs=passages.in_words,
    headline=("exceeded", *(f"{name}_exceeded" for name in LIMITS)),
    caveats=CAVEATS,
)
def operability(sea: xpalm.Sea, **given: Any) -> dict[str, Array]:
    """Where limits on motions, accelerations, green water or slamming are exceeded. Pooled, that is a share of time."""
    limits = {name: limit for name, limit in LIMITS.items() if given[f"max_{name}"] is not None}
    names = tuple(dict.fromkeys(limit.response for limit in limits.values()))
    found = responses(sea, names, given)
    usages = {
        name: limit.usage(found[limit.response], given[f"max_{name}"], [given[need] for need in limit.needs])
        for name, limit in limits.items()
    }
    _warn_of_absent_motions(given, limits)
    flags = {f"{name}_exceeded": np.heaviside(usage - 1, 0) for name, usage in usages.items()}
    return (
        flags
        | {f"{name}_usage": usage for name, usage in usages.items()}
        | {"exceeded": reduce(np.maximum, flags.values())}
    )
