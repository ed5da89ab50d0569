"""From the cells of a spectrum to bins of the wavenumber along a line.

A cell has the wavenumber κ, and travels at the angle θ to the line. So its wavenumber along the line is k = κ cos θ,
and across the line κ sin θ. Since the cell has a width in both κ and θ, it covers a range of k. Its variance is spread
evenly over that range, as a *box*. Waves with k < 0 are binned at |k|, and travel the other way.

A box may cover hundreds of bins. So only the *steps* at its two ends are noted, and one cumulative sum over the bins
then gives all the boxes together.

Wavenumbers here are in units of `top`, the upper edge of the last bin.
"""

import math
from typing import NamedTuple

import numpy as np

from ..theory.arrays import Array
from ..theory.cells import Cells
from .compiled.compiling import entry_point, inlined

# An empirical choice. With the edges below, a bin at k is 2 √k / BINS wide: 0.6 % of k at a tenth of `top`.
BINS = 1024
EDGES = np.linspace(0, 1, BINS + 1) ** 2  # in units of `top`; finer where the long waves are
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
WIDTHS = np.diff(EDGES)

# `top` over a bound on the highest wavenumber. Any factor a little over 1 keeps every box inside the last edge.
_HEADROOM = 1.001
# Added to each box's width, in units of `top`, since a long-crested sea on the beam has none. A tenth of the first bin.
_LEAST_WIDTH = 1e-7

# A frequency band: κ in units of `top`, and ω in rad/s, each with the band's width in it.
_BAND = np.dtype([("kappa", float), ("kappa_width", float), ("omega", float), ("omega_width", float)])
# A sector of directions: cos θ and sin θ, each with its signed change from one side of the sector to the other.
_SECTOR = np.dtype([("cosine", float), ("cosine_change", float), ("sine", float), ("sine_change", float)])
# The steps that lie in one bin. The first five fields add up the changes of those of `_Box`. A step counts for its
# whole bin, so the last three take back the integral from the bin's lower edge to the step.
_STEP = np.dtype(
    [
        ("density", float),
        ("flux_offset", float),
        ("flux_rise", float),
        ("sideways_offset", float),
        ("sideways_rise", float),
        ("variance_correction", float),
        ("flux_correction", float),
        ("sideways_correction", float),
    ]
)


class Binned(NamedTuple):
    """One sea along one line. The fields are those of `lines.Lines`, without the axis of seas."""

    variance: Array
    flux: Array
    top: float
    lambda02: float
    sideways: Array


class _Box(NamedTuple):
    """One cell's densities over k. That of the variance is constant, and the others are offset + rise × k."""

    density: float
    flux_offset: float
    flux_rise: float
    sideways_offset: float
    sideways_rise: float


@inlined
def _add_box(steps: Array, low: float, high: float, box: _Box, with_sideways: bool) -> None:
    """Notes a step up at k = `low`, and a step down at k = `high`."""
    for k, change in ((low, 1.0), (high, -1.0)):
        number = int(BINS * math.sqrt(k))  # the inverse of EDGES
        if number >= BINS:
            number = BINS - 1
        before = k - (number / BINS) ** 2  # the length of the bin that lies below the step
        middle = k - before / 2

        step = steps[number]
        step["density"] += change * box.density
        step["flux_offset"] += change * box.flux_offset
        step["flux_rise"] += change * box.flux_rise
        step["variance_correction"] -= change * box.density * before
        step["flux_correction"] -= change * (box.flux_offset + box.flux_rise * middle) * before
        if with_sideways:
            step["sideways_offset"] += change * box.sideways_offset
            step["sideways_rise"] += change * box.sideways_rise
            step["sideways_correction"] -= change * (box.sideways_offset + box.sideways_rise * middle) * before


