"""Whole waves beside their peers on one thread, and an hourly year's polar on two cores."""

from common import HEADINGS, PAPER_SEA, SPEEDS, heading, seconds, show, storm_records, synthetic_hindcast  # isort: skip

import sys
import time
import tracemalloc

import appendix
import numpy as np

import xpalm
from xpalm.theory.crests import _kernel_harmonics

CRITERIA = {"cutoff": "25 m", "min_height": 6, "wavelength": (60, 180), "rtol": 0.05}
INTEGRALS = 100


def storm() -> None:
    records = storm_records()
    own, peer = seconds(
        lambda: records.palm.encountered_waves(SPEEDS, heading=HEADINGS, **CRITERIA),
        appendix.integrals(PAPER_SEA, INTEGRALS),
        repeats=1,
    )
    show(
        "a record and heading, beside one integral", own / (records.sizes["time"] * HEADINGS.size), peer / INTEGRALS, 1
    )


def counted_by_fft(hours: float, height: float) -> int:
    """The plainest simulation: a record at 1 Hz, cut at its down-crossings."""
    count, rng = int(3600 * hours), np.random.default_rng(0)
    density = np.interp(np.fft.rfftfreq(count), PAPER_SEA.freq, PAPER_SEA.efth, left=0, right=0)
    surface = np.fft.irfft(np.sqrt(density * count) / 2 * rng.standard_normal((density.size, 2)).view(complex)[:, 0])
    starts = np.flatnonzero((surface[:-1] > 0) & (surface[1:] <= 0))
    return int(np.sum(np.maximum.reduceat(surface, starts) - np.minimum.reduceat(surface, starts) > height))


def rare_wave() -> None:
    levels = PAPER_SEA.palm.recorded_waves(min_height=np.arange(20, 32), skewness=0)
    height = float(xpalm.return_level(levels, "min_height", "1000 h"))

    def sampled() -> object:
        return PAPER_SEA.palm.recorded_waves(min_height=height, skewness=0, rtol=0.1)

    error = float(sampled().probability_error / sampled().probability)
    own, peer = seconds(lambda: [sampled() for _ in range(10)], lambda: counted_by_fft(200, height))
    show(f"once in 1,000 hours, to {error:.1%}", own / 10, peer / 200 * 1000 / error**2, 5000)


def many_heights() -> None:
    sea = xpalm.jonswap(7, 10, direction=270, spreading=8)

    def sweep(heights: object, headings: list[int]) -> object:
        course = {"speed": SPEEDS, "heading": headings, "cutoff": "25 m", "rtol": 0.05}
        return lambda: [sea.palm.encountered_waves(min_height=heights, seed=seed, **course) for seed in range(10)]

    for name, headings in {"head to quartering": [60, 90, 120, 240, 270, 300], "beam": [0, 30, 150, 180]}.items():
        twenty, one = seconds(sweep(np.linspace(5, 14.5, 20), headings), sweep(10, headings), repeats=1)
        show(f"20 heights beside one, {name} seas", twenty / 10, one / 10, 1 / 4)


def skewness() -> None:
    records = storm_records().isel(time=slice(0, None, 6))

    def sweep(**given: float) -> object:
        _kernel_harmonics.cache_clear()
        return records.palm.encountered_waves(SPEEDS, heading=HEADINGS, depth=40, **CRITERIA, **given)

    show("the default skewness, beside a given one", *seconds(sweep, lambda: sweep(skewness=0.15), repeats=3), 1 / 1.2)


def memory() -> None:
    for records in (48, 480):
        lazy = (
            synthetic_hindcast(records, lazy=True)
            .chunk(time=24)
            .palm.encountered_waves(SPEEDS, heading=[0, 180], **CRITERIA)
        )
        tracemalloc.start()
        xpalm.long_term(lazy, "time").compute(scheduler="synchronous")
        print(f"{records} records, pooled: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most")
        tracemalloc.stop()


def year(records: int) -> None:
    lazy = synthetic_hindcast(records, lazy=True).palm.encountered_waves(
        SPEEDS, heading=np.arange(0, 360, 15), **CRITERIA
    )
    start = time.perf_counter()
    xpalm.long_term(lazy, "time").compute(scheduler="threads", num_workers=2)
    print(f"the polar of {records:,} hourly records on two cores: {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    heading()
    if len(sys.argv) > 1:
        year(int(sys.argv[1]))
    else:
        for benchmark in (storm, rare_wave, many_heights, skewness, memory):
            benchmark()
