"""What the options of whole waves cost, on one thread."""

from common import HEADINGS, POLAR, WAVES, SPEEDS, heading, seconds, show, storm_records  # isort: skip

from functools import partial

import numpy as np

import xpalm
from xpalm.theory.crests import _kernel_harmonics


def polar_along_the_wave() -> None:
    records = storm_records().isel(time=slice(0, None, 4))
    own, peer = seconds(
        *(partial(records.palm.encountered_waves, along=along, **POLAR, **WAVES) for along in ("wave", "heading")),
        repeats=1,
    )
    show("a record's polar along the wave, and heading", own / records.sizes["time"], peer / records.sizes["time"], 3)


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
    for benchmark in (polar_along_the_wave, many_heights, skewness):
        benchmark()
