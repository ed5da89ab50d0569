"""xpalm beside its peers, in one run and on one thread."""

from common import DANGER, DATA, HEADINGS, PAPER_SEA, SPEEDS, heading, seconds, show, storm_records, synthetic_hindcast  # isort: skip

import appendix
import numpy as np
import pandas as pd
import wavespectra  # noqa: F401  # adds the accessor `.spec`
from common import has_avx512

TIMED_INTEGRALS = 100


def three_densities() -> None:
    table = pd.read_csv(DATA / "height_length_pdf.csv").set_index(["height", "half_length"]).to_xarray()
    grid = {"height": table.height.values, "half_length": table.half_length.values}

    def densities() -> list:
        overtaking = PAPER_SEA.palm.encountered_height_length([7, 13], **grid).pdf
        return [PAPER_SEA.palm.spatial_height_length(**grid).pdf, *overtaking]

    worst = max(float(abs(pdf - table[name]).sum()) * 2 for pdf, name in zip(densities(), table, strict=True))
    # Ten in a row take about as long as the peer's hundred, so both meet the same spells of a busy machine.
    own, peer = seconds(lambda: [densities() for _ in range(10)], appendix.integrals(PAPER_SEA, TIMED_INTEGRALS))
    whole_peer = peer / TIMED_INTEGRALS * appendix.INTEGRALS
    show(f"three densities (off by {worst:.4f} of 0.012)", own / 10, whole_peer, 13_000 if has_avx512() else 10_000)


def closed_forms() -> None:
    seas = synthetic_hindcast(87_600)
    show("moments", *seconds(lambda: seas.palm.moments(heading=45), lambda: seas.efth.spec.hs()), 1.5)
    times = seconds(
        lambda: seas.palm.overtaking_rate(SPEEDS, heading=np.arange(0, 360, 10)),
        lambda: (seas.efth.spec.hs(), seas.efth.spec.tm02(), seas.efth.spec.dm()),
    )
    show("overtaking_rate", *times, 5)


def two_cores() -> None:
    lazy = storm_records().chunk(time=5).palm.dangerous_waves(SPEEDS, heading=HEADINGS, **DANGER)
    times = seconds(*(lambda n=n: lazy.compute(scheduler="threads", num_workers=n) for n in (2, 1)))
    show("two cores beside one", *times, 1.7)


if __name__ == "__main__":
    heading()
    for benchmark in (three_densities, closed_forms, two_cores):
        benchmark()
