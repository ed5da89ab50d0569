"""`along_route`: the spectra that a ship meets."""

import warnings
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import ArgumentError, PalmWarning
from ..quantities import Physical, as_array, check_count
from ..spectra import form
from ..spectra.bulk import Recipe, bulk_of, from_bulk, in_stored_chunks
from ..spectra.description import Declarations
from ..spectra.products import find_product
from ..spectra.standard import standardize
from ..theory.arrays import Array
from .neighbours import Neighbours, Track, neighbours
from .sailing import MOST_LEGS, Legs, legs

_LEGS_IN_A_CHUNK = 256


def _departures(departure: Any, route: xr.Dataset) -> xr.Variable:
    if departure is None:
        if "time" not in route.variables or np.isnat(route["time"].values[0]):
            raise ArgumentError(
                "The route does not say when the ship leaves. Pass departure, such as '2027-01-10 06:00'."
            )
        return xr.Variable((), route["time"].values[0])
    given = np.asarray(departure.values if isinstance(departure, xr.DataArray) else departure)
    try:
        if given.dtype.kind in "fiub" or given.ndim > 1 or not given.size:
            raise ValueError("it is no date")
        times = pd.to_datetime(given.ravel(), utc=True, format="ISO8601").tz_localize(None).to_numpy("datetime64[ns]")
    except (ValueError, TypeError):
        raise ArgumentError(
            f"departure must be dates in UTC such as '2027-01-10 06:00', not {departure!r:.60}."
        ) from None
    return xr.Variable(("departure",)[: given.ndim], times.reshape(given.shape))


def _picked(variable: xr.Variable, near: Neighbours, points: slice = slice(None)) -> xr.Variable:
    """Its values as (..., point, neighbour). With dask, only the chunks that hold them are read."""
    shape = near.weights[points].shape
    flat = variable.isel(
        {dim: xr.Variable("flat", at[points].ravel()) for dim, at in near.places.items() if dim in variable.dims}
    )
    flat = flat.set_dims({"flat": shape[0] * shape[1], **flat.sizes}).transpose(..., "flat")
    data = flat.data if flat.chunks is None else flat.chunk({"flat": -1}).data
    return xr.Variable((*flat.dims[:-1], "point", "neighbour"), data.reshape(*flat.shape[:-1], *shape))


def _over_sea(weights: Array, is_sea: Array, quietly: bool = False) -> Array:
    """The weights of the neighbours that are sea, adding up to 1."""
    weights = weights * is_sea
    whole = weights.sum(axis=-1, keepdims=True)
    if not quietly and np.any(whole == 0):
        message = "Some legs have no sea round them, only land, ice or missing records. Their spectra are NaN."
        warnings.warn(message, PalmWarning, stacklevel=2)
    return weights / np.where(whole > 0, whole, np.nan)


def _mixed_spectra(efth: Array, weights: Array) -> Array:
    """From (..., neighbour, bin)."""
    return np.einsum("...n,...nb->...b", _over_sea(weights, ~np.isnan(efth[..., 0])), np.nan_to_num(efth))


def _mixed_peaks(recipe: Recipe, weights: Array, *values: Array) -> Array:
    """Every neighbour's peaks, with its share of their variance. So no direction or period is ever averaged."""
    peaks = recipe.peaks(*values)
    peaks[0] = np.nan_to_num(peaks[0]) * _over_sea(weights, ~np.isnan(peaks[0, ..., 0]))[..., None]
    return recipe.spectra(peaks.reshape(*peaks.shape[:-2], -1))


def _mixed_depths(depth: Array, weights: Array) -> Array:
    shares = _over_sea(weights, depth > 0, quietly=True)
    return np.sum(np.where(shares > 0, depth, 0) * shares, axis=-1)


def _apply(function: Any, variables: list[xr.Variable], core: list[list[str]], sizes: dict[str, int]) -> xr.Variable:
    return xr.apply_ufunc(
        function,
        *variables,
        input_core_dims=core,
        output_core_dims=[list(sizes)],
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": sizes, "allow_rechunk": True},
    )


def _efth(seas: xr.Dataset, near: Neighbours, chunks: tuple[int, ...]) -> xr.Variable:
    """As (..., point, frequency[, direction])."""
    weights, spectral = (
        xr.Variable(("point", "neighbour"), near.weights),
        {str(d): seas.sizes[d] for d in ("freq", "dir") if d in seas.dims},
    )
    if bulk := bulk_of(seas):
        values = [_picked(in_stored_chunks(field), near).chunk({"point": chunks}) for field in bulk.fields]
        return _apply(
            partial(_mixed_peaks, bulk.recipe),
            [weights.chunk({"point": chunks}), *values],
            [["neighbour"]] * (len(values) + 1),
            spectral,
        )
    parts, ends = [], np.cumsum(chunks)
    for points in map(slice, ends - chunks, ends):
        around = _picked(seas.efth.variable, near, points).stack(bin=list(spectral))
        mixed = _apply(
            _mixed_spectra,
            [around, weights[points]],
            [["neighbour", "bin"], ["neighbour"]],
            {"bin": around.sizes["bin"]},
        )
        parts.append(mixed.unstack(bin=spectral))
    return xr.Variable.concat(parts, "point")


