"""What the figures share: picking the data to draw, and naming it."""

from collections.abc import Hashable, Iterator
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..errors import ArgumentError
from ..units import dequantified

KNOT = 1852 / 3600
_MOST_CURVES = 12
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


def pretty_units(units: str) -> str:
    return units.replace("^2", "²").replace("^4", "⁴")


def label(array: xr.DataArray) -> str:
    name, units = array.attrs.get("long_name", array.name), array.attrs.get("units", "1")
    return f"{name} ({'–' if units == '1' else pretty_units(units)})"


def entry(text: str | None) -> str | None:
    """A label that Matplotlib will not leave out of the legend, as it does those that begin with an underscore."""
    return _SHIELD + text if text and text.startswith("_") else text


def finish(ax: Axes, **placing: Any) -> None:
    """Draws the legend, and keeps users' text from being read as mathematics."""
    texts = [ax.xaxis.label, ax.yaxis.label, ax.title]
    if ax.get_legend_handles_labels()[0]:
        texts += ax.legend(**placing).get_texts()
    for text in texts:
        text.set(text=text.get_text().removeprefix(_SHIELD), parse_math=False)


def caption(coordinate: xr.DataArray) -> str:
    if coordinate.dtype.kind == "M":
        return str(np.datetime_as_string(coordinate.values, "m"))
    if coordinate.dtype.kind not in "fiu":
        return str(coordinate.item())
    value, units = float(coordinate), coordinate.attrs.get("units", "1")
    if coordinate.name == "speed" and units == "m/s":
        return f"{value:.3g} m/s ({value / KNOT:.3g} kn)"
    return f"{str(coordinate.name).replace('_', ' ')} {value:.4g}" + {"1": "", "degree": "°"}.get(units, f" {units}")


def members(values: xr.DataArray, others: list[Hashable]) -> Iterator[tuple[xr.DataArray, str | None]]:
    """Each curve of a family, with its caption."""
    if not others:
        yield values, None
        return
    for place in range(values.sizes[others[0]]):
        yield values.isel({others[0]: place}), caption(values[others[0]][place])
