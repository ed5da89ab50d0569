"""What the figures share: picking the data to draw, and naming it."""

from collections.abc import Hashable, Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.transforms import offset_copy

from ..answers.phrases import pretty_units
from ..answers.places import name_of
from ..errors import ArgumentError
from ..units import dequantified

KNOT = 1852 / 3600
_MOST_CURVES = 12
_DECADES = 6
_MOST_MARKED_BELOW = 60  # points in a curve
_BELOW_THE_TICKS, _BELOW_THE_LABEL = 16, 34  # points from the axes down to a legend
_LEGEND_LETTERS, _LETTERS_OF_A_SYMBOL = 76, 7  # that fit a panel's width; and that an entry's symbol takes
_SHIELD = "\u200b"


def axes(ax: Axes | None, size: tuple[float, float] | None = None, **subplot: Any) -> Any:
    return plt.subplots(figsize=size, layout="constrained", subplot_kw=subplot)[1] if ax is None else ax


def pick(result: xr.Dataset | xr.DataArray, variable: str) -> xr.DataArray:
    if isinstance(result, xr.DataArray):
        variable = str(result.name or variable)
        result = result.to_dataset(name=variable)
    if variable not in result.data_vars:
        raise ArgumentError(f"The result has no variable {variable!r}. It has {', '.join(map(str, result.data_vars))}.")
    return dequantified(result)[variable].squeeze()


def loaded(values: xr.DataArray, drawn: list[Hashable], spare: int) -> tuple[xr.DataArray, list[Hashable]]:
    """The values in memory, and their dimensions besides the drawn ones, of which there may be `spare`."""
    others = [dim for dim in values.dims if dim not in drawn]
    if len(others) > spare or any(values.sizes[dim] > _MOST_CURVES for dim in others):
        sizes = ", ".join(f"{dim} ({values.sizes[dim]})" for dim in others)
        raise ArgumentError(f"Too much for one figure: {sizes}. Choose with .sel, or pool sea states with long_term.")
    values = values.compute()
    if values.isnull().all():
        raise ArgumentError(
            f"There is nothing to draw: {values.name} is NaN throughout, as for a calm or missing record."
        )
    return values.sortby(drawn), others


def label(array: xr.DataArray) -> str:
    name, units = array.attrs.get("long_name", name_of(array.name)), array.attrs.get("units", "1")
    if array.dtype.kind not in "fiub":
        return f"{name} (UTC)" if array.dtype.kind == "M" else str(name)
    return f"{name} ({'–' if units == '1' else pretty_units(units)})"


def entry(text: str | None) -> str | None:
    """A label that Matplotlib will not leave out of the legend, as it does those that begin with an underscore."""
    return _SHIELD + text if text and text.startswith("_") else text


def finish(ax: Axes, **placing: Any) -> None:
    """Draws the legend, by default below the axes where it covers nothing. Users' text is not read as mathematics."""
    texts = [ax.xaxis.label, ax.yaxis.label, ax.title]
    if labels := ax.get_legend_handles_labels()[1]:
        longest = max(len(line) for text in labels for line in text.split("\n"))
        points = _BELOW_THE_LABEL if ax.get_xlabel() else _BELOW_THE_TICKS
        below = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "bbox_transform": offset_copy(ax.transAxes, ax.figure, y=-points, units="points"),  # type: ignore[arg-type]
            "ncols": int(np.clip(_LEGEND_LETTERS // (longest + _LETTERS_OF_A_SYMBOL), 1, 4)),
        }
        texts += ax.legend(**below | {"fontsize": "small", "frameon": False} | placing).get_texts()
    for text in texts:
        text.set(text=text.get_text().removeprefix(_SHIELD), parse_math=False)


def _mark_what_lies_below(ax: Axes) -> None:
    """Or the safest points would be the ones that are not seen."""
    bottom, named = ax.get_ylim()[0], "below the scale"
    for line in [own for own in ax.lines if own.get_marker() not in ("None", None)]:
        x, y = np.asarray(line.get_xdata()), np.asarray(line.get_ydata(), float)
        if y.size <= _MOST_MARKED_BELOW and (below := x[y < bottom]).size:
            ax.plot(below, np.full(below.size, bottom), "v", color=line.get_color(), clip_on=False, label=named)
            named = ""


def scale_for_danger(ax: Axes, low: float, high: float) -> None:
    """Logarithmic for values from `low` to `high` that span over two decades, and else from 0."""
    if high > 100 * low >= 0:
        ax.set(yscale="log", ylim=(max(low, high / 10**_DECADES) / 2, 2 * max(high, ax.dataLim.ymax)))
        _mark_what_lies_below(ax)
    elif low >= 0:
        top = 1.05 * ax.dataLim.ymax or 1
        ax.set_ylim(-0.03 * top, top)


def with_dates(ax: Axes) -> None:
    ax.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8))  # more would run together
    ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))


def caption(coordinate: xr.DataArray) -> str:
    if coordinate.dtype.kind == "M":
        return str(np.datetime_as_string(coordinate.values, "m"))
    if coordinate.dtype.kind not in "fiu":
        return str(coordinate.item())
    value, units = float(coordinate), coordinate.attrs.get("units", "1")
    if coordinate.name == "speed" and units == "m/s":
        return f"{value:.3g} m/s ({value / KNOT:.3g} kn)"
    return f"{name_of(coordinate.name)} {value:.4g}" + {"1": "", "degree": "°"}.get(units, f" {units}")


def members(values: xr.DataArray, others: list[Hashable]) -> Iterator[tuple[xr.DataArray, str | None]]:
    """Each curve of a family, with its caption."""
    if not others:
        yield values, None
        return
    for place in range(values.sizes[others[0]]):
        yield values.isel({others[0]: place}), caption(values[others[0]][place])
