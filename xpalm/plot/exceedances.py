"""Observed heights and crests beside the prediction."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..climate.comparison import compare
from ..errors import ArgumentError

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
    ax.plot(level, part["predicted"], color="C0", label=f"predicted, skewness {float(counts.skewness):.2f}")
    ax.plot(level, part["gaussian"], "--", color="0.4", label="predicted, Gaussian sea")
    ax.plot(level, np.where(part["observed"] > 0, part["observed"], np.nan), "o", color="black", ms=4, label="observed")
    shown = level[(part["predicted"] > _FEWEST / 3) | (part["observed"] > 0)]
    ax.set(yscale="log", ylim=(_FEWEST, 2 * part["observed"][0]), xlim=(0, 1.05 * shown.max()))
    ax.set(
        xlabel=f"{'wave' if kind == 'height' else 'crest'} height / Hs of its segment", ylabel="number of higher waves"
    )
    ax.grid(alpha=0.3)


def exceedance(
    record: xr.DataArray | xr.Dataset, *, ax: Sequence[Axes] | None = None, **keywords: Any
) -> Sequence[Axes]:
    """Observed wave heights and crests beside the prediction and its sampling band.

    Parameters
    ----------
    record
        A measured elevation, or what `xpalm.compare` made of one.
    ax
        Two axes, for heights and for crests.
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
    ax = plt.subplots(1, 2, figsize=(9.6, 4.4), layout="constrained")[1] if ax is None else ax
    for panel, kind in zip(ax, ("height", "crest"), strict=True):
        _panel(panel, counts, kind)
    ax[0].legend(loc="lower left")
    (low, high), waves = counts.attrs["hs_range"], int(counts.height_observed[0])
    ax[0].figure.suptitle(f"{waves:,} waves in {counts.attrs['hours']:.1f} h, with Hs from {low:.2g} to {high:.2g} m")
    return ax
