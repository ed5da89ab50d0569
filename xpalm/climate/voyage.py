"""`along_route`: the spectra that a ship meets."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..chunking import at_most
from ..engine.binding import GIVEN_UNITS
from ..errors import ArgumentError
from ..quantities import Physical, as_array, check_count, given_units
from ..spectra import form
from ..spectra.bulk import bulk_of, from_bulk
from ..spectra.choices import settled
from ..spectra.description import Declarations
from ..spectra.standard import standardize
from ..theory.arrays import Array
from .mixing import mixed_depth, mixed_efth
from .neighbours import Track, neighbours
from .picking import as_in_its_file
from .sailing import MOST_LEGS, Legs, legs, legs_at_each

OVER_LAND = "share_over_land"  # an attribute: how much of the passage takes the sea of the cells beside its own
_YEARS = (1678, 2261)  # that NumPy's nanoseconds can hold
_LAST_TIME = np.datetime64(f"{_YEARS[1]}-12-31", "s")


def _as_times(given: Array) -> Array:
    if given.dtype.kind in "fiub" or given.ndim > 1 or not given.size:
        raise ValueError("it is no date")
    # One at a time, since a cast of them all to nanoseconds would wrap round without a word.
    stamps = [pd.Timestamp(pd.to_datetime(one, utc=True, format="ISO8601")) for one in given.ravel().tolist()]
    if not all(_YEARS[0] <= stamp.year <= _YEARS[1] for stamp in stamps):
        raise ValueError("it cannot be represented")
    return np.array([stamp.tz_localize(None).as_unit("ns").to_datetime64() for stamp in stamps]).reshape(given.shape)


def _departures(departure: Any, route: xr.Dataset) -> xr.Variable:
    if departure is None:
        if "time" not in route.variables or np.isnat(route["time"].values[0]):
            raise ArgumentError(
                "The route does not say when the ship leaves. Pass departure, such as '2027-01-10 06:00'."
            )
        departure = route["time"].values[0]
    given = np.asarray(departure.values if isinstance(departure, xr.DataArray) else departure)
    try:
        times = _as_times(np.datetime_as_string(given, "us") if given.dtype.kind == "M" else given)
    except (ValueError, TypeError, OverflowError):
        raise ArgumentError(
            f"departure must be dates in UTC between the years {_YEARS[0]} and {_YEARS[1]}, such as "
            f"'2027-01-10 06:00', not {departure!r:.60}."
        ) from None
    return xr.Variable(("departure",)[: times.ndim], times)


def _compared_speeds(speed: Physical) -> xr.Variable | None:
    """Those of whole passages, if the user gives them along `speed`."""
    if not isinstance(speed, xr.DataArray) or speed.dims != ("speed",):
        return None
    attrs = {"units": "m/s", "long_name": "ship speed"}
    attrs |= {GIVEN_UNITS: units} if (units := given_units(speed, "speed")) else {}
    return xr.Variable("speed", as_array(speed, "speed", "m/s").values, attrs)


def _coordinates(sailed: Legs, departures: xr.Variable, speeds: xr.Variable | None) -> dict[Hashable, xr.Variable]:
    dims = ("leg",) if speeds is None else ("speed", "leg")

    def own(values: Array, units: str, long_name: str) -> xr.Variable:
        return xr.Variable(dims, values, {"units": units, "long_name": long_name, form.VOYAGE: "yes"})

    if sailed.elapsed.max() > (_LAST_TIME - departures.values.max().astype("M8[s]")).astype(float):
        raise ArgumentError(f"The passage would end after the year {_YEARS[1]}. Check its departure and speed.")
    elapsed = xr.Variable(dims, np.round(sailed.elapsed * 1e3).astype("m8[ms]").astype("m8[ns]"))
    speed = own(sailed.speed, "m/s", "ship speed")
    return {
        "leg": xr.Variable("leg", np.arange(sailed.lat.shape[-1])),
        "departure": departures,
        "time": (departures + elapsed).transpose(*departures.dims, *dims),
        "lat": xr.Variable(dims, sailed.lat, {"units": "degrees_north"}),
        "lon": xr.Variable(dims, sailed.lon, {"units": "degrees_east"}),
        **({"speed": speed} if speeds is None else {"speed": speeds, form.LEG_SPEED: speed}),
        "heading": own(sailed.heading, "degree", "heading, clockwise from north"),
        "duration": own(sailed.duration, "s", "duration of the leg"),
    }


def _in_chunks(seas: xr.Dataset) -> xr.Dataset:
    """Large spectra that are still in their file must not be read whole."""
    unread = [own for own in seas.data_vars.values() if own.chunks is None and not own.variable._in_memory]
    largest = max(unread, key=lambda own: own.size, default=None)
    if largest is None or largest.size <= form.CHUNK_NUMBERS:
        return seas
    return seas.chunk(at_most(largest.sizes, form.CHUNK_NUMBERS))


def in_standard_form(seas: xr.Dataset) -> xr.Dataset:
    """Lazily, and with bulk parameters still at hand."""
    if not isinstance(seas, xr.Dataset):
        return standardize(seas)
    if "efth" in seas and bulk_of(seas):
        return seas
    seas = seas.assign(
        {name: as_in_its_file(own.variable) for name, own in seas.data_vars.items() if own.size > form.CHUNK_NUMBERS}
    )
    ds, declared, product = settled(seas, Declarations())
    return from_bulk(ds, product, declared, lazy=True) if product else standardize(_in_chunks(seas))


def sail(
    seas: xr.Dataset,
    route: xr.Dataset,
    speed: Physical,
    departure: Any = None,
    step: Physical = "1 h",
    max_distance: Physical = "50 km",
    read_now: bool = False,
) -> xr.Dataset:
    """As `along_route`. With `read_now`, a forecast's bulk parameters are read here, for all that is done with them."""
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
    seas, speeds = in_standard_form(seas), _compared_speeds(speed)
    sailed = (
        legs(route, speed, float(longest)) if speeds is None else legs_at_each(route, speeds.values, float(longest))
    )
    departures = _departures(departure, route)
    check_count(sailed.lat.size * departures.size, 2 * MOST_LEGS, "The voyage, with all its departures and speeds,")

    coords = _coordinates(sailed, departures, speeds)
    points = coords["time"].sizes
    track = Track(*(coords[name].set_dims(points).values.ravel() for name in Track._fields))
    near = neighbours(seas, track, float(as_array(max_distance, "max_distance", "m")))
    if "dpt" in seas.coords:
        depth = mixed_depth(seas.dpt.variable, near, points)
        coords["dpt"] = xr.Variable(depth.dims, depth.values if read_now else depth.data, form.DEPTH_ATTRS)
    efth, is_over_land = mixed_efth(seas, near, points, coords.get("dpt"), read_now)
    attrs = dict(seas.attrs)
    if is_over_land is not None and is_over_land.any():
        seconds = coords["duration"].set_dims(points).values
        shares = (seconds * is_over_land.reshape(seconds.shape)).sum(axis=-1) / seconds.sum(axis=-1)
        attrs[OVER_LAND] = float(shares.max())
    kept = {name: v for name, v in seas.coords.variables.items() if v.dims and set(v.dims) <= set(efth.dims)}
    return xr.Dataset({"efth": (efth.dims, efth.data, seas.efth.attrs)}, kept | coords, attrs)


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
        One value, or one for each leg of the route. By default the route's times, or else its speeds. A DataArray
        along `speed` compares whole passages at those speeds.
    departure
        A date in UTC, or several. By default the route's own.
    step
        The longest that a leg may last.
    max_distance
        How far away the nearest point may be, where the seas are not on a grid.

    Returns
    -------
    xarray.Dataset
        The standard form along `leg`, with the coordinates `time`, `lat`, `lon`, `speed`, `heading` and `duration`.
        Estimators take the last three as their defaults. Several departures or speeds, and an ensemble's members, each
        have a dimension.

    Examples
    --------
    >>> hs = xr.DataArray([[4.0, 8.0]] * 2, {"lat": [40, 50], "lon": [-40, -10]})
    >>> route = xr.Dataset({"lat": ("waypoint", [45, 45]), "lon": ("waypoint", [-12, -16])})
    >>> voyage = xpalm.along_route(xpalm.jonswap(hs, 12, direction=270), route, "16 kn", "2027-01-10")
    >>> round(float(voyage.duration.sum()) / 3600, 1)
    10.6
    """
    return sail(seas, route, speed, departure, step, max_distance)
