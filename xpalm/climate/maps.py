"""The significant wave height round a track at one time, read from no more of a forecast than that."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..builtin.closed_forms import moments
from ..spectra.bulk import bulk_of
from ..spectra.forecast_axes import holds_members
from ..theory.arrays import Array
from .neighbours import position, time_axis
from .voyage import in_standard_form

_MOST_POINTS = 200  # along each side


def _window(labels: Array, low: float, high: float, margin: float) -> Array:
    """The places of the labels in this range, in ascending order and thinned out."""
    margin = max(margin, 1.01 * float(np.median(np.diff(np.sort(labels)))))
    inside = np.flatnonzero((labels >= low - margin) & (labels <= high + margin))
    return inside[np.unique(labels[inside], return_index=True)[1]][:: -(-inside.size // _MOST_POINTS) or 1]


def _which(seas: xr.Dataset, dim: Hashable, place: int | None) -> str:
    name, count = "member" if holds_members(seas, dim) else str(dim), seas.sizes[dim]
    if place is None:
        return f"the mean of {count} {name}s"
    return f"in {name} {seas[dim].values[place]} alone, of {count}"


def heights_round(
    seas: xr.Dataset, track_lat: Array, track_lon: Array, time: np.datetime64, chosen: Mapping[Hashable, Any]
) -> xr.DataArray | None:
    """Over `lat` and `lon`, with longitudes on the track's own side of the date line. None if there is no grid.

    `chosen` has the label of the one to show along the seas' other dimensions, such as an ensemble's. Without a label
    it is their mean. The attribute `shows` says which, in words.
    """
    seas = in_standard_form(seas)
    lat, lon, times = position(seas, "latitude"), position(seas, "longitude"), time_axis(seas)
    if lat.ndim != 1 or lon.ndim != 1 or lat.dims == lon.dims or min(lat.size, lon.size) < 2:
        return None
    middle, margin = (track_lon.min() + track_lon.max()) / 2, 0.2 * max(np.ptp(track_lat), np.ptp(track_lon))
    east = (lon.values - middle + 180) % 360 - 180 + middle
    rows, columns = (
        _window(labels, x.min(), x.max(), margin) for labels, x in ((lat.values, track_lat), (east, track_lon))
    )
    places: dict[Hashable, Any] = {lat.dims[0]: rows, lon.dims[0]: columns}
    coords: dict[str, Any] = {"lat": lat.values[rows], "lon": east[columns]}
    if times is not None and times.ndim:
        places[times.dims[0]] = int(np.abs(times.values - time).argmin())
        coords["time"] = times.values[places[times.dims[0]]]
    others = [dim for dim in seas.efth.dims if dim not in (*places, "freq", "dir")]
    for dim in others:
        if dim in chosen and np.any(is_chosen := seas[dim].values == chosen[dim]):
            places[dim] = int(np.argmax(is_chosen))

    bulk = bulk_of(seas)
    hs = bulk.heights(places) if bulk else moments(seas.isel(places), depth=np.inf).hs.variable
    hs = hs.mean([dim for dim in hs.dims if dim in others]).transpose(*lat.dims, *lon.dims)
    shows = [_which(seas, dim, places.get(dim)) for dim in others if seas.sizes[dim] > 1]
    return xr.DataArray(hs.values, coords, ("lat", "lon"), attrs={"shows": shows})
