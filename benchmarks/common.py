"""What the benchmarks share. Import it before NumPy, so that the linear algebra stays on one thread."""

import os
import platform
import time
from collections.abc import Callable
from pathlib import Path

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_name] = "1"

import numpy as np  # noqa: E402
import xarray as xr  # noqa: E402

import xpalm  # noqa: E402

DATA = Path(__file__).parents[1] / "data"
SPEEDS = np.linspace(2, 11, 10)
HEADINGS = np.arange(0, 360, 30)
DANGER = {"cutoff": "25 m", "min_height": "6 m", "half_length": ("30 m", "90 m"), "rtol": 0.05}
WAVES = {"cutoff": "25 m", "min_height": 6, "wavelength": (60, 180), "rtol": 0.05}
POLAR = {"speed": SPEEDS, "heading": np.arange(0, 360, 15)}
PAPER_SEA = xpalm.jonswap(11.5, 12.25, gamma=1, cutoff="1.25 rad/s")
STORM_HS = 4.0


def has_avx512() -> bool:
    return Path("/proc/cpuinfo").exists() and "avx512f" in Path("/proc/cpuinfo").read_text()


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.processor())
    vectors = "with AVX-512" if has_avx512() else "without AVX-512"
    return f"{model}, {vectors}, {os.cpu_count()} cores, Python {platform.python_version()}, xpalm {xpalm.__version__}"


def heading() -> None:
    print(machine())
    print(f"{'job':<46}{'xpalm, ms':>10}{'peer, ms':>12}{'ratio':>10}{'target':>8}")


def show(job: str, own: float, peer: float, target: float) -> None:
    verdict = "met" if peer / own >= target else "MISSED"
    print(f"{job:<46}{own * 1e3:>10.2f}{peer * 1e3:>12.2f}{peer / own:>10.2f}{target:>8.5g}  {verdict}", flush=True)


def seconds(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The median time of each job after a warm-up. They take turns, so that a slow spell of the machine hits all."""
    times = np.empty((repeats + 1, len(jobs)))
    for repeat, place in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[place]()
        times[repeat, place] = time.perf_counter() - start
    return list(np.median(times[1:], axis=0))


def synthetic_hindcast(records: int, lazy: bool = False) -> xr.Dataset:
    """Hourly JONSWAP seas on ERA5's grid of 30 frequencies and 24 directions, in single precision."""
    rng = np.random.default_rng(0)
    hours = {"time": xr.date_range("2000-01-01", periods=records, freq="h")}
    hs = xr.DataArray(0.5 + 2.5 * rng.weibull(1.5, records), hours).chunk(time=2000)
    tp = 4.5 * hs**0.5 + xr.DataArray(rng.uniform(1, 3, records), hours)
    direction = xr.DataArray(rng.uniform(0, 360, records), hours)
    seas = xpalm.jonswap(hs, tp, direction=direction, spreading=8, freq=0.03453 * 1.1 ** np.arange(30))
    seas = seas.isel(dir=slice(None, None, 3)).astype("float32")
    return seas if lazy else seas.compute()


def storm_month() -> xr.Dataset:
    """At NDBC's buoy 41010, from the folder named by XPALM_TEST_SPECTRA."""
    return xpalm.open_spectra(Path(os.environ["XPALM_TEST_SPECTRA"], "41010w2019.txt")).compute()


def storm_records() -> xr.Dataset:
    """The hurricane's hours in that month."""
    buoy = storm_month()
    return buoy.isel(time=buoy.palm.moments().hs.values > STORM_HS)
