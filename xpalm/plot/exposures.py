"""The figure of one rate alone: how the risk grows with the time that is spent in that sea."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from ..answers.measures import Hazard
from ..answers.phrases import HOUR, chance, exposure
from ..errors import ArgumentError
from .labelling import axes, finish

_RISKS_SHOWN = (0.01, 0.999)  # the axis of time covers these, and the duration that was asked for


def risk_over_time(case: xr.Dataset, hazards: Sequence[Hazard]) -> Axes:
    """risk = 1 − exp(−rate × time). A rate that is too low to be known is drawn at its bound."""
    rates = {hazard: float(case[hazard.name].clip(hazard.floor)) for hazard in hazards if case[hazard.name].notnull()}
    if not rates:
        raise ArgumentError("There is nothing to draw: the rate is NaN, as for a missing record.")
    if "pooled_alternatives" in case.attrs:
        raise ArgumentError("No figure suits one risk of an ensemble. Draw the result before its members are pooled.")
    asked = case.duration.values.ravel() if "duration" in case.coords else np.array([])
    asked = asked[asked > 0]
    ends = [*asked, *(-np.log1p(-risk) / rate for rate in rates.values() for risk in _RISKS_SHOWN)]
    seconds = np.geomspace(min(ends) / 2, 2 * max(ends), 300)

    ax = axes(None, (6.4, 4.4))
    for hazard, rate in rates.items():
        named = ": ".join(filter(None, [hazard.subject, hazard.value(case)]))
        (line,) = ax.plot(seconds / HOUR, -100 * np.expm1(-rate * seconds), label=named)
        for time in asked:
            risk = float(-np.expm1(-rate * time))
            words = "under " * bool(case[hazard.name] < hazard.floor) + f"{chance(risk)} in {exposure(time)}"
            ax.plot(time / HOUR, 100 * risk, "o", color=line.get_color(), label=words)
    ax.set(xscale="log", xlim=seconds[[0, -1]] / HOUR, ylim=(-3, 103))
    ax.set(xlabel="time of exposure (hours)", ylabel="risk of at least one (%)")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: f"{hours:,.8g}"))
    ax.grid(alpha=0.3)
    finish(ax)
    return ax