def _by_departure(values: xr.Variable, departures: xr.Variable, count: int) -> xr.Variable:
    values = values.unstack(point={**departures.sizes, "leg": count})
    return values.transpose(..., *departures.dims, "leg", *(dim for dim in ("freq", "dir") if dim in values.dims))


def _coordinates(sailed: Legs, departures: xr.Variable) -> dict[Hashable, xr.Variable]:
    def own(values: Array, units: str, long_name: str) -> xr.Variable:
        return xr.Variable("leg", values, {"units": units, "long_name": long_name, form.VOYAGE: "yes"})

    return {
        "leg": xr.Variable("leg", np.arange(sailed.lat.size)),
        "departure": departures,
        "time": departures
        + xr.Variable("leg", np.round(sailed.elapsed * 1e3).astype("timedelta64[ms]").astype("timedelta64[ns]")),
        "lat": xr.Variable("leg", sailed.lat, {"units": "degrees_north"}),
        "lon": xr.Variable("leg", sailed.lon, {"units": "degrees_east"}),
        "speed": own(sailed.speed, "m/s", "ship speed"),
        "heading": own(sailed.heading, "degree", "heading, clockwise from north"),
        "duration": own(sailed.duration, "s", "duration of the leg"),
    }


def _standard(seas: xr.Dataset) -> xr.Dataset:
    if isinstance(seas, xr.Dataset) and (product := find_product(seas)):
        return from_bulk(seas, product, Declarations(), lazy=True)
    return seas if isinstance(seas, xr.Dataset) and "efth" in seas and bulk_of(seas) else standardize(seas)


def along_route(
    seas: xr.Dataset,
    route: xr.Dataset,
    speed: Physical = None,
    departure: Any = None,
    step: Physical = "1 h",
    *,
    max_distance: Physical = "50 km",
) -> xr.Dataset:
    """The spectra on each leg of a voyage. There is no current, so speed over ground is speed through the water.

    Parameters
    ----------
    seas
        Spectra or bulk parameters over time, on a grid of latitude and longitude or at points.
    route
        From `open_route`, or any Dataset with `lat` and `lon` along one dimension.
    speed
        One value, or one for each leg of the route. By default the route's times, or else its speeds.
    departure
        A date in UTC, or several. By default the route's own.
    step
        The longest that a leg may last.
    max_distance
        How far away the nearest point may be, where the seas are not on a grid.

    Returns
    -------
    xarray.Dataset
        The standard form along `leg`, and `departure` if there are several, with the coordinates `time`, `lat`, `lon`,
        `speed`, `heading` and `duration`. Estimators take the last three as their defaults.

    Examples
    --------
    >>> hs = xr.DataArray([[4.0, 8.0]] * 2, {"lat": [40, 50], "lon": [-40, -10]})
    >>> route = xr.Dataset({"lat": ("waypoint", [45, 45]), "lon": ("waypoint", [-12, -16])})
    >>> voyage = xpalm.along_route(xpalm.jonswap(hs, 12, direction=270), route, "16 kn", "2027-01-10")
    >>> round(float(voyage.duration.sum()) / 3600, 1)
    10.6
    """
    if (
        not isinstance(route, xr.Dataset)
        or not {"lat", "lon"} <= set(route.variables)
        or route["lat"].ndim != 1
        or route["lat"].size < 2
    ):
        raise ArgumentError("route must be a Dataset with two or more lat and lon. See xpalm.open_route.")
    longest = as_array(step, "step", "s")
    if longest.ndim or not float(longest) > 0:
        raise ArgumentError("step must be one positive duration, such as '1 h'.")
    seas, sailed, departures = _standard(seas), legs(route, speed, float(longest)), _departures(departure, route)
    count, coords = sailed.lat.size, _coordinates(sailed, departures)
    check_count(count * departures.size, 2 * MOST_LEGS, "The voyage, with all its departures,")
    track = Track(
        np.tile(sailed.lat, departures.size), np.tile(sailed.lon, departures.size), coords["time"].values.ravel()
    )
    near = neighbours(seas, track, float(as_array(max_distance, "max_distance", "m")))

    whole, rest = divmod(count, _LEGS_IN_A_CHUNK)
    chunks = ((_LEGS_IN_A_CHUNK,) * whole + (rest,) * bool(rest)) * departures.size
    efth = _by_departure(_efth(seas, near, chunks), departures, count)
    if "dpt" in seas.coords:
        around = [_picked(seas.dpt.variable, near), xr.Variable(("point", "neighbour"), near.weights)]
        coords["dpt"] = _by_departure(_apply(_mixed_depths, around, [["neighbour"]] * 2, {}), departures, count)
        coords["dpt"].attrs = dict(form.DEPTH_ATTRS)
    kept = {name: v for name, v in seas.coords.variables.items() if v.dims and set(v.dims) <= set(efth.dims)}
    return xr.Dataset({"efth": (efth.dims, efth.data, seas.efth.attrs)}, kept | coords, seas.attrs)
