"""The figure that suits a sweep's result."""

from collections.abc import Hashable
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..answers.measures import Hazard, chief_variable, measures_of
from ..answers.places import HEADINGS, speed_units
from ..engine.pooling.long_term import long_term
from ..errors import ArgumentError
from ..quantities import in_units
from ..registry import estimator_of
from ..spectra.form import LEG_SPEED
from .contours import height_length
from .curves import distribution
from .exposures import risk_over_time
from .labelling import finish, scale_for_danger
from .polar_diagram import polar
from .titles import title
from .voyages import voyage

_POINTS = {"slope", "velocity", "steepness"}


def _as_mariners_count(result: xr.Dataset, variable: str) -> xr.Dataset:
    """With rates per hour, and speeds as they were given or in knots."""
    if "speed" in result.dims and result.speed.attrs.get("units") == "m/s":
        result = in_units(result, speed=speed_units(result.speed)[0])
    if result[variable].attrs.get("units") == "1/s":
        result = in_units(result, **{variable: "1/h"})
        result[variable].attrs["units"] = "per hour"
    return result


def _curves(result: xr.Dataset, variable: str, x: Hashable) -> Axes:
    result = _as_mariners_count(result, variable)
    is_of_names = result[x].dtype.kind in "iuOSU" and not result[x].attrs.get("units")  # such as stations
    marks: dict[str, Any] = {"linestyle": "none", "marker": "o"} if is_of_names else {}
    ax = distribution(result, variable, x=str(x), **marks)
    if variable.endswith(("_rate", "risk", "probability")):
        scale_for_danger(ax, float(result[variable].min()), float(result[variable].max()))
        if not is_of_names:
            finish(ax)
    if x in HEADINGS:
        ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 1.5, 3, 4.5, 9, 10]))
    elif is_of_names and result[x].dtype.kind in "iu":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _draw(result: xr.Dataset, variable: str | None) -> Axes:
    if variable is not None and variable not in result.data_vars:
        raise ArgumentError(f"The result has no variable {variable!r}. It has {', '.join(map(str, result.data_vars))}.")
    dims = set((result if variable is None else result[variable]).squeeze().dims)
    if {"height", "half_length"} <= dims:
        return height_length(result)
    if dims & _POINTS:
        return distribution(result, variable or ("sf" if "steepness" in dims else "cdf"))

    name = variable or chief_variable(result)
    if "speed" in dims and dims & set(HEADINGS):
        return polar(result, name)
    along = result[name].squeeze().dims
    x = next(
        (dim for dim in (*HEADINGS, "speed", *sorted(along, key=lambda d: -result.sizes[d])) if dim in along), None
    )
    if x is not None and "wave" not in dims:
        return _curves(result, name, x)
    hazards = [own for own in measures_of(result) if isinstance(own, Hazard) and variable in (None, own.name, own.risk)]
    if hazards and not along:
        return risk_over_time(result.squeeze(), hazards)
    raise ArgumentError("No figure suits this result. Sweep over several speeds or headings, or draw it from Python.")


def figure_for(result: xr.Dataset, variable: str | None = None, seas: xr.Dataset | None = None) -> Figure:
    """The estimator's own, if it has one. Time is pooled unless it is all that varies.

    `seas` are drawn under the track of a voyage.
    """
    is_voyage = "leg" in result.dims and ("speed" not in result.dims or LEG_SPEED in result.coords)
    is_time = {dim: result[dim].dtype.kind == "M" and dim != "departure" for dim in result.dims}
    times = [dim for dim in result.dims if (is_time[dim] or dim == "leg") and result.sizes[dim] > 1]
    if not is_voyage and times and len(result.squeeze().dims) > len(times):
        result = long_term(result, times).compute()

    estimator = estimator_of(result)
    draw_its_own = estimator.figure if estimator and variable is None else None
    if draw_its_own and (own := draw_its_own(result, seas=seas if is_voyage else None)) is not None:
        return own
    if is_voyage:
        return voyage(result, variable, seas=seas)[0].figure  # type: ignore[return-value]
    ax = _draw(result, variable)
    if ax.name != "polar":
        ax.set_title(title(result, with_course=True), fontsize="medium", parse_math=False)
    return ax.figure  # type: ignore[return-value]
