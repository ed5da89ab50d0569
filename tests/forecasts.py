"""Synthetic forecasts, written as the weather services publish theirs."""

from functools import cache

import numpy as np
import xarray as xr

RUN = np.datetime64("2027-01-10T00:00", "ns")
HOUR = np.timedelta64(1, "h")
LAT, LON = np.arange(50.0, 39, -2), np.arange(340.0, 355, 2)
ROUTE = xr.Dataset({"lat": ("waypoint", [45.0, 46.0]), "lon": ("waypoint", [-8.5, -13.0])})
NCEP, DWD, ECMWF = 7, 78, 98
# WMO's number of each field in the category of waves, and its place in NCEP's sequence of swells.
GFS_WAVE = {"hs": (3, 0), "tp": (11, 0), "dir": (10, 0), "phs0": (5, 0), "ptp0": (6, 0), "pdir0": (4, 0)}
GFS_WAVE |= {f"{name}{n}": (number, n) for n in (1, 2) for name, number in (("phs", 8), ("ptp", 9), ("pdir", 7))}


def truth(hours=(0, 6, 12, 18, 24, 30, 36), members=None, lat=LAT, lon=LON):
    """A crossing sea under WW3's names, which differs in every step, member and cell. One cell on the way is land."""
    ds = xr.Dataset(coords={"time": RUN + np.array(hours) * HOUR, "latitude": lat, "longitude": lon})
    scale = 1 + (ds.time - RUN) / (80 * HOUR) + (ds.latitude - 45) / 40 + np.sin(ds.longitude) / 10
    if members:
        scale = xr.DataArray(1 + np.arange(members) / members / 3, {"number": range(members)}) * scale
    scale = scale.where((ds.latitude != 46) | (ds.longitude != 350))
    parts = {"0": (3, 8, 270), "1": (3.5, 13, 120), "2": (1.5, 16, 200)}
    for n, (hs, tp, direction) in parts.items():
        ds[f"phs{n}"], ds[f"ptp{n}"], ds[f"pdir{n}"] = hs * scale, tp + scale, direction + 10 * scale
    return ds.assign(hs=5 * scale, tp=13 + scale, dir=120 + 10 * scale).drop_attrs()


def message(field, number, centre=NCEP, sequence=0, run=RUN, **more):
    """One field, with its `time` and perhaps its member's `number`, as the bytes of GRIB 2."""
    lat, lon, start = field.latitude.values, field.longitude.values, run.astype("M8[s]").item()
    keys = {"centre": centre, "discipline": 10}
    keys |= {"productDefinitionTemplateNumber": 1, "number": int(field["number"])} if "number" in field.coords else {}
    keys |= {"parameterCategory": 0, "parameterNumber": number, "Ni": lon.size, "Nj": lat.size}
    keys |= {"dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour}
    keys |= {"forecastTime": int((field.time.values - run) / HOUR), "jScansPositively": int(lat[1] > lat[0])}
    for axis, step, values in (("latitude", "j", lat), ("longitude", "i", lon)):
        keys |= {f"{axis}OfFirstGridPointInDegrees": values[0], f"{axis}OfLastGridPointInDegrees": values[-1]}
        keys[f"{step}DirectionIncrementInDegrees"] = abs(values[1] - values[0])
    if sequence:
        keys |= {"typeOfFirstFixedSurface": 241, "scaleFactorOfFirstFixedSurface": 0}
        keys["scaledValueOfFirstFixedSurface"] = sequence
    keys |= {"bitsPerValue": 24} | more | {"bitmapPresent": 1}
    values = field.transpose("latitude", "longitude").fillna(9999).values.copy()
    values = values.T.copy() if more.get("jPointsAreConsecutive") else values
    if more.get("alternativeRowScanning"):
        values[1::2] = values[1::2, ::-1].copy()
    return _encoded(tuple(keys.items()), values.astype(float).tobytes())


@cache
def _encoded(keys, values):
    """ecCodes is slow to set keys, and many tests write the same messages."""
    import eccodes

    handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
    for key, value in keys:
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.frombuffer(values).copy())
    data = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return data


def slices(ds, dims):
    """Each with a name for its file."""
    dims = [dim for dim in dims if dim in ds.dims]
    for place in np.ndindex(*(ds.sizes[dim] for dim in dims)):
        yield (
            "_".join(f"{dim}{n:03}" for dim, n in zip(dims, place, strict=True)),
            ds.isel(dict(zip(dims, place, strict=True))),
        )


def write_gfs_wave(folder, ds, **keys):
    """A file for each step and member, with the wind in it and an index beside it."""
    folder.mkdir(exist_ok=True)
    for name, step in slices(ds, ("number", "time")):
        waves = [message(step[own], number, sequence=n, **keys) for own, (number, n) in GFS_WAVE.items() if own in ds]
        wind = message(step.hs, 1, discipline=0, parameterCategory=2)
        (folder / f"{name}.grib2").write_bytes(b"".join([wind, *waves]))
        (folder / f"{name}.grib2.idx").write_text("1:0:d=2027011000:WIND:surface\n")
    return folder
