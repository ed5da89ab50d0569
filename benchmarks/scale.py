"""`xpalm sweep` from netCDF to Zarr on one and on ten years of hourly synthetic spectra: time and peak memory."""

from common import machine, synthetic_hindcast  # isort: skip

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

SWEEP = "--estimator overtaking_rate --speed 2:20:2kn --heading 0:360:15 --quiet --overwrite"


def sweep(source: Path) -> tuple[float, float]:
    start, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "xpalm", "sweep", source, *SWEEP.split(), "-o", source.with_suffix(".zarr")]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    if process.returncode:
        sys.exit("The sweep failed.")
    return time.perf_counter() - start, peak / 1e9


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for years in (1, 10):
            source = Path(folder, f"{years}.nc")
            synthetic_hindcast(8760 * years, lazy=True).to_netcdf(source)
            sweep(source)  # to warm up
            seconds, gigabytes = sweep(source)
            times.append(seconds)
            print(
                f"{years:>3} years{seconds:>8.1f} s{seconds / times[0]:>7.1f} times as long{gigabytes:>7.2f} GB at most"
            )
