"""How the cost of `dangerous_waves` grows, as ratios to one case in one run, and what starting up costs."""

from common import DANGER, HEADINGS, SPEEDS, machine, seconds, storm_records  # isort: skip

import os
import subprocess
import sys
import tempfile

import numpy as np

FIRST_USE = """
import time, xarray
start = time.perf_counter()
import xpalm
imported = time.perf_counter()
xpalm.jonswap(5, 10).palm.dangerous_waves(5, 6, cutoff="25 m")
print(f"import xpalm {imported - start:.2f} s, first integral {time.perf_counter() - imported:.1f} s")
"""


def growth() -> None:
    storm = storm_records()
    base = {"records": 12, "speed": SPEEDS, "heading": HEADINGS, **DANGER}
    changes = {
        "12 records, 12 headings, 10 speeds": {},
        "10 times the records": {"records": 120},
        "3 times the headings": {"heading": np.arange(0, 360, 10)},
        "1 speed": {"speed": 7},
        "4 times the speeds": {"speed": np.linspace(2, 11, 40)},
        "cutoff 50 m": {"cutoff": "50 m"},
        "cutoff 12 m": {"cutoff": "12 m"},
        "rtol 0.01": {"rtol": 0.01},
    }

    def job(records: int, **keywords: object) -> object:
        return storm.isel(time=np.tile(np.arange(5, 120, 10), records // 12)).palm.dangerous_waves(**keywords)

    times = seconds(*(lambda change=change: job(**base | change) for change in changes.values()), repeats=1)
    for name, time in zip(changes, times, strict=True):
        print(f"{name:<38}{time:>8.2f} s{time / times[0]:>8.2f}")


def starting() -> None:
    with tempfile.TemporaryDirectory() as cache:
        for state in ("compiling", "cached"):
            print(f"{state}: ", end="", flush=True)
            subprocess.run([sys.executable, "-c", FIRST_USE], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)


if __name__ == "__main__":
    print(machine())
    starting()
    growth()
