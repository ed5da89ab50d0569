"""The records round each point of a voyage, and their weights in a linear interpolation."""

import re
import warnings
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..engine.pooling.sampling import gaps
from ..errors import ArgumentError, PalmWarning
from ..memory import require_room
from ..spectra.forecast_axes import is_lead, valid_time
from ..theory.arrays import Array

_EARTH_RADIUS = 6_371_000.0
_ON_THE_EDGE = 1e-6  # of a step, for round-off
_ONE_TIME_HOLDS = 1.5 * 3600  # s on either side of a lone record: half of the commonest step of forecasts
_NEAREST = 4  # points that are tried in turn, as many as lie round a point on a grid
_NEXT_TO_NOTHING = 1e-10  # the weight of each beside the one before, so that it counts only if that is land
_DATING_ATTRIBUTES = r"(?i)valid_?(time|date)|^(forecast_?)?(time|date|step|hour)$|lead_?time"
_MANY_POINTS = 100_000  # then those at other latitudes than the route's are left out first


class Neighbours(NamedTuple):
    """Arrays as (point, neighbour)."""

    places: dict[Hashable, Array]
    weights: Array
    steps: int = 1  # in time; the neighbours of each step lie together

    def times(self, other: "Neighbours") -> "Neighbours":
        own, theirs = self.weights.shape[1], other.weights.shape[1]
        places = {dim: np.repeat(at, theirs, axis=1) for dim, at in self.places.items()}
        places |= {dim: np.tile(at, own) for dim, at in other.places.items()}
        return Neighbours(places, np.repeat(self.weights, theirs, axis=1) * np.tile(other.weights, own), self.steps)


