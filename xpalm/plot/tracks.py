"""The map of a voyage: its track over the forecast's Hs."""

from collections.abc import Hashable, Mapping

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes

from ..climate.maps import heights_round
from ..climate.passages import members_of
from .labelling import KNOT, finish


def _in_words(time: np.datetime64) -> str:
    return str(np.datetime_as_string(time, "m")).replace("T", " at ")


def _which_passage(legs: xr.Dataset, passage: xr.Dataset) -> list[str]:
    """Where there are several."""
    words = [f"leaving {_in_words(passage.departure.values[()])}"] if legs.sizes.get("departure", 1) > 1 else []
    words += [f"making {float(passage.speed) / KNOT:.3g} kn"] if "speed" in legs.time.dims else []
    return [f"The passage {', '.join(words)}"] if words else []


def _title(legs: xr.Dataset, passage: xr.Dataset, time: np.datetime64, has_a_worst_leg: bool) -> str:
    lines = _which_passage(legs, passage)
    if not has_a_worst_leg:
        return "\n".join([*lines, "No leg is worse than another"])
    lines.append(f"{'It has the worst leg of all,' if lines else 'The worst leg is'} on {_in_words(time)} UTC")
    members = [dim for dim in members_of(legs) if legs.sizes[dim] > 1]
    return "\n".join(
        [*lines, *(f"Of the {legs.sizes[dim]} members, that leg is in member {passage[dim].item()}" for dim in members)]
    )


def _draw_sea(ax: Axes, hs: xr.DataArray) -> None:
    colours = plt.get_cmap("Blues").with_extremes(bad="tan")
    mesh = ax.pcolormesh(hs.lon, hs.lat, hs, cmap=colours, vmin=0, rasterized=True)
    when = f" on {_in_words(hs.time.values[()])} UTC" if "time" in hs.coords else ""
    bar = ax.figure.colorbar(mesh, ax=ax, location="bottom", shrink=0.8, aspect=35)
    bar.set_label("\n".join([f"Hs (m){when}", *hs.attrs["shows"]]), parse_math=False)
    if hs.isnull().any():
        ax.fill([], [], color="tan", label="land or no data")


def draw_track(
    ax: Axes, legs: xr.Dataset, values: xr.DataArray, worst: Mapping[Hashable, int], seas: xr.Dataset | None
) -> None:
    """`worst` is the place of the highest of the `values` along each of their dimensions."""
    passage = legs.isel({dim: place for dim, place in worst.items() if dim != "leg"})
    passage = passage.squeeze([dim for dim, size in passage.sizes.items() if size == 1 and dim != "leg"])
    lat, lon, middle = passage.lat.values, np.unwrap(passage.lon.values, period=360), worst.get("leg", 0)
    time = passage.time.values[middle]
    chosen = {name: own.item() for name, own in passage.coords.items() if not own.ndim}
    if seas is not None and (hs := heights_round(seas, lat, lon, time, chosen)) is not None:
        _draw_sea(ax, hs)

    ax.plot(lon, lat, color="black", path_effects=[patheffects.withStroke(linewidth=3.5, foreground="white")])
    ax.plot(lon[0], lat[0], "o", color="black", mec="white", label="first leg")
    has_a_worst_leg = not np.isclose(values.min(), values.max(), 1e-3, 0) or int(values.count()) == 1
    if has_a_worst_leg:
        ax.plot(lon[middle], lat[middle], "D", color="tab:red", mec="white", label="worst leg")
    ax.set_title(_title(legs, passage, time, has_a_worst_leg), fontsize="medium")
    ax.xaxis.set_major_formatter(lambda x, _: f"{abs(east := (x + 180) % 360 - 180):.5g}°{'W' if east < 0 else 'E'}")
    ax.yaxis.set_major_formatter(lambda y, _: f"{abs(y):.5g}°{'S' if y < 0 else 'N'}")
    ax.locator_params(nbins=4)
    ax.set_aspect(1 / max(np.cos(np.deg2rad(lat.mean())), 0.2), adjustable="box" if ax.collections else "datalim")
    finish(ax)
