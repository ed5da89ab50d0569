"""A transatlantic passage with 20 departures, through a synthetic global forecast of ten days at 0.25°."""

from common import heading, seconds, show  # isort: skip

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

import xpalm

ROUTE = xr.Dataset({"lat": ("waypoint", [49.5, 40.5]), "lon": ("waypoint", [-6.5, -69.5])})
DEPARTURES = xr.date_range("2027-01-10", periods=20, freq="3h")
CHUNKS = (1, 181, 360)


def write_forecast(path: Path) -> None:
    time = xr.date_range("2027-01-10", periods=81, freq="3h")
    coords = {"time": time, "latitude": np.linspace(90, -90, 721), "longitude": np.arange(1440) / 4}
    hour, lat, lon = da.meshgrid(
        *(da.arange(size, chunks=c, dtype="f4") for size, c in zip((81, 721, 1440), CHUNKS, strict=True)), indexing="ij"
    )
    storm = da.sin(lon / 30 - hour / 5) * da.cos(lat / 40)
    fields = {"swh": 5 + 3 * storm, "pp1d": 11 + 2 * storm, "mwd": 270 + 60 * storm}
    xr.Dataset({name: (tuple(coords), values) for name, values in fields.items()}, coords).to_zarr(
        path, consolidated=False
    )


def passage(path: Path, step: str = "1 h") -> xr.Dataset:
    return xpalm.along_route(xpalm.open_spectra(path), ROUTE, "18 kn", DEPARTURES, step)


def alone(path: Path) -> None:
    """In a process of its own, for its memory."""
    from zarr.storage import LocalStore

    read, get = set(), LocalStore.get

    async def noted(store: LocalStore, key: str, *arguments: object, **keywords: object) -> object:
        read.add(key)
        return await get(store, key, *arguments, **keywords)

    LocalStore.get = noted
    legs = passage(path).palm.overtaking_rate().compute()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(
        f"{legs.rate.size:,} legs: {peak:.2f} GB at most, and {sum(key.startswith('swh/c') for key in read)} of "
        "1,296 chunks of Hs read"
    )


def compare(path: Path) -> None:
    legs = passage(path)
    points = {"time": legs.time.variable, "latitude": legs.lat.variable, "longitude": legs.lon.variable % 360}
    own, peer, longer = seconds(
        lambda: passage(path).compute(scheduler="synchronous"),
        lambda: xr.open_zarr(path, consolidated=False).interp(points).compute(scheduler="synchronous"),
        lambda: passage(path, "6 min").efth.sum().compute(scheduler="synchronous"),
        repeats=2,
    )
    show("along_route, beside xarray's interp", own, peer, 0.5)
    show("ten times the legs", longer, own, 0.1)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        (write_forecast if sys.argv[1] == "write" else alone)(Path(sys.argv[2]))
    else:
        heading()
        with tempfile.TemporaryDirectory() as folder:
            for job in ("write", "alone"):
                subprocess.run([sys.executable, __file__, job, forecast := Path(folder, "forecast.zarr")], check=True)
            compare(forecast)
