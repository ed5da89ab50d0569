"""Counting waves beside Welch's method, and the memory that long records take."""

from common import heading, seconds, show  # isort: skip

import tracemalloc

import numpy as np
import xarray as xr
from scipy.signal import welch

import xpalm

RATE, DAY = 2.5, 216_000
RECORD = xpalm.jonswap(5, 10).palm.simulate_elevation("1 day", 1 / RATE).elevation


def days(count: int) -> xr.DataArray:
    import dask.array as da

    values = da.tile(da.from_array(RECORD.values), count)
    return xr.DataArray(values, {"time": np.arange(count * DAY) / RATE}, attrs={"units": "m"})


if __name__ == "__main__":
    heading()
    record = days(5).compute()
    show(
        "count_waves of five days at 2.5 Hz",
        *seconds(lambda: xpalm.count_waves(record), lambda: welch(record.values, RATE, nperseg=1024)),
        0.1,
    )
    for lazy in (days(6), days(30)):
        tracemalloc.start()
        waves = xpalm.count_waves(lazy)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{lazy.size // DAY} days: {peak / 1e6:.0f} MB at most, with {waves.nbytes / 1e6:.0f} MB of waves "
            "in the result"
        )
