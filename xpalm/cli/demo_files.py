"""The synthetic files that `xpalm demo` leaves, so that the manual's commands run with no download."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ..spectra.families import jonswap

STORM = "a day and a half in which Hs rises from 3 to 9 m and falls, and the waves veer from south-west to west"
_ROUTE = "Name,Lat,Lon\nUshant,48°45'N,5°50'W\nFinisterre,43°10'N,10°05'W\n"


def storm() -> xr.Dataset:
    time = xr.date_range("2000-01-01", periods=13, freq="3h")
    progress = xr.DataArray(np.linspace(0, 1, time.size), {"time": time}).chunk(time=4)
    hs = 3 + 6 * np.sin(np.pi * progress) ** 2
    return jonswap(hs, 4.2 * hs**0.5, direction=225 + 45 * progress, spreading=8)


def _forecast() -> xr.Dataset:
    """A storm of Hs 8 m that crosses the Bay of Biscay from the west, under ECMWF's names."""
    grid = xr.Dataset(coords={"lat": np.arange(42, 51, 0.5), "lon": np.arange(-14, -2, 0.5)})
    grid["time"] = xr.date_range("2027-01-10", periods=33, freq="3h")
    days = (grid.time - grid.time[0]) / np.timedelta64(1, "D")
    hs = 3 + 5 * np.exp(-((grid.lat - 46) ** 2 + (grid.lon + 16 - 6 * days) ** 2) / 20)
    return xr.Dataset({"swh": hs, "pp1d": 4.2 * hs**0.5, "mwd": 280 + 0 * hs}, attrs={"title": "A synthetic forecast"})


def _site() -> pd.DataFrame:
    """Twelve years of Hs and Tp, with new weather every two days."""
    days = pd.date_range("2010-01-01", "2022-01-01", freq="2D")
    peaks = pd.Series(0.5 + 2.2 * np.random.default_rng(1).weibull(1.7, days.size), days)
    hs = peaks.resample("3h").interpolate()
    return pd.DataFrame({"Hs (m)": hs, "Tp (s)": 4 + 3 * hs**0.5}).round(2)


def _gauge() -> pd.Series:
    """Three hours of the surface in Hs 6 m, with one spike."""
    surface = jonswap(hs=6, tp=10).palm.simulate_elevation("3 h", step="0.5 s").elevation.to_series().round(3)
    surface.iloc[5000] = 20
    return surface.rename("Elevation (m)")


def write_samples(folder: Path) -> list[str]:
    """Gives their names."""
    storm().to_netcdf(folder / "spectra.nc")
    _forecast().to_netcdf(folder / "forecast.nc")
    (folder / "route.csv").write_text(_ROUTE, "utf-8")
    _site().to_csv(folder / "site.csv", index_label="time")
    _gauge().to_csv(folder / "gauge.csv")
    return ["spectra.nc", "forecast.nc", "route.csv", "site.csv", "gauge.csv"]
