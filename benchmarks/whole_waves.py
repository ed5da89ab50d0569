"""Whole waves beside their peers, on one thread."""

from common import HEADINGS, PAPER_SEA, POLAR, WAVES, SPEEDS, heading, seconds, show, storm_records  # isort: skip

from functools import partial

import appendix
import numpy as np

import xpalm
from xpalm.theory.crests import _kernel_harmonics

INTEGRALS = 100


def storm() -> None:
    records = storm_records()
    own, peer = seconds(
        lambda: records.palm.encountered_waves(SPEEDS, heading=HEADINGS, **WAVES),
        appendix.integrals(PAPER_SEA, INTEGRALS),
        repeats=1,
    )
    show(
        "a record and heading, beside one integral", own / (records.sizes["time"] * HEADINGS.size), peer / INTEGRALS, 1
    )


def polar_along_the_wave() -> None:
    records = storm_records().isel(time=slice(0, None, 4))
    own, peer = seconds(
        *(partial(records.palm.encountered_waves, along=along, **POLAR, **WAVES) for along in ("wave", "heading")),
        repeats=1,
    )
    show("a record's polar along the wave, and heading", own / records.sizes["time"], peer / records.sizes["time"], 3)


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

    def sweep(heights: object, headings: list[int], along: str) -> object:
        course = {"speed": SPEEDS, "heading": headings, "along": along, "cutoff": "25 m", "rtol": 0.05}
        return lambda: [sea.palm.encountered_waves(min_height=heights, seed=seed, **course) for seed in range(10)]

    head, beam = [60, 90, 120, 240, 270, 300], [0, 30, 150, 180]
    for name, headings, along in (("head", head, "heading"), ("beam", beam, "heading"), ("beam", beam, "wave")):
        twenty, one = seconds(sweep(np.linspace(5, 14.5, 20), headings, along), sweep(10, headings, along), repeats=1)
        show(f"20 heights and one, {name} seas, {along}", twenty / 10, one / 10, 1 / 4)


def skewness() -> None:
    records = storm_records().isel(time=slice(0, None, 6))

    def sweep(**given: float) -> object:
        _kernel_harmonics.cache_clear()
        return records.palm.encountered_waves(SPEEDS, heading=HEADINGS, depth=40, **WAVES, **given)

    show("the default skewness, beside a given one", *seconds(sweep, lambda: sweep(skewness=0.15), repeats=3), 1 / 1.2)


if __name__ == "__main__":
    heading()
    for benchmark in (storm, polar_along_the_wave, rare_wave, many_heights, skewness):
        benchmark()
