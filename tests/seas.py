"""Synthetic seas for the tests."""

from pathlib import Path

import numpy as np
import xarray as xr

import xpalm
from xpalm.spectra.standard import grid_of
from xpalm.theory.line import Line

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
PAPER = xpalm.jonswap(11.5, 12.25, gamma=1, cutoff="1.25 rad/s")
SHORT_CRESTED = xpalm.jonswap(7, 10, direction=270, spreading=8, cutoff="1.5 rad/s")
TWO_SYSTEMS = xpalm.jonswap(4, 13, 3.3, 300, 20, cutoff="1.7 rad/s") + xpalm.jonswap(
    3.5, 8, 2, 210, 6, cutoff="1.7 rad/s"
)
COARSE_FREQ = 0.03453 * 1.1 ** np.arange(30)

# Each with the keywords that make it hard.
HARD = {
    "narrow swell": (xpalm.ochi_hubble(3, 14, shape=60, direction=0, spreading=80), {"relative_heading": 20}),
    "crossing seas": (
        xpalm.jonswap(4, 14, 5, 200, 30) + xpalm.jonswap(3, 7, 2, 300, 5),
        {"heading": 40, "cutoff": "2 rad/s"},
    ),
    "shallow water": (xpalm.tma(2, 11, 6, direction=0, spreading=15), {"cutoff": "1.6 rad/s"}),
    "bow seas": (SHORT_CRESTED, {"relative_heading": 150}),
    "to 0.95 Hz": (xpalm.jonswap(2, 6, direction=0, spreading=8), {"cutoff": "0.95 Hz"}),
}

# Small requests, so that every estimator is quick.
_EXTREMA = {"crest_distance": [10, 25], "trough_distance": 15, "crest_height": [0.3, 2], "trough_height": -0.5}
_QUICK = {
    "height_length": {"height": [0.5, 2, 5], "half_length": [15, 40], "rtol": 0.05},
    "extrema": {**_EXTREMA, "rtol": 0.05},
    "steepness": {"steepness": [0.03, 0.1], "rtol": 0.05},
    "dangerous_waves": {"min_height": 2, "half_length": (20, 80), "rtol": 0.05},
    "encountered_waves": {"min_height": 4, "wavelength": (40, 200), "rtol": 0.05},
    "recorded_waves": {"min_height": 3, "in_a_row": 2, "rtol": 0.05},
    "sample_waves": {"waves": 30, "along": "heading"},
    "simulate": {"waves": 30},
}
BUILT_IN = [
    name
    for name in dir(xpalm.PalmAccessor)
    if not name.startswith("_") and name not in ("standardize", "simulate_elevation")
]


def quick_arguments(name):
    own = next((arguments for ending, arguments in _QUICK.items() if name.endswith(ending)), {})
    speed = {"speed": [2.0, 6.0]} if "speed" in xpalm.estimators()[name].arguments else {}
    return {"cutoff": "20 m", **speed, **own}


def along_time(values, **attrs):
    time = xr.date_range("2020-01-01", periods=len(values), freq="h", unit="ns")
    return xr.DataArray(np.array(values, float), {"time": time}, attrs=attrs)


def hindcast(records=4, seed=0):
    """Two-peaked seas on a hindcast's grid, in wavespectra's layout with no attributes at all."""
    rng = np.random.default_rng(seed)

    def system(heights, periods):
        hs, tp, direction = (along_time(rng.uniform(*limits, records)) for limits in (heights, periods, (190, 290)))
        return xpalm.jonswap(hs, tp, direction=direction, spreading=8, freq=COARSE_FREQ)

    return (system((3, 6), (10, 13)) + system((1, 2), (5, 7))).isel(dir=slice(1, None, 3)).drop_attrs()


def fingerprint(spectra, **keywords):
    """Numbers that change with any mistake in scale, frequency or direction."""
    heading = {"heading": [20, 100]} if "dir" in spectra.palm.standardize().dims else {}
    moments = spectra.palm.moments(**heading, **keywords)
    return moments.to_dataarray().transpose("variable", *sorted(moments.dims)).values


def curve(heights, points, over="wavelength"):
    """A limit in SI."""
    return xr.DataArray(
        heights, {over: (over, points, {"units": "s" if over == "period" else "m"})}, attrs={"units": "m"}
    )


def cells_of(spectra, relative_heading=0.0, **water):
    """One sea's cells, and the heading in radians. A `cutoff` is in rad/s."""
    density = spectra.efth.values.reshape(spectra.sizes["freq"], -1)
    sea = xpalm.Sea(density, grid_of(spectra), heading=relative_heading, **water)
    ((_, cells, heading),) = sea._cells(np.True_)
    return cells, heading


def line_of(spectra, relative_heading=0.0, gauge_speed=None, **water):
    """One sea as the plain integrals take it."""
    cells, heading = cells_of(spectra, relative_heading, **water)
    return Line.along(cells, heading) if gauge_speed is None else Line.in_time(cells, heading, gauge_speed)


def random_sea(seed):
    """One to three systems of any width, from ripples to swell, in any depth and on any heading."""
    rng = np.random.default_rng(seed)
    coarse = {"freq": COARSE_FREQ} if rng.random() < 0.5 else {}

    def system():
        spread = {"direction": rng.uniform(0, 360), "spreading": rng.choice([1, 4, 15, 80, 400, np.inf]), **coarse}
        broad, hs = rng.random() < 0.6, 10 ** rng.uniform(-1, 1)
        if broad:
            return xpalm.jonswap(hs, rng.uniform(4, 18), rng.uniform(1, 10), **spread)
        return xpalm.ochi_hubble(hs, rng.uniform(5, 18), rng.choice([1, 5, 30, 100]), **spread)

    sea = system()
    for _ in range(rng.integers(3)):
        sea = sea + system()
    return sea.isel(dir=slice(0, None, 3 if coarse else 1)), {
        "relative_heading": rng.choice([0, rng.uniform(0, 360), rng.uniform(0, 360), 180, 90]),
        "depth": rng.choice([np.inf, 10 ** rng.uniform(0.3, 2)]),
        "cutoff": f"{10 ** rng.uniform(0.8, 1.8)} m",
    }