@entry_point
def _deposit(variance: Array, bands: Array, sectors: Array, with_sideways: bool, steps: Array) -> None:
    """Adds the steps of every cell's box to `steps`.

    Within a cell, k changes by a = Δκ |cos θ| across the band, and by b = κ Δcos θ across the sector. The box has the
    width w = √(a² + b²), which gives it the same variance of k. Across the box, ω and κ sin θ follow their linear
    regressions on k within the cell, whose slopes are

        a Δω / w²    and    (Δκ² cos θ sin θ + κ² Δcos θ Δsin θ) / w².

    Parameters
    ----------
    variance
        Of each cell in m², as (band, sector).
    bands, sectors
        Of the types `_BAND` and `_SECTOR`.
    with_sideways
        Whether the fields for the wavenumber across the line are filled.
    steps
        Of the type `_STEP`, as (bin,).
    """
    for row in range(variance.shape[0]):
        band = bands[row]
        kappa = band["kappa"]
        for column in range(variance.shape[1]):
            if variance[row, column] <= 0:
                continue
            sector = sectors[column]
            cosine = sector["cosine"]
            direction = 1.0 if cosine > 0 else -1.0  # of travel along the line

            k = kappa * abs(cosine)
            over_band = band["kappa_width"] * abs(cosine)
            over_sector = kappa * sector["cosine_change"]
            width = math.sqrt(over_band * over_band + over_sector * over_sector) + _LEAST_WIDTH
            density = variance[row, column] / width

            flux_rise = direction * density * over_band * band["omega_width"] / (width * width)
            flux_offset = direction * density * band["omega"] - flux_rise * k

            sideways_rise = sideways_offset = 0.0
            if with_sideways:
                sine = sector["sine"]
                covariance = band["kappa_width"] ** 2 * cosine * sine + kappa * over_sector * sector["sine_change"]
                sideways_rise = density * covariance / (width * width)
                sideways_offset = direction * density * kappa * sine - sideways_rise * k

            low = k - width / 2
            high = k + width / 2
            box = _Box(density, flux_offset, flux_rise, sideways_offset, sideways_rise)
            _add_box(steps, low if low > 0 else 0.0, high, box, with_sideways)
            if low < 0:
                # What lies below k = 0 travels the other way, so offset + rise × k becomes −(offset − rise × k).
                folded = _Box(density, -flux_offset, flux_rise, -sideways_offset, sideways_rise)
                _add_box(steps, 0.0, -low, folded, with_sideways)


def _integrated(offset: Array, rise: Array, correction: Array) -> Array:
    """The integral over each bin of a density offset + rise × k, from the steps in both."""
    return (np.cumsum(offset) + np.cumsum(rise) * CENTRES) * WIDTHS + correction


def _binned(variance: Array, bands: Array, sectors: Array, with_sideways: bool, top: float, lambda02: float) -> Binned:
    steps = np.zeros(BINS, _STEP)
    _deposit(np.ascontiguousarray(variance), bands, sectors, with_sideways, steps)

    in_bins = np.cumsum(steps["density"]) * WIDTHS + steps["variance_correction"]
    flux = _integrated(steps["flux_offset"], steps["flux_rise"], steps["flux_correction"])
    if with_sideways:
        sideways = top * _integrated(steps["sideways_offset"], steps["sideways_rise"], steps["sideways_correction"])
    else:
        sideways = np.zeros(BINS)
    return Binned(in_bins, flux, top, lambda02, sideways)


def binned_along(cells: Cells, heading: float, with_sideways: bool) -> Binned:
    """The spectrum over the wavenumber along a heading, which is in radians."""
    cosine = np.cos(cells.travel - heading)
    sine = np.sin(cells.travel - heading)
    sectors = np.empty(cosine.size, _SECTOR)
    sectors["cosine"] = cosine
    sectors["cosine_change"] = -sine * cells.travel_width
    sectors["sine"] = sine
    sectors["sine_change"] = cosine * cells.travel_width

    highest_kappa = cells.kappa[-1] + cells.kappa_width[-1]
    largest_cosine = np.max(np.abs(cosine) + np.abs(sectors["cosine_change"]))
    top = float(highest_kappa * largest_cosine) * _HEADROOM

    bands = np.empty(cells.kappa.size, _BAND)
    bands["kappa"] = cells.kappa / top
    bands["kappa_width"] = cells.kappa_width / top
    bands["omega"] = cells.omega
    bands["omega_width"] = cells.omega_width

    mean_square_omega = cells.omega**2 + cells.omega_width**2 / 12  # of an even spread over each band
    lambda02 = cells.variance.sum(axis=1) @ mean_square_omega
    return _binned(cells.variance, bands, sectors, with_sideways, top, lambda02)


def binned_in_time(cells: Cells, heading: float, speed: float) -> Binned:
    """The encounter spectrum over |ω − k v|, for a ship at the speed v in m/s. That frequency takes the place of k.

    Its density is singular where the ship keeps pace with the wave groups. Binning the variance makes that harmless.
    """
    signed_frequency, width, variance = cells.met(heading, speed)
    frequency = np.abs(signed_frequency)
    top = float(np.max(frequency + width)) * _HEADROOM

    # Each cell is a band of its own, in a single sector that lies on the line. With ω = 0 there is no flux.
    bands = np.zeros(frequency.size, _BAND)
    bands["kappa"] = frequency / top
    bands["kappa_width"] = width / top
    sectors = np.zeros(1, _SECTOR)
    sectors["cosine"] = 1.0
    return _binned(variance[:, None], bands, sectors, with_sideways=False, top=top, lambda02=0.0)
