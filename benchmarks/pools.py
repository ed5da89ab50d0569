"""`pool="time"` beside `long_term` of the records one by one, for a polar diagram. Name some jobs to run only those."""

from common import POLAR, WAVES, heading, seconds, show, storm_month, synthetic_hindcast  # isort: skip

import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

import xpalm

EVERY = 12  # one by one, only every so many of the year's records are timed, since each costs the same with any others


def buoy_year() -> xr.Dataset:
    """2008 at NDBC's buoy 46022, from the folder named by XPALM_TEST_HINDCAST, with s = 8 round 290°."""
    spectra = xpalm.open_spectra(Path(os.environ["XPALM_TEST_HINDCAST"], "SWD-46022-2008.txt.gz"))
    directions = np.arange(0.0, 360, 10)
    spreading = xr.DataArray(np.cos(np.deg2rad(directions - 290) / 2) ** 16, {"dir": directions})
    return (spectra.efth * spreading / (10 * spreading.sum())).drop_attrs().to_dataset(name="efth").compute()


def polar(seas: xr.Dataset, along: str, **pool: str) -> xr.Dataset:
    return seas.palm.encountered_waves(along=along, **POLAR, **WAVES, **pool)


def timed(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def month() -> None:
    seas = storm_month()
    pooled, singly = lambda: polar(seas, "wave", pool="time"), lambda: xpalm.long_term(polar(seas, "wave"), "time")
    times = [timed(job) for job in (pooled, singly, pooled)]
    show("the storm month, along the wave", (times[0] + times[2]) / 2, times[1], 4)


def month_along_heading() -> None:
    seas = storm_month()
    singly = timed(lambda: xpalm.long_term(polar(seas.isel(time=slice(0, None, 4)), "heading"), "time"))
    show("the storm month, along the heading", timed(lambda: polar(seas, "heading", pool="time")), 4 * singly, 4)


def year() -> None:
    seas = buoy_year()
    singly = timed(lambda: xpalm.long_term(polar(seas.isel(time=slice(0, None, EVERY)), "wave"), "time"))
    show(
        f"a year of {seas.sizes['time']:,} records", timed(lambda: polar(seas, "wave", pool="time")), EVERY * singly, 10
    )
    lazy = seas.chunk(time=240)
    print(f"on two threads: {timed(lambda: polar(lazy, 'wave', pool='time').compute(num_workers=2)):.0f} s")


def memory() -> None:
    for records in (400, 4000):
        seas = synthetic_hindcast(records).chunk(time=100)  # made beforehand, so that only the pool is measured
        lazy = seas.palm.encountered_waves(along="wave", pool="time", **POLAR, **WAVES | {"rtol": 0.2}, skewness=0.1)
        tracemalloc.start()
        lazy.compute(scheduler="synchronous")
        print(f"{records:,} synthetic records: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most")
        tracemalloc.stop()


if __name__ == "__main__":
    heading()
    seconds(lambda: polar(synthetic_hindcast(2), "wave", pool="time"), repeats=1)  # to warm up
    for job in (month, month_along_heading, year, memory):
        if job.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            job()