class Track(NamedTuple):
    lat: Array
    lon: Array
    time: Array
    departure: Array

    def refusal(self, outside: Array, why: str) -> ArgumentError:
        first = int(outside.argmax())
        time, departure = np.datetime_as_string([self.time[first], self.departure[first]], "m")
        which = f", after the departure of {departure}" if np.any(self.departure != self.departure[0]) else ""
        return ArgumentError(
            f"The route leaves the data at latitude {self.lat[first]:.2f}, longitude {self.lon[first]:.2f} on "
            f"{time}{which}: {why}"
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
    times, first_of = np.unique(time.values, return_index=True)
    seconds, wanted = ((own - times[0]) / np.timedelta64(1, "s") for own in (times, track.time))
    if times.size == 1:
        if np.any(outside := np.abs(wanted) > _ONE_TIME_HOLDS):
            raise track.refusal(
                outside,
                f"they are for {np.datetime_as_string(times[0], 'm')} alone. Open all the forecast's steps. For a "
                "steady sea, drop its time.",
            )
        return Neighbours({dim: np.zeros((wanted.size, 1), int) for dim in time.dims}, np.ones((wanted.size, 1)))
    found, outside = _between(time.dims[0], seconds, np.arange(times.size), wanted)
    if outside.any():
        span = " to ".join(np.datetime_as_string(times[[0, -1]], "m"))
        raise track.refusal(outside, f"they run from {span}. Pass another departure or speed, or longer data.")
    ends = found.places[time.dims[0]]
    if np.any(inside := gaps(seconds)[ends[:, 0]] & (found.weights.min(axis=1) > _ON_THE_EDGE)):
        span = " to ".join(np.datetime_as_string(times[ends[inside.argmax()]], "m"))
        raise track.refusal(inside, f"they have a gap from {span}. Add the missing files, or pass another departure.")
    return Neighbours({time.dims[0]: first_of[ends]}, found.weights, steps=2)


def _on_grid(lat: xr.DataArray, lon: xr.DataArray, track: Track) -> Neighbours:
    rows = np.argsort(lat.values)
    across, beyond_rows = _between(lat.dims[0], lat.values[rows].astype(float), rows, track.lat)
    east, columns = np.unique(np.round(lon.values.astype(float) % 360, 5) % 360, return_index=True)
    steps = np.diff(east, append=east[0] + 360)
    first = (int(steps.argmax()) + 1) % east.size  # a regional grid begins after its widest gap
    east, columns = np.roll(east, -first), np.roll(columns, -first)
    labels = (east - east[0]) % 360
    if east.size > 2 and steps.max() < 1.5 * np.median(steps):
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


def _from_nearest(
    chords: Array, nearest: Array, sizes: Mapping[Hashable, int], track: Track, most: float
) -> Neighbours:
    """The first that is sea, of the few nearest within `most` metres. `chords` and `nearest` are (point, rank)."""
    distance = 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
    if np.any(outside := ~(distance[:, 0] <= most)):
        raise track.refusal(
            outside,
            f"the nearest point is {distance[outside, 0][0] / 1e3:,.0f} km away. To use points beyond "
            f"{most / 1e3:g} km, pass max_distance.",
        )
    is_near = distance <= most
    places = np.unravel_index(np.where(is_near, nearest, nearest[:, :1]), tuple(sizes.values())) if sizes else ()
    return Neighbours(dict(zip(sizes, places, strict=True)), is_near * _NEXT_TO_NOTHING ** np.arange(chords.shape[1]))


def _nearest(lat: xr.Variable, lon: xr.Variable, track: Track, max_distance: float) -> Neighbours:
    from scipy.spatial import KDTree

    lats, lons = lat.values.ravel(), lon.values.ravel()
    reach = np.rad2deg(max_distance / _EARTH_RADIUS)
    in_reach = np.flatnonzero((lats >= track.lat.min() - reach) & (lats <= track.lat.max() + reach))
    candidates = in_reach if in_reach.size and lats.size > _MANY_POINTS else np.arange(lats.size)
    points = np.nan_to_num(_unit_vectors(lats[candidates], lons[candidates]), nan=9)
    ranks = list(range(1, min(_NEAREST, candidates.size) + 1))
    chords, nearest = KDTree(points).query(_unit_vectors(track.lat, track.lon), ranks)
    return _from_nearest(chords, candidates[nearest], lat.sizes, track, max_distance)


def _nearest_moving(lat: xr.Variable, lon: xr.Variable, time: xr.DataArray, track: Track, most: float) -> Neighbours:
    """Each buoy is where it was at that time, on a straight way between its fixes. Time is their first dimension."""
    order = np.argsort(time.values, kind="stable")
    seconds, wanted = ((own - time.values[0]) / np.timedelta64(1, "s") for own in (time.values[order], track.time))
    lats, lons = (own.values[order].reshape(order.size, -1).T for own in (lat, lon))
    require_room(16 * wanted.size * len(lats), "The distances from all legs to all the moving points", "Select some.")
    ship, chords = _unit_vectors(track.lat, track.lon), np.full((wanted.size, len(lats)), np.inf)
    for buoy, fixes in enumerate(map(_unit_vectors, lats, lons)):
        if np.any(known := np.isfinite(fixes).all(axis=1)):
            then = np.column_stack([np.interp(wanted, seconds[known], part) for part in fixes[known].T])
            chords[:, buoy] = np.linalg.norm(then / np.linalg.norm(then, axis=1, keepdims=True) - ship, axis=1)
    nearest = np.argsort(chords, axis=1)[:, :_NEAREST]
    return _from_nearest(np.take_along_axis(chords, nearest, 1), nearest, lat[0].sizes, track, most)


def position(seas: xr.Dataset, standard_name: str) -> xr.DataArray:
    for name, variable in seas.coords.items():
        if (
            str(name).lower() in (standard_name, standard_name[:3])
            or variable.attrs.get("standard_name") == standard_name
        ):
            return variable
    raise ArgumentError(f"The seas have no {standard_name}. Give them the coordinates lat and lon.")


def _how_to_date(seas: xr.Dataset, undated: list[Hashable]) -> str:
    for dim in undated:
        if calendar := getattr(next(iter(seas[dim].values), None), "calendar", None):
            return f"{dim!r} is in the calendar {calendar!r}. Convert it, as xarray's convert_calendar does."
        if seas[dim].dtype.kind in "fiu" and "units" not in seas[dim].attrs:
            return f"{dim!r} holds numbers with no units. Give it units, or give each record a valid time."
    return "Select one forecast run, and give each of its records a valid time."


def _warn_of_hidden_times(seas: xr.Dataset) -> None:
    """For seas with no time, which are sailed as steady."""
    dated = [f"the attribute {name!r}" for name in seas.attrs if re.search(_DATING_ATTRIBUTES, str(name))]
    if hints := [*dated, *(["the files' names"] if "file" in seas.dims else [])]:
        warnings.warn(
            f"The seas have no time, so they are sailed as steady. If their time is in {' or '.join(hints)}, make it "
            "a coordinate `time`.",
            PalmWarning,
            stacklevel=2,
        )


def time_axis(seas: xr.Dataset) -> xr.DataArray | None:
    """The valid times, along one dimension or as a scalar. None for a sea with no time at all, which is steady."""
    valid = valid_time(seas)
    dims = [dim for dim in seas.efth.dims if seas[dim].dtype.kind in "Mm" or dim == "time" or is_lead(seas, dim)]
    if valid is not None and valid.ndim > 1:
        valid = valid.squeeze()
    undated = [
        dim for dim in dims if (valid is None or dim not in valid.dims) and (valid is None or seas.sizes[dim] > 1)
    ]
    if undated or (valid is not None and (valid.ndim > 1 or np.isnat(valid.values).any())):
        raise ArgumentError(
            f"The seas must lie along one axis of dates, and these lie along {', '.join(map(str, dims)) or 'none'}. "
            + _how_to_date(seas, undated)
        )
    if valid is not None and valid.name not in seas.dims and np.unique(valid.values).size < valid.size:
        raise ArgumentError(
            f"The times along {valid.dims[0]!r} repeat. Select one forecast, or open its files together."
        )
    return valid


def _in_space(seas: xr.Dataset, time: xr.DataArray | None, track: Track, max_distance: float) -> Neighbours:
    lat, lon = position(seas, "latitude"), position(seas, "longitude")
    along = [dim for dim in (time.dims if time is not None else ()) if dim in (*lat.dims, *lon.dims)]
    first_lat, first_lon = (own.isel(dict.fromkeys(along, 0), missing_dims="ignore") for own in (lat, lon))
    stands_still = not along or all(
        (own.isnull() | (own == first)).all() for own, first in ((lat, first_lat), (lon, first_lon))
    )
    lat, lon = (first_lat, first_lon) if stands_still else (lat, lon)
    if stands_still and lat.ndim == lon.ndim == 1 and lat.dims != lon.dims and min(lat.size, lon.size) > 1:
        return _on_grid(lat, lon, track)
    sizes = {**dict.fromkeys([] if stands_still else along, 0), **lat.sizes, **lon.sizes}
    lats, lons = (own.variable.to_base_variable().set_dims(sizes) for own in (lat, lon))
    if stands_still or time is None:
        return _nearest(lats, lons, track, max_distance)
    return _nearest_moving(lats, lons, time, track, max_distance)


def neighbours(seas: xr.Dataset, track: Track, max_distance: float) -> Neighbours:
    time = time_axis(seas)
    if time is None:
        _warn_of_hidden_times(seas)
    in_space = _in_space(seas, time, track, max_distance)
    return in_space if time is None else _in_time(time, track).times(in_space)
