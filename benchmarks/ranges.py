"""The range of the headline figures over courses and criteria, on one thread. Name some jobs to run only those."""

from common import HEADINGS, PAPER_SEA, POLAR, SPEEDS, machine, seconds, storm_records  # isort: skip

import sys
import warnings
from functools import partial
from itertools import product

import appendix
import numpy as np
from pools import buoy_year, timed

import xpalm

COURSES = {"following": 0, "beam": 90, "head": 180}
LENGTHS = {"any length": {}, "60 to 180 m": {"wavelength": (60, 180)}}
RARE_HOURS = 1000
SIMULATED_HOURS = 200
TIMED_INTEGRALS = 100


def counted_by_fft(hours: float, height: float) -> int:
    """The plainest simulation: a record at 1 Hz, cut at its down-crossings. One with lengths would cost more."""
    count, rng = int(3600 * hours), np.random.default_rng(0)
    density = np.interp(np.fft.rfftfreq(count), PAPER_SEA.freq, PAPER_SEA.efth, left=0, right=0)
    surface = np.fft.irfft(np.sqrt(density * count) / 2 * rng.standard_normal((density.size, 2)).view(complex)[:, 0])
    starts = np.flatnonzero((surface[:-1] > 0) & (surface[1:] <= 0))
    return int(np.sum(np.maximum.reduceat(surface, starts) - np.minimum.reduceat(surface, starts) > height))


def _rare_wave(name: str, estimator: partial) -> None:
    levels = estimator(min_height=np.arange(1.0, 21), rtol=0.1)
    height = float(xpalm.return_level(levels, "min_height", f"{RARE_HOURS} h"))
    found = estimator(min_height=height, rtol=0.1)
    error = float(found.probability_error / found.probability)

    own, peer = seconds(
        lambda: [estimator(min_height=height, rtol=0.1) for _ in range(3)],
        lambda: counted_by_fft(SIMULATED_HOURS, height),
        repeats=3,
    )
    own, peer = own / 3, peer / SIMULATED_HOURS * RARE_HOURS / error**2  # a count of n has the error 1 / √n
    print(f"{name:<64}{height:6.1f} m {error:6.1%} {own * 1e3:8.0f} ms {peer:7.0f} s {peer / own:8.0f}", flush=True)


def rare_waves() -> None:
    print(f"A wave that comes once in {RARE_HOURS:,} hours: its height, the error, xpalm, simulation, and their ratio")
    wind_sea = xpalm.jonswap(7, 10, direction=270, spreading=8)
    crossing = xpalm.jonswap(5, 9, direction=270, spreading=6) + xpalm.jonswap(5, 14, direction=200, spreading=30)
    seas = {"wind sea": (wind_sea, "25 m"), "crossing sea": (crossing, "25 m"), "wind sea, no cutoff": (wind_sea, None)}
    for (name, (sea, cutoff)), (course, angle) in product(seas.items(), COURSES.items()):
        ship = {"speed": 6, "relative_heading": angle, "cutoff": cutoff}
        _rare_wave(f"{name}, {course}, recorded", partial(sea.palm.recorded_waves, **ship))
        for along, (lengths, criteria) in product(("wave", "heading"), LENGTHS.items()):
            estimator = partial(sea.palm.encountered_waves, along=along, **ship, **criteria)
            _rare_wave(f"{name}, {course}, along the {along}, {lengths}", estimator)


def integrals() -> None:
    print("One record and heading of the storm at 10 speeds, and its cost in WAFO's integrals")
    records = storm_records().isel(time=slice(0, None, 8))
    course = {"speed": SPEEDS, "heading": HEADINGS, "cutoff": "25 m", "rtol": 0.05}
    shapes = {
        "any length": {},
        "half-length 30 to 90 m": {"half_length": (30, 90)},
        "steeper than 0.15": {"min_steepness": 0.15},
    }
    estimators = {
        "dangerous_waves": records.palm.dangerous_waves,
        "along the wave": partial(records.palm.encountered_waves, along="wave"),
        "along the heading": records.palm.encountered_waves,
    }
    for (name, estimator), height, (shape, criteria) in product(estimators.items(), (6, 10), shapes.items()):
        job = partial(estimator, min_height=height, **criteria, **course)
        own, peer = seconds(job, appendix.integrals(PAPER_SEA, TIMED_INTEGRALS), repeats=1)
        own, peer = own / (records.sizes["time"] * HEADINGS.size), peer / TIMED_INTEGRALS
        print(
            f"{f'{name}, over {height} m, {shape}':<56}{own * 1e3:8.1f} ms {peer * 1e3:6.1f} ms {own / peer:6.2f}",
            flush=True,
        )


def year() -> None:
    print("The pooled polar of an hourly year, with a cutoff of 25 m")
    polar = partial(buoy_year().palm.encountered_waves, cutoff="25 m", pool="time", **POLAR)
    waves = {"over 6 m, 60 to 180 m": {"min_height": 6, "wavelength": (60, 180)}, "over 12 m": {"min_height": 12}}
    for (along, rtol), (name, criteria) in product((("wave", 0.05), ("wave", 0.01), ("heading", 0.05)), waves.items()):
        taken = timed(partial(polar, along=along, rtol=rtol, **criteria))
        print(f"{f'along the {along}, rtol {rtol}, {name}':<56}{taken:6.0f} s", flush=True)


if __name__ == "__main__":
    print(machine())
    warnings.simplefilter("once", xpalm.PalmWarning)
    for benchmark in (rare_waves, integrals, year):
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            benchmark()
