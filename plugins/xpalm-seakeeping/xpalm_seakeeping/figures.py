"""The figures of `operability` and `ship_hazards`."""

from typing import Any

import numpy as np
import xarray as xr

import xpalm

from .binding_limits import binding, by_limit

_HEADINGS = {"heading", "relative_heading"}
_HATCHES = ("///", "\\\\\\", "...", "xxx", "|||", "---", "ooo", "+++")


def _is_polar(values: xr.DataArray) -> bool:
    dims = set(values.squeeze().dims)
    return len(dims) == 2 and "speed" in dims and bool(dims & _HEADINGS)


def _wheels(count: int) -> Any:
    import matplotlib.pyplot as plt
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    size = (6.8 * count, 7.2)
    figure = plt.figure(figsize=size, layout=ConstrainedLayoutEngine(rect=(0, 0, 1, 0.96)))  # or titles are cut off
    return figure.subplots(1, count, subplot_kw={"projection": "polar"})


def _on_wheels(result: xr.Dataset) -> Any:
    shares, which = _wheels(2)
    xpalm.plot.polar(result, "exceeded", ax=shares, log=False)
    if "point" in result.dims:
        shares.set_title(
            f"{shares.get_title()}\nwith the limits at {result.sizes['point']} points", fontsize="medium", pad=14
        )
    limits = by_limit(result).squeeze([dim for dim in result.exceeded.dims if result.sizes[dim] == 1])
    places = binding(limits)
    for place, name in enumerate(limits.limit.values):
        binds = (places == place).astype(float).assign_coords(speed=result.speed.variable)
        binds.attrs = {"long_name": name if binds.any() else f"{name} (binds nowhere)"}
        xpalm.plot.polar_zone(binds.rename("binds"), ax=which, hatch=_HATCHES[place % len(_HATCHES)], color=f"C{place}")
    which.set_title("The limit that binds: the one that is exceeded most", fontsize="medium", pad=14)
    return np.array([shares, which])


def _along_the_way(legs: xr.Dataset, seas: xr.Dataset | None) -> Any:
    limits = by_limit(legs).squeeze([dim for dim in legs.exceeded.dims if legs.sizes[dim] == 1 and dim != "leg"])
    worst = limits.usage.max("limit").variable.set_dims(legs.exceeded.sizes)
    worst.attrs = {"units": "1", "long_name": "Hs over the highest that the limit allows", "pooling": "rms"}
    if set(limits.usage.dims) != {"limit", "leg"}:  # several passages are compared by their share of time
        return xpalm.plot.voyage(legs, "exceeded", seas=seas)
    axes = xpalm.plot.voyage(legs.assign(usage=worst), "usage", seas=seas)
    curves = axes[1]
    for line in list(curves.lines):
        line.remove()
    for place, name in enumerate(limits.limit.values):
        curves.plot(legs.time.squeeze().values, limits.usage.sel(limit=name), ".-", color=f"C{place}", label=name)
    curves.axhline(1, color="black", lw=1)
    curves.set_yscale("linear")
    curves.set_ylim(0, 1.1 * max(1, float(limits.usage.where(np.isfinite(limits.usage)).max())))
    curves.set_title("Above 1, a limit is exceeded. The highest curve binds.", fontsize="medium")
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "ncols": 2, "frameon": False}
    for text in curves.legend(fontsize="small", **below).get_texts():
        text.set_parse_math(False)
    return axes


def plot_operability(result: xr.Dataset, *, seas: xr.Dataset | None = None) -> Any:
    """Where the limits are exceeded, and which of them binds: over speed and heading, or along a route.

    Parameters
    ----------
    result
        Of `operability`: over speed and heading, for one sea state or pooled, or along a voyage's legs.
    seas
        A voyage's forecast, to be drawn under its track.

    Returns
    -------
    The two axes.

    Examples
    --------
    >>> from xpalm_seakeeping import open_rao, plot_operability
    >>> coords = {"speed": [0, 9], "relative_heading": range(0, 181, 45), "omega": [0.1, 9], "motion": ["heave"]}
    >>> cork = open_rao(xr.DataArray(np.ones((2, 5, 2, 1)), coords, attrs={"convention": "the plugin's"}))
    >>> sea = xpalm.jonswap(4, 9, cutoff="25 m")
    >>> result = sea.palm.operability(cork, [0, 4, 8], max_acceleration=1, relative_heading=range(0, 360, 30))
    >>> shares, binding = plot_operability(result)
    """
    result = result.compute()
    if "leg" in result.dims:
        return _along_the_way(result, seas)
    if "exceeded" not in result or not _is_polar(result.exceeded):
        raise xpalm.ArgumentError(
            "plot_operability draws a result of operability over several speeds and headings alone, or along a "
            "route. Pool the sea states, and choose among the rest with .sel."
        )
    return _on_wheels(result)


def of_operability(result: xr.Dataset, seas: xr.Dataset | None) -> Any:
    if "leg" not in result.dims and not _is_polar(result.exceeded):
        return None
    return plot_operability(result, seas=seas)[0].figure


def of_hazards(result: xr.Dataset, seas: xr.Dataset | None) -> Any:
    """With both hazards, each has its own panel, so that asking for one more takes no figure away."""
    import matplotlib.pyplot as plt

    names = [name for name in ("green_water_rate", "slamming_rate") if name in result]
    if len(names) < 2:
        return None
    if "leg" in result.dims:
        figure, rows = plt.subplots(2, 2, figsize=(11, 10.6), layout="constrained")
        compares = any(result.sizes.get(dim, 1) > 1 and dim in result.time.dims for dim in ("departure", "speed"))
        for name, row in zip(names, rows, strict=True):
            xpalm.plot.voyage(result, name.replace("rate", "risk") if compares else name, seas=seas, ax=row)
        return figure
    if all(_is_polar(result[name]) for name in names):
        for name, wheel in zip(names, wheels := _wheels(2), strict=True):
            xpalm.plot.polar(result, name, ax=wheel)
        return wheels[0].figure
    dims = [dim for dim in result[names[0]].squeeze().dims if dim in result[names[1]].dims]
    if (along := next((dim for dim in ("speed", *sorted(_HEADINGS), *dims) if dim in dims), None)) is None:
        return None
    figure, panels = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
    shown = xpalm.in_units(result, **dict.fromkeys(names, "1/h"), **{"speed": "kn"} if "speed" in dims else {})
    for name, panel in zip(names, panels, strict=True):
        xpalm.plot.distribution(shown, name, x=str(along), ax=panel)
        panel.set_ylabel(panel.get_ylabel().replace("(1/h)", "(per hour)"))
    return figure
