"""The records round each point of a voyage, and their weights in a linear interpolation."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..errors import ArgumentError
from ..theory.arrays import Array

_EARTH_RADIUS = 6_371_000.0
_ON_THE_EDGE = 1e-6  # of a step, for round-off


class Neighbours(NamedTuple):
    """Arrays as (point, neighbour)."""

    places: dict[Hashable, Array]
    weights: Array

    def times(self, other: "Neighbours") -> "Neighbours":
        own, theirs = self.weights.shape[1], other.weights.shape[1]
        places = {dim: np.repeat(at, theirs, axis=1) for dim, at in self.places.items()}
        places |= {dim: np.tile(at, own) for dim, at in other.places.items()}
        return Neighbours(places, np.repeat(self.weights, theirs, axis=1) * np.tile(other.weights, own))


class Track(NamedTuple):
    lat: Array
    lon: Array
    time: Array

    def refusal(self, outside: Array, why: str) -> ArgumentError:
        first = int(outside.argmax())
        return ArgumentError(
            f"The route leaves the data at latitude {self.lat[first]:.2f}, longitude {self.lon[first]:.2f} on "
            f"{np.datetime_as_string(self.time[first], 'm')}: {why}"
        )


def _between(dim: Hashable, labels: Array, places: Array, x: Array) -> tuple[Neighbours, Array]:
    """The two of the ascending `labels` round each x, and which x lie outside them all."""
    below = np.clip(np.searchsorted(labels, x) - 1, 0, max(labels.size - 2, 0))
    above = np.minimum(below + 1, labels.size - 1)
    part = (x - labels[below]) / np.maximum(labels[above] - labels[below], 1e-9)
    outside = (part < -_ON_THE_EDGE) | (part > 1 + _ON_THE_EDGE)
    part = np.clip(part, _ON_THE_EDGE**2, 1 - _ON_THE_EDGE**2)  # so that on a node of land, the sea beside it counts
    return Neighbours({dim: places[np.column_stack([below, above])]}, np.column_stack([1 - part, part])), outside


def _in_time(time: xr.DataArray, track: Track) -> Neighbours:
    order = np.argsort(time.values, kind="stable")
    first, last = time.values[order[[0, -1]]]
    hours = (time.values[order] - first) / np.timedelta64(1, "h")
    found, outside = _between(time.dims[0], hours, order, (track.time - first) / np.timedelta64(1, "h"))
    if outside.any():
        span = " to ".join(np.datetime_as_string([first, last], "m"))
        raise track.refusal(outside, f"they run from {span}. Pass another departure or speed, or longer data.")
    return found


def _on_grid(lat: xr.DataArray, lon: xr.DataArray, track: Track) -> Neighbours:
    rows = np.argsort(lat.values)
    across, beyond_rows = _between(lat.dims[0], lat.values[rows].astype(float), rows, track.lat)
    east, columns = np.unique(np.round(lon.values.astype(float) % 360, 5) % 360, return_index=True)
    gaps = np.diff(east, append=east[0] + 360)
    first = (int(gaps.argmax()) + 1) % east.size  # a regional grid begins after its widest gap
    east, columns = np.roll(east, -first), np.roll(columns, -first)
    labels = (east - east[0]) % 360
    if east.size > 2 and gaps.max() < 1.5 * np.median(gaps):
        labels, columns = np.append(labels, 360), np.append(columns, columns[0])
    along, beyond_columns = _between(lon.dims[0], labels, columns, (track.lon - east[0] + 1e-9) % 360)
    if np.any(outside := beyond_rows | beyond_columns):
        west_end, east_end = lon.values[columns[[0, -1]]]
        span = f"latitudes {float(lat.min()):g} to {float(lat.max()):g} and longitudes {west_end:g} to {east_end:g}"
        raise track.refusal(outside, f"they cover {span}. Shorten the route, or pass wider data.")
    return across.times(along)


def _unit_vectors(lat: Array, lon: Array) -> Array:
    lat, lon = np.deg2rad(lat, dtype=float), np.deg2rad(lon, dtype=float)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _nearest(lat: xr.DataArray, lon: xr.DataArray, track: Track, max_distance: float) -> Neighbours:
    from scipy.spatial import KDTree

    lat, lon = xr.broadcast(lat.reset_coords(drop=True), lon.reset_coords(drop=True))
    points = np.nan_to_num(_unit_vectors(lat.values.ravel(), lon.values.ravel()), nan=9)
    chord, nearest = KDTree(points).query(_unit_vectors(track.lat, track.lon))
    distance = 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))
    if np.any(outside := distance > max_distance):
        raise track.refusal(
            outside,
            f"the nearest point is {distance[outside][0] / 1e3:,.0f} km away. To use points beyond "
            f"{max_distance / 1e3:g} km, pass max_distance.",
        )
    places = np.unravel_index(nearest, lat.shape) if lat.ndim else ()
    return Neighbours({dim: at[:, None] for dim, at in zip(lat.dims, places, strict=True)}, np.ones((nearest.size, 1)))


def position(seas: xr.Dataset, standard_name: str) -> xr.DataArray:
    for name, variable in seas.coords.items():
        if (
            str(name).lower() in (standard_name, standard_name[:3])
            or variable.attrs.get("standard_name") == standard_name
        ):
            return variable
    raise ArgumentError(f"The seas have no {standard_name}. Give them the coordinates lat and lon.")


def time_axis(seas: xr.Dataset) -> xr.DataArray | None:
    """None for a sea that does not change."""
    times = [seas[dim] for dim in seas.efth.dims if seas[dim].dtype.kind == "M" or dim == "time"]
    if len(times) > 1 or (times and times[0].dtype.kind != "M") or "step" in seas.efth.dims:
        raise ArgumentError(
            "The seas must lie along one axis of dates. Select one forecast run, along its valid times."
        )
    return times[0] if times else None


def neighbours(seas: xr.Dataset, track: Track, max_distance: float) -> Neighbours:
    lat, lon, time = position(seas, "latitude"), position(seas, "longitude"), time_axis(seas)
    if time is not None and time.dims[0] in (*lat.dims, *lon.dims):  # a moored buoy reports where it swings
        lat, lon = (c.isel({time.dims[0]: 0}) if time.dims[0] in c.dims else c for c in (lat, lon))
    gridded = lat.ndim == lon.ndim == 1 and lat.dims != lon.dims and min(lat.size, lon.size) > 1
    in_space = _on_grid(lat, lon, track) if gridded else _nearest(lat, lon, track, max_distance)
    return in_space if time is None else _in_time(time, track).times(in_space)
