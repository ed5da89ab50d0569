"""`design_level`: its time against reading a buoy's files, and its memory for 40 years of synthetic spectra."""

from common import heading, seconds, show, synthetic_hindcast  # isort: skip

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import xpalm

PERIODS = ["1 year", "100 year"]
# The child reports its own peak, in kB on Linux.
IN_A_PROCESS = """
import re, sys, pathlib, xpalm
xpalm.design_level(xpalm.open_spectra(sys.argv[1]), "recorded_waves", "min_height", "100 year")
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
"""


def against_reading() -> None:
    files = Path(os.environ["XPALM_TEST_HINDCAST"], "SWD-46022-*.txt.gz")
    buoy = xpalm.open_spectra(files)
    third = buoy.isel(time=slice(None, None, 3))
    jobs = {
        "crests": partial(xpalm.design_level, buoy, "recorded_waves", "min_crest", PERIODS),
        "heights": partial(xpalm.design_level, buoy, "recorded_waves", "min_height", PERIODS),
        "heights, from every third record": partial(xpalm.design_level, third, "recorded_waves", "min_height", PERIODS),
    }
    reading, *times = seconds(lambda: xpalm.open_spectra(files).compute(), *jobs.values(), repeats=2)
    for job, own in zip(jobs, times, strict=True):
        show(job, own, reading, 0.1)


def peak_memory(source: Path) -> float:
    """In GB, of the whole process."""
    command = [sys.executable, "-W", "ignore", "-c", IN_A_PROCESS, source]
    return int(subprocess.run(command, check=True, capture_output=True, text=True).stdout) / 1e6


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        seas, spectra, table = synthetic_hindcast(40 * 8766, lazy=True), Path(folder, "a.nc"), Path(folder, "a.csv")
        seas.to_netcdf(spectra)
        hs = seas.palm.moments().hs.to_series()
        pd.DataFrame({"Hs (m)": hs, "Tp (s)": 4.5 * hs**0.5 + 2, "Direction (deg from)": 270}).round(2).to_csv(table)
        for words, source in (("30 × 24 spectra", spectra), ("Hs, Tp and direction", table)):
            print(f"40 hourly years of {words}: {source.stat().st_size / 1e9:.2f} GB in the file, ", end="")
            print(f"{peak_memory(source):.2f} GB of memory at most", flush=True)


if __name__ == "__main__":
    heading()
    against_reading()
    memory()
