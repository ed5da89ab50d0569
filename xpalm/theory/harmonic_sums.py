"""The fourteen sums over a spectrum that every closed form follows from, for any heading and speed. Each is

    Σ over bands and sectors of  density × band's width × κⁱ ωʲ × sector's width × cos or sin(order × direction).

The direction is that of travel. The harmonics cancel for a narrow sea on the beam, so they need double precision.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .grid import Grid
from .screening import screened

_NUMBERS_IN_CACHE = 2**15  # of the spectra at a time, so that the steps find them in the processor's cache


class Family(NamedTuple):
    """The sums with one power of κ and of ω. The order 0 has one sum, and each other a cosine and then a sine."""

    kappa_power: int
    omega_power: int
    orders: tuple[int, ...]


FAMILIES = {
    "elevation": Family(0, 0, (0, 1)),  # λ00, and the mean direction
    "rise": Family(0, 2, (0,)),  # λ02
    "slope_and_rise": Family(1, 1, (1,)),  # λ11
    "slope": Family(2, 0, (0, 2)),  # λ20
    "curvature": Family(4, 0, (0, 2, 4)),  # λ40
}


class Harmonics(NamedTuple):
    """The factors of the sums that depend on the direction."""

    weights: Array  # (sum, sector)
    families: tuple[int, ...]  # for each sum, its place in FAMILIES


@lru_cache(maxsize=8)
def harmonics_of(grid: Grid) -> Harmonics:
    rows, families = [], []
    for number, family in enumerate(FAMILIES.values()):
        for order in family.orders:
            for function in (np.cos, np.sin) if order else (np.cos,):
                rows.append(function(order * grid.travel))
                families.append(number)
    return Harmonics(np.array(rows) * grid.sector_widths, tuple(families))


def radial_weights(band_widths: Array, kappa: Array, omega: Array) -> Array:
    """The factors that depend on the band, as (..., family, band), from arrays as (..., band)."""
    powers = [kappa**family.kappa_power * omega**family.omega_power for family in FAMILIES.values()]
    return np.stack([band_widths * power for power in powers], axis=-2)


def harmonic_sums(density: Array, radial: Array, harmonics: Harmonics) -> Array:
    """The sums as (sum, record). Those of a faulty record are NaN.

    `density` is (record, band, sector), and not yet screened. `radial` is (record, family, band), or has one record.
    """
    records, bands, sectors = density.shape
    radial = np.broadcast_to(radial, (records, *radial.shape[1:]))
    sums = np.empty((len(harmonics.families), records))

    step = max(1, _NUMBERS_IN_CACHE // (bands * sectors))
    for start in range(0, records, step):
        part = slice(start, start + step)
        by_sector = radial[part] @ screened(density[part]).astype(float, copy=False)  # (record, family, sector)
        sums[:, part] = np.einsum("rks,ks->kr", by_sector[:, harmonics.families], harmonics.weights)
    return sums


def by_family(sums: Array, harmonics: Harmonics) -> dict[str, Array]:
    """Splits a first axis of sums into the FAMILIES."""
    ends = np.cumsum(np.bincount(harmonics.families))
    return dict(zip(FAMILIES, np.split(sums, ends[:-1]), strict=True))
