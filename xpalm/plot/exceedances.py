"""Observed heights and crests beside the prediction."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..climate.comparison import compare
from ..climate.highest_waves import RAREST, roughly
from ..errors import ArgumentError
from ..records.timing import time_text
from .labelling import finish

_FEWEST = 0.3  # waves, at the foot of the figure


def _panel(ax: Axes, counts: xr.Dataset, kind: str) -> None:
    level, part = (
        counts[kind].values,
        {name: counts[f"{kind}_{name}"].values for name in ("observed", "predicted", "low", "high", "gaussian")},
    )
    ax.fill_between(
        level,
        np.maximum(part["low"], _FEWEST / 10),
        part["high"],
        color="C0",
        alpha=0.2,
        lw=0,
        label="95 % sampling band",
    )
    measured = f", skewness {float(counts.measured_skewness):.2f}" if "measured_skewness" in counts else ""
    ax.plot(level, part["predicted"], color="C0", label=f"predicted, skewness {float(counts.skewness):.2f}")
    ax.plot(level, part["gaussian"], "--", color="0.4", label="predicted, Gaussian sea")
    observed = np.where(part["observed"] > 0, part["observed"], np.nan)
    ax.plot(level, observed, "o", color="black", ms=4, label=f"observed{measured}")
    shown = level[(part["predicted"] > _FEWEST / 3) | (part["observed"] > 0)]
    ax.set(yscale="log", ylim=(_FEWEST, 3 * part["observed"][0]), xlim=(0, 1.05 * shown.max()))
    ax.set(
        xlabel=f"{'wave' if kind == 'height' else 'crest'} height / Hs of its segment", ylabel="number of higher waves"
    )
    ax.grid(alpha=0.3)


def _highest_crest(ax: Axes, counts: xr.Dataset) -> None:
    wave = counts.isel(highest=0)
    recorded, mended = counts.surface_recorded.values, counts.surface_mended.values
    ax.axhline(0, color="0.6", lw=0.8)
    ax.plot(counts.lag, mended, color="black", lw=1.2)
    ax.set_ylim(ax.get_ylim())  # a spike is not to set the scale
    is_replaced = np.isfinite(recorded) & (recorded != mended)
    is_bridged = np.isfinite(mended) & (recorded != mended)
    if is_replaced.any():
        ax.plot(counts.lag[is_replaced], recorded[is_replaced], "x", color="C3", ms=4, label="dropped")
    if is_bridged.any():
        ax.plot(counts.lag[is_bridged], mended[is_bridged], ".", color="C1", label="bridged")
    crest, when = float(wave.highest_crest), time_text(wave.highest_time.values, wave.highest_time)
    title = f"The highest crest: {crest:.3g} m, or {crest / float(wave.highest_hs):.2f} Hs, at {when}"
    title += " (doubted)" * bool(wave.highest_doubted)
    if (probability := float(wave.highest_crest_probability)) >= RAREST:
        title += f"\nOne wave in {roughly(1 / probability)} has it"
    ax.set_title(title, fontsize="medium")
    ax.set(xlabel="time from the crest (s)", ylabel="elevation (m)", xlim=counts.lag.values[[0, -1]])
    ax.grid(alpha=0.3)
    finish(ax)


def _new_axes(counts: xr.Dataset) -> Sequence[Axes]:
    """For heights and crests, with the highest crest drawn below them. Results of 0.2 do not hold that."""
    if "surface_mended" not in counts:
        return plt.subplots(1, 2, figsize=(9.6, 4.4), layout="constrained")[1]
    mosaic = [["height", "crest"], ["wave", "wave"]]
    _, axes = plt.subplot_mosaic(mosaic, figsize=(9.6, 7.4), height_ratios=(2, 1), layout="constrained")  # type: ignore[arg-type]
    _highest_crest(axes["wave"], counts)
    return np.array([axes["height"], axes["crest"]])  # type: ignore[return-value]


def exceedance(
    record: xr.DataArray | xr.Dataset, *, ax: Sequence[Axes] | None = None, **keywords: Any
) -> Sequence[Axes]:
    """Observed wave heights and crests beside the prediction and its sampling band.

    Parameters
    ----------
    record
        A measured elevation, or what `xpalm.compare` made of one.
    ax
        Two axes, for heights and for crests. Without them, the figure also shows the record round its highest crest.
    **keywords
        Go to `xpalm.compare`.

    Returns
    -------
    The two axes.

    Examples
    --------
    >>> record = xpalm.jonswap(4, 9).palm.simulate_elevation("1 h", "0.5 s").elevation
    >>> heights, crests = xpalm.plot.exceedance(record, depth="40 m")
    """
    counts = compare(record, **keywords) if isinstance(record, xr.DataArray) else record
    if "height_observed" not in counts:
        raise ArgumentError("exceedance draws a measured elevation, or the result of xpalm.compare.")
    ax = _new_axes(counts) if ax is None else ax
    for panel, kind in zip(ax, ("height", "crest"), strict=True):
        _panel(panel, counts, kind)
    finish(ax[1], ncols=2)
    (low, high), waves = counts.attrs["hs_range"], int(counts.height_observed[0])
    hours = counts.attrs["hours"]
    duration = f"{hours:.1f} h" if hours >= 1 else f"{60 * hours:.0f} min"
    hs = f"from {low:.3g} to {high:.3g}" if low < high else f"{low:.3g}"
    instrument = {"buoy": ", by a buoy", "fixed": ", as by a fixed gauge"}.get(counts.attrs.get("instrument", ""), "")
    ax[0].figure.suptitle(f"{waves:,} waves in {duration}, with Hs {hs} m{instrument}")
    return ax
