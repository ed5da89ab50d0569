"""Counting waves beside Welch's method, and the memory that long records take. The days are synthetic."""

from common import heading, seconds, show  # isort: skip

import importlib.util
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.signal import welch

import xpalm

RATE, DAY = 2.5, 216_000
CLEAN = xpalm.jonswap(5, 10).palm.simulate_elevation("1 day", 1 / RATE).elevation.values.round(2)


def broken(values: np.ndarray) -> np.ndarray:
    """About as Gullfaks: 8 % of the samples are held, in runs of up to eight, and every 40 minutes has a spike."""
    rng, values = np.random.default_rng(0), values.copy()
    for start in rng.integers(1, values.size - 8, values.size // 55):
        values[start : start + rng.integers(1, 9)] = values[start - 1]
    values[::6000] = 27.55
    return values


def days(count: int, values: np.ndarray) -> xr.DataArray:
    import dask.array as da

    return xr.DataArray(
        da.tile(da.from_array(values), count), {"time": np.arange(count * DAY) / RATE}, attrs={"units": "m"}
    )


def beside_welch(job: str, record: xr.DataArray, target: float) -> None:
    filled = record.fillna(0).values
    show(job, *seconds(lambda: xpalm.count_waves(record), lambda: welch(filled, RATE, nperseg=1024), repeats=9), target)


if __name__ == "__main__":
    warnings.simplefilter("ignore", xpalm.PalmWarning)
    heading()
    beside_welch("count_waves of five clean days at 2.5 Hz", days(5, CLEAN).compute(), 1 / 1.5)
    beside_welch("the same, broken", days(5, broken(CLEAN)).compute(), 1 / 10)
    if wafo := importlib.util.find_spec("wafo"):
        gullfaks = xpalm.open_elevation(Path(wafo.origin).parent / "data" / "gfaks89.dat", units="m")
        beside_welch("Gullfaks, which is measured", gullfaks, 1 / 10)
    for lazy in (days(6, broken(CLEAN)), days(30, broken(CLEAN)), days(90, broken(CLEAN))):
        tracemalloc.start()
        waves = xpalm.count_waves(lazy)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{lazy.size // DAY} days: {(peak - waves.nbytes) / 1e6:.0f} MB beside {waves.nbytes / 1e6:.0f} MB of waves"
        )
